import copy
import json
import random
import resource
from pathlib import Path

import pytest

import dodgson_exact as dodgson
from dodgson_exact import CertificateError, Election
from dodgson_exact.proof.limits import MAX_BYTES, MAX_DEPTH
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, least, random_election

STORED = Path(__file__).parent / "stored"
CLUB = ROOT / "data/club.csv"
# Small enough for brute force. In the first eight, some score needs a branch.
SEEDS = [217, 1107, 1505, 1763, 2011, 2151, 2285, 2361, 0, 2, 4, 6]


def small_election(seed):
    return random_election(seed, ties=seed % 2, candidates=(5, 7), ballots=(3, 6))


def places(node, path=()):
    """The path to every part of a JSON value."""
    if path:
        yield path
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from places(node[key], (*path, key))


def parent_of(root, path):
    for key in path[:-1]:
        root = root[key]
    return root


def mutants(certificate, paths):
    """Copies with one part dropped, doubled or replaced."""
    text = json.dumps(certificate)
    for path in paths:
        value = parent_of(certificate, path)[path[-1]]
        others = [None, "c0", [], {}, True, 0.5]
        if type(value) is int:
            others += [value + 1, value - 1, -value - 1, 0, value * 1000, 2**63, 2**127, 2**200]
        elif type(value) is str:
            others += ["c1", "c2", "weak", "strict", "above", "level"]
        elif type(value) is list:
            others += [value + value[-1:], value[::-1]]
        for other in others:
            mutant = json.loads(text)
            parent_of(mutant, path)[path[-1]] = other
            yield mutant
        mutant = json.loads(text)
        del parent_of(mutant, path)[path[-1]]
        yield mutant


def accepted(election, certificate):
    try:
        dodgson.check(election, certificate)
    except CertificateError:
        return False
    return True


def assert_true(certificate, truths):
    truth = truths[certificate["rule"]]
    for name, claim in certificate["scores"].items():
        assert claim["lower"] <= truth[name]
        assert claim["upper"] is None or truth[name] <= claim["upper"]
    assert certificate.get("winners") is None or set(certificate["winners"]) == set(least(truth))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mutant_passes_only_if_its_claims_are_true(seed):
    election = small_election(seed)
    truths = {rule: brute_force_scores(election, rule) for rule in ("strict", "weak")}
    certificate = dodgson.certify(election, every_score=True)
    assert accepted(election, certificate)
    paths = list(places(certificate))
    claims = [path for path in paths if path[0] in ("scores", "winners", "rule")]
    verdicts = []
    for mutant in mutants(certificate, claims + random.Random(seed).sample(paths, 40)):
        verdicts.append(accepted(election, mutant))
        if verdicts[-1]:
            assert_true(mutant, truths)
    assert 0 < sum(verdicts) < len(verdicts) / 2


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("side", "part", "shift"), [("lower", "tree", 1), ("upper", "lifts", -1)])
def test_no_change_to_a_proof_rescues_a_false_claim(seed, side, part, shift):
    election = small_election(seed)
    full = dodgson.certify(election, every_score=True)
    name = max(full["proof"], key=lambda name: len(full["proof"][name].get(part, ())))
    assert full["scores"][name][side] == brute_force_scores(election)[name]
    scores = {other: {"lower": 0, "upper": None} for other in full["scores"]}
    scores[name][side] = full["scores"][name][side]
    alone = {**full, "winners": None, "scores": scores, "proof": {name: full["proof"][name]}}
    assert accepted(election, alone)
    scores[name][side] += shift
    paths = [path for path in places(alone) if path[:3] == ("proof", name, part)]
    assert not any(accepted(election, mutant) for mutant in mutants(alone, paths))


def test_random_trees_never_prove_too_much():
    rng, proved_exactly = random.Random(0), 0
    for seed in range(150):
        election = random_election(seed, ties=True, candidates=(2, 4), ballots=(1, 3))
        size, score = election.num_candidates, brute_force_scores(election)["c0"]

        def leaf(depth, size=size):
            prices = [[d, *rng.choices([0, 0, 1, 2], k=3)] for d in range(size)]
            return {"scale": 2, "prices": prices, "branch_prices": rng.choices(range(4), k=depth)}

        base = dodgson.certify(election) | {"winners": None, "ballots": election.ranks.tolist()}
        for _ in range(12):
            ballots = rng.choice(["above", "level", [0], [0, 0]])
            term = {
                "rival": rng.randrange(size),
                "ballots": ballots,
                "weight": rng.randint(-2, 2),
            }
            branch = {"terms": [term], "at_most": rng.randint(-2, 2)}
            base["proof"] = {"c0": {"tree": rng.choice([[leaf(0)], [branch, leaf(1), leaf(1)]])}}
            base["scores"] = {name: {"lower": 0, "upper": None} for name in election.candidates}
            base["scores"]["c0"]["lower"] = score
            proved_exactly += score > 0 and accepted(election, base)
            base["scores"]["c0"]["lower"] = score + 1
            assert not accepted(election, base)
    assert proved_exactly > 50


