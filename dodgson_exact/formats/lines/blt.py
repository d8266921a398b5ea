"""BLT files: numbered candidates on the ballots, and their names at the end."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.ballots import BallotBox, Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines import numerals, on_one_line, written_orders
from dodgson_exact.formats.lines.blt_names import parse_names
from dodgson_exact.formats.names import told_apart
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import (
    at_line,
    line_start,
    natural,
    numbered_lines,
    parse_count,
    parse_num_candidates,
    quoted,
    without_block_comments,
)
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import MAX_VOTERS
from dodgson_greedy.errors import InputError

_TOKEN = re.compile(r'#.*|\([^()]*+\)|\[[^\[\]]*+\]|".*|[^\s,#"]+')
_SPACED_TIE = r"(?<![ \t,])[ \t,]*+=[ \t,]*+"
_CLOSING_LINE = re.compile(r'\n[ \t]*+0[ \t,]*+(?:["#\n]|\Z)')
_ID = r"\n[ \t]*+\([^()\n]*+\) *+(?=\d)"
_COMMENT = r"#.*"
_SKIPPED_RANK = r"-(?<=[\d-] -)(?= [\d-])"
#: BLT has no way to escape a quote.
UNWRITABLE = '"'

Lines = list[tuple[int, str]]


class _Tokens:
    """The words of the ballots, wherever the lines break, and then the lines that are left."""

    def __init__(self, text: str, line: int = 1) -> None:
        self.line = line
        self._lines = numbered_lines(text, line)
        self._words_on_line = 0
        self._text = ""
        self._waiting: list[str] = []

    def peek(self) -> str:
        """The next word, or nothing at the end of the file."""
        while not self._waiting:
            entry = next(self._lines, None)
            if entry is None:
                return ""
            self.line, self._text = entry
            numbers, quote, rest = self._text.partition('"')
            if "=" in numbers:
                numbers = re.sub(_SPACED_TIE, "=", numbers)
            words = _TOKEN.findall(numbers + quote + rest)
            self._waiting = [_unpadded(word) for word in reversed(words) if word[0] != "#"]
            self._words_on_line = len(self._waiting)
        return self._waiting[-1]

    def take(self) -> str:
        return self._waiting.pop() if self._waiting or self.peek() else ""

    def at_start_of_line(self) -> bool:
        return bool(self.peek()) and len(self._waiting) == self._words_on_line

    def rest_of_line(self) -> list[str]:
        return self._waiting[::-1]

    def drop_line(self) -> str:
        self._waiting = []
        return self._text

    def remaining_lines(self) -> Lines:
        started = [(self.line, " ".join(self.rest_of_line()))] if self._waiting else []
        return started + list(self._lines)


def _unpadded(word: str) -> str:
    return (word.lstrip("0") or "0") if word[0] == "0" and word.isdecimal() else word


class _Ballot(NamedTuple):
    """The words of a ballot, without its id and its closing 0, and the lines that it spans."""

    words: list[str]
    line: int
    last_line: int
    has_id: bool = False


class _Reader:
    """Reads the ballots word by word, and names the line of any fault."""

    def __init__(self, size: int, options: Options) -> None:
        self.box = BallotBox([f"candidate {number}" for number in range(1, size + 1)])
        self.withdrawn: list[int] = []
        self._options = options
        self._columns = {str(column + 1): column for column in range(size)}

    def take_options(self, tokens: _Tokens) -> None:
        """Withdrawals such as `-2`, and Droop's options in brackets."""
        while tokens.peek().startswith(("-", "[")):
            word = tokens.take()
            if word.startswith("["):
                while not word.endswith("]") and tokens.peek():
                    word += f" {tokens.take()}"
                self._take_option(*(word.strip("[]").split() or [""]))
            elif _is_a_weight(tokens.rest_of_line()):
                raise InputError(f"a ballot's weight must not be negative, as {quoted(word)} is")
            else:
                self.withdrawn.append(self._column(word[1:]))

    def _take_option(self, kind: str, *labels: str) -> None:
        if kind in ("withdrawn", "undeclared"):
            self.withdrawn += map(self._column, labels)
        elif kind == "nick":
            if len(set(labels)) != len(labels) or len(labels) != len(self.box.names):
                raise InputError("[nick] must give each candidate a nickname of its own")
            # As in Droop, a number stays a candidate's number.
            self._columns = {nick: column for column, nick in enumerate(labels)} | self._columns

    def take_ballots(self, tokens: _Tokens, journal: Journal) -> None:
        """Ballots that end in 0, up to a lone 0."""
        with_ids: list[_Ballot] = []
        spread: list[int] = []
        num_unbroken = 0
        while ballot := _next_ballot(tokens):
            if ballot.last_line == ballot.line:
                num_unbroken += 1
            else:
                spread.append(ballot.line)
            if ballot.has_id:
                with_ids.append(ballot)
            else:
                self._add(ballot)
        # Droop lets a ballot run over lines, but one among whole lines has lost its end.
        if spread and len(spread) <= num_unbroken:
            raise at_line(spread[0], "the ballot has no closing 0")
        weight = [] if self._ids_have_weights(with_ids, journal) else ["1"]
        for ballot in with_ids:
            self._add(_Ballot(weight + ballot.words, ballot.line, ballot.line))

    def _ids_have_weights(self, ballots: list[_Ballot], journal: Journal) -> bool:
        """After an id OpenSTV wants the weight 1, and Droop no weight at all."""
        orders = [ballot.words for ballot in ballots]
        if any(map(_opens_with_a_repeat, orders)):
            return True
        if not orders or any(words[:1] != ["1"] for words in orders):
            return False
        ranked = {label for words in orders for word in words[1:] for label in word.split("=")}
        if 0 in self.withdrawn or 0 in map(self._columns.get, ranked):
            return True
        if self._options.count_column is None:
            journal.doubt(
                "The 1 after each ballot's id was read as its weight, but then nobody ranks the "
                "first candidate; it could be everyone's first choice.",
                other=Options(count_column="none"),
                confirm=Options(count_column="1"),
            )
        return self._options.count_column != "none"

    def take_rows(self, tokens: _Tokens) -> Lines:
        """Ballots that end with their lines. Returns the lines after them."""
        while tokens.peek()[:1].isdecimal():
            self._add(_Ballot(tokens.rest_of_line(), tokens.line, tokens.line))
            tokens.drop_line()
        if not tokens.peek():
            return []
        return [(tokens.line, tokens.drop_line()), *tokens.remaining_lines()]

    def _add(self, ballot: _Ballot) -> None:
        weight, *places = ballot.words or [""]
        try:
            count = parse_count(weight, self._options.count_scale)
            ties = (place.split("=") for place in places if place != "-")
            self.box.add([list(map(self._column, tie)) for tie in ties], count)
        except InputError as error:
            if ballot.last_line > ballot.line:
                raise at_line(ballot.line, f"the ballot has no closing 0, and so {error}") from None
            raise at_line(ballot.line, error) from None

    def _column(self, label: str) -> int:
        column = self._columns.get(label)
        if column is None:
            column = self._columns.get(str(natural(label) or ""))
        if column is None:
            size = len(self.box.names)
            raise InputError(f"{quoted(label, 20)} is not a candidate's number, from 1 to {size}")
        return column


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read a BLT file, as OpenSTV, Droop and the Scottish councils write it."""
    text = without_block_comments(text)
    tokens = _Tokens(text)
    try:
        size, seats = _sizes(tokens, journal)
        reader = _Reader(size, options)
        reader.take_options(tokens)
        regular = None
        if tokens.at_start_of_line() and options.count_scale is None:
            regular, end = _read_regular(text, tokens.line, size)
        if regular:
            tokens = _Tokens(text[end:], text.count("\n", 0, end) + 1)
        if regular or _has_closed_ballots(text):
            reader.take_ballots(tokens, journal)
            lines = tokens.remaining_lines()
        else:
            lines = reader.take_rows(tokens)
        names, title = parse_names(lines, size, journal)
    except InputError as error:
        raise at_line(tokens.line, error) from None
    found = regular or reader.box.ballots()
    return Ballots(
        told_apart(names, journal),
        found.ranks,
        found.counts,
        withdrawn=reader.withdrawn,
        title=title,
        seats=max(seats, 1),
    )


def _sizes(tokens: _Tokens, journal: Journal) -> tuple[int, int]:
    """The numbers of candidates and of seats."""
    if re.match(r"[^-\d]", tokens.peek()):
        journal.note_title(tokens.line)
        tokens.drop_line()
    size, seats = parse_num_candidates(tokens.take()), natural(tokens.take())
    if seats is None:
        raise InputError("expected the number of candidates and the number of seats")
    return size, seats


def _opens_with_a_repeat(words: list[str]) -> bool:
    """Whether the first number stands again, so that it cannot be a candidate's."""
    return bool(words) and words[0] != "-" and words[0] in words[1:]


