"""Dodgson scores from the definition, sharing no code with the product, and random elections."""

import itertools
import random

from dodgson_greedy import Election


def sign(number):
    return (number > 0) - (number < 0)


def changes(ranks, candidate):
    """Every place to which one voter can raise the candidate, as (cost, margins gained).

    Tries every set of rivals, and keeps those that leave no rival ahead of the candidate
    who was strictly behind one of those passed.
    """
    ahead = [d for d, rank in enumerate(ranks) if d != candidate and rank <= ranks[candidate]]
    for size in range(len(ahead) + 1):
        for passed in itertools.combinations(ahead, size):
            if all(ranks[d] <= ranks[e] for d in ahead if d not in passed for e in passed):
                gained = [0] * len(ranks)
                for d in passed:
                    gained[d] = 1 + (ranks[d] < ranks[candidate])
                yield size, gained


def brute_force_score(election, candidate, rule="strict"):
    """The cheapest way to lack nothing, voter by voter over all that can still be lacking."""
    lines = zip(election.ranks.tolist(), election.counts.tolist(), strict=True)
    voters = [ranks for ranks, count in lines for _ in range(count)]
    wanted = 1 if rule == "strict" else 0
    lacking = tuple(
        0 if d == candidate else max(0, wanted - sum(sign(v[d] - v[candidate]) for v in voters))
        for d in range(len(voters[0]))
    )
    cheapest = {lacking: 0}
    for ranks in voters:
        options, following = list(changes(ranks, candidate)), {}
        for state, spent in cheapest.items():
            for cost, gained in options:
                left = tuple(max(0, lack - gain) for lack, gain in zip(state, gained, strict=True))
                following[left] = min(following.get(left, spent + cost), spent + cost)
        cheapest = following
    return cheapest[(0,) * len(lacking)]


def brute_force_scores(election, rule="strict"):
    return {
        name: brute_force_score(election, index, rule)
        for index, name in enumerate(election.candidates)
    }


def least(scores):
    return tuple(name for name, score in scores.items() if score == min(scores.values()))


def random_election(seed, *, ties=False, candidates=(2, 5), ballots=(1, 6), most_count=2):
    """Candidates c0, c1, …; with `ties`, a mix of tied, short and strict ballots."""
    rng = random.Random(seed)
    size = rng.randint(*candidates)
    rows = []
    for _ in range(rng.randint(*ballots)):
        row = rng.sample(range(size), size)
        style = rng.randrange(3) if ties else 0
        if style == 1:
            row = [rng.randrange(size) for _ in row]
        elif style == 2:
            length = rng.randrange(size)
            row = [min(rank, length) for rank in row]
        rows.append(row)
    counts = [rng.randint(1, most_count) for _ in rows]
    return Election([f"c{index}" for index in range(size)], rows, counts)


def cost_of_swaps(election, candidate, swaps, rule="strict"):
    """Apply swaps as a user would, assert that they are legal and enough, and count them."""
    names = election.candidates

    def ranks_of(ranking):
        place = {name: rank for rank, group in enumerate(ranking) for name in group}
        return tuple(place[name] for name in names)

    cast = dict(zip(map(tuple, election.ranks.tolist()), election.counts.tolist(), strict=True))
    c, total, changed = names.index(candidate), 0, []
    for swap in swaps:
        before, after = ranks_of(swap.before), ranks_of(swap.after)
        cast[before] -= swap.voters
        assert swap.voters > 0
        assert cast[before] >= 0
        rivals = [d for d in range(len(names)) if d != c]
        assert all(after[d] < after[e] for d in rivals for e in rivals if before[d] < before[e])
        altered = sum(sign(before[d] - before[c]) != sign(after[d] - after[c]) for d in rivals)
        assert altered == swap.cost
        total += altered * swap.voters
        changed.append((after, swap.voters))
    for d in range(len(names)):
        margin = sum(count * sign(v[d] - v[c]) for v, count in [*cast.items(), *changed])
        assert d == c or margin >= (1 if rule == "strict" else 0)
    return total


def values(result):
    return {name: known.score for name, known in result.scores.items()}
