"""What a certificate gives away, and what it cannot make a reader believe."""

import json
import tracemalloc

import numpy as np
import pytest

from dodgson_exact import CertificateError, InputError, certify, check, read
from dodgson_exact.engine.tabulator import Tabulator, checked_settings
from dodgson_exact.proof import storage, writer
from dodgson_exact.proof.writer import certificate_of
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, least, random_election
from tests.proof.test_certificates import SEEDS, STORED, parent_of, places, small_election

CLUB = ROOT / "data/club.csv"


def solved(election):
    tabulator = Tabulator(election, checked_settings("hybrid", "auto", "strict", prove=True))
    tabulator.scores()
    return tabulator.standings


@pytest.mark.parametrize("seed", SEEDS)
def test_only_winners_and_those_asked_for_have_lifts(seed):
    election = small_election(seed)
    truth, standings = brute_force_scores(election), solved(election)
    for asked in ((), ("c2",), ("c0", "c4")):
        certificate = certificate_of(standings, asked)
        check(election, certificate)
        proved = {*least(truth), *asked}
        assert tuple(certificate["winners"]) == least(truth)
        assert {name for name, proof in certificate["proof"].items() if "lifts" in proof} == proved
        assert all({*certificate["scores"][name].values()} == {truth[name]} for name in proved)


def test_a_winner_who_needs_no_swaps_gives_no_ballot_away(dodgson, tmp_path):
    (tmp_path / "vote.txt").write_text("3: a > b > c\n2: b > c > a\n")
    out = dodgson("winners", "vote.txt", "--certificate", "proof.json").out
    assert "proof.json (quotes 0 of the 5 ballots in full)" in out
    fields = json.loads(dodgson("scores", "vote.txt", "--certificate", "proof.json", "--json").out)
    assert fields["quoted_ballots"] == 1