def _is_a_weight(rest_of_line: list[str]) -> bool:
    """Whether what follows a negative number makes it the weight of a ballot."""
    if not rest_of_line or rest_of_line[0].startswith(("-", "[")):
        return False
    # A whole file may stand on one line.
    return not any(word.startswith('"') for word in rest_of_line)


def _next_ballot(tokens: _Tokens) -> _Ballot | None:
    """The next ballot, or None after the lone 0 that closes them."""
    first = tokens.take()
    if first == "0":
        # With a ballot after it on its line, a 0 is the weight of one that nobody cast.
        rest = tokens.rest_of_line()
        if "0" not in rest or rest[0].startswith('"'):
            return None
    if not first or first.startswith('"'):
        raise InputError("the ballots are not closed by a line with a lone 0")
    line, has_id = tokens.line, first.startswith("(")
    words = [] if has_id else [first]
    while (word := tokens.take()) != "0":
        if not word or word.startswith(('"', "(")):
            raise at_line(line, "the ballot has no closing 0; is the file cut short?")
        words.append(word)
    return _Ballot(words, line, tokens.line, has_id)


def _has_closed_ballots(text: str) -> bool:
    """The CSV form of the council files has a ballot on each row, and no zero anywhere."""
    first = next(line for _, line in numbered_lines(text))
    return not re.match(r"\d+,\d", first) or bool(re.search(r"(?m)^[ \t]*+0[ \t,]*+$", text))


