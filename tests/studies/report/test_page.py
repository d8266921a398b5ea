"""The report's page: doubts on top, names as text, and tables that fit."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from dodgson_exact.studies.report.contents import Contents, Table
from dodgson_exact.studies.report.page import page
from tests.solvers.helpers import SLIP
from tests.studies.helpers import read_rows, write_spec

# A phone, A4 less its margins, a tablet and a desktop.
WIDTHS = (340, 673, 790, 1100)
INSPECTOR = """<body><script>onload = () => document.body.textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: {documentElement: root}}) =>
    root.scrollWidth - root.clientWidth))</script>"""


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "heuristics", "heuristics": ["greedy"]},
        {"kind": "solvers", "solvers": ["highs"], "task": "scores"},
        {"kind": "solvers", "solvers": ["highs"], "task": "programs", "targets": ["Ash"]},
    ],
)
def test_a_files_doubts_are_in_its_rows_and_in_the_report(study, no_plots, spec):
    Path("slip.csv").write_text(SLIP)
    Path("clean.csv").write_text(SLIP.replace("Redd", "Red"))
    write_spec(**spec, files=["*.csv"])
    done = study()
    assert (done.status, done.out.startswith("Doubt in slip.csv: 'Redd Oak'")) == (0, True)
    for row in read_rows():
        assert row["doubts"].endswith("It changes who wins.") == (row["instance"] == "slip.csv")
    text = Path("out/report.html").read_text("utf-8")
    assert text.index("Redd Oak") < text.index("<table")


def test_no_table_is_cut_off(tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    names = ["ratio-greedy", "staircase/highs:presolve=off,random_seed=7", "x" * 60] * 4
    keys = ["Parity", "Culture", "Candidates", "Voters", "Elections"]
    row = [
        "even",
        "set-cover:4:planted",
        "1,000",
        "100,001",
        "1,000",
        *["100.0% (96.3–100.0)"] * 12,
    ]
    found = Contents(tables=[Table("Wide", "", keys + names, [row], num_labels=2, num_keys=5)])
    html = page("Study", found, {}, "#" * 300, [])
    assert html.count("100.0%") == 12
    (tmp_path / "screen.html").write_text(html, "utf-8")
    on_paper = html.replace("@media screen", "@media speech").replace("@media print", "@media all")
    (tmp_path / "print.html").write_text(on_paper, "utf-8")
    frames = [f'<iframe src="screen.html" width="{width}"></iframe>' for width in WIDTHS]
    frames.append(f'<iframe src="print.html" width="{WIDTHS[1]}"></iframe>')
    (tmp_path / "inspector.html").write_text(INSPECTOR + "".join(frames))
    flags = ["--headless", "--allow-file-access-from-files", "--disable-background-networking"]
    flags += ["--disable-component-update", f"--user-data-dir={tmp_path}", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags, (tmp_path / "inspector.html").as_uri()]
    seen = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert json.loads(re.search(r"<body>(.*)</body>", seen)[1]) == [0] * len(frames)
