"""Elections with known features, and margins counted without the product."""

import random

from dodgson_exact import Election, read
from dodgson_exact.explanation.explaining import explain
from tests.conftest import ROOT
from tests.oracle import sign

AWKWARD_NAMES = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "שלום עולם",
    "W" * 200 + "1" + "W" * 200,
    "W" * 200 + "2" + "W" * 200,
    "clear\x1b[2J\u202e",
]


def published(name):
    return read(ROOT / "data" / "published" / f"{name}.soc")


def shuffled(names, ballots, seed=1, counts=None):
    """Strict ballots drawn uniformly."""
    rng = random.Random(seed)
    return Election(
        names, [rng.sample(range(len(names)), len(names)) for _ in range(ballots)], counts
    )


def margins_of(election):
    lines = list(zip(election.ranks.tolist(), election.counts.tolist(), strict=True))
    everyone = range(election.num_candidates)
    return [[sum(n * sign(v[d] - v[c]) for v, n in lines) for d in everyone] for c in everyone]


def prose(election, *args, **options):
    """The terminal's text on one line, so that a sentence can be sought in it."""
    return " ".join(str(explain(election, *args, **options)).split())
