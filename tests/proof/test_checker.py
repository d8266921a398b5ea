"""Each rule of the checker, on certificates written out for it. No search runs here."""

import copy
import json
import random

import numpy as np
import pytest

from dodgson_exact import CertificateError, Election, check
from dodgson_exact.proof import checker
from dodgson_exact.proof.limits import MAX_NUMBER
from tests.oracle import changes, random_election, sign

#: a > b > c twice, and c > b > a once. The scores are 0, 1 and 2.
LINE = Election("abc", [[0, 1, 2], [2, 1, 0]], [2, 1])
#: Each of the three scores is 1.
CYCLE = Election("abc", [[0, 1, 2], [2, 0, 1], [1, 2, 0]])
#: a > b > c. The score of c is 2, and it must pass b to reach a.
ALONE = Election("abc", [[0, 1, 2]])
#: c must pass a twice. That takes 1 swap on the first ballot and 2 on the others: score 3.
ONE_CHEAP = Election("abcd", [[0, 2, 1, 3], [0, 1, 2, 3], [0, 3, 2, 1]])
#: a = b three times, and a > b twice. b lacks 3, and its score is 2.
LEVEL = Election("ab", [[0, 0], [0, 1]], [3, 2])
#: a = b = c twice. Each needs one pass of each rival, so each score is 2.
ALL_TIED = Election("abc", [[0, 0, 0]], [2])


def about(election, winners=None, **claims):
    """An election, and a certificate that quotes it all. A claim is (lower, upper, proof)."""
    names = list(election.candidates)
    claims = {name: claims.get(name, (0, None, {})) for name in names}
    certificate = {
        "format_version": 1,
        "rule": "strict",
        "candidates": names,
        "voters": election.num_voters,
        "winners": winners,
        "scores": {name: {"lower": claim[0], "upper": claim[1]} for name, claim in claims.items()},
        "ballots": election.ranks.tolist(),
        "proof": {name: claim[2] for name, claim in claims.items() if claim[2] != {}},
    }
    return election, json.loads(json.dumps(certificate))


def edited(case, **fields):
    return case[0], case[1] | fields


def lifts(*lines):
    return {"lifts": [{"ballot": i, "voters": n, "passes": passes} for i, n, passes in lines]}


def leaf(*prices, scale=1, mus=()):
    return {"scale": scale, "prices": list(prices), "branch_prices": list(mus)}


def branch(*terms, at_most=0):
    terms = [{"rival": d, "ballots": ballots, "weight": a} for d, ballots, a in terms]
    return {"terms": terms, "at_most": at_most}


def tree(*nodes):
    return {"tree": list(nodes)}


A_WINS = (0, 0, lifts())
CYCLE_SCORES = {
    "a": (1, 1, lifts((2, 1, [2]))),
    "b": (1, 1, lifts((0, 1, [0]))),
    "c": (1, 1, lifts((0, 1, [1]))),
}
# In ALONE, c passes a at most 0 times, which no solution does, or else it pays for both passes.
SPLIT = [branch((0, [0], 1)), leaf([0, 0, 2, 0], mus=[2]), leaf(mus=[2])]

