"""The approximations straight from their definitions, sharing no code with the product."""

import random
from fractions import Fraction
from functools import cache
from pathlib import Path

from dodgson_greedy import Election

PUBLISHED = Path(__file__).parents[2] / "data" / "published"


def orders_of(election):
    """(count, candidates' columns best first) for each distinct strict ballot."""
    return [
        (count, sorted(range(len(ranks)), key=ranks.__getitem__))
        for ranks, count in zip(election.ranks.tolist(), election.counts.tolist(), strict=True)
    ]


def deficits(election, c):
    """Voters who prefer d to c minus those who prefer c to d, for each rival d."""
    lines = list(zip(election.ranks.tolist(), election.counts.tolist(), strict=True))
    return {
        d: sum(count * ((ranks[d] < ranks[c]) - (ranks[d] > ranks[c])) for ranks, count in lines)
        for d in range(election.num_candidates)
        if d != c
    }


def lp_value(election, c, demand):
    """LP(demand), by the simplex method in fractions on its dual, with Bland's rule."""
    rivals, orders = [d for d in demand if demand[d] > 0], orders_of(election)
    rows = []
    for i, (_, order) in enumerate(orders):
        above = order[: order.index(c)][::-1]
        for j in range(1, len(above) + 1):
            row = [d in above[:j] for d in rivals] + [-(k == i) for k in range(len(orders))]
            rows.append([Fraction(int(cell)) for cell in [*row, j]])
    goal = [-Fraction(demand[d]) for d in rivals] + [Fraction(n) for n, _ in orders] + [0]
    free = list(range(len(goal) - 1))
    basic = list(range(len(free), len(free) + len(rows)))
    while entering := [k for k in range(len(free)) if goal[k] < 0]:
        k = min(entering, key=free.__getitem__)
        r = min((row[-1] / row[k], basic[r], r) for r, row in enumerate(rows) if row[k] > 0)[2]
        pivot, rows[r][k] = rows[r][k], 1
        rows[r] = [cell / pivot for cell in rows[r]]
        for row in [*rows, goal]:
            if row is not rows[r] and (factor := row[k]):
                row[k] = 0
                row[:] = [cell - factor * other for cell, other in zip(row, rows[r], strict=True)]
        free[k], basic[r] = basic[r], free[k]
    return goal[-1]


def ratio_greedy_totals(election, c):
    """Every total that the ratio greedy can reach, over all orders of equally good pushes."""

    @cache
    def totals(chains, needed):
        pushes = [
            (Fraction(j, live), i, j)
            for i, chain in enumerate(chains)
            for j in range(1, len(chain) + 1)
            if (live := sum(needed[d] > 0 for d in chain[:j]))
        ]
        found = set()
        for ratio, i, j in pushes:
            if ratio == min(pushes)[0]:
                left = tuple(max(0, n - (d in chains[i][:j])) for d, n in enumerate(needed))
                after = tuple(sorted([*chains[:i], chains[i][j:], *chains[i + 1 :]]))
                found |= {j + rest for rest in totals(after, left)}
        return found or {0}

    z = deficits(election, c)
    needed = tuple(max(0, z.get(d, -2) // 2 + 1) for d in range(election.num_candidates))
    chains = [tuple(o[: o.index(c)][::-1]) for n, o in orders_of(election) for _ in range(n)]
    return totals(tuple(sorted(chains)), needed)


def impartial(seed, candidates, ballots, most_count=1):
    rng = random.Random(seed)
    rows = [rng.sample(range(candidates), candidates) for _ in range(ballots)]
    counts = [rng.randint(1, most_count) for _ in rows]
    return Election([f"c{index}" for index in range(candidates)], rows, counts)
