"""What the shapes with names in their cells share: what each cell stands for, and the tally."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.cells import TIED
from dodgson_exact.formats.names import Spellings, folded, joined_parts
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes.tally import (
    OVERVOTE,
    SKIPPED,
    UNDECIDED,
    Marks,
    Tally,
    tally,
)
from dodgson_exact.formats.tables.signs import NEARLY_ALL, fillers, is_one_name_throughout
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import marks
from dodgson_exact.formats.words.marks import names_among
from dodgson_exact.formats.words.numbers import is_number
from dodgson_exact.formats.words.scales import says_worst_first
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, distinct_rows, sum_by
from dodgson_greedy.support.words import listed

#: Gives the names that are tied in one cell.
Splitter = Callable[[str], list[str]]

#: The two ways in which a list of names can run.
ORDERS = Options(worst_first=True), Options(lower_is_better=True)

_MARKS = {marks.SKIPPED: SKIPPED, marks.OVERVOTE: OVERVOTE, marks.NO_OPINION: UNDECIDED}
_FILLERS = marks.NO_ANSWERS | {"0", "0.0", "-1", "x", "under", "uv"}
_OVERVOTE_BESIDE = {"under": "over", "uv": "ov"}
# Commas and slashes are common inside names, so all the parts must be known, and not just one.
_SIGNS_OF_A_TIE = (("\n", any), ("=", any), ("|", any), (";", all), (",", all), ("/", all))
_BALLOTS_TO_SAMPLE = 500


class Meanings:
    """What each code of a matrix stands for. Candidates are numbered as they first appear."""

    def __init__(
        self,
        table: Table,
        layout: Layout,
        texts: Sequence[str],
        codes: Ints,
        rows: Ints,
        times: Ints,
        split: Splitter | None = None,
    ) -> None:
        """Row i of `codes` first stands in `rows[i]` of the table, and so many `times` in all."""
        self.spellings = Spellings(layout.names)
        self._table, self._layout, self._split = table, layout, split or self._tied_names
        self._kept = set(map(folded, table.options.keep))
        self._blank = set(map(folded, table.options.blank))
        self._sample = [
            [texts[code] for code in row] for row in codes[:_BALLOTS_TO_SAMPLE].tolist()
        ]
        #: The names that were found only as a part of a cell, and those cells.
        self._parts: dict[str, list[str]] = {}
        uses = _uses(codes, times)
        self._alone: Counter[str] = Counter()
        for code, count in uses.items():
            self._alone[folded(texts[code])] += count
        meanings = []
        for code, count in uses.items():
            try:
                meanings.append(self._meaning(texts[code], count))
            except InputError as error:
                row = int(rows[(codes == code).any(axis=1).argmax()])
                raise table.refusal_at(row, layout.columns[0], error) from None
        self._slot = np.zeros(len(texts), np.int32)
        self._slot[list(uses)] = np.arange(len(uses))
        depth = max(1, max(map(len, meanings), default=0))
        self._layers = np.full((depth, len(uses)), SKIPPED, np.int16)
        for slot, meaning in enumerate(meanings):
            self._layers[: len(meaning), slot] = meaning

    def of(self, codes: Ints) -> Ints:
        """Layer k has the k-th candidate whom each cell names, or one of the tally's marks."""
        return self._layers.take(self._slot[codes], axis=1)

    def write_to_journal(self) -> None:
        """Note the spellings that were merged, and doubt the names that only a cut produced."""
        journal = self._table.journal
        self.spellings.note_merges(journal)
        note_no_choice(self._table, self._layout)
        parts = {
            name: cells for name, cells in self._parts.items() if folded(name) not in self._kept
        }
        # A cell's second line may be a remark, and a cell that recurs whole may be one name.
        if lines := tuple(name for name, cells in parts.items() if f"\n{name}" in cells[0]):
            text = f"{quoted(lines[0])} was read as a candidate, but it never fills a cell."
            journal.doubt(text, other=Options(blank=lines), confirm=Options(keep=lines))
        for name, (cell, *others) in parts.items():
            if name not in lines and not others and self._alone[folded(cell)] > 1:
                text = f"{quoted(cell)} was read as a tie, but it could be one name."
                journal.doubt(text, other=Options(keep=(cell,)), confirm=Options(keep=(name,)))

    def _meaning(self, cell: str, times: int) -> list[int]:
        if cell and folded(cell) in self._kept:
            return [self._candidate(cell, times)]
        if folded(cell) in self._blank:
            return []
        if cell in self._layout.meanings:
            names: Sequence[str] = self._layout.meanings[cell]
        elif marks.standard_mark(cell) in _MARKS:
            names = [marks.standard_mark(cell)]
        else:
            names = self._split(cell)
        return [_MARKS[name] if name in _MARKS else self._candidate(name, times) for name in names]

    def _candidate(self, name: str, times: int) -> int:
        if self._layout.names and name not in self.spellings:
            raise InputError(f"{quoted(name)} is none of the file's candidates")
        return self.spellings.column(name, times)

    def _tied_names(self, cell: str) -> list[str]:
        """Several names, if they also fill cells alone or came as a list in a data frame."""
        if TIED in cell:
            return cell.split(TIED)
        for sign, enough in _SIGNS_OF_A_TIE:
            parts = joined_parts(cell, [sign]) if sign in cell else []
            if len(parts) < 2:
                continue
            unknown = [part for part in parts if not self._alone[folded(part)]]
            if sign == "\n":
                self._refuse_whole_rows(unknown)
            if enough(part not in unknown for part in parts) and not self._is_one_name(
                cell, sign, parts
            ):
                for part in unknown:
                    if folded(part) not in self._blank:
                        self._parts.setdefault(part, []).append(cell)
                return parts
        return [" ".join(cell.split("\n"))]

    def _refuse_whole_rows(self, lines: list[str]) -> None:
        pieces = (piece for line in lines for piece in joined_parts(line, ",;\t"))
        if any(self._alone[folded(piece)] for piece in pieces):
            raise InputError("a cell runs over several lines of names; is a quote misplaced?")

    def _is_one_name(self, cell: str, sign: str, parts: list[str]) -> bool:
        """Whether a cell such as `Ash/Elm` or `a=1` behaves as a name of its own."""
        keys = set(map(folded, parts))
        if sign == "/":
            # Running mates stand together more often than alone.
            return self._alone[folded(cell)] > max(self._alone[key] for key in keys)
        if sign != "=":
            return False
        is_an_equation = len(set(map(is_number, keys))) == 2
        if is_an_equation and not all(self._alone[key] for key in keys):
            return True
        # Nobody ties a candidate and then ranks that candidate again.
        ballots = [row for row in self._sample if cell in row]
        beside_a_part = sum(not keys.isdisjoint(map(folded, row)) for row in ballots)
        return 2 * beside_a_part > len(ballots)