#: True claims, with proofs that the format allows and our writer does not make.
UNUSUAL_PROOFS = {
    "a loser with a range": about(
        LINE, ["a"], a=A_WINS, b=(1, 2, lifts((0, 2, [0]))), c=(1, None, {})
    ),
    "a winner with a range": about(
        Election("ab", [[0, 1], [1, 0]], [5, 1]),
        ["a"],
        a=(0, 1, lifts((1, 1, [1]))),
        b=(3, None, {}),
    ),
    "a tie of two": about(
        Election("ab", [[0, 0]]),
        ["a", "b"],
        a=(1, 1, lifts((0, 1, [1]))),
        b=(1, 1, lifts((0, 1, [0]))),
    ),
    "a tie": about(CYCLE, ["c", "a", "b"], **CYCLE_SCORES),
    "no voters in a lift": about(ALONE, c=(0, 2, lifts((0, 0, [1]), (0, 1, [0, 1])))),
    "a rival passed twice": about(ALONE, c=(0, 2, lifts((0, 1, [1, 0, 1])))),
    "two lifts on one ballot": about(ALL_TIED, c=(2, 2, lifts((0, 1, [0]), (0, 1, [1])))),
    "passes from level and below": about(LEVEL, b=(2, 2, lifts((0, 1, [0]), (1, 1, [0])))),
    "lifts without an upper bound": about(ALONE, c=(0, None, lifts((0, 1, [0, 1])))),
    "a branch": about(ALONE, c=(2, None, tree(*SPLIT))),
    "a leaf that proves more": about(ALONE, c=(1, None, tree(*SPLIT))),
    "a branch on level ballots": about(
        LEVEL, b=(2, None, tree(branch((0, "level", 1)), *[leaf([0, 0, 1, 0], mus=[0])] * 2))
    ),
    "a tie of large scores": about(
        Election("abc", CYCLE.ranks, [1000] * 3),
        ["a", "b", "c"],
        a=(501, 501, lifts((2, 501, [2]))),
        b=(501, 501, lifts((0, 501, [0]))),
        c=(501, 501, lifts((0, 501, [1]))),
    ),
    "a negative branch": about(
        ALONE, c=(2, None, tree(branch((0, "above", -1), at_most=-1), SPLIT[2], SPLIT[1]))
    ),
    "the last price counts": about(ALONE, c=(2, None, tree(leaf([0, 0, 0, 0], [0, 0, 2, 0])))),
    "a multiplier on c itself": about(ALONE, c=(2, None, tree(leaf([2, 9, 9, 9], [0, 0, 2, 0])))),
    "the largest numbers": about(
        ALONE, c=(2, None, tree(leaf([0, 0, MAX_NUMBER - 1, 0], scale=MAX_NUMBER // 2)))
    ),
    "large numbers that cancel": about(
        ALONE, c=(0, None, tree(leaf([0, 2**100, 0, 0], scale=2**102)))
    ),
    "a large scale alone": about(ALONE, c=(0, None, tree(leaf(scale=2**100)))),
    "the weak rule": edited(about(ALL_TIED, a=(0, 0, lifts())), rule="weak"),
}

#: False claims, each with a proof that breaks one rule alone, under the words of its refusal.
FALSE_PROOFS = {
    "'b' is not proved to lose": about(CYCLE, ["a"], **CYCLE_SCORES),
    "'c' is not proved to lose": about(CYCLE, ["a", "b"], **CYCLE_SCORES),
    "'a' is not proved to tie": about(
        LINE, ["a", "b"], a=A_WINS, b=(1, 1, lifts((0, 1, [0]))), c=(2, None, {})
    ),
    "'a' is not proved to lose": about(LINE, ["b"], b=(1, 1, lifts((0, 1, [0]))), c=(2, None, {})),
    "a winner has no upper bound": about(LINE, ["b"], b=(1, None, {})),
    "'c' fails: a ballot is used more": about(ONE_CHEAP, c=(0, 2, lifts((0, 2, [0])))),
    "used more often than": about(ONE_CHEAP, c=(0, 2, lifts((0, 1, [0]), (0, 1, [0])))),
    "more often than it was cast": edited(
        about(ONE_CHEAP, c=(0, 2, lifts((0, 1, [0]), (1, 1, [0])))), ballots=[[0, 2, 1, 3]] * 2
    ),
    "jumps over a rival": about(ONE_CHEAP, c=(0, 2, lifts((0, 1, [0]), (1, 1, [0])))),
    "nobody in this election cast its ballot 1": edited(
        about(ONE_CHEAP, c=(0, 2, lifts((0, 1, [0]), (1, 1, [0])))),
        ballots=[[0, 2, 1, 3], [0, 3, 1, 2]],
    ),
    "still lacks margin": about(LEVEL, b=(0, 1, lifts((1, 1, [0])))),
    "lacks margin against a rival": about(
        Election("ab", [[0, 1]], [7]), b=(0, 3, lifts((0, 3, [0])))
    ),
    "'lifts' is missing": about(ALONE, c=(0, 0, {})),
    "lifts cost 2, not the upper bound": about(ALONE, c=(0, 1, lifts((0, 1, [0, 1])))),
    "'c' fails: the margins prove only 2 swaps, not 3": about(
        LINE, b=(1, None, {}), c=(3, None, {})
    ),
    "'a' fails: the margins prove only 0 swaps, not 1": about(LINE, a=(1, None, {})),
    "'b' fails: the margins prove only 1 swaps, not 2": about(
        LINE, b=(2, None, {}), c=(3, None, {})
    ),
    "a leaf proves only 2 swaps, not 3": about(ALONE, c=(3, None, tree(*SPLIT))),
    "does not cover every case": about(
        ALONE, c=(9, None, tree(SPLIT[0], leaf([0, 0, 9, 0], mus=[9])))
    ),
    "it is not about 1 voters": edited(about(ALONE), voters=2),
}

NOTHING = about(ALONE)


def of_c(proof, lower=0, upper=None):
    return about(ALONE, c=(lower, upper, proof))


#: Certificates that break a rule of the format, though their claims may be true.
MALFORMED = [
    ("version is unknown", edited(NOTHING, format_version=2)),
    ("version is unknown", edited(NOTHING, format_version=0)),
    ("'format_version' is missing or malformed", edited(NOTHING, format_version=True)),
    ("'format_version' is missing or malformed", (ALONE, [])),
    ("neither strict nor weak", edited(NOTHING, rule="lax")),
    ("name is not text", edited(NOTHING, candidates=["a", "b", 3])),
    ("'c' is a candidate in only one", edited(NOTHING, candidates=["a", "b"])),
    ("'d' is a candidate in only one", edited(NOTHING, candidates=[*"abcd"])),
    ("lists a candidate twice", edited(NOTHING, candidates=[*"abca"])),
    ("not about 1 voters", edited(NOTHING, voters=0)),
    ("scores are not those", edited(NOTHING, scores={})),
    ("scores are not those", edited(NOTHING, scores=NOTHING[1]["scores"] | {"d": {}})),
    ("who is no candidate", edited(NOTHING, proof={"d": {}})),
    ("ballot 0 is not a list", edited(NOTHING, ballots=["012"])),
    ("too large for its place", edited(NOTHING, ballots=[[0, 1, 2 + 2**16]])),
    ("unknown key 'note'", edited(NOTHING, note=1)),
    ("winners are not candidates", edited(NOTHING, winners=[])),
    ("winners are not candidates", edited(NOTHING, winners=["d"])),
    ("winners are not candidates", edited(NOTHING, winners=[["a"]])),
    ("'winners' is missing or malformed", edited(NOTHING, winners="a")),
    ("lists a winner twice", about(LINE, ["a", "a"], a=A_WINS, b=(1, None, {}), c=(1, None, {}))),
    ("just a lower and an upper", edited(NOTHING, scores={key: {"lower": 0} for key in "abc"})),
    (
        "just a lower and an upper",
        edited(NOTHING, scores={key: {"lower": 0, "upper": None, "score": 0} for key in "abc"}),
    ),
    ("negative", of_c({}, lower=-1)),
    ("no integer", of_c(lifts((0, 1, [0, 1])), upper=2.0)),
    ("in place of an object", of_c([])),
    ("unknown key 'trees'", of_c({"trees": []})),
    ("not the upper bound", of_c(lifts((0, 1, [0, 1])), upper=3)),
    ("still lacks margin", about(LEVEL, b=(0, 2, lifts((0, 2, [0]))))),
    ("passes nobody", of_c(lifts((0, 1, [])))),
    ("already behind", of_c(lifts((0, 1, [0, 1, 2])))),
    ("already behind", about(LINE, b=(0, None, lifts((0, 1, [0, 2]))))),
    ("negative", of_c(lifts((0, -1, [1]), (0, 2, [0, 1])))),
    ("negative", of_c(lifts((-1, 1, [0, 1])))),
    ("too large", of_c(lifts((1, 1, [0, 1])))),
    ("too large", of_c(lifts((0, 1, [3])))),
    ("unknown key 'x'", of_c({"lifts": [{"x": 0}]})),
    ("does not cover every case", of_c(tree())),
    ("goes on after its last leaf", of_c(tree(leaf(), leaf()))),
    ("in place of an object", of_c(tree(["at_most"]))),
    ("unknown key 'x'", of_c(tree(leaf() | {"x": 0}))),
    ("unknown key 'x'", of_c(tree(branch() | {"x": 0}))),
    ("unknown key 'x'", of_c(tree({"terms": [{"x": 0}], "at_most": 0}))),
    ("scale is 0", of_c(tree(leaf(scale=0)))),
    ("too large", of_c(tree(leaf(scale=MAX_NUMBER)))),
    ("one multiplier for each branch", of_c(tree(leaf(mus=[0])))),
    ("one multiplier for each branch", of_c(tree(branch(), leaf()))),
    ("negative", of_c(tree(branch(), leaf(mus=[-1])))),
    ("negative", of_c(tree(leaf([0, -1, 0, 0])))),
    ("too large", of_c(tree(leaf([3, 0, 0, 0])))),
    ("must hold .rival, p, q, r.", of_c(tree(leaf([0, 0, 0])))),
    ("must hold .rival, p, q, r.", of_c(tree(leaf([0, 0, 0, 0, 0])))),
    ("must hold .rival, p, q, r.", of_c(tree(leaf("0000")))),
    ("too large", of_c(tree(branch((3, "above", 1))))),
    ("too large", of_c(tree(branch((0, "above", -MAX_NUMBER))))),
    ("'ballots' is missing or malformed", of_c(tree(branch((0, "below", 1))))),
]


@pytest.mark.parametrize("name", UNUSUAL_PROOFS)
def test_whatever_the_format_allows_is_accepted(name):
    assert check(*UNUSUAL_PROOFS[name]) is None


@pytest.mark.parametrize(("cause", "case"), [*FALSE_PROOFS.items(), *MALFORMED])
def test_a_broken_rule_is_named(cause, case):
    with pytest.raises(CertificateError, match=cause):
        check(*case)


def test_the_limits_are_reached_and_not_passed(monkeypatch):
    check(*of_c(tree(branch(at_most=1 - MAX_NUMBER), leaf(mus=[0]), leaf(mus=[0]))))

    def comb(depth):
        leaves = [leaf(mus=[0] * level) for level in (depth, *range(depth, 0, -1))]
        return of_c(tree(*[branch()] * depth, *leaves))

    monkeypatch.setattr(checker, "MAX_DEPTH", 260)
    check(*comb(260))
    with pytest.raises(CertificateError, match="deeper than the limit"):
        check(*comb(261))


def bound_by_the_page(election, wanted, node, side, last):
    """The bound of candidate 0 at the leaf `last`, on one side of a branch, over every lift."""
    ballots = list(zip(election.ranks.tolist(), election.counts.tolist(), strict=True))
    (mu,), scale = last["branch_prices"], last["scale"]
    prices = {d: line for d, *line in last["prices"] if d != 0}
    total = mu * (node["at_most"] + 1 if side == 1 else -node["at_most"])
    for d, (p, q, r) in prices.items():
        gain = max(0, wanted - sum(w * sign(b[d] - b[0]) for b, w in ballots))
        beyond_level = max(0, gain - sum(w for b, w in ballots if b[d] == b[0]))
        total += gain * p + -(-gain // 2) * q + -(-beyond_level // 2) * r

    def value(row, d, gained):
        p, q, r = prices.get(d, (0, 0, 0))
        place = "above" if gained == 2 else "level"
        weight = sum(
            term["weight"]
            for term in node["terms"]
            if term["rival"] == d
            and (
                term["ballots"] == place
                if isinstance(term["ballots"], str)
                else row in term["ballots"]
            )
        )
        return gained * p + q + (gained - 1) * r + mu * side * weight - scale

    for row, (ballot, voters) in enumerate(ballots):
        total -= voters * max(
            sum(value(row, d, gained) for d, gained in enumerate(lift) if gained)
            for _, lift in changes(ballot, 0)
        )
    return -(-total // scale)


@pytest.mark.parametrize("magnitude", [1, 2**56, 2**58, 2**60, 2**100])
def test_a_leaf_proves_just_the_bound_that_the_page_states(magnitude):
    rng = random.Random(magnitude)
    for seed in range(60):
        election = random_election(seed, ties=True, candidates=(2, 6), most_count=4)
        size, rows = election.num_candidates, range(len(election.counts))

        def number(most):
            return rng.randint(0, most * rng.choice([1, magnitude]))

        sets = ["above", "level", rng.choices(rows, k=3), []]
        terms = [(rng.randrange(size), rng.choice(sets), number(4) - 2) for _ in range(3)]
        node = branch(*terms, at_most=rng.randint(-3, 3))
        prices = [[d, number(2), number(2), number(2)] for d in range(size)]
        last = leaf(*prices, scale=1 + number(3), mus=[rng.randint(0, 3)])
        rule, wanted = rng.choice([("strict", 1), ("weak", 0)])
        _, certificate = edited(about(election), rule=rule)
        seen = checker._election_of(
            certificate, election.candidates, election.ranks, election.counts
        )
        candidate = checker._Candidate(seen, 0)
        for side, condition in zip((-1, 1), candidate.sides_of(node), strict=True):
            expected = bound_by_the_page(election, wanted, node, side, last)
            assert candidate.bound_of(last, (condition,)) == expected


@pytest.mark.parametrize("large", ["p", "q", "r", "p q r", "scale", "mu", "weight", "mu weight"])
def test_no_size_of_number_overflows(large):
    election = Election(range(9), [[8, *range(8)], [0] * 9], [5, 1])
    names = list(map(str, election.candidates))
    certificate = about(election)[1] | {"candidates": names}
    seen = checker._election_of(certificate, names, election.ranks, election.counts)
    candidate = checker._Candidate(seen, 0)
    for bits in (*range(28, 34), *range(54, 66)):
        n = dict.fromkeys(["p", "q", "r", "scale", "mu", "weight"], 1)
        n |= dict.fromkeys(large.split(), 3 << bits)
        node = branch(*[(d, "above", n["weight"]) for d in range(9)])
        last = leaf(
            *[[d, n["p"], n["q"], n["r"]] for d in range(9)], scale=n["scale"], mus=[n["mu"]]
        )
        for side, condition in zip((-1, 1), candidate.sides_of(node), strict=True):
            expected = bound_by_the_page(election, 1, node, side, last)
            assert candidate.bound_of(last, (condition,)) == expected


def test_the_margins_prove_just_the_sum_of_the_needs():
    for seed in range(30):
        election = random_election(seed, ties=True, most_count=9)
        rule, wanted = [("strict", 1), ("weak", 0)][seed % 2]
        claims = {}
        for c, name in enumerate(election.candidates):
            gains = [max(0, wanted - int(margin)) for margin in np.delete(election.margins[c], c)]
            claims[name] = (sum(-(-gain // 2) for gain in gains), None, {})
        _, certificate = edited(about(election, **claims), rule=rule)
        check(election, certificate)
        for name in claims:
            raised = copy.deepcopy(certificate)
            raised["scores"][name]["lower"] += 1
            with pytest.raises(CertificateError, match=f"'{name}' fails: the margins"):
                check(election, raised)


@pytest.mark.parametrize("voters", [127, 128, 129, 2**15, 2**31, 10**12])
def test_no_number_of_voters_overflows_a_margin(voters):
    election, need = Election("ab", [[0, 1]], [voters]), voters // 2 + 1
    check(*about(election, b=(need, None, {})))
    for claims in ({"a": (1, None, {})}, {"b": (need + 1, None, {})}, {"b": (2**127, None, {})}):
        with pytest.raises(CertificateError, match="the margins prove only"):
            check(*about(election, **claims))


def test_losers_to_one_rival_take_one_comparison_each(monkeypatch):
    size, compared = 300, []
    election = Election(map(str, range(size)), [range(size)[::-1]])
    claims = dict.fromkeys(election.candidates, (1, None, {})) | {str(size - 1): A_WINS}

    def counted(gains, half_up=checker._half_up):
        compared.append(gains.size)
        return half_up(gains)

    monkeypatch.setattr(checker, "_half_up", counted)
    check(*about(election, [str(size - 1)], **claims))
    assert sum(compared) == size


def test_the_candidates_may_come_in_another_order():
    _, certificate = UNUSUAL_PROOFS["a tie"]
    other = Election("bca", CYCLE.ranks[:, [1, 2, 0]])
    assert check(other, certificate) is None


def test_hundreds_may_tie():
    size = 260
    election = Election(map(str, range(size)), [[0] * size])
    claims = dict.fromkeys(election.candidates, (0, 0, lifts()))
    case = about(election, list(election.candidates), **claims)
    assert check(*edited(case, rule="weak")) is None
