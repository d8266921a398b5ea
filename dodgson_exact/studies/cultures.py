"""Random elections. A culture is written `name` or `name:parameter`.

prefsampling draws all but `set-cover`.
"""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterator
from importlib.util import find_spec
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.studies import set_cover
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, rank_dtype
from dodgson_greedy.support.words import nearest_hint


class _Number(NamedTuple):
    """A parameter that is a number. It must be an integer if its default is."""

    meaning: str
    default: float
    least: int
    most: int

    def parse(self, culture: str, word: str) -> float:
        try:
            number = float(word)
        except ValueError:
            number = math.nan
        if self.least <= number <= self.most:
            if number.is_integer():
                return int(number)
            if isinstance(self.default, float):
                return number
        raise InputError(
            f"{culture} takes {self.meaning} from {self.least} to {self.most}, "
            f"as in '{culture}:{self.default}', not {word!r}"
        )


class _Variant(NamedTuple):
    """A parameter that is one of a few words."""

    default: str
    others: tuple[str, ...]

    def parse(self, culture: str, word: str) -> str:
        choices = (self.default, *self.others)
        if word not in choices:
            raise InputError(f"{culture} has no variant {word!r}{nearest_hint(word, choices)}")
        return word


#: Each culture, with its parameters.
CULTURES: dict[str, tuple[_Number | _Variant, ...]] = {
    "impartial": (),
    "impartial-anonymous": (),
    "mallows": (_Number("a dispersion", 0.8, 0, 1),),
    "normalized-mallows": (_Number("a dispersion", 0.5, 0, 1),),
    "urn": (_Number("a contagion", 0.1, 0, 10**6),),
    "euclidean": (
        _Number("a whole number of dimensions", 2, 1, 100),
        _Variant("cube", ("ball", "gaussian")),
    ),
    "single-peaked": (_Variant("walsh", ("conitzer",)),),
    "set-cover": (_Number("a set size", 4, 1, 100), _Variant("random", ("planted",))),
}
_ALIASES = {
    "ic": "impartial",
    "iac": "impartial-anonymous",
    "normalised-mallows": "normalized-mallows",
    "norm-mallows": "normalized-mallows",
}
# prefsampling returns lists of Python objects, so independent voters are drawn a block at a
# time. Changing this size would change the election that a seed stands for.
_BLOCK_CELLS = 1 << 18
# These voters depend on each other and must be drawn in one piece, which takes more memory.
_IN_ONE_PIECE = ("urn", "impartial-anonymous", "set-cover")
# In swaps. It is prefsampling's tolerance, so that a seed draws the same ballots here and there.
_MALLOWS_TOLERANCE = 1e-5


class Culture(NamedTuple):
    """A distribution over elections of complete strict ballots."""

    name: str
    parameters: tuple[Any, ...]

    def __str__(self) -> str:
        return ":".join(map(str, (self.name, *self.parameters)))


def generate(
    culture: str, *, candidates: int, voters: int, seed: int = 0, ranked: int | None = None
) -> Election:
    """A random election over c1, c2, …, as `dodgson generate` draws it.

    Args:
        culture: A name with any parameters, such as "impartial" or "mallows:0.8". All but
            "set-cover" need the extra `dodgson-exact[study]`.
        candidates: How many candidates.
        voters: How many voters.
        seed: An integer of at least 0, which fixes the election. Without it, every call gives
            the same election, that of seed 0. For a sample, give each call its own seed.
        ranked: Cut each ballot to its first so many candidates. The others are tied last.
            By default the ballots are complete.

    >>> election = generate("set-cover:3:planted", candidates=37, voters=13, seed=1)
    >>> election.candidates[:3], election.num_voters
    (('c1', 'c2', 'c3'), 13)
    """
    candidates = _checked_integer("candidates", candidates, least=1)
    voters = _checked_integer("voters", voters, least=1)
    seed = _checked_integer("seed", seed, least=0)
    if ranked is not None:
        ranked = _checked_integer("ranked", ranked, least=1)
    return draw(parse_culture(str(culture)), candidates, voters, seed, ranked)


def parse_culture(text: str) -> Culture:
    """The culture that `text` names, with every parameter filled in.

    >>> str(parse_culture("Mallows:.50")), str(parse_culture("euclidean:3"))
    ('mallows:0.5', 'euclidean:3:cube')
    """
    typed, *words = (part.strip() for part in text.lower().split(":"))
    name = re.sub(r"[ _]", "-", typed)
    name = _ALIASES.get(name, name)
    if name not in CULTURES:
        raise InputError(f"no culture is named {typed!r}{nearest_hint(name, CULTURES)}")
    values = [parameter.default for parameter in CULTURES[name]]
    if len(words) > len(values):
        example = Culture(name, tuple(values))
        raise InputError(f"{text!r} has too many parameters; an example is '{example}'")
    for place, word in enumerate(words):
        values[place] = CULTURES[name][place].parse(name, word)
    return Culture(name, tuple(values))


def check_candidates(culture: Culture, num_candidates: int) -> None:
    """Refuse a number of candidates that cannot be drawn with any number of voters."""
    check_limits(candidates=num_candidates)
    if culture.name == "set-cover":
        set_cover.check_candidates(culture.parameters[0], num_candidates)


