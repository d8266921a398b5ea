"""From paths or data frames to an `Election`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from dodgson_exact.formats.ballots import Reader
from dodgson_exact.formats.options import Options, checked
from dodgson_exact.formats.outcomes import Reading, judged
from dodgson_exact.formats.sources import FileReader, is_frame, load, reader_of_frame
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | DataFrame"


def read(
    path: Source | Sequence[Source],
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
        path: The file, `-` for standard input, or a DataFrame. A list of them is pooled into one
            election, with candidates matched by name and the options applied to each.
        format: Overrides what the content suggests: `preflib`, `blt`, `abif`, `cvotes`, `debian`,
            `text`, `civs`, `csv`, `tsv` or `xlsx`.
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
        repeats: Whether `all` of one voter's rows count, as by default, or the `first` or `last`
            in the file, or the `earliest` or `latest` by the column of times.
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
    arguments = locals()
    keywords = {name: arguments[name] for name in Options._fields}
    if is_frame(path) and checked(Options(**keywords))._replace(refuse_doubts=False) == Options():
        from dodgson_greedy.election.foreign import election_of_frame

        if election := election_of_frame(path):
            return election
    return BallotFile(path).election(**keywords)


def read_bytes(data: bytes, name: str = "", **keywords: Any) -> Election:
    """What `read` gives for a file of these bytes. Its errors do not name the file."""
    return judged(FileReader(data, name), checked(Options(**keywords))).election


class BallotFile:
    """A source that is loaded once, even from a pipe, and can be read under several options.

    A list of sources is pooled. Once `deadline` has passed, the other readings of doubts are no
    longer tried.
    """

    def __init__(self, source: Source | Sequence[Source], deadline: Deadline = NEVER) -> None:
        self._sources = list(source) if isinstance(source, list | tuple) else [source]
        self._deadline = deadline
        if not self._sources:
            raise InputError("the list of ballot files is empty")
        self._names = [self._name_of(place) for place in range(len(self._sources))]

    def _name_of(self, place: int) -> str:
        source = self._sources[place]
        if isinstance(source, str | os.PathLike):
            return "standard input" if os.fsdecode(source) == "-" else os.fsdecode(source)
        if not is_frame(source):
            kind = type(source).__name__
            raise InputError(f"expected the path of a ballot file or a DataFrame, got {kind}")
        return "the data frame" if len(self._sources) == 1 else f"data frame {place + 1}"

    def election(self, **keywords: Any) -> Election:
        """What `read` gives for these keywords."""
        return self.reading(**keywords).election

    def reading(self, **keywords: Any) -> Reading:
        """The election, and the ballots behind it, which say how the file was read."""
        # A pool names the file at fault itself.
        name = self._names[0] if len(self._names) == 1 else None
        with _errors_named(name):
            options = checked(Options(**keywords))
        reader = self._reader
        with _errors_named(name):
            return judged(reader, options, self._deadline)

    @cached_property
    def _reader(self) -> Reader:
        readers: list[Reader] = []
        for name, source in zip(self._names, self._sources, strict=True):
            with _errors_named(name):
                if isinstance(source, str | os.PathLike):
                    readers.append(FileReader(load(os.fsdecode(source)), name))
                else:
                    readers.append(reader_of_frame(source))
        if len(readers) == 1:
            return readers[0]
        from dodgson_exact.formats.pooling import Pool

        return Pool(self._names, readers)


@contextmanager
def _errors_named(name: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        from dodgson_exact.system.terminal import printable

        raise InputError(printable(error if name is None else f"{name}: {error}")) from None
