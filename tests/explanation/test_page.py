"""The web page, as text and in headless Chromium."""

import base64
import html
import json
import re
import shutil
import subprocess

import pytest

from dodgson_exact import Election, write
from dodgson_exact.explanation import page
from dodgson_exact.explanation.explaining import explain
from dodgson_exact.explanation.reasons import gather_reasons
from dodgson_greedy.election.doubt import Doubt
from tests.browser.chromium import headless_flags
from tests.conftest import ROOT
from tests.explanation.helpers import AWKWARD_NAMES, margins_of, published, shuffled

PEOPLE = ["Stephen Dornan", "Renovate the hall and the playground", "WILLIAM MACMAHON", "x" * 70]
ELECTIONS = {
    "one": shuffled("a", ballots=1),
    "three": published("paper-cycle"),
    "names": shuffled(AWKWARD_NAMES, ballots=7),
    "crowd": shuffled("abcdefghijkl", ballots=5, counts=[2 * 10**11] * 5),
    "people": shuffled(PEOPLE, ballots=7),
    "three-hundred": shuffled([f"Proposal {index}" for index in range(300)], ballots=9),
}
# The pages run no script, so another page frames them and reports what it sees.
INSPECTOR = """<pre></pre><script>onload = () => {
  document.querySelector("pre").textContent = JSON.stringify(
    [...document.querySelectorAll("iframe")].map(({name, contentDocument: page}) => ({
      name,
      overflow: [...page.querySelectorAll("html, figure, table, td")]
        .filter(box => box.scrollWidth > box.clientWidth + 1).length,
      nodes: [...page.querySelectorAll(".node")]
        .filter(({children: [box, name]}) => name.getBBox().width < box.getBBox().width)
        .map(node => node.textContent),
      active: page.querySelectorAll("script, img, iframe, object, [onerror]").length,
      requests: page.defaultView.performance.getEntriesByType("resource").length,
      bars: [...page.querySelectorAll(".bar")].filter(bar => bar.getBBox().width > 0).length,
      text: page.body.innerText,
    })));
}</script>"""


def page_of(election, with_ballots=True):
    reasons, file = gather_reasons(election), "folder/<b>.soc"
    return page.explanation_page(reasons, "<i>Vote", file=file, with_ballots=with_ballots).html


def words_of(document):
    return " ".join(
        html.unescape(re.sub("<style>.*</style>|<[^>]*>", "", document, flags=re.S)).split()
    )


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What Chromium makes of each page, on a small phone, a tablet and a desktop."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("chromium is not on PATH")
    folder, frames = tmp_path_factory.mktemp("pages"), []
    for name, election in ELECTIONS.items():
        (folder / f"{name}.html").write_text(page_of(election, name != "three-hundred"), "utf-8")
        frames += [
            f'<iframe name="{name}" src="{name}.html" width="{w}"></iframe>'
            for w in (340, 790, 1100)
        ]
    (folder / "inspector.html").write_text(INSPECTOR + "".join(frames))
    flags = [*headless_flags(folder / "profile"), "--allow-file-access-from-files", "--dump-dom"]
    done = subprocess.run(
        [browser, *flags, (folder / "inspector.html").as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=True,
    )
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout, re.DOTALL)[1]))


@pytest.mark.parametrize(
    ("name", "bars"), [("one", 0), ("three", 3), ("names", 6), ("crowd", 12), ("three-hundred", 10)]
)
def test_pages_fit_the_screen_and_load_nothing(seen, name, bars):
    found = [
        (view["overflow"], view["active"], view["requests"], view["bars"])
        for view in seen
        if view["name"] == name
    ]
    assert found == [(0, 0, 0, bars)] * 3


def test_markup_in_names_is_shown_as_text(seen):
    text = next(view["text"] for view in seen if view["name"] == "names")
    assert all(name in text for name in [*AWKWARD_NAMES[:3], "<b>.soc", "<i>Vote"])


def test_the_page_refers_to_nothing_outside_itself():
    text = page_of(ELECTIONS["three"])
    assert set(re.findall(r'(?:href|src)="(\w*)', text)) == {"data"}
    assert not re.search(r"url\(|@import|https?:|folder/", text)


