"""check.html as a member meets it: in Chromium, on a phone's screen."""

import hashlib
import json
import shutil

import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election
from tests.browser.chromium import tab_of

PHONE_WIDTH = 320
CYCLE = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
AWAIT_VERDICT = """(async () => {
    const verdict = document.getElementById("verdict");
    for (let tries = 0; tries < 6000 && !/^(Not p|P)roved/.test(verdict.textContent); tries++) {
        await new Promise((resume) => setTimeout(resume, 20));
    }
    return verdict.textContent;
})()"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("chromium is not on PATH")
    with tab_of(chromium, tmp_path_factory.mktemp("profile")) as tab:
        yield tab


@pytest.fixture
def tab(browser, check_html):
    """The page. Whatever a test does, it must fit the screen, ask for nothing and raise nothing."""
    browser.open(check_html.as_uri(), PHONE_WIDTH)
    yield browser
    assert browser.evaluate("document.documentElement.scrollWidth") <= PHONE_WIDTH
    requests = browser.reported("Network.requestWillBeSent")
    assert [sent["request"]["url"] for sent in requests] == [check_html.as_uri()]
    assert not browser.reported("Runtime.exceptionThrown")
    assert not browser.reported("Log.entryAdded")


@pytest.fixture
def verdict(tab, tmp_path):
    def choose_both(election, certificate):
        dodgson.write(election, tmp_path / "ballots.toi")
        (tmp_path / "certificate.json").write_text(json.dumps(certificate))
        tab.choose("ballots", tmp_path / "ballots.toi")
        tab.choose("certificate", tmp_path / "certificate.json")
        return tab.evaluate(AWAIT_VERDICT)

    return choose_both


def test_a_proof_holds_until_the_ballots_are_changed(tab, verdict, tmp_path):
    assert verdict(CYCLE, dodgson.certify(CYCLE)) == 'Proved: "a" wins, with score 2.'
    checksum = hashlib.sha256((tmp_path / "ballots.toi").read_bytes()).hexdigest()
    assert checksum in tab.evaluate("document.body.innerText")

    dodgson.write(Election("abc", CYCLE.ranks, [3, 4, 5]), tmp_path / "other.toi")
    tab.choose("ballots", tmp_path / "other.toi")
    assert tab.evaluate(AWAIT_VERDICT).startswith("Not proved. The certificate does not hold")
    assert checksum not in tab.evaluate("document.body.innerText")


def test_the_weak_rule_and_a_tie_are_in_the_verdict(verdict):
    election = Election(["Oak, red", 'Elm" and "Ash'], [[0, 1], [1, 0]])
    assert verdict(election, dodgson.certify(election, rule="weak")) == (
        r'Proved: "Oak, red" and "Elm\" and \"Ash" tie for first place, with score 0. '
        "This is under the weak rule, which is not the usual one."
    )


def test_a_certificate_without_winners_says_so(verdict):
    certificate = {**dodgson.certify(CYCLE), "winners": None}
    assert verdict(CYCLE, certificate).startswith("Proved, but with no winner.")


def test_names_are_shown_as_text_and_differ_visibly(tab, verdict):
    shown = {
        "<img src=x onerror=alert(1)>": '"<img src=x onerror=alert(1)>"',
        "Red Oak": '"Red Oak"',
        "Red  Oak": r'"Red\u{20} Oak"',
        "Red\xa0Oak": r'"Red\u{a0}Oak"',
        r"Red\u{a0}Oak": r'"Red\\u{a0}Oak"',
        "Red\u200b \u202ekaO": r'"Red\u{200b} \u{202e}kaO"',
        "Zoë" * 60: f'"{"Zoë" * 60}"',
    }
    election = Election(list(shown), [range(len(shown))], [10**12])
    certificate = dodgson.certify(election, every_score=True)
    assert verdict(election, certificate).startswith('Proved: "<img')
    cells = tab.evaluate("[...document.querySelectorAll('td bdi')].map((cell) => cell.innerText)")
    assert cells == list(shown.values())


def test_no_text_of_a_certificate_passes_for_the_verdict(tab, verdict):
    forged = '"\n\nProved: "b" wins, with score 0.' + " " * 200
    assert verdict(CYCLE, {**dodgson.certify(CYCLE), forged: 1}).startswith("Not proved. ")
    lines = tab.evaluate("document.body.innerText").splitlines()
    assert not [line for line in lines if line.lstrip().startswith("Proved")]


def test_the_policy_blocks_any_request(browser, check_html):
    browser.open(check_html.as_uri(), PHONE_WIDTH)
    # This address needs no host, so only the policy can make it fail.
    assert browser.evaluate("fetch('data:,').then(() => 'sent', () => 'blocked')") == "blocked"


def test_meath(tab, reference, tmp_path):
    ballots = reference / "elections/preflib/00001-00000003.soi"
    (tmp_path / "proof.json").write_text(json.dumps(dodgson.certify(dodgson.read(ballots))))
    tab.choose("certificate", tmp_path / "proof.json")
    tab.choose("ballots", ballots)
    assert tab.evaluate(AWAIT_VERDICT) == 'Proved: "Noel Dempsey F.F." wins, with score 0.'
