"""The Condorcet Election Format (.cvotes)."""

import re
from collections import Counter

from dodgson_exact.formats.ballots import BallotBox, Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines import remembered, written_orders
from dodgson_exact.formats.names import (
    BETTER_SIGNS,
    COMPARING_SIGNS,
    LIST_SIGNS,
    TIE_SIGNS,
    check_not_cut,
    could_be_title,
    joined_parts,
    known_form,
)
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import (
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
from dodgson_greedy.support.words import counted, listed, unambiguous

_BLANKS = ("/EMPTY_RANKING/", "/EMPTY/")
_RESERVED = re.compile(r"[>=;#*^]|\|\|")
#: The format cannot escape its signs.
UNWRITABLE = f"{_RESERVED.pattern}|^(?:{'|'.join(_BLANKS)})$"
#: The format reserves these too, but we and some others can read a declared name with them.
_ALSO_RESERVED = ",/<"
_OTHER_SIGNS = (*BETTER_SIGNS, *TIE_SIGNS, *LIST_SIGNS, *COMPARING_SIGNS)


class _Reader:
    """The parameters and the votes so far."""

    def __init__(self, scale: int | str | None) -> None:
        self._scale = scale
        self.box = BallotBox([])
        self.columns: dict[str, int] = {}
        self.declared = False
        self.switches = {"implicit ranking": True, "weight allowed": False}
        self.has_votes = False
        self.dropped: Counter[str] = Counter()
        self.weighted = 0
        self.seats = 1
        self._place = remembered(self._read_place)

    def set_parameter(self, line: str) -> None:
        key, _, value = line.partition("#")[0].partition(":")
        key, value = " ".join(key.lower().split()), value.strip()
        if key == "number of seats":
            self.seats = natural(value) or 1
        if key != "candidates" and key not in self.switches:
            return
        if self.has_votes:
            raise InputError("parameters must come before the votes")
        if key == "candidates":
            self._declare([name.strip() for name in value.split(";") if name.strip()])
        elif value.lower() in ("true", "false"):
            self.switches[key] = value.lower() == "true"
        else:
            raise InputError(f"{key} must be true or false, not {quoted(value)}")

    def _declare(self, names: list[str]) -> None:
        if self.declared:
            raise InputError("the candidates are declared twice")
        for name in names:
            if name in self.columns:
                raise InputError(f"{quoted(name)} is declared twice")
            self._append(name)
        self.declared = bool(names)

    def _append(self, name: str) -> None:
        self.columns[name] = len(self.columns)
        self.box.names.append(name)
        check_limits(candidates=len(self.columns))

    def add_vote(self, line: str) -> None:
        self.has_votes = True
        order, *suffixes = re.split(r"([*^])", line.rpartition("||")[2])
        count = self._count(suffixes)
        places = [] if order.strip() in _BLANKS else map(self._place, order.split(">"))
        groups, strangers = [], []
        for columns, undeclared in places:
            groups.append(columns)
            strangers += undeclared
        if strangers:
            self._drop(strangers, count)
        self.box.add(groups, count)

    def _count(self, suffixes: list[str]) -> int:
        """The voters of a vote that ends in these signs and numbers, as in `^2 * 3`."""
        numbers = dict(zip(suffixes[::2], suffixes[1::2], strict=True))
        if 2 * len(numbers) < len(suffixes):
            raise InputError("a vote takes one ^weight and one *quantifier at most")
        quantifier, weight = numbers.get("*", "1"), numbers.get("^", "1").strip()
        if weight == "1":
            return parse_count(quantifier, self._scale)
        self.weighted += parse_count(quantifier)
        if self.switches["weight allowed"]:
            return parse_count(weight, self._scale, times=parse_count(quantifier))
        if not re.fullmatch(r"[\d.,]+", weight):
            raise InputError(f"a weight must be a number, not {quoted(weight)}")
        return parse_count(quantifier, self._scale)

    def _drop(self, names: list[str], count: int) -> None:
        for name, times in Counter(names).items():
            if times > 1:
                raise InputError(f"the ballot ranks {quoted(name)} twice")
            self.dropped[name] += count

    def _read_place(self, place: str) -> tuple[list[int], list[str]]:
        """The candidates who tie in a place, and the names there that are not declared."""
        names = [known_form(name.strip(), self.columns) for name in place.split("=")]
        for name in names:
            if not name:
                raise InputError(f"a name is missing; a blank ballot is written {_BLANKS[0]}")
            if name not in self.columns:
                self._meet(name)
        known = self.columns
        return [known[n] for n in names if n in known], [n for n in names if n not in known]

    def _meet(self, name: str) -> None:
        """A new name is a candidate, unless the candidates are declared."""
        # Dropping two names as one that is not declared would change the ballot unseen.
        parts = joined_parts(name, _OTHER_SIGNS)
        if "<" in name or sum(part in self.columns for part in parts) > 1:
            raise InputError(f"cannot read {quoted(name)}; only > and = may join names")
        if not self.declared:
            self._append(name)

    def write_notes(self, journal: Journal) -> None:
        if not self.switches["implicit ranking"]:
            journal.note(
                "The file says `Implicit Ranking: false`, so unranked candidates are not "
                "compared; a Dodgson score needs a place for them, and they are tied last."
            )
        if self.switches["weight allowed"]:
            journal.note_ballots("A weight counts as that many voters", self.weighted)
        else:
            journal.note_ballots("A weight was ignored", self.weighted, ", as weights are off")
        if self.dropped:
            names = [f"{unambiguous(x)} ({counted(n, 'ballot')})" for x, n in self.dropped.items()]
            journal.note(f"Names that are not declared were dropped: {listed(names)}.")
        if len({name.casefold() for name in self.columns}) < len(self.columns):
            journal.note("Names that differ only in letter case are different in this format.")


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read a .cvotes file. Names are case-sensitive, and undeclared ones are dropped."""
    reader = _Reader(options.count_scale)
    title = None
    for index, (number, line) in enumerate(numbered_lines(text)):
        try:
            if line.startswith("#/"):
                reader.set_parameter(line[2:])
            elif index == 0 and _is_title(line, text):
                journal.note_title(number)
                title = line
            elif vote := line.partition("#")[0].strip():
                reader.add_vote(vote)
        except InputError as error:
            raise at_line(number, error) from None
    if reader.dropped:
        with on_line(text.count("\n") + 1):
            check_not_cut(text, next(reversed(reader.dropped)), reader.columns)
    reader.write_notes(journal)
    ballots = reader.box.ballots()
    return ballots._replace(title=title, seats=reader.seats, spelled=not reader.declared)


def _is_title(line: str, text: str) -> bool:
    """A vote for one name looks the same, but no vote stands above the parameters."""
    is_above_parameters = bool(re.search(r"\n\s?#/", text))
    return is_above_parameters and could_be_title(line) and not _RESERVED.search(line)


def caveats(names: list[str]) -> list[str]:
    """Why other programs may refuse a file with these names."""
    signs = [repr(sign) for sign in _ALSO_RESERVED if any(sign in name for name in names)]
    holders = [quoted(name) for name in names if any(sign in name for sign in _ALSO_RESERVED)]
    if not holders:
        return []
    return [
        f"The .cvotes format reserves {' and '.join(signs)}, so other programs may refuse or "
        f"misread {listed(holders)}. dodgson reads the file back the same."
    ]


def render(election: Election, names: list[str], format: str) -> str:
    """The election as a .cvotes file."""
    lines = [f"#/Candidates: {' ; '.join(names)}", "#/Implicit Ranking: true", ""]
    orders = written_orders(election, names, " > ", " = ")
    lines += [f"{order or _BLANKS[0]} * {count}" for count, order in orders]
    return "\n".join(lines) + "\n"
