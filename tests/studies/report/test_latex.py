"""summary.tex fits the page."""

import shutil
import subprocess

import pytest

from dodgson_exact.studies.report.contents import Table
from dodgson_exact.studies.report.latex import latex_table

LONG = "staircase/gurobi:" + ",".join(f"MIPFocus_{number}=3" for number in range(9))
NAMES = ["btt/cbc", "staircase/highs", "btt/highs:presolve=off", LONG, "x" * 150]


def table_with(statuses):
    header = ["Contender", *statuses, "Failed", "Mean (ms)", "Scaled", "Common (ms)"]
    numbers = [*["1,000"] * len(statuses), "0", "12,340", "36.63 (21.60–77.91)", "366.4"]
    return latex_table(Table("", "50% of <all>", header, [[name, *numbers] for name in NAMES]))


def test_a_long_name_stands_above_its_numbers():
    lines = table_with(["Solved", "Time-outs"]).splitlines()
    assert sum(line.startswith("btt/cbc & 1,000") for line in lines) == 1
    spanning = [line.partition("{l}{")[2].removesuffix(r"} \\") for line in lines]
    assert "".join(spanning).replace("\\", "").endswith(LONG + "x" * 150)
    assert max(map(len, spanning)) < 70


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
@pytest.mark.parametrize("more", [[], ["Stopped"], ["Maybe", "Disputed"]])
def test_latex_finds_no_overfull_line(tmp_path, more):
    table = table_with(["Solved", "Time-outs", *more])
    document = rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "paper.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    assert "Overfull" not in subprocess.check_output(command, cwd=tmp_path, text=True)
