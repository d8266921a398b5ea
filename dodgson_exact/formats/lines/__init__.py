"""The formats that write a ballot on each line, one module for each, and what they share."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

import numpy as np

from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import MAX_CANDIDATES
from dodgson_greedy.support.arrays import row_chunks

#: Reads each place of an order, such as `Ash = Elm`, only once, though many ballots have it.
remembered = lru_cache(maxsize=4 * MAX_CANDIDATES)


def on_one_line(title: str | None) -> str:
    """A title, if there is one, without line breaks and other unprintable characters."""
    return " ".join("".join(char if char.isprintable() else " " for char in title or "").split())


def written_orders(
    election: Election,
    labels: Sequence[str],
    better: str,
    tied: str,
    around_tie: str = "%s",
    *,
    complete: bool = False,
) -> Iterator[tuple[int, str]]:
    """Each ballot's count and order. A tie for last place is left out unless `complete`.

    >>> list(written_orders(Election("abc", [[1, 1, 2], [2, 1, 2]]), "abc", ">", "="))
    [(1, 'a=b>c'), (1, 'b')]
    """
    words = np.array(list(labels), dtype=object)
    for rows in row_chunks(*election.ranks.shape):
        block = election.ranks[rows]
        order = block.argsort(axis=1, kind="stable")
        in_order = np.take_along_axis(block, order, axis=1)
        for count, names, ranks in zip(
            election.counts[rows].tolist(), words[order].tolist(), in_order.tolist(), strict=True
        ):
            first_of_last = ranks.index(ranks[-1])
            if not complete and first_of_last < len(names) - 1:
                del names[first_of_last:], ranks[first_of_last:]
            has_ties = bool(names) and ranks[-1] < len(names) - 1
            places = _places(names, ranks, tied, around_tie) if has_ties else names
            yield count, better.join(places)


def _places(names: list[str], ranks: list[int], tied: str, around_tie: str) -> Iterator[str]:
    for _, run in groupby(zip(ranks, names, strict=True), key=itemgetter(0)):
        tie = [name for _, name in run]
        yield around_tie % tied.join(tie) if len(tie) > 1 else tie[0]
