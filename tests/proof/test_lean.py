"""The file for Lean. The tests marked `lean` need Lean 4 on the path: `make test-lean`."""

import copy
import json
import os
import random
import re
import subprocess

import pytest

from dodgson_exact import CertificateError, Election, certify, read
from dodgson_exact.proof import lean
from dodgson_exact.proof.lean import LeanFile, fixed_part
from tests.conftest import ROOT
from tests.helpers import assert_refused
from tests.oracle import brute_force_scores, least, random_election
from tests.proof.test_certificates import SEEDS, STORED, accepted, mutants, places, small_election
from tests.proof.test_checker import FALSE_PROOFS, UNUSUAL_PROOFS

CLUB = ROOT / "data/club.csv"
STANDARD_AXIOMS = {"propext", "Classical.choice", "Quot.sound"}
ODD_NAMES = [
    '"] #eval IO.println 1 --',
    "-/ theorem x : False := by simp /-",
    "back\\slash\\",
    "two\nlines\r\0",
    "{braces} «Zoë» 🌳   \u202e",
    "half \ud800",
]


def without_strings_and_comments(text):
    return re.sub(r'(?s)"(?:[^"\\]|\\.)*"|/-.*?-/|--[^\n]*', "", text)


def odd_election():
    size = len(ODD_NAMES)
    return Election(ODD_NAMES, [range(size)], read_options={"exclude": ODD_NAMES})


def test_the_fixed_text_asks_for_no_trust():
    code = without_strings_and_comments(fixed_part("definition") + fixed_part("soundness"))
    escapes = "sorry admit axiom import unsafe partial native_decide implemented_by extern macro"
    assert "raising_is_enough" in code
    assert not set(re.findall(r"\w+", code)) & {*escapes.split(), "notation", "instance"}


def test_names_stay_inside_strings():
    odd = odd_election()
    plain = Election("abcdef", odd.ranks)
    texts = [LeanFile(election, certify(election)).text() for election in (odd, plain)]
    assert without_strings_and_comments(texts[0]) == without_strings_and_comments(texts[1])
    assert texts[0].count("\n") == texts[1].count("\n")


def test_no_edit_brings_text_into_the_code():
    election = read(STORED / "version-1-ballots.toc")
    text = (STORED / "version-1-ballots.json").read_text()
    written = 0
    for mutant in mutants(json.loads(text), list(places(json.loads(text)))[::3]):
        try:
            file = LeanFile(election, mutant)
            code = without_strings_and_comments(file.claims_part() + file.proof_part())
        except CertificateError:
            assert not accepted(election, mutant)
            continue
        written += 1
        assert not re.search(r"\b(c\d|True|None|above|level)\b|\d\.\d", code)
    assert written > 100


def test_the_order_of_arrival_is_not_in_the_file():
    election = read(CLUB)
    backwards = Election(election.candidates, election.ranks[::-1], election.counts[::-1])
    certificate = certify(election)
    assert LeanFile(backwards, certificate).text() == LeanFile(election, certificate).text()


def test_the_file_is_written_whatever_our_own_check_says(dodgson, tmp_path):
    certificate = certify(read(CLUB, exclude=["Damson"]))
    (tmp_path / "true.json").write_text(json.dumps(certificate))
    (tmp_path / "false.json").write_text(json.dumps(certificate | {"winners": ["Birch"]}))
    assert "Wrote True.lean" in dodgson("check", CLUB, "true.json", "--lean", "True.lean").out
    done = dodgson("check", CLUB, "false.json", "--lean", "False.lean", "--json")
    assert (done.status, json.loads(done.out)["lean"]) == (1, "False.lean")
    true, false = ((tmp_path / name).read_text("utf-8") for name in ("True.lean", "False.lean"))
    assert 'election = ["Birch"]' in false
    assert false == re.sub(r'election = \["\w+"\]', 'election = ["Birch"]', true)