def test_the_certificate_in_the_page_passes_check(cli, tmp_path):
    write(ELECTIONS["three-hundred"], tmp_path / "large.soc")
    for ballots, options in (
        (ROOT / "data" / "club.csv", ["--rule", "weak", "--exclude", "Damson"]),
        (tmp_path / "large.soc", ["--candidate", "Proposal 7"]),
    ):
        done = cli("explain", ballots, *options, "--html", tmp_path / "out.html", "--with-ballots")
        encoded = re.search('base64,([^"]*)"', (tmp_path / "out.html").read_text("utf-8"))[1]
        (tmp_path / "certificate.json").write_bytes(base64.b64decode(encoded))
        quoted = len(json.loads(base64.b64decode(encoded))["ballots"])
        assert f"out.html (quotes {quoted} of the " in done.stdout
        done = cli("check", ballots, tmp_path / "certificate.json")
        assert done.returncode == 0
        assert "claims no winner" not in done.stdout


def test_a_certificate_too_large_to_embed_is_left_out(monkeypatch):
    monkeypatch.setattr(page, "MAX_CERTIFICATE_BYTES", 10)
    text = page_of(ELECTIONS["three"])
    assert "base64" not in text
    assert "too large for this page" in text


def test_the_graph_has_whole_names_that_fit_their_boxes(seen):
    assert {*next(view["nodes"] for view in seen if view["name"] == "people")} == {*PEOPLE}


@pytest.mark.parametrize("size", [2, 3, 6])
def test_by_default_swaps_are_told_by_rival_and_no_ballot_is_quoted(size):
    election = shuffled([f"c{index}" for index in range(size)], ballots=9, seed=size)
    for name in election.candidates:
        explanation = explain(election, name)
        document = explanation.to_html()
        assert not re.search("base64|href=|&gt;", document)
        moves = re.findall(rf"On (\d+) ballots?, {name} moves past c\d\.", words_of(document))
        assert sum(map(int, moves)) == explanation.result.scores[name].score


def test_a_doubt_is_announced_at_the_top_and_quoted_whole_at_the_end():
    doubt = Doubt("J. Doe (<b>) has two rows. --repeats all confirms it.", ("--repeats", "last"))
    note = "Lower numbers are better (--higher-is-better reverses this)."
    election = Election("abc", [[1, 2, 3], [2, 1, 3]], notes=[note], doubts=[doubt], title="Lunch")
    text = words_of(explain(election).to_html())
    for_voters, for_the_organiser = text.split("How the ballots were read")
    assert text.index("Lunch") < text.index("There is a doubt") < text.index("Scores")
    assert "--" not in for_voters
    assert str(doubt) in for_the_organiser
    assert note in for_the_organiser
    assert "Exact and proved" not in text


@pytest.mark.parametrize(
    ("other_ballots", "effect"),
    [
        (["ab", "ab"], "the same winners"),
        (["ab", None], "not known"),
        (["ab", None, "ba"], "a different result"),
    ],
)
def test_the_warning_tells_the_worst_of_several_doubts(other_ballots, effect):
    def doubt(ballot):
        if ballot is None:
            return Doubt("A line is odd.")
        return Doubt("A line is odd.", _other=lambda: Election.from_rankings([list(ballot)]))

    election = Election("ab", [[1, 2]], doubts=map(doubt, other_ballots))
    (warning,) = re.findall('<p class="warning">(.*?)</p>', explain(election).to_html())
    assert warning.startswith(f"There are {len(other_ballots)} doubts")
    assert effect in warning


def test_whoever_seems_unbeaten_in_a_partial_graph_is_said_to_lose():
    explained = 0
    for seed in range(25):
        election = shuffled([f"c{index}" for index in range(16)], ballots=4, seed=seed)
        margins, document = margins_of(election), explain(election).to_html()
        drawn = list(map(int, re.findall(r">c(\d+)</tspan>", document)))
        caption = words_of(re.search("</svg><figcaption>(.*?)</figcaption>", document)[1])
        assert "only 6 of the 16" in caption
        for c in drawn:
            if min(margins[c][d] for d in drawn) >= 0 > min(margins[c]):
                rival = re.search(rf"c{c} loses to nobody here, but loses to c(\d+)", caption)[1]
                assert margins[c][int(rival)] < 0
                explained += 1
    assert explained


def test_a_notebook_gets_the_page_in_a_frame_of_its_own():
    explanation = explain(ELECTIONS["names"], title='"><script>')
    frame = re.fullmatch('<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', explanation._repr_html_())
    assert html.unescape(frame[1]) == explanation.to_html()