def _read_regular(text: str, line: int, size: int) -> tuple[numerals.Rows | None, int]:
    """All the ballots from this line on, at once, if each is faultless and on a line of its own.

    Also returns where the line with the closing 0 starts.
    """
    start = line_start(text, line)
    closing = _CLOSING_LINE.search(text, start)
    if not closing or not numerals.fits_unmerged(text, text.count("\n"), size):
        return None, 0
    body = text[start : closing.start()]
    if "(" in body.partition("\n")[0].partition("#")[0]:
        return _rows_with_ids(body, size), closing.start() + 1
    rows = _rows(body, size)
    is_within_limit = rows and rows.counts.sum(dtype=float) <= MAX_VOTERS
    return (rows if is_within_limit else None), closing.start() + 1


def _rows_with_ids(body: str, size: int) -> numerals.Rows | None:
    """An id may be followed by the weight 1, or stand in its place."""
    for weight in ("", "1 "):
        without_ids, num_ids = re.subn(_ID, f"\n{weight}", f"\n{body}")
        rows = _rows(without_ids, size)
        if rows and len(rows.counts) == num_ids and (rows.counts == 1).all():
            # If nobody ranks the first candidate, the weights are in doubt.
            return rows if rows.ranks[:, 0].any() else None
    return None


def _rows(body: str, size: int) -> numerals.Rows | None:
    parts = []
    for chunk in numerals.chunks(body):
        part = numerals.blt_rows(re.sub(_SKIPPED_RANK, "", re.sub(_COMMENT, "", chunk)), size)
        if part is None:
            return None
        parts.append(part)
    return numerals.Rows(*map(np.concatenate, zip(*parts, strict=True)))


def render(election: Election, names: list[str], format: str) -> str:
    """The election as a BLT file with one seat."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    lines = [f"{len(names)} 1"]
    for count, order in written_orders(election, numbers, " ", "="):
        lines.append(f"{count} {order} 0" if order else f"{count} 0")
    title = on_one_line(election.title).replace('"', "'") or "Election"
    lines += ["0", *(f'"{name}"' for name in (*names, title))]
    return "\n".join(lines) + "\n"