def test_one_too_large_to_check_is_not_made():
    standings = solved(read(CLUB))
    size = len(storage.certificate_text(certificate_of(standings)))
    assert certificate_of(standings, most_bytes=size)
    with pytest.raises(InputError, match="exceeds the checker's limit"):
        certificate_of(standings, most_bytes=size // 4)


def test_with_no_grace_left_it_claims_less_and_still_checks(monkeypatch):
    election = random_election(3, candidates=(9, 9), ballots=(7, 7))
    tabulator = Tabulator(election, checked_settings("hybrid", "auto", "strict", prove=True))
    tabulator.winners()
    standings = tabulator.standings
    standings.bound_by_majority(np.arange(election.num_candidates))
    standings.deadline.expire()

    def with_lifts(seconds):
        monkeypatch.setattr(writer, "_SECONDS_FOR_PROOFS", seconds)
        certificate = certificate_of(standings)
        check(election, certificate)
        return tuple(name for name, proof in certificate["proof"].items() if "lifts" in proof)

    assert with_lifts(None) == election.candidates
    assert with_lifts(0) == least(brute_force_scores(election))


@pytest.mark.parametrize("name", ["version-1-ballots", "version-1-totals"])
def test_an_unknown_key_is_refused_in_every_object(name):
    election, text = read(STORED / f"{name}.toc"), (STORED / f"{name}.json").read_text()
    for path in [(), *places(json.loads(text))]:
        certificate = json.loads(text)
        if isinstance(part := parent_of(certificate, (*path, None)), dict):
            part["winners "] = ["c0"]
            with pytest.raises(CertificateError):
                check(election, certificate)


@pytest.mark.parametrize("option", ["exclude", "refuse_doubts", "rename"])
def test_options_hide_no_keys(option):
    certificate = certify(read(CLUB)) | {"read_options": {option: {"winners": ["Birch"]}}}
    with pytest.raises(CertificateError, match="more than names and numbers"):
        check(read(CLUB), certificate)


def test_lifts_that_prove_nothing_hide_no_keys():
    election = read(CLUB)
    certificate = certify(election, every_score=True)
    certificate["scores"]["Birch"]["upper"] = None
    check(election, certificate)
    certificate["proof"]["Birch"]["lifts"][0]["wins"] = True
    with pytest.raises(CertificateError, match="unknown key 'wins'"):
        check(election, certificate)


@pytest.mark.parametrize(
    ("options", "difference"),
    [
        (["--exclude", "Birch"], "leave out Birch"),
        (["--ignore-line", "3"], "count 14 voters, not 15"),
        (["--rename", "Alder=Birch", "--rename", "Birch=Alder"], "change at least"),
        (["--rename", "Alder=Elm"], "leave out Alder, and bring in Elm"),
    ],
)
def test_options_that_change_the_election_are_in_the_verdict(dodgson, options, difference):
    assert dodgson("winners", CLUB, "--certificate", "proof.json", *options).status == 0
    done = dodgson("check", CLUB, "proof.json")
    assert done.status == 0
    assert "another election" in done.out.splitlines()[0]
    assert difference in done.out
    assert "With your options alone, Alder wins" in done.out
    for more, status, changed in (([], 0, True), (["--as-given"], 1, True), (options, 0, False)):
        done = dodgson("check", CLUB, "proof.json", "--json", *more)
        assert (done.status, json.loads(done.out)["options_change_election"]) == (status, changed)
    assert dodgson("check", CLUB, "proof.json", "--as-given", *options).status == 0


def test_options_that_change_nothing_raise_no_alarm(dodgson):
    dodgson("winners", CLUB, "--certificate", "proof.json", "--lower-is-better")
    for more in ([], ["--as-given", "--rule", "strict"]):
        done = dodgson("check", CLUB, "proof.json", *more)
        assert (done.status, "But" in done.out) == (0, False)


def test_the_other_rule_is_in_the_verdict(dodgson):
    ballots = ROOT / "data/published/brandt-homogeneity.soc"
    dodgson("winners", ballots, "--rule", "weak", "--certificate", "proof.json")
    done = dodgson("check", ballots, "proof.json")
    assert done.out.startswith("Proved: D wins")
    assert "weak rule" in done.out.splitlines()[0]
    assert "With the usual rule, A wins." in done.out
    rules = [dodgson("check", ballots, "proof.json", "--rule", rule) for rule in ("strict", "weak")]
    assert [done.status for done in (done, *rules)] == [0, 1, 0]


@pytest.mark.parametrize(
    ("opening", "junk", "closing"),
    [
        ("[", "[],", "[]]"),
        ('{"junk":[', "{},", "{}]}"),
        ('{"read_options":{"exclude":[', '"ab",', '""]}}'),
        ('{"candidates":[', '"ab",', '""]}'),
        ('{"ballots":[', "[0,1,2,3],", "[]]}"),
        ('{"scores":{"Alder":{', '"lower":0,', '"upper":0}}}'),
        ('{"proof":{"Alder":{"tree":[', "{},", "{}]}}}"),
        (
            '{"proof":{"Alder":{"tree":[',
            '{"terms":[],"at_most":0},',
            '{"terms":[],"at_most":0}]}}}',
        ),
        ('{"proof":{"Alder":{"lifts":[', '{"ballot":0,"voters":0,"passes":[]},', "{}]}}}"),
    ],
)
def test_junk_is_refused_in_little_more_than_its_own_size(tmp_path, opening, junk, closing):
    size, election, path = 3 << 20, read(CLUB), tmp_path / "junk.json"
    path.write_text(opening + junk * (size // len(junk)) + closing)
    tracemalloc.start()
    try:
        with pytest.raises(CertificateError):
            check(election, path)
        assert tracemalloc.get_traced_memory()[1] < 2 * size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_true_certificates_fit_the_outline_however_they_are_saved(monkeypatch, tmp_path, encoding):
    monkeypatch.setattr(storage, "SMALL_BYTES", 8)
    for seed in SEEDS:
        election = small_election(seed)
        certificate = certify(election, every_score=True)
        certificate["read_options"] = options = {"rename": {'"a\\': "é"}, "blank": ["]"]}
        text = json.dumps(certificate, indent=seed % 3 or None, sort_keys=seed % 2)
        (tmp_path / "proof.json").write_text(text, encoding)
        check(election, tmp_path / "proof.json")
        assert storage.CertificateFile(tmp_path / "proof.json").read_options() == options


@pytest.mark.parametrize("repeats", ["all", "last"])
def test_a_certificate_cannot_silence_a_doubt(dodgson, tmp_path, repeats):
    rows = ["Email,1st,2nd", "a@x.org,Ash,Elm", "b@x.org,Elm,Ash", "c@x.org,Ash,Elm"]
    (tmp_path / "vote.csv").write_text("\n".join([*rows, "a@x.org,Elm,Ash"]))
    options = ["--repeats", repeats, "--refuse-doubts"]
    assert dodgson("winners", "vote.csv", "--certificate", "proof.json", *options).status == 0
    done = dodgson("check", "vote.csv", "proof.json")
    assert (done.status, done.out.splitlines()[1][:6]) == (0, "Doubt:")
    fields = json.loads(dodgson("check", "vote.csv", "proof.json", "--json").out)
    assert [doubt["changes_winners"] for doubt in fields["doubts"]] == [True]
    assert fields["options_change_election"] == (repeats == "last")
    assert dodgson("check", "vote.csv", "proof.json", "--refuse-doubts").status == 2
    assert dodgson("check", "vote.csv", "proof.json", *options).status == 0


def test_standard_input_is_read_both_ways(cli, tmp_path):
    proof = tmp_path / "proof.json"
    proof.write_text(json.dumps(certify(read(CLUB, exclude=["Birch"]))))
    assert (
        "With your options alone, Alder wins"
        in cli("check", "-", proof, input=CLUB.read_text()).stdout
    )


@pytest.mark.parametrize("top", [1, 3, 7])
def test_a_certificate_of_the_top_proves_that_the_rest_are_behind(dodgson, tmp_path, top):
    ballots = ROOT / "data/impartial-30x41.soc"
    done = dodgson("scores", ballots, "--top", top, "--certificate", "proof.json", "--json")
    best, claims = json.loads(done.out)["top"], storage.load_certificate("proof.json")["scores"]
    check(read(ballots), tmp_path / "proof.json")
    last = claims[best[-1]]["upper"]
    for name, claim in claims.items():
        assert claim["lower"] == claim["upper"] if name in best else claim["lower"] > last
