"""The ballots of PrefLib and BLT files, which are lines of numbers and signs, read in numpy.

Nothing here explains a fault. Whatever is unusual gives None, and the format's plain reader then
accepts it or names the line.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.ballots import fill_ranks
from dodgson_exact.formats.parsing import line_end
from dodgson_greedy.election.limits import MAX_CELLS
from dodgson_greedy.support.arrays import Bools, Ints, rank_dtype

#: So many characters are read at once, so that the temporaries stay in the processor's cache.
_CHUNK = 1 << 17
_WORKING_BYTES = 1 << 24
#: A longer number is past the limit of voters, and is left to the plain reader.
_MOST_DIGITS = 12
_HARMLESS_CELLS = 1 << 20
_CELLS_PER_CHARACTER = 32

#: Each number or sign is a symbol. Two symbols fit in a byte, since there are at most 16.
_OTHER, _SPACE, _NUMBER, _END, _COUNT, _COLON, _COMMA, _OPEN, _CLOSE, _TIE, _ZERO = range(11)
_NUM_SYMBOLS = 16


class Rows(NamedTuple):
    """A row of ranks and a count for each line."""

    ranks: Ints
    counts: Ints


class _Scan(NamedTuple):
    #: One for each number or sign, with `_END` at both ends.
    symbols: np.ndarray
    numbers: Ints
    #: For each number, its place among the symbols, and the symbol before it.
    places: Ints
    before: np.ndarray


class _Grammar:
    """A format's signs, and which symbols may follow each."""

    def __init__(self, signs: Mapping[str, int], followers: Mapping[int, tuple[int, ...]]) -> None:
        symbols = {" ": _SPACE, "\t": _SPACE, "\n": _END, **dict.fromkeys("0123456789", _NUMBER)}
        symbols.update(signs)
        self._symbol_of_byte = bytes(symbols.get(chr(byte), _OTHER) for byte in range(256))
        self._pairs = bytes(_NUM_SYMBOLS * one + two for one in followers for two in followers[one])

    def scan(self, chunk: str) -> _Scan | None:
        data = f"\n{chunk}\n".encode("ascii", "replace")
        symbols = np.frombuffer(data.translate(self._symbol_of_byte), np.uint8)
        is_digit = symbols == _NUMBER
        continues = np.append(is_digit[:-1] & is_digit[1:], False)
        numbers = _numbers(data, is_digit, np.flatnonzero(is_digit ^ continues))
        if numbers is None:
            return None
        symbols = symbols.compress((symbols != _SPACE) & ~continues)
        places = np.flatnonzero(symbols == _NUMBER)
        return _Scan(symbols, numbers, places, symbols[places - 1])

    def allows(self, symbols: np.ndarray) -> bool:
        """Whether each symbol may follow the one before."""
        pairs = (_NUM_SYMBOLS * symbols[:-1] + symbols[1:]).tobytes()
        return not pairs.translate(None, delete=self._pairs)


def _numbers(data: bytes, is_digit: Bools, ends: Ints) -> Ints | None:
    """The numbers whose last digits stand at `ends`, built up from the right."""
    digits = np.frombuffer(data, np.uint8) - np.uint8(ord("0"))
    numbers = digits[ends].astype(np.int64)
    longer = np.flatnonzero(is_digit[ends - 1])
    for power in range(1, _MOST_DIGITS):
        if not len(longer):
            break
        at = ends[longer] - power
        numbers[longer] += digits[at].astype(np.int64) * 10**power
        longer = longer[is_digit[at - 1]]
    return None if len(longer) else numbers


_PREFLIB_SIGNS = {":": _COLON, ",": _COMMA, "{": _OPEN, "}": _CLOSE}
_PREFLIB = _Grammar(
    _PREFLIB_SIGNS,
    {
        _END: (_END, _COUNT),
        _COUNT: (_COLON,),
        _COLON: (_NUMBER, _OPEN, _END),
        _NUMBER: (_COMMA, _CLOSE, _END),
        _COMMA: (_NUMBER, _OPEN),
        _OPEN: (_NUMBER,),
        _CLOSE: (_COMMA, _END),
    },
)
_BLT = _Grammar(
    {"=": _TIE, ",": _SPACE},
    {
        _END: (_END, _COUNT),
        _COUNT: (_NUMBER, _ZERO),
        _NUMBER: (_NUMBER, _TIE, _ZERO),
        _TIE: (_NUMBER,),
        _ZERO: (_END,),
    },
)