def _uses(codes: Ints, times: Ints) -> dict[int, int]:
    """How often each code stands in the table, in the order of their first places."""
    flat = codes.reshape(-1)
    uses = np.bincount(flat, times.astype(np.float64).repeat(codes.shape[1])).astype(np.int64)
    first = np.zeros(len(uses), np.int64)
    first[flat[::-1]] = np.arange(len(flat))[::-1]
    present = np.flatnonzero(uses)
    present = present[first[present].argsort()]
    return dict(zip(present.tolist(), uses[present].tolist(), strict=True))


def note_no_choice(table: Table, layout: Layout) -> None:
    """Note the marks that were read as no choice because of how they behave."""
    found = sorted(cell for cell, meaning in layout.meanings.items() if cell and not meaning)
    if found and not layout.certain:
        table.journal.note(f"Read as no choice: {listed([quoted(mark, 20) for mark in found])}.")


def tallied(table: Table, found: Marks, counts: Ints, num_candidates: int) -> Tally:
    """The tally of a table's marks. One that would pass the limits is refused at the header."""
    try:
        return tally(found, counts, num_candidates, table.options, table.journal)
    except InputError as error:
        raise table.refusal(error) from None


def merged(codes: Ints, counts: Ints) -> tuple[Ints, Ints, Ints]:
    """Where each distinct row first stands, how often it does, and how many voters cast it."""
    first, place = distinct_rows(codes)
    return first, np.bincount(place), sum_by(place, counts, len(first))


def without_absent(table: Table, codes: Ints, counts: Ints) -> Ints:
    """The counts, with none for the papers whose empty cells say that they lack the contest."""
    is_absent = ~codes.any(axis=1)
    voters = int(counts[is_absent].sum())
    table.journal.note_ballots("The contest is absent", voters, ", which were left out")
    return np.where(is_absent, 0, counts)


# Lists of names, best first


def read_places(
    table: Table,
    layout: Layout,
    texts: Sequence[str],
    codes: Ints,
    counts: Ints,
    split: Splitter | None = None,
) -> Ballots:
    """The ballots of a matrix with a row for each row of the table, and a column for each rank."""
    layout = layout._replace(meanings={**_padding(table, layout), **layout.meanings})
    rows, times, counts = merged(codes, counts)
    codes = codes[rows, ::-1] if table.options.worst_first else codes[rows]
    meanings = Meanings(table, layout, texts, codes, rows, times, split)
    _refuse_a_cut_name(table, meanings.spellings)
    meanings.write_to_journal()
    names, layers = meanings.spellings.names, meanings.of(codes)
    ranks, repeated = tallied(table, _marks_of(layers), counts, len(names))
    if layout.shape == "cell" and repeated.any():
        ballot = int(repeated.argmax())
        named = layers[:, ballot]
        _refuse_twice(
            table, layout, int(rows[ballot]), names[np.bincount(named[named >= 0]).argmax()]
        )
    if split is None:
        has_tie = (layers[1:] >= 0).any(axis=(0, 2))
        table.journal.note_ballots(
            "Several names in one cell were tied", int(counts[has_tie].sum())
        )
    if layout.empty_is_absent:
        counts = without_absent(table, codes, counts)
    return Ballots(names, ranks, counts, spelled=not layout.names)


