"""The examples of the README and docs/ run, and print what they show.

`console` blocks hold `$ command` lines and their output, and `pycon` blocks are doctests. A
block after the comment `<!-- file: NAME -->` is saved as that file. `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NEED_PREF_VOTING = {"other-libraries.md", "research-in-a-notebook.md"}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
WITH_EXAMPLES = [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))]


def run_console(text):
    prelude = f'dodgson() {{ "{sys.executable}" -m dodgson_exact "$@"; }}; '
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, _, shown = step.replace("\\\n", "").partition("\n")
        printed = subprocess.run(
            ["sh", "-c", prelude + command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PYTHONPATH": str(ROOT)},
        ).stdout
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    if page.name in NEED_PREF_VOTING:
        pytest.importorskip("pref_voting", reason="pref_voting is large; `make peers` installs it")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text, "utf-8")
        elif language == "console":
            run_console(text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs


def test_links_lead_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
            linked.add((page.name, (page.parent / target).resolve()))
    assert [page.name for page in PAGES[1:] if ("README.md", page.resolve()) not in linked] == []


def test_no_page_escapes_a_bar():
    # In a table, GitHub drops the backslash and the site shows it.
    assert [page.name for page in PAGES if "\\|" in page.read_text("utf-8")] == []


def test_the_sites_navigation_lists_exactly_the_pages():
    listed = re.findall(r"\S+\.md$", (ROOT / "manual/site.yml").read_text("utf-8"), re.MULTILINE)
    notebooks = [f"{path}.md" for path in (ROOT / "docs").rglob("*.ipynb")]
    assert sorted(str(ROOT / name) for name in listed) == sorted([*map(str, PAGES), *notebooks])


def figures_by_row(page):
    """The times and ratios in each row of a table that has any."""
    rows = [line for line in page.read_text("utf-8").splitlines() if line.startswith("|")]
    figures = [set(re.findall(r"\d[\d.,]*(?: ms\b| s\b|×)", row)) for row in rows]
    return [found for found in figures if found]


def test_each_speed_in_the_readme_is_a_row_of_the_benchmark():
    quoted, measured = figures_by_row(ROOT / "README.md"), figures_by_row(ROOT / "docs/speed.md")
    assert quoted
    assert [row for row in quoted if not any(row <= source for source in measured)] == []
