"""check.html accepts the certificates that the Python checker accepts, and no others."""

import json
import random
from collections import Counter

import pytest

import dodgson_exact as dodgson
from dodgson_exact import CertificateError, Election
from dodgson_exact.formats import READ_OPTIONS
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, least, random_election

STORED = ROOT / "tests/proof/stored"
CYCLE = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])


def preflib(election, order=None):
    """The election as a PrefLib file, which declares the candidates in the given order."""
    names = election.candidates
    lines = [f"# ALTERNATIVE NAME {c + 1}: {names[c]}" for c in order or range(len(names))]
    for ranks, count in zip(election.ranks.tolist(), election.counts.tolist(), strict=True):
        groups = [
            ",".join(str(c + 1) for c, rank in enumerate(ranks) if rank == group)
            for group in sorted(set(ranks))
        ]
        lines.append(f"{count}: " + ",".join(f"{{{group}}}" for group in groups))
    return "\n".join(lines) + "\n"


def stored(name):
    certificate = json.loads((STORED / f"{name}.json").read_text("utf-8"))
    return dodgson.read(STORED / f"{name}.toc"), certificate


def python_accepts(election, certificate):
    try:
        dodgson.check(election, certificate)
    except CertificateError:
        return False
    return True


def assert_agreement(in_node, cases):
    """Both checkers judge each (election, certificate) alike. Returns their verdicts."""
    outcomes = in_node((preflib(election), json.dumps(given)) for election, given in cases)
    verdicts = [python_accepts(*case) for case in cases]
    for (_, certificate), outcome, accepted in zip(cases, outcomes, verdicts, strict=True):
        assert ("refused" not in outcome) == accepted, (outcome, json.dumps(certificate))
    return verdicts


