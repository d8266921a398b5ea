"""The integer program of Bartholdi, Tovey and Trick, as a PuLP model.

The search builds the same program as arrays, in `solvers/formulations.py`, because that is far
quicker. The tests hold both to the definition of the score.
"""

from __future__ import annotations

# The package imports this module at once, so everything else is imported on first use.
TYPE_CHECKING = False
if TYPE_CHECKING:
    import pulp

    from dodgson_greedy.election import Name
    from dodgson_greedy.election.foreign import ElectionLike


def integer_program(
    election: ElectionLike, candidate: Name, *, rule: str = "strict"
) -> pulp.LpProblem:
    """The integer program whose optimum is the Dodgson score of a candidate c, not yet solved.

    Let w[i] voters cast ballot i, and let y[i, d] of them raise c above the rival d:

        minimise    Σ y[i, d]
        subject to  margin(c, d) + Σ gained[i, d] · y[i, d] ≥ 1   for each rival d
                    y[i, d] ≥ y[i, e]   if d comes before e on c's way up ballot i
                    0 ≤ y[i, d] ≤ w[i], and an integer

    A pass gains 2 of margin, or 1 if d was level with c. The weak rule has 0 in place of the 1.
    In the model, `y_3_0` is for ballot 3 and candidate 0, as the election numbers them.
    Give the solver a gap of 0, or it may stop above the score.

    Args:
        election: The ballots.
        candidate: Whose score.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings([["a", "b"], ["b", "a"]], [4, 1])
    >>> print(integer_program(election, "b"))  # doctest: +ELLIPSIS, +NORMALIZE_WHITESPACE
    dodgson_score:
    MINIMIZE ...y_0_0...
    beat_0: 2 y_0_0 >= 4...
    """
    from itertools import pairwise, product

    import pulp

    from dodgson_greedy.election.foreign import as_election
    from dodgson_greedy.tally import required_margin

    election = as_election(election)
    c, wanted_margin = election.index(candidate), required_margin(rule)
    ranks, voters = election.ranks.tolist(), election.counts.tolist()
    ballots = range(len(ranks))
    rivals = [d for d in range(election.num_candidates) if d != c]
    margin = election.margins[c].tolist()

    model = pulp.LpProblem("dodgson_score", pulp.LpMinimize)
    y, gained = {}, {}
    for i, d in product(ballots, rivals):
        if ranks[i][d] <= ranks[i][c]:
            y[i, d] = _integer_variable(model, f"y_{i}_{d}", most=voters[i])
            gained[i, d] = 1 if ranks[i][d] == ranks[i][c] else 2

    # Every pass is one swap.
    model += pulp.lpSum(y.values()), "swaps"

    # The candidate must make up the margin that it lacks against each rival.
    for d in rivals:
        if margin[d] < wanted_margin:
            gain = pulp.lpSum(gained[i, d] * y[i, d] for i in ballots if (i, d) in y)
            model += margin[d] + gain >= wanted_margin, f"beat_{d}"

    # It passes all of one tier of tied rivals before anyone in the next tier up. On a strict
    # ballot, each tier is one rival.
    for i in ballots:
        tiers = _tiers_upwards(ranks[i], [d for d in rivals if (i, d) in y])
        for position, (lower, upper) in enumerate(pairwise(tiers)):
            if len(lower) == 1 or len(upper) == 1:
                for d, e in product(lower, upper):
                    model += y[i, d] >= y[i, e], f"order_{i}_{d}_{e}"
            else:
                # Between two ties, the voters who go from one to the other save many rows.
                onward = _integer_variable(model, f"onward_{i}_{position}", most=voters[i])
                for d in lower:
                    model += y[i, d] >= onward, f"leave_{i}_{d}"
                for e in upper:
                    model += onward >= y[i, e], f"reach_{i}_{e}"
    return model


def _tiers_upwards(ranks: list[int], rivals: list[int]) -> list[list[int]]:
    """The rivals in groups of equal rank on a ballot, the lowest group first."""
    by_rank: dict[int, list[int]] = {}
    for rival in rivals:
        by_rank.setdefault(ranks[rival], []).append(rival)
    return [by_rank[rank] for rank in sorted(by_rank, reverse=True)]


def _integer_variable(model: pulp.LpProblem, name: str, most: int) -> pulp.LpVariable:
    import pulp

    # PuLP 3.3.0 makes variables apart from their model, and PuLP 4 only through it.
    new_variable = getattr(model, "add_variable", pulp.LpVariable)
    return new_variable(name, 0, most, pulp.LpInteger)