def check_voters(culture: Culture, num_candidates: int, num_voters: int) -> None:
    """Refuse a number of voters that cannot be drawn, before any memory is taken."""
    check_limits(voters=num_voters)
    power = 7 if culture.name in _IN_ONE_PIECE else 8
    if num_candidates * num_voters > 10**power:
        raise InputError(
            f"{num_voters:,} voters over {num_candidates:,} candidates exceed the limit of "
            f"10^{power} cells for a draw from {culture.name}, which goes voter by voter"
        )
    if culture.name == "set-cover":
        set_cover.check_voters(culture.parameters[0], num_candidates, num_voters)


def derived_seed(*parts: object) -> int:
    """A seed that depends on nothing but `parts`. Its 48 bits survive a spreadsheet."""
    digest = hashlib.sha256("/".join(map(str, parts)).encode()).digest()
    return int.from_bytes(digest[:6])


def require_study_extra(*modules: str) -> None:
    """Say what to install if one of these modules is missing."""
    for module in modules:
        try:
            found = find_spec(module) is not None
        except ImportError:
            found = False
        if not found:
            raise InputError(
                f"this needs {module}, which comes with the extra dodgson-exact[study]: "
                'run pip install ".[study]" in a clone of the project'
            )


def draw(
    culture: Culture, num_candidates: int, num_voters: int, seed: int, ranked: int | None = None
) -> Election:
    """The election of this culture, size and seed, with each ballot cut to its first `ranked`."""
    check_candidates(culture, num_candidates)
    check_voters(culture, num_candidates, num_voters)
    ranks = np.empty((num_voters, num_candidates), rank_dtype(num_candidates))
    filled = 0
    for orders in _orders(culture, num_candidates, num_voters, seed):
        ranks[filled : filled + len(orders)] = orders.argsort(axis=1)
        filled += len(orders)
    names = [f"c{number}" for number in range(1, num_candidates + 1)]
    if ranked is None or ranked >= num_candidates:
        return Election(names, ranks)
    # Ranks count from 0, so `ranked` is the first one that is cut off.
    return Election(names, np.minimum(ranks, ranked), unranked=ranked)


def _checked_integer(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def _orders(culture: Culture, num_candidates: int, num_voters: int, seed: int) -> Iterator[Ints]:
    """Blocks of voters × places, which hold candidates, best first."""
    if culture.name == "set-cover":
        set_size, how = culture.parameters
        yield set_cover.orders(set_size, num_candidates, num_voters, seed, planted=how == "planted")
        return
    require_study_extra("prefsampling")
    block = num_voters if culture.name in _IN_ONE_PIECE else _BLOCK_CELLS // num_candidates
    for start in range(0, num_voters, block):
        size = min(block, num_voters - start)
        block_seed = derived_seed(seed, start) if start else seed
        if culture.name == "euclidean":
            yield _by_distance(culture, num_candidates, size, seed, block_seed)
        else:
            yield _sampled(culture, num_candidates, size, block_seed)


def _sampled(culture: Culture, num_candidates: int, num_voters: int, seed: int) -> Ints:
    from prefsampling import ordinal

    name, parameters = culture
    if name == "single-peaked":
        name, parameters = f"single-peaked-{parameters[0]}", ()
    elif name == "normalized-mallows":
        name, parameters = "mallows", (mallows_dispersion(num_candidates, parameters[0]),)
    sampler = getattr(ordinal, name.replace("-", "_"))
    return np.array(sampler(num_voters, num_candidates, *parameters, seed=seed))


def mallows_dispersion(num_candidates: int, normalized: float) -> float:
    """The φ at which a ballot's expected swaps from the centre are `normalized` · m(m − 1) / 4.

    This is the bisection of prefsampling's `norm_mallows`. Its closed formula loses its digits
    near φ = 1, where it never ends (0.1.24, at 0.9999 with 1,000 candidates). This sum does not.

    >>> round(mallows_dispersion(2, 0.5), 4)  # One swap, with chance φ / (1 + φ) = 1/4.
    0.3333
    """
    if normalized in (0, 1):
        return normalized
    wanted = normalized * num_candidates * (num_candidates - 1) / 4
    swaps = np.arange(num_candidates)
    low, middle, high = 0.0, 0.5, 1.0
    while low < middle < high:
        # The jth candidate is put above k of the j − 1 before it with weight φ^k.
        weights = middle**swaps
        expected = (np.cumsum(swaps * weights) / np.cumsum(weights)).sum()
        if abs(expected - wanted) < _MALLOWS_TOLERANCE:
            break
        if expected < wanted:
            low = middle
        else:
            high = middle
        middle = (low + high) / 2
    return middle


def _by_distance(
    culture: Culture, num_candidates: int, num_voters: int, seed: int, voters_seed: int
) -> Ints:
    # prefsampling.ordinal.euclidean gives voters and candidates one seed, which seats candidate i
    # on voter i, and in d dimensions it measures by the d-norm. So only its points are used.
    from prefsampling import point

    dimensions, space = culture.parameters
    sampler = {"cube": point.cube, "ball": point.ball_uniform, "gaussian": point.gaussian}[space]
    candidates = sampler(num_candidates, dimensions, seed=derived_seed(seed, "candidates"))
    voters = sampler(num_voters, dimensions, seed=voters_seed)
    squares = np.zeros((num_voters, num_candidates))
    for axis in range(dimensions):
        squares += (voters[:, axis, None] - candidates[:, axis]) ** 2
    return squares.argsort(axis=1, kind="stable")
