"""PrefLib's .soc, .soi, .toc and .toi files, with the current header or that before 2022."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.ballots import BallotBox, Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines import numerals, on_one_line, written_orders
from dodgson_exact.formats.names import could_be_title, told_apart
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import (
    at_line,
    line_end,
    line_start,
    natural,
    numbered_lines,
    on_line,
    parse_count,
    parse_num_candidates,
    quoted,
)
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import MAX_CANDIDATES, MAX_VOTERS, check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, distinct_rows, rank_dtype, row_chunks
from dodgson_greedy.support.words import counted

_TYPES = ("soc", "soi", "toc", "toi")
_NAME_KEY = "ALTERNATIVE NAME"
_HISTORY = (
    "MODIFICATION TYPE",
    "RELATES TO",
    "RELATED FILES",
    "PUBLICATION DATE",
    "MODIFICATION DATE",
)
_TOTALS = ("NUMBER ALTERNATIVES", "NUMBER VOTERS", "NUMBER UNIQUE ORDERS")
#: Candidates' numbers below this are looked up in an array.
_LARGEST_NUMBER = 1 << 20
_PLACE = r"\s*+(?:\{[^{}]*+\}|[^{},]++)\s*+"


class _Header:
    def __init__(self) -> None:
        #: Each candidate's name, by the number that the ballots use.
        self.names: dict[int, str] = {}
        #: Each key's line and value.
        self.fields: dict[str, tuple[int, str]] = {}
        #: Where the ballots start, as a position in the text and as a line.
        self.start, self.line = 0, 1

    def declare(self, label: str, name: str) -> None:
        number = natural(label.strip())
        if number is None:
            raise InputError(f"expected a candidate's number, not {quoted(label.strip())}")
        if number in self.names:
            raise InputError(f"candidate {number} is declared twice")
        self.names[number] = name.strip()
        if len(self.names) > MAX_CANDIDATES:
            check_limits(candidates=len(self.names))

    def take_field(self, line: str) -> None:
        key, _, value = line[1:].partition(":")
        key, value = " ".join(key.upper().split()), value.strip()
        if key.startswith(_NAME_KEY + " "):
            self.declare(key.removeprefix(_NAME_KEY), value)
        elif key in _TOTALS and key in self.fields and self.fields[key][1] != value:
            raise InputError(f"{key} disagrees with line {self.fields[key][0]}")
        elif value:
            self.fields[key] = self.line, value


class _Body(NamedTuple):
    """What the header and the options say about the lines of ballots."""

    names: list[str]
    #: Each candidate's column, by the number that the ballots use.
    columns: dict[int, int]
    after_count: str
    #: Whether every ballot must rank everyone.
    complete: bool
    scale: int | str | None


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read either generation of the format. Totals that disagree with the body are damage."""
    lines = (line for _, line in numbered_lines(text) if not line.startswith("#"))
    is_legacy = _NAME_KEY not in text and next(lines, "").isdecimal()
    header = _legacy_header(text) if is_legacy else _header(text, journal)
    numbered = _candidates(header, text)
    body = _Body(
        names=told_apart([name or str(number) for number, name in numbered.items()], journal),
        columns={number: column for column, number in enumerate(numbered)},
        after_count="," if is_legacy else ":",
        complete=_data_type(header) in ("soc", "toc"),
        scale=options.count_scale,
    )
    rows, num_lines = _read_body(text, header, body)
    _check_voters(header, int(rows.counts.sum()), body.scale)
    _check_orders(header, rows, num_lines)
    if not text.endswith("\n") and not body.complete:
        journal.note("The last line has no line end, so its ballot may have been cut short.")
    _, title = header.fields.get("TITLE", (0, None))
    return Ballots(body.names, rows.ranks, rows.counts, title=title)


def _header(text: str, journal: Journal) -> _Header:
    header, has_title = _Header(), False
    while header.start < len(text):
        end = line_end(text, header.start)
        line = text[header.start : end].strip()
        if line.startswith("#"):
            try:
                header.take_field(line)
            except InputError as error:
                raise at_line(header.line, error) from None
        elif line:
            if has_title or header.names or header.fields or not could_be_title(line):
                break
            journal.note_title(header.line)
            has_title = True
        header.start, header.line = end + 1, header.line + 1
    return header