def _marks_of(layers: Ints) -> Marks:
    """The marks of layers of ballots by places. A skip matters only before something else."""
    is_mark = layers != SKIPPED
    is_mark[0, :, :-1] |= is_mark[0, :, 1:].copy()
    _, num_ballots, num_places = layers.shape
    voter = np.arange(num_ballots, dtype=np.int32)[:, None]
    rank = np.arange(1, num_places + 1, dtype=np.int16)
    return Marks(*(np.broadcast_to(part, layers.shape)[is_mark] for part in (voter, layers, rank)))


def _refuse_twice(table: Table, layout: Layout, row: int, name: str) -> None:
    """No form lets a voter list a name twice in one cell, so the cell is something else."""
    remedies = Options(blank=(name,)), Options(layout="grid"), table.ignoring_rows([row])
    cause = f"the ballot ranks {quoted(name)} twice"
    raise table.refusal_at(row, layout.columns[0], cause, *remedies)


def _refuse_a_cut_name(table: Table, spellings: Spellings) -> None:
    newest = tuple(spellings.names[-1:])
    if table.row_places[-1] == table.cells.lines[-1] and not set(newest) <= set(table.options.keep):
        try:
            spellings.check_not_cut(table.cells.unfinished)
        except InputError as error:
            raise table.refusal_at(len(table) - 1, 0, error, Options(keep=newest)) from None


def _padding(table: Table, layout: Layout) -> dict[str, tuple[str, ...]]:
    """The meanings of words such as `none` that also behave like marks, and so are no names."""
    places = [] if layout.names else [layout.places_on(row) for row in table.sample]
    cells = set().union(*places)
    words = set(map(folded, cells))
    if cells <= {"", "0", "1"} or words.isdisjoint(_FILLERS):
        return {}
    ballots = list(map(names_among, places))
    behaving = {*fillers(ballots), *(names[0] for names in filter(is_one_name_throughout, ballots))}
    if {"under", "over"} <= words:
        behaving.add("under")
    settled = set(map(folded, (*table.options.exclude, *table.options.keep)))
    padding = (behaving & _FILLERS) - settled
    meanings: dict[str, tuple[str, ...]] = {cell: () for cell in cells if folded(cell) in padding}
    if (
        overvotes := {_OVERVOTE_BESIDE[mark] for mark in padding & _OVERVOTE_BESIDE.keys()}
        - settled
    ):
        meanings |= {cell: (marks.OVERVOTE,) for cell in table.texts if cell.lower() in overvotes}
    return meanings


def check_lists(table: Table, layout: Layout, starts_badly: bool = False) -> None:
    """Doubt lists that may run backwards, and names that only behave like marks."""
    options = table.options
    is_settled = options.worst_first or options.lower_is_better
    if not is_settled and (
        starts_badly or any(map(says_worst_first, [layout.title, *table.titles]))
    ):
        text = "The names were read best first, but the table's words put the worst first."
        table.journal.doubt(text, other=ORDERS[0], confirm=ORDERS[1])
    known = (
        *options.keep,
        *options.blank,
        *options.exclude,
        *layout.meanings,
        *_padding(table, layout),
    )
    settled = set(map(folded, known))
    places = [layout.places_on(row) for row in table.sample]
    for filler in fillers(
        [[n for n in names_among(cells) if n not in settled] for cells in places]
    ):
        name = next((c for cells in places for c in cells if folded(c) == filler), filler)
        text = f"{quoted(name)} was read as a candidate, but it fills ranks as an empty mark would."
        table.journal.doubt(text, other=Options(blank=(name,)), confirm=Options(keep=(name,)))


def refuse_a_ballot_as_header(table: Table, layout: Layout, heading: list[str]) -> None:
    """Refuse the table if most parts of the ranking's `heading` are candidates."""
    words = names_among(heading)
    if len(words) < 2 or table.options.header_rows:
        return
    names = {name for row in table.sample for name in layout.names_on(row)}
    if 2 * len(names.intersection(words)) > len(words):
        raise table.refusal("the first row is a ballot, and no header", Options(header_rows=0))


def doubt_strangers(table: Table, layout: Layout) -> bool:
    """The names of ballots recur from row to row. Doubt these if they do not, and say so."""
    ballots = [names for row in table.sample if (names := names_among(layout.places_on(row)))]
    uses = Counter(name for names in ballots for name in names)
    are_strangers = (
        len(ballots) > 2 and len(uses) > NEARLY_ALL * uses.total() and not all(map(is_number, uses))
    )
    if are_strangers:
        text = "Hardly a name stands on two rows, so these may be no ballots."
        table.journal.doubt(text, other=None, confirm=Options(layout=layout.shape))
    return are_strangers
