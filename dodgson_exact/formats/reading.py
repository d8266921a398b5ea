"""From a path or a data frame to an `Election`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.editing import election_of
from dodgson_exact.formats.options import Options, checked
from dodgson_exact.formats.outcomes import Reader, judged
from dodgson_exact.formats.sources import load, reader_of_bytes, reader_of_frame
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["BallotFile", "election_of", "parse", "read"]


def read(
    path: str | os.PathLike[str] | DataFrame,
    *,
    format: str | None = None,
    encoding: str | None = None,
    exclude: Iterable[str] = (),
    sheet: str | int | None = None,
    question: str | int | None = None,
    higher_is_better: bool = False,
    lower_is_better: bool = False,
    overvote: str = "end",
    layout: str | None = None,
    transpose: bool | None = None,
    header_rows: int | None = None,
    count_column: str | int | None = None,
    voter_column: str | int | None = None,
    rank_column: str | int | None = None,
    ignore_column: Iterable[str | int] = (),
    ignore_line: Iterable[int] = (),
    blank: Iterable[str] = (),
    rename: Mapping[str, str] | None = None,
    keep: Iterable[str] = (),
    worst_first: bool = False,
    repeats: str | None = None,
    refuse_doubts: bool = False,
    count_scale: float | str | None = None,
) -> Election:
    """Read a ballot file, whose content tells its format, or a pandas DataFrame.

    What was assumed is in the election's `notes`, and any other plausible reading is in its
    `doubts`. A file that is damaged or fits no reading raises `InputError`. An option that does
    not apply to the file's format is ignored. A column goes by its heading or its number from 1.

    Args:
        path: The file, `-` for standard input, or a DataFrame.
        format: Overrides what the content suggests; one of `READ_FORMATS`.
        encoding: The code page of a file that is not Unicode. The default is Windows-1252.
        exclude: Candidates to leave out.
        sheet: The sheet of a workbook, by name or by number from 1.
        question: The question of a table that has several, by name or by number from 1.
        higher_is_better: The numbers of a table are scores.
        lower_is_better: The numbers of a table are ranks, even if they look like scores.
        overvote: Whether an overvote should `end` its ballot, or the ballot `skip` it.
        layout: `ranks` (a column per rank), `grid` (a column per candidate), `cell` (a ranking
            in one cell), `long` (a row per mark) or `marks` (a 0/1 column per candidate and rank).
        transpose: Whether the voters are the columns. By default the table shows it.
        header_rows: The number of rows above the ballots; 0 if there is no header.
        count_column: The column that says how many voters cast each row, or `none`.
        voter_column: The column that says who cast each row, or `none`.
        rank_column: The column of ranks or scores, in a table with a row per mark.
        ignore_column: Columns to leave out, as the file has them before any transposing.
        ignore_line: The lines of rows to leave out.
        blank: Marks that mean no choice.
        rename: New names for candidates. If the new name exists, the two are merged.
        keep: Names, columns and lines (as `line 7`) that belong to the ballots as they stand.
        worst_first: The names of a ballot in a table are listed from worst to best.
        repeats: Whether `all` of one voter's rows count, as by default, or the `first` or `last`.
        refuse_doubts: Raise `InputError` where there would be a doubt.
        count_scale: Multiplies each count or weight. All must then be integers.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "ballots.csv")
    ...     _ = file.write_text("1st,2nd\\nAlder,Birch\\nBirch,Alder\\nAldre,Birch\\n")
    ...     election, mended = read(file), read(file, rename={"Aldre": "Alder"})
    >>> election.doubts[0].arguments
    ('--rename', 'Aldre=Alder')
    >>> mended, mended.doubts
    (<Election: 2 candidates (Alder, Birch), 3 voters, 2 distinct ballots>, ())
    """
    keywords = locals()
    return BallotFile(path).election(**{name: keywords[name] for name in Options._fields})


class BallotFile:
    """A source that is loaded once, even from a pipe, and can be read under several options.

    Once `deadline` has passed, the other readings of its doubts are no longer tried.
    """

    def __init__(
        self, source: str | os.PathLike[str] | DataFrame, deadline: Deadline = NEVER
    ) -> None:
        self._source, self._deadline = source, deadline
        if isinstance(source, str | os.PathLike):
            self._name = os.fsdecode(source)
            return
        from dodgson_exact.formats.cells.frame import is_frame

        if not is_frame(source):
            kind = type(source).__name__
            raise InputError(f"expected the path of a ballot file or a DataFrame, got {kind}")
        self._name = "the data frame"

    @cached_property
    def _reader(self) -> Reader:
        if isinstance(self._source, str | os.PathLike):
            return reader_of_bytes(load(self._name), self._name)
        return reader_of_frame(self._source)

    def election(self, **keywords: Any) -> Election:
        """What `read` gives for these keywords."""
        return self.reading(**keywords)[0]

    def reading(self, **keywords: Any) -> tuple[Election, Ballots]:
        """The election, and the ballots behind it, which say how the file was read."""
        with self._named_errors():
            options = checked(Options(**keywords))
            ballots = judged(self._reader, options, self._deadline)
            return election_of(ballots, options), ballots

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            from dodgson_exact.system.terminal import printable

            name = "standard input" if self._name == "-" else self._name
            raise InputError(printable(f"{name}: {error}")) from None


def parse(data: bytes, options: Options, name: str = "") -> Ballots:
    """The ballots in a file's bytes, edited and with their doubts, for `election_of`."""
    return judged(reader_of_bytes(data, name), options)


def read_bytes(data: bytes, name: str = "", **keywords: Any) -> Election:
    """What `read` gives for a file of these bytes. Its errors do not name the file."""
    options = checked(Options(**keywords))
    return election_of(parse(data, options, name), options)