def _legacy_header(text: str) -> _Header:
    """The number of candidates, a line for each, and a line of three totals."""
    lines = (entry for entry in numbered_lines(text) if not entry[1].startswith("#"))
    number, line = next(lines)
    header = _Header()
    header.fields["NUMBER ALTERNATIVES"] = number, line
    try:
        size = parse_num_candidates(line)
        for number, line in lines:
            if len(header.names) < size:
                label, _, name = line.partition(",")
                header.declare(label, name)
                continue
            totals = [total.strip() for total in line.split(",")]
            if len(totals) != 3 or not all(total.isdecimal() for total in totals):
                raise InputError(f"expected three totals after the names, not {quoted(line)}")
            header.fields["NUMBER VOTERS"] = number, totals[1]
            header.fields["NUMBER UNIQUE ORDERS"] = number, totals[2]
            header.start, header.line = line_start(text, number + 1), number + 1
            return header
        raise InputError("the file stops inside its header, and has no ballots")
    except InputError as error:
        raise at_line(number, error) from None


def _candidates(header: _Header, text: str) -> dict[int, str]:
    if "NUMBER ALTERNATIVES" not in header.fields:
        if not header.names:
            raise at_line(header.line, "no PrefLib header declares the candidates")
        return header.names
    line, value = header.fields["NUMBER ALTERNATIVES"]
    with on_line(line):
        size = parse_num_candidates(value)
    if not header.names:
        first = 0 if re.compile(r"[:,{] *0\b").search(text, header.start) else 1
        return dict.fromkeys(range(first, first + size), "")
    if size != len(header.names):
        named = len(header.names)
        raise at_line(line, f"the header declares {counted(size, 'candidate')} but names {named}")
    return header.names


def _data_type(header: _Header) -> str:
    line, value = header.fields.get("DATA TYPE", (0, "toi"))
    if value.lower() not in _TYPES:
        raise at_line(line, f"PrefLib's type {quoted(value)} is not one of soc, soi, toc and toi")
    return value.lower()


def _read_body(text: str, header: _Header, body: _Body) -> tuple[numerals.Rows, int]:
    """The ballots, and how many lines held one."""
    most_rows, size = text.count("\n", header.start) + 1, len(body.names)
    fits = numerals.fits_unmerged(text, most_rows, size) and max(body.columns) < _LARGEST_NUMBER
    if body.scale or not fits:
        # A row for each line could be far too many: merge equal ballots, and watch the limit.
        return _read_lines(text[header.start :], header.line, body, 0)
    column_of = np.full(max(body.columns) + 2, -1)
    column_of[list(body.columns)] = np.arange(size)
    ranks, counts = np.empty((most_rows, size), rank_dtype(size)), np.empty(most_rows, np.int64)
    num_rows = num_lines = voters = 0
    line = header.line
    for chunk in numerals.chunks(text, header.start):
        if part := _read_at_once(chunk, body, column_of, voters):
            lines_read = len(part.counts)
        else:
            part, lines_read = _read_lines(chunk, line, body, voters)
        filled = slice(num_rows, num_rows + len(part.counts))
        ranks[filled], counts[filled] = part
        num_rows = filled.stop
        num_lines += lines_read
        voters += int(part.counts.sum())
        line += chunk.count("\n")
    return numerals.Rows(ranks[:num_rows], counts[:num_rows]), num_lines


def _read_at_once(chunk: str, body: _Body, column_of: Ints, voters: int) -> numerals.Rows | None:
    rows = numerals.preflib_rows(chunk, body.after_count, column_of, len(body.names))
    if rows is None or voters + int(rows.counts.sum()) > MAX_VOTERS:
        return None
    return None if body.complete and not rows.ranks.all() else rows


def _read_lines(text: str, first: int, body: _Body, voters: int) -> tuple[numerals.Rows, int]:
    box = BallotBox(body.names, voters)
    num_lines = 0
    for number, line in numbered_lines(text, first):
        try:
            if line.startswith("#"):
                if "ALTERNATIVE" in line:
                    raise InputError("a header line among the ballots; were two files joined?")
                continue
            count, separator, order = line.partition("#")[0].partition(body.after_count)
            if not separator:
                raise InputError(
                    f"expected a count, {body.after_count!r} and an order, not {quoted(line)}"
                )
            box.add(_groups(order.strip(), body), parse_count(count, body.scale))
        except InputError as error:
            raise at_line(number, error) from None
        num_lines += 1
    ballots = box.ballots()
    return numerals.Rows(ballots.ranks, ballots.counts), num_lines


