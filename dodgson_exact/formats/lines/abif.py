"""ABIF, the Aggregated Ballot Information Format."""

import json
import re
from itertools import pairwise, takewhile
from typing import NamedTuple

from dodgson_exact.formats.ballots import BallotBox, Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines import on_one_line, remembered, written_orders
from dodgson_exact.formats.names import check_not_cut, could_be_title, known_form, told_apart
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import (
    Refusal,
    at_line,
    natural,
    numbered_lines,
    on_line,
    parse_count,
    quoted,
)
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed_names

_ENCLOSED = r'\[[^\]]*+\]|"(?:\\"|[^"])*+"|"[^"]*+"'
_BARE = r'[^\[\]"#>=<,/:{}]++'
_NAME = f"({_ENCLOSED}|{_BARE})"
_DECLARATION = re.compile(rf"=\s*+{_NAME}\s*+:\s*+{_NAME}\s*+(?:#.*)?")
_UNSIGNED_DECLARATION = re.compile(rf"([^\W\d][\w.-]*+)\s*+:\s*+({_ENCLOSED})\s*+(?:#.*)?")
_BARE_DECLARATION = re.compile(rf"([^\W\d][\w.-]*+)\s*+:\s*+({_BARE})(?:#.*)?")
_OLD_DECLARATION = re.compile(rf"({_ENCLOSED})\s*+:\s*+{_NAME}\s*+(?:#.*)?")
_BARE_ORDER = re.compile(f"{_BARE}(?:[>=]{_BARE})*+")
_METADATUM = re.compile(r"""[{,]\s*+["']?([\w -]++)["']?\s*+:\s*+("(?:\\.|[^"])*+"|[^,}]*+)""")
_SEATS = ("seats", "number of seats", "num_seats")
_ITEM = re.compile(rf"\s*+{_NAME}\s*+(?:/\s*+(-?\d{{1,15}}(?:\.\d+)?)\s*+)?([>=,]|[#{{].*|$)")
_AS_PLAIN_TEXT = Options(format="text")
#: Neither brackets nor quotes enclose such a name without an escape, which few tools read.
UNWRITABLE = r'\].*"|".*\]'

Lines = list[tuple[int, str]]


class _Item(NamedTuple):
    column: int
    rating: float | None
    #: The separator that follows, or nothing at the end of the ballot.
    separator: str


