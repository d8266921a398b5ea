"""Other libraries' objects as elections, recognised without importing those libraries."""

from __future__ import annotations

from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from dodgson_greedy.election import FRAME_COLUMNS, Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints

#: An `Election`, a pref_voting `Profile` or `ProfileWithTies`, or a preflibtools
#: `OrdinalInstance`. The last three have no types to name here.
ElectionLike: TypeAlias = Election | Any


def as_election(source: ElectionLike) -> Election:
    """The election that `source` holds, with the candidates labelled as its ballots label them."""
    if isinstance(source, Election):
        return source
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}
    if ("pref_voting", "Profile") in kinds:
        rankings, counts = source.rankings_counts
        return Election.from_rankings(rankings, counts, candidates=source.candidates)
    if ("pref_voting", "ProfileWithTies") in kinds:
        return _from_profile_with_ties(source)
    if ("preflibtools", "OrdinalInstance") in kinds:
        return _from_instance(source)
    hint = ""
    if isinstance(source, list | tuple | np.ndarray):
        hint = "; Election.from_rankings makes one from orders"
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        hint = "; dodgson_exact.read makes one from a file"
    elif any(library in ("pref_voting", "preflibtools") for library, _ in kinds):
        hint = "; Dodgson scores need the ranked ballots themselves"
    raise InputError(f"expected an Election, got {type(source).__name__}{hint}")


def election_of_frame(frame: Any) -> Election | None:
    """The election in a DataFrame that `Election.to_frame` made, or None for any other table.

    pandas hands a frame's `attrs` on to those derived from it. Rows and candidates may have been
    dropped or moved. But with a new column or index, or a cell that is no rank, it is another
    table.
    """
    declared = frame.attrs.get(FRAME_COLUMNS)
    labels = list(frame.columns)
    if declared is None or labels.count(declared["count"]) != 1 or any(frame.index.names):
        return None
    count_at = labels.index(declared["count"])
    names = labels[:count_at] + labels[count_at + 1 :]
    if not set(names) <= set(declared["candidates"]):
        return None
    cells = _integers_in(frame)
    if cells is None:
        return None
    ranks = np.delete(cells, count_at, axis=1)
    if (ranks < 1).any():
        return None
    return Election(names, ranks, cells[:, count_at])


def _integers_in(frame: Any) -> Ints | None:
    """The cells if all are integers, under whichever type pandas has given them since."""
    try:
        cells: Ints = frame.astype(np.int64).to_numpy()
    except (ValueError, TypeError, OverflowError):
        return None
    # The conversion also cuts off fractions, and parses text.
    return cells if (cells == frame.to_numpy()).all() else None


def _from_profile_with_ties(profile: Any) -> Election:
    rankings, counts = profile.rankings_counts
    standing = set(profile.candidates)
    # A profile made with a list of candidates disregards any others that its ballots rank.
    ballots = [
        [
            [name for name in ranking.cands_at_rank(rank) if name in standing]
            for rank in ranking.ranks
        ]
        for ranking in rankings
    ]
    return Election.from_rankings(ballots, counts, candidates=profile.candidates)


def _from_instance(instance: Any) -> Election:
    counts = instance.multiplicity
    if len(instance.orders) > len(counts):
        raise InputError(
            "the instance repeats an order, and preflibtools has kept only its last count; "
            "parse it with autocorrect=True, or read the file with dodgson_exact.read"
        )
    ranked = [name for order in counts for group in order for name in group]
    names = list(dict.fromkeys([*instance.alternatives_name, *ranked]))
    if counts and instance.num_alternatives > len(names):
        # One whom nobody ranks is still a rival, so leaving it out could change the winner.
        raise InputError(
            f"the instance has {instance.num_alternatives} alternatives, but names only "
            f"{len(names)}; add the others to its alternatives_name"
        )
    if all(isinstance(name, Integral) for name in names):
        names.sort()
    return Election.from_rankings(counts, candidates=names)