@pytest.fixture(scope="module")
def triangles():
    election = dodgson.read(ROOT / "data/triangles.soc")
    return election, dodgson.certify(election)


def _drop_last_leaf(proof):
    proof["tree"].pop()


def _negative_price(proof):
    proof["tree"][-1]["prices"][0][2] = -1


def _reuse_a_ballot(proof):
    proof["lifts"].append(proof["lifts"][0])


def _skip_a_bystander(proof):
    proof["lifts"][0]["passes"].pop()


def _endless_branches(proof):
    proof["tree"] = proof["tree"][:1] * (MAX_DEPTH + 5)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (_drop_last_leaf, "does not cover every case"),
        (_negative_price, "negative"),
        (_reuse_a_ballot, "more often than it was cast"),
        (_skip_a_bystander, "jumps over"),
        (_endless_branches, "deeper than the limit"),
    ],
)
def test_the_failing_claim_and_the_cause_are_named(triangles, spoil, cause):
    election, certificate = triangles[0], copy.deepcopy(triangles[1])
    spoil(certificate["proof"]["cover"])
    with pytest.raises(CertificateError, match=f"'cover' fails: .*{cause}"):
        dodgson.check(election, certificate)


def test_ballots_and_candidates_may_come_in_any_order(triangles):
    election, certificate = triangles
    other = Election(election.candidates[::-1], election.ranks[::-1, ::-1], election.counts[::-1])
    assert accepted(other, certificate)
    assert not accepted(
        Election(election.candidates[::-1], election.ranks, election.counts), certificate
    )


# Users keep certificates. These files must check in every later release, and never be rewritten.
@pytest.mark.parametrize("name", ["version-1-ballots", "version-1-totals"])
def test_stored_certificates_still_check(cli, name):
    assert cli("check", STORED / f"{name}.toc", STORED / f"{name}.json").returncode == 0


def test_check_repeats_the_reading_and_accepts_another_format(cli, tmp_path):
    proof = tmp_path / "proof.json"
    options = ["--exclude", "Damson", "--format", "csv"]
    assert cli("scores", CLUB, "--certificate", proof, "--rule", "weak", *options).returncode == 0
    done = cli("check", CLUB, proof)
    assert (done.returncode, done.stdout[:7]) == (0, "Proved:")
    assert 'exclude = ["Damson"]' in done.stdout.splitlines()[0]
    assert "weak rule" in done.stdout
    cli("convert", CLUB, tmp_path / "fewer.abif", *options)
    for twin in (ROOT / "data/club.blt", tmp_path / "fewer.abif"):
        assert cli("check", twin, proof).returncode == 0
    wrong = cli("check", ROOT / "data/triangles.soc", proof, "--json")
    assert (wrong.returncode, json.loads(wrong.stdout)["valid"]) == (1, False)


def test_scores_in_a_grid_still_check_once_converted_to_ranks(cli, tmp_path):
    grid, ranks, proof = (tmp_path / name for name in ("grid.csv", "ranks.csv", "proof.json"))
    grid.write_text("Ash,Elm,Oak\n9,5,0\n9,5,0\n2,7,4\n")
    cli("winners", grid, "--higher-is-better", "--certificate", proof)
    cli("convert", grid, ranks, "--higher-is-better")
    assert cli("check", ranks, proof).stdout.startswith("Proved: Ash wins")


def test_a_proof_cut_short_claims_only_intervals(cli, tmp_path):
    ballots, proof = ROOT / "data/triangles.soc", tmp_path / "proof.json"
    assert cli("winners", ballots, "--certificate", proof, "--time-limit", 0).returncode == 3
    certificate = json.loads(proof.read_text())
    assert certificate["winners"] is None
    assert certificate["scores"]["cover"]["lower"] == 24
    assert "claims no winner" in cli("check", ballots, proof).stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"rule":\n', "line 2"),
        ("[" * 10**6, "nested too deeply"),
        ("1" * 10**6, "long number"),
        ('{"winners": 1, "winners": 2}', "twice"),
        (None, "256 MiB"),
    ],
    ids=["cut", "deep", "long", "repeated", "large"],
)
def test_absurd_files_are_refused_under_a_memory_cap(cli, tmp_path, content, cause):
    proof = tmp_path / "proof.json"
    with proof.open("w") as stream:
        stream.write(content) if content else stream.truncate(40 * MAX_BYTES)
    done = cli(
        "check",
        CLUB,
        proof,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2),
    )
    assert done.returncode == 2
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1
