"""Theorem 4.1 and the paper's encoding."""

import itertools
import math

import pytest

from dodgson_greedy import Election, InputError, encoding, greedy_score, greedy_winners, theorem
from tests.audits.references import impartial, orders_of
from tests.oracle import random_election


def test_the_condition_is_the_papers_and_makes_greedy_sure():
    met = []
    for seed in range(150):
        election = impartial(seed, 2 + seed % 3, 4 + seed)
        m, n, orders = election.num_candidates, election.num_voters, orders_of(election)
        expected = all(
            sum(k for k, o in orders if o.index(d) < o.index(0)) <= (2 * m * n + n) / (4 * m)
            and sum(k for k, o in orders if o.index(d) == o.index(0) - 1) >= 3 * n / (4 * m)
            for d in range(1, m)
        )
        assert theorem.meets_condition(election, "c0") == expected
        assert not expected or greedy_score(election, "c0").confidence == "definitely"
        met.append(expected)
    assert 20 < sum(met) < 130


def test_ties_are_refused():
    tied = Election.from_rankings([["a", {"b", "c"}]])
    for function in (theorem.meets_condition, encoding.encode):
        with pytest.raises(InputError, match="without ties"):
            function(tied, "a")


def test_the_bounds_are_the_papers_formulas():
    piece = math.exp(-1000 / 128)
    assert theorem.pair_failure_bound(4, 1000) == pytest.approx(2 * piece)
    assert theorem.score_failure_bound(4, 1000) == pytest.approx(6 * piece)
    assert theorem.winner_failure_bound(4, 1000) == pytest.approx(24 * piece)


def test_greedy_is_sure_as_often_as_promised():
    voters = theorem.voters_needed(3, 0.9)
    said = [greedy_winners(impartial(seed, 3, voters)).confidence for seed in range(40)]
    assert said.count("definitely") >= 36


@pytest.mark.parametrize("m", [2, 3, 10, 10_000])
@pytest.mark.parametrize("confidence", [0, 0.5, 0.999999])
def test_voters_needed_inverts_each_bound(m, confidence):
    for bound, factor in (("pair", 2), ("score", 2 * (m - 1)), ("winner", 2 * (m * m - m))):
        expected = math.ceil(8 * m * m * math.log(factor / (1 - confidence)))
        assert theorem.voters_needed(m, confidence, bound=bound) == expected


def test_a_bound_that_is_met_exactly_is_met():
    # From 1/2 to 1, subtracting from 1 loses no digit.
    bound = theorem.pair_failure_bound(2, 30)
    assert 0.5 < bound < 1
    assert theorem.voters_needed(2, 1 - bound, bound="pair") == 30


def test_one_candidate_needs_one_voter():
    assert theorem.voters_needed(1, 0.99) == 1


@pytest.mark.parametrize("confidence", [-0.1, 1, 95, math.nan, "1"])
def test_senseless_confidences_are_refused(confidence):
    with pytest.raises(InputError, match=r"^confidence must be at least 0 and below 1"):
        theorem.voters_needed(3, confidence)


@pytest.mark.parametrize("size", [0, 2.5, 10**100 + 1])
def test_senseless_sizes_are_refused(size):
    assert theorem.pair_failure_bound(10**100, 10**100) == 2
    with pytest.raises(InputError, match=r"^num_candidates must be an integer"):
        theorem.voters_needed(size, 0.5)
    with pytest.raises(InputError, match=r"^num_voters must be an integer"):
        theorem.pair_failure_bound(3, size)


def test_an_unknown_bound_is_refused():
    with pytest.raises(InputError, match="'pair', 'score' or 'winner', not 'all'"):
        theorem.voters_needed(3, 0.5, bound="all")


def test_votes_are_encoded_worst_first():
    election = Election.from_rankings([["a", "b", "c"], ["b", "c", "a"]], [1, 2])
    assert encoding.encode(election, "b") == "110" + "11" + "10" + "111001" + "011110" * 2


@pytest.mark.parametrize("seed", range(20))
def test_decoding_undoes_encoding(seed):
    election = random_election(seed, candidates=(1, 17))
    again, chosen = encoding.decode(encoding.encode(election, election.candidates[-1]))
    assert chosen == election.num_candidates
    assert orders_of(again) == orders_of(election)


def test_only_encodings_are_decoded():
    accepted = []
    for length in range(13):
        for bits in map("".join, itertools.product("01", repeat=length)):
            try:
                assert encoding.encode(*encoding.decode(bits)) == bits
            except InputError:
                continue
            accepted.append(bits)
    # One candidate with 1 to 8 votes, and two candidates with one vote.
    assert len(accepted) == 8 + 2 * 2


@pytest.mark.parametrize(
    ("bits", "cause"),
    [
        (b"10111", "expected a string of 0s and 1s, got bytes"),
        ("10111\n", r"bit 6 is '\n', not 0 or 1"),
        ("10X1111", "bit 3 is 'X', not 0 or 1"),
        ("1011２", "bit 5 is '２', not 0 or 1"),
        ("0111", "the bits must start with one or more 1s and then a 0"),
        ("101", "the bits end before the number of candidates and the chosen one"),
        ("1011", "the bits hold no vote"),
        ("110 01 01", "the number of candidates does not need the 2 bits declared"),
        ("110 10 11", "the chosen candidate is 3, but the candidates are 1 to 2"),
        ("110 10 01 0110 011", "vote 2 has 3 of its 4 bits"),
        ("110 10 01 0110 1001 0101", "vote 3 does not list each of 1 to 2 once"),
        pytest.param(
            "1" * 9000 + "0" + "1" * 18_000,
            "a 9,000-bit number exceeds the limit of 10,000 candidates",
            id="wide",
        ),
    ],
)
def test_a_refusal_says_what_is_wrong_with_the_bits(bits, cause):
    with pytest.raises(InputError) as refusal:
        encoding.decode(bits.replace(" ", "") if isinstance(bits, str) else bits)
    assert str(refusal.value) == cause


def test_an_enormous_encoding_is_refused():
    # Two bits for each of two candidates, after 110, m and the chosen one.
    with pytest.raises(InputError, match="of 4,000,000,000,007 bits exceeds the limit"):
        encoding.encode(Election("ab", [[0, 1]], [10**12]), "a")