class _Candidates:
    """The candidates in order of appearance, by token or by full name."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.undeclared: list[str] = []
        self._by_token: dict[str, int] = {}
        self._by_name: dict[str, int] = {}

    def declare(self, token: str, name: str) -> None:
        token, name = _unwrapped(token), _unwrapped(name)
        if token not in self._by_token:
            self._by_token[token] = self._append(name or token)
        elif self.names[self._by_token[token]] != name:
            raise InputError(f"the token {quoted(token)} is declared twice")

    @property
    def has_declarations(self) -> bool:
        return bool(self._by_token)

    def tokens(self) -> list[str]:
        return [*self._by_token, *self._by_name]

    def column(self, written: str) -> int:
        name = _unwrapped(written)
        if not name:
            raise InputError("a name is missing")
        name = known_form(known_form(name, self._by_name), self._by_token)
        is_a_full_name = written[0] in '["' and name in self._by_name
        if name in self._by_token and not is_a_full_name:
            return self._by_token[name]
        if name not in self._by_name:
            if self._by_token:
                self.undeclared.append(name)
            self._append(name)
        return self._by_name[name]

    def _append(self, name: str) -> int:
        self._by_name.setdefault(name, len(self.names))
        self.names.append(name)
        check_limits(candidates=len(self.names))
        return len(self.names) - 1


class _Reader:
    """The declarations, the metadata and the ballots so far."""

    def __init__(self, options: Options, journal: Journal) -> None:
        self._options, self._journal = options, journal
        self.candidates = _Candidates()
        self.box = BallotBox(self.candidates.names)
        self.metadata: dict[str, str] = {}
        #: The voters whose order comes from ratings, and those whose ratings contradict it.
        self.rated = self.contradicted = 0
        self._tied_in = remembered(self._columns_in)

    def take_head(self, lines: Lines) -> Lines:
        """Read every line that is no ballot, and return the ballots."""
        bare_tokens = _bare_tokens(lines)
        votes = []
        for number, line in lines:
            try:
                if line[0].isdecimal() or not self._take(line, number in bare_tokens):
                    votes.append((number, line))
            except InputError as error:
                raise at_line(number, error) from None
        if votes and votes[0] == lines[0] and lines[0][1][0].isalpha():
            number, line = lines[0]
            if could_be_title(line):
                self._journal.note_title(number)
                self.metadata["title"] = line
                del votes[0]
        return votes

    def _take(self, line: str, may_be_bare: bool) -> bool:
        declared = _DECLARATION.fullmatch(line) or _UNSIGNED_DECLARATION.fullmatch(line)
        if may_be_bare:
            declared = _BARE_DECLARATION.fullmatch(line)
        if declared:
            self.candidates.declare(declared[1], declared[2])
        elif declared := _OLD_DECLARATION.fullmatch(line):
            self.candidates.declare(declared[2], declared[1])
        elif line[0] == "{":
            if "}" not in line:
                raise InputError("the metadata has no closing brace")
            self.metadata = _metadata(line) | self.metadata
        else:
            return line[0] == "#" or line.upper() == "ABIF"
        return True

    def add_vote(self, line: str) -> None:
        written_count, colon, order = line.partition(":")
        if not colon or line[0] == "=":
            raise InputError(f"expected `count: order` or `=token:[name]`, not {quoted(line)}")
        count, order = parse_count(written_count, self._options.count_scale), order.strip()
        if _BARE_ORDER.fullmatch(order):
            self.box.add(map(self._tied_in, order.split(">")), count)
            return
        items = _items(order, self.candidates)
        if any(item.separator == "," for item in items):
            self.box.add(_by_rating(items), count)
            self.rated += count
            return
        try:
            self.box.add(_by_order(items), count)
        except InputError as error:
            raise Refusal(str(error), *self.as_plain_text()) from None
        if _contradicts_ratings(items):
            self.contradicted += count

    def as_plain_text(self) -> list[Options]:
        """If only its slashes show a file to be ABIF, they may be part of names in plain text."""
        is_abif = self._options.format or self.metadata or self.candidates.has_declarations
        return [] if is_abif else [_AS_PLAIN_TEXT]

    def _columns_in(self, place: str) -> list[int]:
        return [self.candidates.column(token) for token in place.split("=")]


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read ABIF. Tokens and names are case-sensitive, and a declaration may follow its use."""
    reader = _Reader(options, journal)
    candidates = reader.candidates
    for number, line in reader.take_head(list(numbered_lines(text))):
        try:
            reader.add_vote(line)
        except InputError as error:
            raise at_line(number, error) from None
    _note_ratings(reader, journal)
    if candidates.undeclared:
        with on_line(text.count("\n") + 1):
            check_not_cut(text, candidates.undeclared[-1], candidates.tokens())
        names = listed_names(candidates.undeclared)
        journal.note(f"Not declared, but counted as candidates: {names}.")
    names_apart = told_apart(candidates.names, journal)
    if len({name.casefold() for name in names_apart}) < len(names_apart):
        journal.note("Names that differ only in letter case are different candidates in ABIF.")
    return reader.box.ballots()._replace(
        names=names_apart,
        title=reader.metadata.get("title") or None,
        seats=max(natural(reader.metadata.get(key, "")) or 1 for key in _SEATS),
        spelled=not candidates.has_declarations,
    )


def _note_ratings(reader: _Reader, journal: Journal) -> None:
    journal.note_ballots("Ratings give the order", reader.rated, "; higher is better")
    followed = "; the signs were followed"
    journal.note_ballots("The ratings contradict > and =", reader.contradicted, followed)
    if reader.contradicted and reader.as_plain_text():
        journal.doubt(
            "The numbers after the slashes were read as ratings, but they contradict the order, "
            "and could be part of the names.",
            other=_AS_PLAIN_TEXT,
            confirm=Options(format="abif"),
        )


