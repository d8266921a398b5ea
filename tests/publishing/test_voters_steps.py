"""The page's three steps, followed in a real browser on a phone's screen."""

import re
import shutil
from pathlib import Path

import pytest

from dodgson_exact import Election, write
from tests.browser.chromium import tab_of
from tests.browser.test_page import AWAIT_VERDICT, PHONE_WIDTH

NAMES = ["<img src=x onerror=alert(1)>", "Oak, red", "W" * 90]


def test_a_voter_gets_from_the_page_to_proved(dodgson, tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("chromium is not on PATH")
    write(Election(NAMES, [[1, 2, 3], [3, 1, 2], [2, 3, 1], [1, 1, 1]]), "vote.toc")
    assert dodgson("publish", "vote.toc", "--out", "new", "--tie-break", "lot:<b>").status == 0
    new, stored = tmp_path / "new", Path(__file__).with_name("version_1")
    with tab_of(chromium, tmp_path / "profile") as tab:
        for folder in (new, stored):
            tab.open((folder / "index.html").as_uri(), PHONE_WIDTH)
            assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE_WIDTH
            assert tab.evaluate("document.querySelectorAll('img, b, script').length") == 0
            checksum = re.search(r"checksum is:\s+(\w+)", tab.evaluate("document.body.innerText"))
            links = "[...document.querySelectorAll('#check li a')].map(a => a.textContent)"
            ballots, certificate, checker = tab.evaluate(links)
            # Today's checker must accept the folders of every release.
            tab.open((new / checker).as_uri(), PHONE_WIDTH)
            tab.choose("ballots", folder / ballots)
            tab.choose("certificate", folder / certificate)
            assert tab.evaluate(AWAIT_VERDICT).startswith("Proved")
            assert checksum[1] in tab.evaluate("document.body.innerText")