def _groups(order: str, body: _Body) -> list[list[int]]:
    if order and not re.fullmatch(f"{_PLACE}(?:,{_PLACE})*+", order):
        raise InputError(f"a comma or a brace is out of place in {quoted(order)}")
    groups = [
        [_column(label.strip(), body) for label in group.strip().strip("{}").split(",")]
        for group in re.findall(_PLACE, order)
        if group.strip() != "{}"
    ]
    ranked = sum(map(len, groups))
    if body.complete and ranked < len(body.names):
        raise InputError(
            f"the ballot ranks {ranked} of {len(body.names)} candidates, but DATA TYPE says "
            "that all are complete; if it is meant to be short, make the type soi or toi"
        )
    return groups


def _column(label: str, body: _Body) -> int:
    number = natural(label)
    if number is None or number not in body.columns:
        raise InputError(f"{quoted(label, 20)} is not the number of a declared candidate")
    return body.columns[number]


def _check_voters(header: _Header, voters: int, scale: int | str | None) -> None:
    if "NUMBER VOTERS" not in header.fields:
        return
    line, value = header.fields["NUMBER VOTERS"]
    with on_line(line):
        declared = parse_count(value, scale) if scale else natural(value)
        check_limits(voters=declared or 0)
    if declared != voters:
        found = f"the ballots add up to {voters}" if voters else "the file has no ballots"
        if scale:
            found += f" once they are multiplied by {scale}"
        raise at_line(line, f"the header declares {quoted(value, 20)} voters, but {found}")


def _check_orders(header: _Header, rows: numerals.Rows, num_lines: int) -> None:
    line, value = header.fields.get("NUMBER UNIQUE ORDERS", (0, str(num_lines)))
    declared = natural(value)
    if declared == num_lines:
        return
    # Writers differ on whether an order that is repeated, or that nobody cast, counts.
    fewest = len(distinct_rows(rows.ranks[rows.counts > 0])[0])
    if declared is None or not fewest <= declared <= num_lines:
        cause = f"the header declares {quoted(value, 20)} orders, but {num_lines} follow"
        raise at_line(line, cause)


def render(election: Election, names: list[str], format: str) -> str:
    """The election as a file of the given type, or of the narrowest one for `preflib`.

    The first line, with the file's name, is left to the caller. The dates and the like are empty,
    so that the same election always gives the same file.
    """
    narrowest = _narrowest_type(election)
    if format == "preflib":
        format = narrowest
    if format in ("soc", "soi") and narrowest not in ("soc", format):
        what = "ties" if narrowest == "toc" else "short ballots or ties"
        raise InputError(f"a .{format} file cannot hold {what}; write .{narrowest}")
    lines = [
        f"# TITLE: {on_one_line(election.title)}",
        "# DESCRIPTION: ",
        f"# DATA TYPE: {format}",
        *(f"# {key}: " for key in _HISTORY),
        f"# NUMBER ALTERNATIVES: {len(names)}",
        f"# NUMBER VOTERS: {election.num_voters}",
        f"# NUMBER UNIQUE ORDERS: {len(election.counts)}",
        *(f"# {_NAME_KEY} {number}: {name}" for number, name in enumerate(names, 1)),
    ]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    orders = written_orders(election, numbers, ",", ",", "{%s}", complete=format == "toc")
    # Some tools fail on an empty order, so a blank ballot is one tie where the type allows.
    blank = f"{{{','.join(numbers)}}}" if format == "toi" else ""
    lines += [f"{count}: {order or blank}" for count, order in orders]
    return "\n".join(lines) + "\n"


def _narrowest_type(election: Election) -> str:
    for rows in row_chunks(*election.ranks.shape):
        ranks = election.ranks[rows]
        last = ranks.max(axis=1)
        has_tie_above_last = np.count_nonzero(ranks < last[:, None], axis=1) != last
        if has_tie_above_last.any():
            return "toc"
    return "soi" if election.has_ties else "soc"
