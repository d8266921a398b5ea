"""The benchmark's elections: the reference files, or seeded ones of the same shapes."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

import dodgson_exact as dodgson
from dodgson_greedy.support.arrays import Ints

SUITE = (
    "impartial-5x25",
    "impartial-10x100",
    "impartial-20x1000",
    "impartial-50x51",
    "mallows-30x501",
    "urn-40x100",
    "disc-50x100",
    "circle-30x200",
)
LARGE = "disc-100x100"
#: Real elections with short ballots, and the shape that stands in for each.
SHORT = {
    "00008-00000009.soi": "short-11x9560",
    "00008-00000018.soi": "short-9x9567",
    "00016-00000001.toc": "short-11x2477",
}
MEATH = ("00001-00000003.soi", "short-14x64081")


def ranks(culture: str, candidates: int, voters: int, seed: int) -> Ints:
    """Voters × candidates. In numpy, since samplers that loop are too slow for 10⁶ voters."""
    rng = np.random.default_rng(seed)
    keys = rng.random((voters, candidates))
    if culture == "mallows":
        return _mallows(candidates, voters, 0.95 if candidates > 20 else 0.7, rng)
    if culture == "urn":
        keys = keys[rng.geometric(0.15, voters) % voters]
    elif culture in ("disc", "circle"):
        points = np.exp(2j * np.pi * rng.random(voters + candidates))
        if culture == "disc":
            points *= np.sqrt(rng.random(len(points)))
        keys = np.abs(points[:voters, None] - points[voters:])
    elif culture == "close" or culture == "short":
        keys = rng.normal(size=keys.shape) + rng.normal(scale=0.5, size=candidates)
    order: Ints = keys.argsort(axis=1).argsort(axis=1).astype(np.int16)
    if culture == "short":
        order = np.minimum(order, rng.geometric(0.3, (voters, 1)))
    elif culture == "close":
        order = np.minimum(order, rng.integers(3 * candidates // 4, candidates, (voters, 1)))
    return order


def _mallows(candidates: int, voters: int, phi: float, rng: np.random.Generator) -> Ints:
    """Repeated insertion: candidate j lands i places above the bottom with weight φ^i."""
    order = np.zeros((voters, candidates), np.int16)
    for newcomer in range(1, candidates):
        weights = phi ** np.arange(newcomer, -1, -1)
        place = rng.choice(newcomer + 1, size=voters, p=weights / weights.sum())
        order[:, :newcomer] += order[:, :newcomer] >= place[:, None]
        order[:, newcomer] = place
    return order


def seeded(shape: str, *, cyclic: bool, seed: int = 0) -> dodgson.Election:
    """An election such as "disc-50x100". If `cyclic`, the first without a Condorcet winner."""
    culture, size = shape.split("-")
    candidates, voters = map(int, size.split("x"))
    names = [f"c{number}" for number in range(1, candidates + 1)]
    while True:
        election = dodgson.Election(names, ranks(culture, candidates, voters, seed))
        if not cyclic or (election.margins > 0).sum(axis=1).max() < candidates - 1:
            return election
        seed += 1


def recorded(path: Path) -> dict[str, Any]:
    """The reference's answers for a file. A stand-in has none."""
    answers = path.with_name("answers.json")
    return json.loads(answers.read_text("utf-8"))[path.name] if answers.exists() else {}


class Files:
    """Paths of elections. Those that must be made are written to `scratch`."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        folder = os.environ.get("DODGSON_REFERENCE")
        self.reference = Path(folder, "elections").resolve() if folder else None

    def made(self, shape: str, *, cyclic: bool = False) -> Path:
        """A seeded election."""
        path = self.scratch / f"{shape}.{'toc' if shape.startswith(('short', 'close')) else 'soc'}"
        if not path.exists():
            dodgson.write(seeded(shape, cyclic=cyclic), path)
        return path

    def synthetic(self, shape: str) -> Path:
        """`LARGE`, or one of `SUITE`."""
        if self.reference:
            return self.reference / "synthetic" / f"{shape}.soc"
        return self.made(shape, cyclic=True)

    def real(self, name: str, shape: str) -> Path:
        """A PrefLib election, or its stand-in."""
        return self.reference / "preflib" / name if self.reference else self.made(shape)

    def large(self) -> list[Path]:
        """PrefLib elections with hundreds of candidates, or stand-ins."""
        if self.reference:
            return sorted((self.reference / "large").glob("0*"))
        return [self.made(shape) for shape in ("short-400x700", "mallows-800x30")]

    def close(self) -> list[Path]:
        """PrefLib elections of a few dozen ballots over many close candidates, or stand-ins."""
        if self.reference:
            return sorted((self.reference / "close").glob("0*"))
        return [self.made(shape) for shape in ("close-70x30", "close-100x29", "close-145x17")]

    def tied_with_large_counts(self) -> list[Path]:
        """Small elections in which millions of voters cast each ballot of two tied groups."""
        if self.reference:
            return sorted((self.reference / "stalls").glob("stall-*"))
        rng, path = np.random.default_rng(0), self.scratch / "tied-14x40.toc"
        counts = 10**7 - rng.integers(0, 4, 40)
        dodgson.write(dodgson.Election(range(14), rng.integers(0, 2, (40, 14)), counts), path)
        return [path]

    def collection(self) -> list[Path]:
        """All the PrefLib elections, or a mix of stand-ins."""
        if self.reference:
            return sorted((self.reference / "preflib").glob("0*"))
        few_voters = [f"disc-{size}x{voters}" for size in range(20, 400, 20) for voters in (8, 19)]
        return [self.made(shape) for shape in (*SUITE, *SHORT.values(), MEATH[1], *few_voters)]
