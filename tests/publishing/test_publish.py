"""`dodgson publish`, as an organiser runs it and a voter checks it."""

import datetime
import hashlib
import itertools
import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest

from dodgson_exact import Election, read, write
from dodgson_exact.proof.browser import page
from dodgson_exact.publishing import publication
from tests.conftest import ROOT
from tests.explanation.helpers import shuffled
from tests.explanation.test_page import words_of
from tests.helpers import assert_refused
from tests.oracle import brute_force_scores, least, random_election

CLUB = ROOT / "data/club.csv"
STORED = Path(__file__).with_name("version_1")
FILES = {"index.html", "ballots.toi", "certificate.json", "check.html", "SHA256SUMS"}
HEADER = "Timestamp,Email address,1st choice,2nd choice,3rd choice"
#: Park wins, and would not if m00's ballot were counted three times.
RANKINGS = ["Hall,Library,Park"] * 3 + ["Library,Park,Hall"] * 3 + ["Park,Hall,Library"] * 4


def form(*more_rows, seed=None):
    rows = [f"m{voter:02}@example.org,{ranking}" for voter, ranking in enumerate(RANKINGS)]
    rows += more_rows
    if seed is not None:
        random.Random(seed).shuffle(rows)
    lines = [f"2025-05-01 18:{minute:02},{row}" for minute, row in enumerate(rows)]
    Path("vote.csv").write_text("\n".join([HEADER, *lines]) + "\n")
    return "vote.csv"


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def page_text(folder="out"):
    return words_of(contents(folder)["index.html"].decode())


