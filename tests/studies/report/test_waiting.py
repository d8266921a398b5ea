"""The warning of a busy machine."""

import shutil
from pathlib import Path

import pytest

from dodgson_exact.studies.report.waiting import Waiting
from tests.studies.helpers import read_rows, rewrite_rows


def row_of(seconds, cpu, calls=0):
    cells = {"contender": "a", "seconds": seconds, "cpu_seconds": cpu, "integer_calls": calls}
    return {column: str(value) for column, value in cells.items()}


@pytest.mark.parametrize(
    ("times", "is_busy"),
    [
        ([(2.0, 1.9)] * 50, False),
        ([(2.0, 1.0)], True),
        ([(2.0, 1.9)] * 50 + [(2.0, 1.0)], True),
        ([(0.004, 0.002)] * 100, True),
        ([(0.004, 0.002)] * 5, False),
        ([(0.004, 0.0039)] * 1000 + [(0.05, 0.004)], False),
        ([(1.0, 4.0), (0.1, 0.04), (0.1, 0.04)], False),
        (([(0.001, 0.0)] * 15 + [(0.001, 0.016)]) * 100, False),
        ([(60, "")], False),
    ],
)
def test_the_processors_time_is_held_against_the_clock(times, is_busy):
    waiting = Waiting()
    for seconds, cpu in times:
        waiting.add(row_of(seconds, cpu))
    assert bool(waiting.warnings()) == is_busy


@pytest.mark.parametrize(("calls", "is_busy"), [(1, True), (500, False)])
def test_handing_over_many_small_programs_is_no_waiting(calls, is_busy):
    waiting = Waiting()
    waiting.add(row_of(2.0, 1.2, calls))
    assert bool(waiting.warnings()) == is_busy


def test_the_report_names_those_who_waited(study, no_plots):
    shutil.copytree(Path(__file__).parent.parent / "version_2/solvers", ".", dirs_exist_ok=True)
    study()
    rows = [row | {"seconds": "1.0", "cpu_seconds": "0.98"} for row in read_rows()]
    rewrite_rows(rows)
    assert "busy" not in study().out + Path("out/report.html").read_text("utf-8")
    rows[1]["seconds"] = "3.0"
    rewrite_rows(rows)
    warning = "The machine was busy: ilp/highs waited for the processor during 2.1 of 7.0 s"
    assert warning in study().out
    page = Path("out/report.html").read_text("utf-8")
    assert page.index(warning) < page.index("<table")
