"""The arithmetic that bounds rest on, against plain loops over the definition."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from dodgson_greedy import Election
from dodgson_greedy.bounding import questions
from dodgson_greedy.bounding.cover import ratio_greedy, trimmed
from dodgson_greedy.bounding.lagrangian import (
    Branch,
    Condition,
    Multipliers,
    Proof,
    Sum,
    Term,
    _common_denominator,
    proven_bound,
    safe_dtype,
    scaled_bound,
)
from dodgson_greedy.bounding.problem import Problem
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.bounding.twins import proof_of_twin, signatures, twins_among
from dodgson_greedy.lifts import swaps_of
from tests.oracle import changes, cost_of_swaps, random_election


def searches(most_count=2):
    for seed in range(12):
        election = random_election(seed, ties=seed % 3, candidates=(3, 5), most_count=most_count)
        standings = Standings(election, "strict")
        for candidate in range(election.num_candidates):
            if len((search := standings.search(candidate)).rivals):
                yield standings, search


def bound_by_loops(search, rows, scale, condition=None, on_condition=0):
    """Σ demand · multiplier − Σ count · best profit, with a condition on one rival's total."""
    election, c = search.election, search.candidate
    ballots = list(zip(election.ranks.tolist(), election.counts.tolist(), strict=True))
    rival, weight, sign, limit = condition or (0, 0, 1, 0)
    total, earns = on_condition * sign * limit, {}
    for d, (p, q, r) in zip(search.rivals.tolist(), rows.T.tolist(), strict=True):
        gain, level = int(search.gain[d]), sum(n for ranks, n in ballots if ranks[d] == ranks[c])
        total += p * gain + q * -(-gain // 2) + r * -(-max(0, gain - level) // 2)
        extra = on_condition * sign * weight if d == rival else 0
        earns[d] = [0, p + q, 2 * p + q + r + extra]
    for ranks, count in ballots:
        total -= count * max(
            sum(earns[d][gained[d]] for d in earns) - scale * cost
            for cost, gained in changes(ranks, c)
        )
    return total


@pytest.mark.parametrize(
    ("most_count", "size", "on_condition"),
    [(2, 9, 4), (10**11, 10**9, 5), (2, 2**59, 1), (2, 9, 2**59), (2, 2**70, 2**70)],
)
def test_the_scaled_bound_is_exact_at_any_size(most_count, size, on_condition):
    rng = np.random.default_rng(0)
    for _, search in searches(most_count):
        problem, sign = search.problem, int(rng.choice([-1, 1]))
        rows = rng.integers(0, 10, problem.demands.shape).astype(object) * size // 9
        rows = rows.astype(np.int64) if size < 2**62 else rows
        pairs = np.flatnonzero((problem.rival == 0) & problem.above)
        if not len(pairs):
            continue
        condition = Condition(Sum(pairs, np.full(len(pairs), -7)), sign, 3)
        found = scaled_bound(problem, Multipliers(size, rows, (on_condition,)), [condition])
        stated = (search.rivals[0], -7, sign, 3)
        assert found == bound_by_loops(search, rows, size, stated, on_condition)


@pytest.mark.parametrize(("most_count", "denominator"), [(2, 6), (10**11, 17), (10**11, 2**30)])
def test_rounding_loses_nothing_of_a_fraction(most_count, denominator):
    rng = np.random.default_rng(1)
    for _, search in searches(most_count):
        rows = rng.integers(0, 2 * denominator, search.problem.demands.shape)
        exact = math.ceil(Fraction(bound_by_loops(search, rows, denominator), denominator))
        bound, used = proven_bound(search.problem, rows / denominator)
        assert bound >= exact
        assert bound == math.ceil(
            Fraction(bound_by_loops(search, used.rows, used.scale), used.scale)
        )
        assert math.gcd(used.scale, *used.rows.ravel().tolist()) == 1


def test_a_solution_of_the_problem_is_one_on_the_ballots_at_its_cost():
    for standings, search in searches(most_count=5):
        problem, name = search.problem, search.election.candidates[search.candidate]
        rough = ratio_greedy(problem)
        from_below = np.where(problem.above, rough, 0)
        for passes in (rough, trimmed(problem, rough), problem.with_level_passes(from_below)):
            assert problem.shortfall(passes).max() <= 0
            before = search.upper
            search.offer_solution(passes)
            swaps = swaps_of(search.election, standings.best_lifts(search.candidate))
            assert cost_of_swaps(search.election, name, swaps) == search.upper
            assert search.upper == min(before, problem.cost(passes))


def test_the_most_profitable_lifts_make_the_profit_that_is_said():
    rng = np.random.default_rng(2)
    for _, search in searches():
        problem = search.problem
        rows = rng.integers(0, 9, problem.demands.shape)
        passed, profit = problem.most_profitable_lifts(rows / 8)
        passes = passed * problem.counts[problem.ballot]
        assert profit == problem.earnings(rows / 8) @ passes - problem.cost(passes)
        assert 8 * profit == (rows * problem.demands).sum() - bound_by_loops(search, rows, 8)


def test_a_row_is_essential_unless_the_others_imply_it():
    for _, search in searches(most_count=4):
        problem = search.problem
        level = problem.counts @ (problem.reach == 0)
        for rival, (gain, need, rest) in enumerate(problem.demands.T.tolist()):
            by_margin = [gain / 2, max(0, gain - level[rival]) / 2]
            expected = [True, need > by_margin[0], rest > by_margin[1]]
            expected = expected if level[rival] else [False, True, False]
            assert problem.essential[:, rival].tolist() == expected


INTERVALS = [(low, high) for low in range(3) for high in (*range(low, 3), UNKNOWN)]


def answers_that_fit(intervals, answer):
    possible = [range(low, min(high, 4) + 1) for low, high in intervals]
    return {answer(scores) for scores in itertools.product(*possible)}


def best(scores, places):
    last = sorted(scores)[places - 1]
    return tuple(score if score <= last else None for score in scores)


EVERYONE = np.ones(3, bool)
QUESTIONS = {
    "wins": (questions.who_wins, [EVERYONE], lambda s: best(s, 1)),
    "top two": (questions.who_wins, [EVERYONE, 2], lambda s: best(s, 2)),
    "top nine": (questions.who_wins, [EVERYONE, 9], tuple),
    "wins among": (questions.who_wins, [np.array([0, 1, 1], bool)], lambda s: best(s[1:], 1)),
    "scores": (questions.what_scores, [np.array([1, 0, 1], bool)], lambda s: s[::2]),
    "at most": (questions.is_at_most, [1, 1], lambda s: s[1] <= 1),
    "lower": (questions.which_is_lower, [0, 2], lambda s: np.sign(s[0] - s[2])),
    "itself": (questions.which_is_lower, [1, 1], lambda s: 0),
    "does win": (questions.does_win, [1], lambda s: s[1] == min(s)),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_nobody_is_pending_exactly_when_the_intervals_decide(name):
    ask, arguments, answer = QUESTIONS[name]
    question = ask(*arguments)
    for intervals in itertools.product(INTERVALS, repeat=3):
        lower, upper = np.array(intervals).T
        is_decided = len(answers_that_fit(intervals, answer)) == 1
        assert question.pending(lower, upper).any() != is_decided, intervals


def test_winners_are_certain_exactly_when_the_intervals_decide():
    for intervals in itertools.product(INTERVALS, repeat=3):
        outcomes = answers_that_fit(intervals, lambda s: tuple(np.flatnonzero(np.equal(s, min(s)))))
        possible, certain = questions.possible_winners(*np.array(intervals).T)
        assert (set(possible), certain) == (set().union(*outcomes), len(outcomes) == 1)


def test_twins_are_those_whose_exchange_changes_nothing():
    found = 0
    for seed in range(30):
        half = random_election(seed, ties=seed % 2, candidates=(4, 4), ballots=(1, 3))
        counts = [*half.counts, *half.counts[:-1], half.counts[-1] + (seed % 3 == 0)]
        election = Election("abcd", [*half.ranks, *half.ranks[:, [1, 0, 2, 3]]], counts)
        marks = signatures(Standings(election, "strict").places, election.counts)

        def cast(order, election=election):
            return sorted(zip(election.ranks[:, order].tolist(), election.counts, strict=True))

        for other, order in ((1, [1, 0, 2, 3]), (2, [2, 1, 0, 3])):
            is_twin = cast(order) == cast([0, 1, 2, 3])
            assert twins_among(election, 0, np.array([other])).tolist() == [other][:is_twin]
            assert marks[0] == marks[other] or not is_twin
            found += is_twin
    assert 15 < found < 45


def test_a_twins_branches_are_on_the_exchanged_ballots_and_rivals():
    election = Election("abc", [[0, 1, 2], [1, 0, 2]])
    branch = Branch((Term(1, "above", 2), Term(2, np.array([0]), 3)), 7)
    twin, rivals, (exchanged,) = proof_of_twin(election, Proof(0, np.array([1, 2]), (branch,)), 1)
    assert (twin, rivals.tolist()) == (1, [0, 2])
    assert exchanged == (((0, "above", 2), (2, [1], 3)), 7)


def test_a_vertex_with_an_odd_denominator_is_recognised():
    assert _common_denominator(np.array([0, 3 / 17, 2, 5 / 19, 40 / 323])) == 17 * 19
    assert _common_denominator(np.array([1 / 997, 1 / 991, 1 / 13])) is None


@pytest.mark.parametrize(
    ("scale", "on_row", "on_condition", "weight"),
    [(1, 2**58, 0, 1), (2**60, 0, 0, 1), (1, 0, 2**50, 2**10), (1, 2**56, 2**58, 1)],
)
def test_python_integers_take_over_wherever_a_long_lift_could_overflow(
    scale, on_row, on_condition, weight
):
    problem = Standings(Election(range(6), [range(6)]), "strict").search(5).problem
    conditions = [Condition(Sum(np.arange(5), np.full(5, weight)), 1, 0)]
    multipliers = Multipliers(scale, np.full((3, 5), on_row), (on_condition,))
    assert safe_dtype(problem, multipliers, conditions) is object
    assert safe_dtype(problem, Multipliers(1, np.ones((3, 5), int), (1,)), conditions) is np.int64


def test_huge_multipliers_on_large_counts_keep_their_bound():
    election = Election("ab", [[0, 1]], [10**11])
    search = Standings(election, "strict").search(1)
    bound, used = proven_bound(search.problem, np.array([[0], [1e5 * math.pi], [0]]))
    assert bound == math.ceil(Fraction(bound_by_loops(search, used.rows, used.scale), used.scale))
    assert Fraction(int(used.rows[1, 0]), used.scale) == pytest.approx(1e5 * math.pi)


def test_merged_ballots_share_out_their_passes():
    # The first two ballots look alike. On the third, two rivals are level.
    problem = Problem(
        np.array([[2, 1, -1], [2, 1, -1], [0, 0, 1]]), np.array([2, 3, 4]), np.array([5, 9, 1])
    )
    ballots, table = problem.unmerged(np.array([4, 1, 0, 0, 0]))
    assert (ballots.tolist(), table.tolist()) == ([0, 1], [[1, 2, 0], [0, 2, 0]])
    assert problem.with_level_passes(np.array([2, 1, 0, 0, 1])).tolist() == [2, 1, 3, 4, 1]
    assert problem.voters_beyond(np.array([4, 1, 3, 2, 1])).tolist() == [1, 0, 1, 0]


def test_a_lone_candidate_wins_and_a_decided_question_has_a_cutoff_for_everyone():
    assert not questions.does_win(0).pending(np.array([0]), np.array([0])).any()
    assert questions.does_win(0).cutoffs(np.array([0, 1]), np.array([0, 1])).tolist() == [0, 0]