def test_as_given_holds_lean_to_the_users_own_reading(dodgson, tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(certify(read(CLUB, exclude=["Damson"]))))
    for more, status, has_damson in (([], 0, False), (["--as-given"], 1, True)):
        assert dodgson("check", CLUB, "proof.json", "--lean", "Out.lean", *more).status == status
        assert ('"Damson"' in (tmp_path / "Out.lean").read_text("utf-8")) == has_damson


def test_a_malformed_certificate_gets_no_file_and_no_input_is_lost(dodgson, tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(certify(read(CLUB)) | {"scores": 3}))
    done = dodgson("check", CLUB, "proof.json", "--lean", "Out.lean")
    assert (done.status, "Out.lean was not written" in done.err) == (1, True)
    assert not (tmp_path / "Out.lean").exists()
    assert_refused(dodgson("check", CLUB, "proof.json", "--lean", "proof.json"), "overwrite")


def run_lean(path, *words):
    return subprocess.run(
        ["lean", *words, path.name],
        cwd=path.parent,
        env={**os.environ, "LEAN_PATH": str(path.parent)},
        capture_output=True,
        encoding="utf-8",
    )


def axioms_in(output):
    """The axioms that each `#print axioms` lists."""
    lists = re.findall(r"result' depends on axioms: \[(.*?)\]", output, re.DOTALL)
    return [set(re.findall(r"[\w.]+", listed)) for listed in lists]


