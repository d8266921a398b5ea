"""Writes the generated elections of this folder again: `python data/generate.py`."""

from pathlib import Path

import numpy as np

import dodgson_exact as dodgson

FOLDER = Path(__file__).parent


def impartial(candidates: int, voters: int, seed: int) -> dodgson.Election:
    """Every voter draws an order uniformly at random."""
    keys = np.random.default_rng(seed).random((voters, candidates))
    return dodgson.Election(_numbered(candidates), keys.argsort(axis=1).argsort(axis=1))


def short_ballots(candidates: int, voters: int, seed: int) -> dodgson.Election:
    """Candidates of unequal appeal, and voters who rank only their first few."""
    rng = np.random.default_rng(seed)
    keys = rng.normal(size=(voters, candidates)) + rng.normal(scale=0.3, size=candidates)
    ranks = keys.argsort(axis=1).argsort(axis=1) + 1
    ranks[ranks > rng.geometric(0.3, (voters, 1))] = 0
    return dodgson.Election(_numbered(candidates), ranks, unranked=0)


def triangles(number: int = 8) -> dodgson.Election:
    """For "cover" to win, it must cover the edges of disjoint triangles by their corners.

    Each edge is a rival who beats it by one vote. On a corner's ballot it passes one edge for 2
    swaps, or both for 3. So a triangle costs 5, where the relaxation takes half of each corner
    for 4.5, and a search that branches on ballots must try almost every combination.
    """
    edges = [f"edge{index + 1}" for index in range(3 * number)]
    pads = [f"pad{index + 1}" for index in range(3 * number)]
    # These three orders put the edges in a cycle, so that none of them comes close to winning.
    turns = [edges[shift * number :] + edges[: shift * number] for shift in range(3)]
    ballots = []
    for index, pad in enumerate(pads):
        top = [edges[index], edges[index - index % 3 + (index + 1) % 3], pad, "cover"]
        ballots.append(top + [name for name in turns[index % 3] + pads if name not in top])
    ballots += [[*turn, *pads, "cover"] for turn in turns]
    counts = [1] * len(pads) + [number - 1] * 3
    return dodgson.Election.from_rankings(ballots, counts, candidates=["cover", *edges, *pads])


def _numbered(size: int) -> list[str]:
    return [f"c{number}" for number in range(1, size + 1)]


if __name__ == "__main__":
    dodgson.write(impartial(30, 41, seed=0), FOLDER / "impartial-30x41.soc")
    dodgson.write(short_ballots(8, 2000, seed=0), FOLDER / "short-8x2000.toc")
    dodgson.write(triangles(), FOLDER / "triangles.soc")