def assert_checks(dodgson, folder, *options):
    """What a voter can verify, and the winners that it proves."""
    files = contents(folder)
    assert set(files) == FILES
    listed = dict(line.split("  ")[::-1] for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    assert listed["ballots.toi"] in page_text(folder)
    pair = Path(folder, "ballots.toi"), Path(folder, "certificate.json")
    verdict = json.loads(dodgson("check", *pair, "--as-given", "--json", *options).out)
    assert (verdict["valid"], verdict["doubts"], verdict["read_options"]) == (True, [], {})
    return verdict["winners"]


@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_the_folder_proves_the_winners_of_the_original(dodgson, rule):
    for seed in range(8):
        election = random_election(seed, ties=seed % 2, candidates=(2, 5))
        backwards = Election(election.candidates[::-1], election.ranks, election.counts)
        write(backwards, "vote.toc")
        assert dodgson("publish", "vote.toc", "--out", "out", "--rule", rule).status == 0
        truth = brute_force_scores(backwards, rule)
        assert set(assert_checks(dodgson, "out", "--rule", rule)) == set(least(truth))
        assert brute_force_scores(read("out/ballots.toi"), rule) == truth


def test_the_page_says_when_how_and_how_to_check(dodgson):
    days = [datetime.date.today()]
    done = dodgson("publish", CLUB, "--out", "out", "--exclude", "Damson", "--title", "<i>Tree")
    days.append(datetime.date.today())
    text, document = page_text(), contents()["index.html"].decode()
    assert any(f"Published on {day}" in text for day in days)
    assert "--exclude Damson" in text
    assert "<i>Tree" in text
    assert "<i>" not in document
    assert "can still identify a voter" in text
    assert "can still identify a voter" in done.out
    assert set(re.findall('href="([^#"]+)"', document)) == FILES - {"index.html"}
    assert contents()["check.html"] == page()


def test_a_tie_is_published_with_or_without_a_tie_break(dodgson):
    tie = ROOT / "data/published/paper-five-blocks.soc"
    dodgson("publish", tie, "--out", "out")
    assert "c and d tie for the win" in page_text()
    fields = json.loads(dodgson("publish", tie, "--out", "out", "--tie-break", "d", "--json").out)
    assert (fields["winners"], fields["elected"], fields["folder"]) == (["c", "d"], "d", "out")
    assert "d is elected after a tie" in page_text()
    assert assert_checks(dodgson, "out") == ["c", "d"]


def undated_contents():
    files = contents()
    del files["SHA256SUMS"]
    files["index.html"] = re.sub(rb"Published on [\d-]+", b"", files["index.html"])
    return files


def test_no_file_depends_on_the_order_of_arrival(dodgson):
    # A second row and a short ballot bring a doubt and notes, which name lines.
    more = "m09@example.org,Park,Hall,Library", "m10@example.org,Park,,", "m11@example.org,Hall,,"
    published = []
    for seed in range(6):
        assert dodgson("publish", form(*more, seed=seed), "--out", "out").status == 0
        published.append(undated_contents())
    assert all(files == published[0] for files in published)
    assert "There was a doubt" in page_text()


def arrivals(file):
    """Write a three-way tie, in which each ballot spells Hall its own way, in every order."""
    ballots = ["hall,Library,Park", "Library,Park,HALL", "Park,Hall,Library"]
    for order in itertools.permutations(ballots):
        if file.endswith(".csv"):
            Path(file).write_text("\n".join(["Rank 1,Rank 2,Rank 3", *order, ""]))
        else:
            Path(file).write_text("\n".join([*order, ""]).replace(",", " > "))
        yield read(file)


@pytest.mark.parametrize("file", ["vote.csv", "vote.txt"])
def test_no_file_shows_which_of_equally_common_spellings_came_first(dodgson, file):
    published, spellings = [], set()
    for election in arrivals(file):
        (hall,) = set(election.candidates) - {"Library", "Park"}
        spellings.add(hall)
        options = ["--tie-break", f"{hall} > Park", "--keep", "hall"]
        assert "Elected: Hall" in dodgson("publish", file, "--out", "out", *options).out
        published.append(undated_contents())
    assert spellings == {"hall", "HALL", "Hall"}
    assert all(files == published[0] for files in published)
    assert assert_checks(dodgson, "out") == ["Hall", "Library", "Park"]


def test_a_lot_is_published_only_once_the_spelling_of_the_tied_is_settled(dodgson):
    lot = ["vote.txt", "--tie-break", "lot:1"]
    for _ in arrivals("vote.txt"):
        assert_refused(dodgson("publish", *lot, "--out", "out"), "--rename Hall=Hall settles it")
        settled = [*lot, "--rename", "HALL=hall", "--json"]
        published = json.loads(dodgson("publish", *settled, "--out", "out").out)
        assert published["winners"] == ["hall", "Library", "Park"]
        assert published["elected"] == json.loads(dodgson("winners", *settled).out)["elected"]


def test_a_respelled_winner_is_still_the_same_winner_under_a_doubt(dodgson):
    rows = ["a@example.org,hall,Park", "b@example.org,Hall,Park"] * 2
    Path("vote.csv").write_text("\n".join(["Email address,Rank 1,Rank 2", *rows, ""]))
    done = dodgson("publish", "vote.csv", "--out", "out", "--json")
    fields = json.loads(done.out)
    assert (done.status, fields["winners"]) == (0, ["Hall"])
    assert [doubt["changes_winners"] for doubt in fields["doubts"]] == [False]


def test_an_address_that_a_voter_wrote_in_is_published_only_on_request(dodgson):
    command = ["publish", form("m10@example.org,Park,Jo <jo@example.org>,"), "--out", "out"]
    assert_refused(dodgson(*command), "jo@example.org", "--exclude", "--rename", "--keep")
    assert not Path("out").exists()
    assert dodgson(*command, "--rename", "Jo <jo@example.org>=Jo").status == 0
    assert not any(b"example.org" in data for data in contents().values())
    assert dodgson(*command, "--keep", "Jo <jo@example.org>").status == 0
    assert "Jo <jo@example.org>" in read("out/ballots.toi").candidates


def test_candidates_whom_the_file_declares_may_be_addresses(dodgson):
    write(Election(["al@example.org", "jo@example.org"], [[1, 2]]), "vote.soc")
    assert dodgson("publish", "vote.soc", "--out", "out").status == 0


def test_no_file_has_an_id_a_time_or_an_address(dodgson):
    file = form("m10@example.org,Park,jo@example.org,", "m11@example.org,Hall,,")
    options = ["--exclude", "jo@example.org", "--ignore-line", "13", "--keep", "line 4"]
    assert dodgson("publish", file, "--out", "out", *options).status == 0
    files = contents()
    del files["check.html"]
    for data in files.values():
        assert not re.search(rb"example\.org|2025-05|18:\d\d|\bm\d\d\b|line \d|vote\.csv", data)
    assert "--ignore-line (1 value withheld)" in page_text()


def test_a_voter_whose_column_is_left_out_is_not_named(dodgson):
    rows = ["Wine,Ann,Bob,Cyd,Dee", "Red,1,1,2,3", "White,2,3,1,2", "Pink,3,2,3,1"]
    Path("jury.csv").write_text("\n".join(rows) + "\n")
    done = dodgson("publish", "jury.csv", "--out", "out", "--transpose", "--ignore-column", "Dee")
    assert done.status == 0
    assert not re.search("Ann|Bob|Cyd|Dee", page_text())
    dodgson("publish", form(), "--out", "out", "--ignore-column", "Timestamp")
    assert "--ignore-column Timestamp" in page_text()


def test_a_doubt_that_changes_the_winners_is_refused_until_it_is_settled(dodgson):
    file = form(*["m00@example.org,Hall,Library,Park"] * 3)
    assert_refused(dodgson("publish", file, "--out", "out"), "could change who wins", "--repeats")
    assert os.listdir() == [file]
    for repeats, winner in (("all", "Hall"), ("last", "Park")):
        dodgson("publish", file, "--out", "out", "--repeats", repeats)
        assert assert_checks(dodgson, "out") == [winner]


def test_doubts_that_change_the_winners_only_together_are_refused(dodgson):
    ballots = ["Birch > Alder"] * 11 + ["Alder > Birch"] * 10 + ["Aldre > Birch", "Aledr > Birch"]
    Path("vote.txt").write_text("".join(f"{ballot}\n" for ballot in [*ballots, "Birch > Alder"]))
    doubts = json.loads(dodgson("winners", "vote.txt", "--json").out)["doubts"]
    assert [doubt["changes_winners"] for doubt in doubts] == [False, False, True]
    done = dodgson("publish", "vote.txt", "--out", "out")
    assert_refused(done, "together", "--rename Aldre=Alder", "--rename Aledr=Alder")


def test_a_doubt_that_was_not_tested_is_refused(dodgson, monkeypatch):
    monkeypatch.setattr(publication, "solved_doubts", lambda original, *_: original.doubts)
    file = form("m09@example.org,Park,Hall,Library")
    assert_refused(dodgson("publish", file, "--out", "out"), "could change who wins")


def test_an_unproved_result_is_refused(dodgson):
    write(shuffled([f"c{index}" for index in range(60)], ballots=7), "hard.soc")
    done = dodgson("publish", "hard.soc", "--out", "out", "--time-limit", 0)
    assert (done.status, done.out, os.listdir()) == (3, "", ["hard.soc"])
    assert "longer --time-limit" in done.err


def test_a_certificate_that_does_not_check_is_not_published(dodgson, monkeypatch):
    honest = publication.certificate_of
    monkeypatch.setattr(
        publication, "certificate_of", lambda *given: honest(*given) | {"winners": ["Birch"]}
    )
    assert dodgson("publish", CLUB, "--out", "out").status == 1
    assert not os.listdir()


@pytest.mark.parametrize("file", ["notes.txt", ".htaccess", "index.html", "ballots.toi"])
@pytest.mark.parametrize("published_before", [False, True])
def test_a_file_that_we_did_not_write_is_never_lost(dodgson, file, published_before):
    Path("out").mkdir()
    if published_before:
        assert dodgson("publish", CLUB, "--out", "out").status == 0
    Path("out", file).write_text("mine")
    before = contents()
    assert_refused(dodgson("publish", CLUB, "--out", "out"), "name a new folder")
    assert (contents(), os.listdir()) == (before, ["out"])


@pytest.mark.parametrize(
    ("out", "cause"),
    [("vote.csv", "a file"), ("no/out", "does not exist"), (".", "current"), ("-", "name")],
)
def test_a_place_that_cannot_be_the_folder(dodgson, out, cause):
    assert_refused(dodgson("publish", form(), "--out", out), cause)
    assert os.listdir() == ["vote.csv"]


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("call", "fails_at"), [("fsync", 3), ("rename", 1), ("rename", 2)])
def test_a_failure_leaves_the_earlier_folder(dodgson, monkeypatch, call, fails_at, error):
    dodgson("publish", CLUB, "--out", "out")
    before, real, calls = contents(), getattr(os, call), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == fails_at:
            raise error
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    done = dodgson("publish", CLUB, "--out", "out", "--title", "Another")
    assert (done.status in (2, 3), done.err.count("\n")) == (True, 1)
    assert (contents(), os.listdir()) == (before, ["out"])


def test_a_folder_of_version_1_checks_and_can_be_replaced(dodgson):
    assert assert_checks(dodgson, STORED) == ["Hall", "Library", "Park"]
    shutil.copytree(STORED, "out")
    assert dodgson("publish", CLUB, "--out", "out").status == 0
    assert (assert_checks(dodgson, "out"), os.listdir()) == (["Alder"], ["out"])


def test_a_folder_of_a_later_version_is_left_alone(dodgson, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("dodgson_exact.publishing.folder.FORMAT_VERSION", 2)
        dodgson("publish", CLUB, "--out", "out")
    assert_refused(dodgson("publish", CLUB, "--out", "out"), "a later release")