def is_native(axiom):
    return "native_decide" in axiom


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder with the fixed text compiled, so that it is checked once for many certificates."""
    folder = tmp_path_factory.mktemp("lean")
    (folder / "Fixed.lean").write_text(fixed_part("definition") + fixed_part("soundness"), "utf-8")
    done = run_lean(folder / "Fixed.lean", "-o", "Fixed.olean")
    assert (done.returncode, done.stdout) == (0, "")
    return folder


@pytest.fixture(params=["kernel", "native"])
def verdicts(request, folder, monkeypatch):
    """Whether Lean proves the theorem, for each pair of an election and a certificate."""
    by_kernel = request.param == "kernel"
    monkeypatch.setattr(lean, "MOST_FOR_KERNEL", 10**9 if by_kernel else 0)

    def judge(cases):
        parts = ["import Fixed"]
        for number, case in enumerate(cases):
            file = LeanFile(*case)
            parts += [f"namespace C{number}", file.claims_part(), file.proof_part()]
            parts.append(f"end C{number}")
        (folder / "Cases.lean").write_text("\n".join(parts), "utf-8")
        done = run_lean(folder / "Cases.lean")
        used = axioms_in(done.stdout)
        assert len(used) == len(cases), done.stdout
        # A theorem whose proof fails is kept, as resting on `sorryAx`.
        proved = ["sorryAx" not in axioms for axioms in used]
        assert (done.returncode == 0) == all(proved), done.stdout
        for axioms in used:
            added = axioms - STANDARD_AXIOMS - {"sorryAx"}
            assert not added if by_kernel else all(map(is_native, added))
        return proved

    return judge


@pytest.mark.lean
def test_lean_proves_the_scores_that_brute_force_finds(verdicts):
    elections = [random_election(seed, ties=seed % 2) for seed in range(6)]
    elections += [small_election(seed) for seed in SEEDS[:2]]
    elections.append(Election("a", [[0]]))
    cases = []
    for election in elections:
        for rule in ("strict", "weak"):
            certificate = certify(election, rule=rule, every_score=True)
            for name, score in brute_force_scores(election, rule).items():
                assert certificate["scores"][name] == {"lower": score, "upper": score}
            cases.append((election, certificate))
    stored = json.loads((STORED / "version-1-ballots.json").read_text())
    cases.append((read(STORED / "version-1-ballots.toc"), stored))
    huge = Election("abc", [[0, 1, 2], [1, 2, 0], [2, 0, 1]], [10**11, 10**11 + 7, 10**11 + 9])
    cases += [(election, certify(election)) for election in (odd_election(), huge)]
    assert all(verdicts(cases))


@pytest.mark.lean
def test_lean_agrees_with_the_checker_on_proofs_made_for_one_rule_each(verdicts):
    cases = [*UNUSUAL_PROOFS.values(), *FALSE_PROOFS.values()]
    proved = dict(zip([*UNUSUAL_PROOFS, *FALSE_PROOFS], verdicts(cases), strict=True))
    assert {name for name in proved if proved[name]} == set(UNUSUAL_PROOFS)


def false_versions(election, certificate):
    """Copies with one false claim each."""
    truth = brute_force_scores(election)
    name = max(certificate["proof"], key=lambda c: len(certificate["proof"][c].get("tree", ())))
    for side, shift in (("lower", 1), ("upper", -1)):
        edited = copy.deepcopy(certificate) | {"winners": None}
        edited["scores"][name][side] += shift
        yield edited
    loser = max(truth, key=truth.get)
    for winners in ([loser], [*least(truth), loser], list(least(truth)[1:]), ["nobody"]):
        yield certificate | {"winners": winners}
    yield certificate | {"voters": election.num_voters + 1}
    yield json.loads(json.dumps(certificate).replace('"c0"', '"stranger"'))
    assert brute_force_scores(election, "weak") != truth
    yield certificate | {"rule": "weak"}


@pytest.mark.lean
def test_lean_refuses_each_kind_of_false_claim(verdicts):
    elections = [random_election(seed, ties=seed % 2, candidates=(4, 4)) for seed in (0, 5)]
    cases = [
        (election, edited)
        for election in elections
        for edited in false_versions(election, certify(election, every_score=True))
    ]
    assert not any(verdicts(cases))


@pytest.mark.lean
@pytest.mark.parametrize("verdicts", ["native"], indirect=True)
def test_lean_accepts_the_edits_that_the_checker_accepts_and_no_false_one(verdicts):
    cases, true = [], []
    for seed in SEEDS[:4]:
        election = small_election(seed)
        truths = {rule: brute_force_scores(election, rule) for rule in ("strict", "weak")}
        certificate = certify(election, every_score=True) | {"winners": None}
        rng = random.Random(seed)
        edited = list(mutants(certificate, rng.sample(list(places(certificate)), 30)))
        rng.shuffle(edited)
        for mutant in [mutant for mutant in edited if is_well_formed(election, mutant)][:20]:
            cases.append((election, mutant))
            true.append(holds(mutant["scores"], truths[mutant["rule"]]))
    proved = verdicts(cases)
    assert 0 < sum(proved) < len(proved)
    for case, is_proved, is_true in zip(cases, proved, true, strict=True):
        assert is_true if is_proved else not accepted(*case)


def is_well_formed(election, certificate):
    try:
        LeanFile(election, certificate).claims_part()
    except CertificateError:
        return False
    return True


def holds(claims, truth):
    return claims.keys() == truth.keys() and all(
        claim["lower"] <= truth[name] and (claim["upper"] is None or truth[name] <= claim["upper"])
        for name, claim in claims.items()
    )


@pytest.mark.lean
@pytest.mark.parametrize("verdicts", ["native"], indirect=True)
def test_lean_follows_trees_of_both_kinds_of_terms(verdicts):
    stored = json.loads((STORED / "version-1-totals.json").read_text())
    triangles = read(ROOT / "data/triangles.soc")
    cases = [(read(STORED / "version-1-totals.toc"), stored), (triangles, certify(triangles))]
    assert all(verdicts(cases))


@pytest.mark.lean
def test_the_commands_file_stands_alone(dodgson, tmp_path):
    dodgson("scores", CLUB, "--certificate", "true.json")
    false = json.loads((tmp_path / "true.json").read_text()) | {"winners": ["Birch"]}
    (tmp_path / "false.json").write_text(json.dumps(false))
    dodgson("check", CLUB, "true.json", "--lean", "True.lean")
    dodgson("check", CLUB, "false.json", "--lean", "False.lean")
    done = run_lean(tmp_path / "True.lean")
    assert (done.returncode, axioms_in(done.stdout)) == (0, [STANDARD_AXIOMS])
    assert done.stdout.count("\n") == 1
    assert run_lean(tmp_path / "False.lean").returncode == 1