def slots(node):
    """Every (container, key) in a JSON value."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from slots(node[key])


def edited(certificate, rng):
    """A copy with one part dropped or replaced, mostly by something close to it."""
    copy = json.loads(json.dumps(certificate))
    # Drawing the kind of slot first keeps the many ranks and passes from crowding out the rest.
    kinds = {}
    for container, key in slots(copy):
        kind = key if isinstance(key, str) else type(container[key])
        kinds.setdefault(kind, []).append((container, key))
    container, key = rng.choice(rng.choice(list(kinds.values())))
    value = container[key]
    if rng.random() < 0.1:
        del container[key]
    elif rng.random() < 0.15 or value is None:
        container[key] = rng.choice([None, True, 0, 1.0, "c0", "", [], [0], {}, 2**128])
    elif isinstance(value, int):
        close = [value + 1, value - 1] * 3
        container[key] = rng.choice([*close, 0, -value, 2 * value, value + 2**64, 2**128 - 1])
    elif isinstance(value, str):
        container[key] = rng.choice(["c0", "c1", "weak", "strict", "above", "level", [0, 1, 1]])
    elif isinstance(value, list):
        container[key] = rng.choice([value + value[-1:], value[::-1], value[1:], []])
    else:
        value[rng.choice(["__proto__", "c0", "lifts", "tree", "terms", "scale"])] = []
    return copy


@pytest.fixture(scope="module")
def honest():
    """Elections with their certificates: ties, both rules, huge counts, and trees that branch."""
    cases = [stored("version-1-ballots"), stored("version-1-totals")]
    for seed in range(40):
        most_count = 10**11 if seed % 5 == 0 else 2
        election = random_election(
            seed, ties=seed % 2, candidates=(1, 7), ballots=(2, 7), most_count=most_count
        )
        rule = "weak" if seed % 4 < 2 else "strict"
        cases.append((election, dodgson.certify(election, rule=rule, every_score=seed % 3 > 0)))
    return cases


def test_honest_certificates_are_proved_in_any_order_of_candidates(in_node, honest):
    rng = random.Random(0)
    pairs = []
    for election, certificate in honest:
        order = rng.sample(range(election.num_candidates), election.num_candidates)
        pairs.append((preflib(election, order), json.dumps(certificate)))
    assert in_node(pairs) == [{"winners": certificate["winners"]} for _, certificate in honest]
    assert any(len(certificate["winners"]) > 1 for _, certificate in honest)


def test_edited_certificates_get_the_python_checkers_verdict(in_node, honest):
    rng = random.Random(1)
    originals = honest * 35 + honest[:2] * 200
    cases = [(election, edited(certificate, rng)) for election, certificate in originals]
    verdicts = Counter(assert_agreement(in_node, cases))
    assert min(verdicts[True], verdicts[False]) > 150


def test_a_certificate_for_other_ballots_gets_the_python_checkers_verdict(in_node, honest):
    rng = random.Random(2)
    cases = []
    for election, certificate in honest * 5:
        counts = rng.sample(election.counts.tolist(), len(election.counts))
        cases.append((Election(election.candidates, election.ranks, counts), certificate))
    verdicts = Counter(assert_agreement(in_node, cases))
    assert min(verdicts[True], verdicts[False]) > 30


def random_tree(rng, size, num_ballots, depth=0):
    """A well-formed tree with every kind of term, unlike those that our search writes."""
    if depth == 2 or rng.random() < 0.3:
        rows = [[rng.randrange(size), *rng.choices(range(4), k=3)] for _ in range(size + 2)]
        multipliers = rng.choices(range(3), k=depth)
        return [{"scale": rng.randint(3, 12), "prices": rows, "branch_prices": multipliers}]
    terms = [
        {
            "rival": rng.randrange(size),
            "ballots": rng.choice(["above", "level", rng.choices(range(num_ballots), k=3)]),
            "weight": rng.randint(-2, 2),
        }
        for _ in range(3)
    ]
    first, second = (random_tree(rng, size, num_ballots, depth + 1) for _ in range(2))
    return [{"terms": terms, "at_most": rng.randint(-2, 2)}, *first, *second]


def claiming(election, lower, tree):
    """A certificate whose one claim is a lower bound for the first candidate."""
    first = election.candidates[0]
    scores = {name: {"lower": 0, "upper": None} for name in election.candidates}
    scores[first]["lower"] = lower
    return {
        "format_version": 1,
        "rule": "strict",
        "candidates": list(election.candidates),
        "voters": election.num_voters,
        "scores": scores,
        "ballots": election.ranks.tolist() * 2,
        "proof": {first: {"tree": tree}},
    }


def test_both_checkers_draw_the_same_bound_from_any_tree(in_node):
    cases = []
    for seed in range(150):
        rng = random.Random(seed)
        election = random_election(seed, ties=True, candidates=(3, 5), most_count=3)
        tree = random_tree(rng, election.num_candidates, 2 * len(election.counts))
        # Python's last accepted claim and its first refused one pin the bound exactly.
        for lower in range(brute_force_scores(election)["c0"] + 2):
            cases.append((election, claiming(election, lower, tree)))
            if not python_accepts(*cases[-1]):
                break
        else:
            pytest.fail("a lower bound above the score was accepted")
    assert sum(assert_agreement(in_node, cases)) > 200


def test_only_the_true_winners_are_proved(in_node):
    pairs, expected = [], []
    for seed in range(25):
        election = random_election(seed, ties=seed % 2, candidates=(3, 3))
        certificate = dodgson.certify(election, every_score=True)
        for winners in ["0", "1", "2", "01", "02", "12", "012"]:
            names = [f"c{digit}" for digit in winners]
            pairs.append((preflib(election), json.dumps({**certificate, "winners": names})))
            expected.append(tuple(names) == least(brute_force_scores(election)))
    assert ["refused" not in outcome for outcome in in_node(pairs)] == expected


@pytest.mark.parametrize(
    ("lifts", "accepted"),
    [
        ([(0, 3, [0]), (0, 2, [0])], True),
        ([(0, 3, [0]), (0, 3, [0])], False),
        ([(0, 3, [0]), (3, 3, [0])], False),
        ([(0, 3, [0]), (1, 1, [])], False),
    ],
)
def test_lifts_share_a_ballots_voters_and_each_passes_someone(in_node, lifts, accepted):
    # Entries 0 and 3 of "ballots" both stand for the 5 voters who cast a > b > c.
    certificate = claiming(CYCLE, 0, [{"scale": 1, "prices": [], "branch_prices": []}])
    keys = ("ballot", "voters", "passes")
    certificate["proof"]["b"] = {"lifts": [dict(zip(keys, lift, strict=True)) for lift in lifts]}
    assert assert_agreement(in_node, [(CYCLE, certificate)]) == [accepted]


@pytest.mark.parametrize(("depth", "reason"), [(2000, "stops before"), (2001, "2,000 levels")])
def test_a_tree_may_have_2000_levels(in_node, depth, reason):
    leaf = {"scale": 1, "prices": [], "branch_prices": [0] * depth}
    certificate = claiming(CYCLE, 0, [{"terms": [], "at_most": 0}] * depth + [leaf])
    (outcome,) = in_node([(preflib(CYCLE), json.dumps(certificate))])
    assert reason in outcome["refused"]


def test_every_reading_option_may_be_recorded_but_nothing_can_hide_in_one(in_node):
    values = [None, True, -1, "x", ["x", 1], [["x"]], [{}], {"x": "y"}, {"x": ["y"]}]
    given = [{option: value} for option in [*READ_OPTIONS, "unknown"] for value in values]
    certificate = dodgson.certify(CYCLE)
    cases = [(CYCLE, {**certificate, "read_options": options}) for options in given]
    assert set(assert_agreement(in_node, cases)) == {True, False}


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"rule"', '"winners": ["b"], "rule"', "the key winners is repeated"),
        ('"rule"', r'"w\u0069nners": ["b"], "rule"', "the key winners is repeated"),
        ('"lower": 2', '"lower": 9, "lower": 2', "the key lower is repeated"),
        ('"voters": 12', '"voters": 12.0', "12.0 is not an integer"),
        ('"voters": 12', '"voters": 1.2e1', "1.2e1 is not an integer"),
        ('"voters": 12', f'"voters": {2**64 + 12}', "18,446,744,073,709,551,628 voters"),
        ('"voters": 12', '"voters": 012', "not JSON"),
        ('"voters": 12', '"voters": NaN', "not JSON"),
        ('"voters": 12,', '"voters": 12', "not JSON"),
    ],
)
def test_what_json_parse_would_hide_is_refused(in_node, old, new, reason):
    text = json.dumps(dodgson.certify(CYCLE))
    assert old in text
    (outcome,) = in_node([(preflib(CYCLE), text.replace(old, new, 1))])
    assert reason in outcome["refused"]


def test_names_are_only_names(in_node):
    names = ["__proto__", "constructor", 'a "b" \\', "{[", "1", "lifts", "\U0001f333\u2028x"]
    election = Election(names, [range(7), [3, 4, 5, 6, 0, 1, 2], [6, 5, 0, 1, 2, 3, 4]])
    certificate = dodgson.certify(election, every_score=True)
    texts = [json.dumps(certificate), json.dumps(certificate, ensure_ascii=False, indent=1)]
    outcomes = in_node((preflib(election), text) for text in texts)
    assert outcomes == [{"winners": certificate["winners"]}] * 2
