"""Splitting regular delimited text in numpy, without making a string of every cell.

On a large table this takes a third of the time of the `csv` module, which is left the texts
with a stray quote, since it can say where the fault is.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from dodgson_exact.formats.cells.coded import MAX_COLUMNS, Cells, assembled
from dodgson_greedy.support.arrays import Ints

_BYTES_AT_ONCE = 1 << 18
_QUOTE, _LINE_FEED = b'"\n'
_IN_QUOTES = r' *+"((?:[^"]++|"")*+)" *+'
# Cells of up to so many 8-byte words are compared in numpy.
_WORDS = 4
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SLOT_BITS = 16


def split(text: str, delimiter: str, *, quoting: bool = True) -> Cells | None:
    r"""Every line's cells, or None if the text is not regular. It may hold no NUL.

    >>> cells = split('a,"b,\nc"\n\na\n', ",")
    >>> cells.head, cells.lines.tolist()
    ([['a', 'b,\nc'], ['', ''], ['a', '']], [1, 3, 4])
    """
    if len(delimiter.encode()) != 1 or (quoting and text.count('"') % 2):
        return None
    written: dict[bytes, int] = defaultdict(count(1).__next__, {b"": 0})
    codes, lines, widths = [], [], []
    line = 1
    for block in _blocks(text, quoting):
        data = np.frombuffer(block, np.uint8, len(block) - 8 * _WORDS)
        is_feed = data == _LINE_FEED
        is_end = is_feed | (data == ord(delimiter))
        if quoting and b'"' in block:
            is_end &= ~np.logical_xor.accumulate(data == _QUOTE)
        ends = np.flatnonzero(is_end)
        last_cells = np.flatnonzero(is_feed[ends])
        widths.append(np.diff(last_cells, prepend=-1))
        if widths[-1].max() > MAX_COLUMNS:
            return None
        starts = np.concatenate([[0], ends[:-1] + 1])
        feeds = np.flatnonzero(is_feed)
        lines.append(line + feeds.searchsorted(starts[last_cells - widths[-1] + 1]))
        line += len(feeds)
        twin = _twins(block, starts, ends - starts)
        own = np.flatnonzero(twin == np.arange(len(twin)))
        cells = map(block.__getitem__, map(slice, starts[own].tolist(), ends[own].tolist()))
        code_of = np.empty(len(twin), np.int32)
        code_of[own] = np.fromiter(map(written.__getitem__, cells), np.int32, len(own))
        codes.append(code_of[twin])
    texts = b"\0".join(written).decode(errors="surrogatepass").split("\0")
    has_quotes = quoting and '"' in text
    if has_quotes and not _unquote(texts, delimiter):
        return None
    flat = np.concatenate(codes)
    return assembled(texts, flat, np.concatenate(lines), np.concatenate(widths), has_quotes)


def _blocks(text: str, quoting: bool) -> Iterator[bytes]:
    """Whole rows, closed by a line feed and then padded so that words can be read past the end."""
    start = 0
    while start < len(text) or not start:
        end = text.find("\n", start + _BYTES_AT_ONCE) + 1 or len(text)
        is_open = quoting and text.count('"', start, end) % 2
        while is_open:
            end, before = text.find("\n", text.index('"', end)) + 1 or len(text), end
            is_open = text.count('"', before, end) % 2 == 0
        rows = text[start:end].removesuffix("\n") + "\n"
        yield rows.encode(errors="surrogatepass") + bytes(8 * _WORDS)
        start = end or 1


def _twins(block: bytes, starts: Ints, lengths: Ints) -> Ints:
    """For each cell, the index of an equal one. Most equal cells get the same index."""
    word_at = np.ndarray((len(block) - 7,), "<u8", block, strides=(1,))
    words = [
        word_at[starts + offset] & _MASKS[(lengths - offset).clip(0, 8)]
        for offset in range(0, min(int(lengths.max()) + 1, 8 * _WORDS), 8)
    ]
    hashes = np.zeros(len(starts), np.uint64)
    for word in words:
        hashes = (hashes ^ word ^ (hashes >> np.uint64(32))) * _MIXER
    slots = (hashes >> np.uint64(64 - _SLOT_BITS)).astype(np.intp)
    every = np.arange(len(starts))
    holder = np.empty(1 << _SLOT_BITS, np.intp)
    holder[slots] = every
    twin = holder[slots]
    is_equal = lengths < 8 * _WORDS
    for word in words:
        is_equal &= word == word[twin]
    return np.where(is_equal, twin, every)


def _unquote(texts: list[str], delimiter: str) -> bool:
    """Take the quotes off the texts, and say whether all were where they belong."""
    in_quotes = re.compile(_IN_QUOTES)
    for code, text in enumerate(texts):
        if '"' in text:
            if inner := in_quotes.fullmatch(text):
                texts[code] = inner[1].replace('""', '"')
            elif text.lstrip(" ")[0] == '"' or delimiter in text or "\n" in text:
                return False
    return True