def preflib_rows(chunk: str, after_count: str, column_of: Ints, size: int) -> Rows | None:
    """Lines such as `3: 1,{2,3}`. `column_of` has -1 for a number that is no candidate's."""
    scan = _PREFLIB.scan(chunk)
    if scan is None:
        return None
    symbols, is_count = scan.symbols, scan.before == _END
    at_count = scan.places[is_count]
    colons = len(at_count) if after_count == ":" else 0
    is_set_off = symbols[at_count + 1] == _PREFLIB_SIGNS[after_count]
    if not is_set_off.all() or np.count_nonzero(symbols == _COLON) != colons:
        return None
    symbols[at_count], symbols[at_count + 1] = _COUNT, _COLON
    if not _PREFLIB.allows(symbols):
        return None

    columns = column_of.take(scan.numbers[~is_count], mode="clip")
    opens_place = np.ones(len(columns), bool)
    if "{" in chunk or "}" in chunk:
        depth = ((symbols == _OPEN).view(np.int8) - (symbols == _CLOSE).view(np.int8)).cumsum()
        if depth.min() < 0 or depth.max() > 1 or depth[symbols == _END].any():
            return None
        opens_place = ((depth[scan.places] == 0) | (scan.before == _OPEN))[~is_count]
    lengths = np.diff(np.flatnonzero(is_count), append=len(is_count)) - 1
    return _rows(scan.numbers[is_count], lengths, columns, opens_place, size)


def blt_rows(chunk: str, size: int) -> Rows | None:
    """Lines such as `3 1 2=3 0`."""
    scan = _BLT.scan(chunk)
    if scan is None:
        return None
    symbols, is_count = scan.symbols, scan.before == _END
    is_candidate = ~is_count & (scan.numbers > 0)
    symbols[scan.places[~is_candidate]] = np.where(is_count[~is_candidate], _COUNT, _ZERO)
    if not _BLT.allows(symbols):
        return None
    # Besides its candidates, a line has a count and a zero.
    lengths = np.diff(np.flatnonzero(is_count), append=len(is_count)) - 2
    columns, opens_place = scan.numbers[is_candidate] - 1, scan.before[is_candidate] != _TIE
    return _rows(scan.numbers[is_count], lengths, columns, opens_place, size)


def _rows(counts: Ints, lengths: Ints, columns: Ints, opens_place: Bools, size: int) -> Rows | None:
    """The rows of orders laid end to end, unless one has a stranger or names someone twice."""
    if (columns < 0).any() or (columns >= size).any() or (lengths > size).any():
        return None
    ranks = np.zeros((len(lengths), size), rank_dtype(size))
    fill_ranks(ranks, lengths, columns, opens_place)
    # A candidate named twice on a ballot fills one cell.
    return Rows(ranks, counts) if np.count_nonzero(ranks) == len(columns) else None


def fits_unmerged(text: str, rows: int, candidates: int) -> bool:
    """Whether a row for each line, equal ballots too, is in proportion to the text."""
    in_proportion = max(_HARMLESS_CELLS, _CELLS_PER_CHARACTER * len(text))
    return rows * candidates <= min(MAX_CELLS, in_proportion)


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """The text from `start` on, in runs of whole lines."""
    if len(text) > _WORKING_BYTES:
        # glibc hands each chunk's temporaries back to the system, at a quarter of the running
        # time, until it has once seen a block of their size freed.
        np.empty(_WORKING_BYTES, np.uint8)
    while start < len(text):
        end = line_end(text, start + _CHUNK) + 1
        yield text[start:end]
        start = end
