"""Gather the pages under build/manual, and let Zensical make the site of them.

The pages keep the places that they have in the repository, so the same links work in both.
A warning, or a broken link or anchor, fails the build.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from manual import ROOT
from manual.api import write_api_pages
from manual.notebook import write_notebook_page

BUILD = ROOT / "build/manual"
PAGES = BUILD / "pages"
# Browsers start no web worker from file://, and the search runs in one. This stands in for it.
WORKER_SHIM = ROOT / "node_modules/iframe-worker/shim/index.js"
LINK_TO_A_FILE = re.compile(r"\]\((?!https?:)([^)#]+)\)")
SHOWN_AS_THEY_ARE = {".md", ".png", ".svg"}
GOOD_NEWS = ("Build started", "Build finished", "No issues found")


def copy_pages() -> None:
    """Copy the Markdown of the repository, and the files that the theme needs."""
    shutil.copytree(ROOT / "docs", PAGES / "docs")
    for folder in ("data", "assets"):
        (PAGES / folder).mkdir()
    shutil.copy(ROOT / "README.md", PAGES)
    shutil.copy(ROOT / "data/README.md", PAGES / "data")
    shutil.copy(ROOT / "manual/style.css", PAGES / "assets")
    shutil.copy(WORKER_SHIM, PAGES / "assets/iframe-worker.js")


def link_files_as_pages(page: Path) -> None:
    """Give each other file that the page links to a page of its own, and link to that."""

    def relink(link: re.Match[str]) -> str:
        target = (page.parent / link[1]).resolve()
        if target.suffix in SHOWN_AS_THEY_ARE:
            return link[0]
        if target.suffix != ".ipynb":
            write_source_page(target.relative_to(PAGES))
        return f"]({link[1]}.md)"

    page.write_text(LINK_TO_A_FILE.sub(relink, page.read_text("utf-8")), "utf-8")


def write_source_page(name: Path) -> None:
    """A file of the repository, highlighted, and left out of the search."""
    text = (ROOT / name).read_text("utf-8")
    language = name.suffix.removeprefix(".")
    page = PAGES / f"{name}.md"
    page.parent.mkdir(parents=True, exist_ok=True)
    settings = "---\nsearch:\n  exclude: true\nhide:\n  - toc\n---"
    page.write_text(f"{settings}\n# `{name.as_posix()}`\n\n````{language}\n{text}````\n", "utf-8")


def run_zensical(api_pages: list[dict[str, str]]) -> int:
    """Build the site, and return the exit status."""
    config = yaml.safe_load((ROOT / "manual/site.yml").read_text("utf-8"))
    config["nav"].append({"Python API": api_pages})
    (BUILD / "mkdocs.yml").write_text(yaml.safe_dump(config), "utf-8")
    command = [sys.executable, "-m", "zensical", "build", "--strict"]
    # mkdocstrings looks on the PATH for ruff, to lay out signatures.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": path}
    run = subprocess.run(command, cwd=BUILD, env=environment, stderr=subprocess.PIPE, text=True)
    sys.stderr.write(run.stderr)
    # A faulty docstring is reported on standard error, but --strict does not count it.
    warnings = [line for line in run.stderr.splitlines() if not line.startswith(GOOD_NEWS)]
    return 1 if run.returncode or warnings else 0


def main() -> int:
    shutil.rmtree(BUILD, ignore_errors=True)
    copy_pages()
    for notebook in list(PAGES.rglob("*.ipynb")):
        write_notebook_page(notebook)
    for page in list(PAGES.rglob("*.md")):
        link_files_as_pages(page)
    status = run_zensical(write_api_pages(PAGES / "docs/python.md"))
    if not status:
        print(f"Open {BUILD / 'site/index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