def _bare_tokens(lines: Lines) -> set[int]:
    """The lines above the ballots, such as `A:Ash`, that declare a token with no sign at all.

    A remark such as `Title: Trees` looks the same, but no ballot uses its first word.
    """
    head = takewhile(lambda entry: not entry[1][0].isdecimal(), lines)
    tokens = {n: found[1] for n, line in head if (found := _BARE_DECLARATION.fullmatch(line))}
    if not tokens:
        return set()
    orders = {line.partition(":")[2] for _, line in lines if line[0].isdecimal()}
    used = {token.strip() for order in orders for token in re.split("[>=,/#]", order)}
    # The token of a candidate whom nobody ranks is as short as the others, or in capitals.
    longest = max(map(len, used.intersection(tokens.values())), default=0)
    return {
        number
        for number, token in tokens.items()
        if len(token) <= longest or (longest and token.isupper())
    }


def _metadata(line: str) -> dict[str, str]:
    """The entries of a line such as `{title: "Trees"}`, which need not be JSON."""
    entries = {}
    for key, value in _METADATUM.findall(line):
        try:
            entries[key.strip().lower()] = str(json.loads(value) or "").strip()
        except (ValueError, RecursionError):
            entries[key.strip().lower()] = value.strip("\"' ")
    return entries


def _unwrapped(written: str) -> str:
    if written[0] == '"':
        return written[1:-1].replace('\\"', '"').strip()
    return (written[1:-1] if written[0] == "[" else written).strip()


def _items(order: str, candidates: _Candidates) -> list[_Item]:
    items: list[_Item] = []
    position, more = 0, order[:1] not in ("", "#", "{")
    while more:
        match = _ITEM.match(order, position)
        if not match:
            rest = order[position:].strip()
            raise InputError(
                f"cannot read a candidate at {quoted(rest)}; put an unusual name in [brackets]"
                if rest
                else "the ballot stops after a separator"
            )
        more, position = match[3] in (">", "=", ","), match.end()
        rating = float(match[2]) if match[2] else None
        items.append(_Item(candidates.column(match[1]), rating, match[3] if more else ""))
    return items


def _by_order(items: list[_Item]) -> list[list[int]]:
    groups: list[list[int]] = [[]]
    for item in items:
        groups[-1].append(item.column)
        if item.separator == ">":
            groups.append([])
    return groups


def _by_rating(items: list[_Item]) -> list[list[int]]:
    groups: dict[float, list[int]] = {}
    for item in items:
        if item.rating is None:
            raise InputError("a comma gives no order in ABIF; rate every name, or use > and =")
        groups.setdefault(item.rating, []).append(item.column)
    if _contradicts_ratings(items):
        raise InputError("the ratings contradict the > or = between them")
    return [groups[rating] for rating in sorted(groups, reverse=True)]


def _contradicts_ratings(items: list[_Item]) -> bool:
    for one, following in pairwise(items):
        if one.rating is None or following.rating is None:
            continue
        if one.separator == ">" and one.rating < following.rating:
            return True
        if one.separator == "=" and one.rating != following.rating:
            return True
    return False


def render(election: Election, names: list[str], format: str) -> str:
    """The election as ABIF, with a token declared for each candidate."""
    plain = all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name) for name in names)
    tokens = names if plain else [f"c{number}" for number in range(1, len(names) + 1)]
    title = on_one_line(election.title)
    lines = [json.dumps({"title": title}, ensure_ascii=False)] if title else []
    lines += [
        f'={token}:"{name}"' if "]" in name else f"={token}:[{name}]"
        for token, name in zip(tokens, names, strict=True)
    ]
    lines += [f"{count}:{order}" for count, order in written_orders(election, tokens, ">", "=")]
    return "\n".join(lines) + "\n"
