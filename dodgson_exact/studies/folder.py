"""A study's folder: its rows so far, and their logs. docs/studies.md has the format."""

from __future__ import annotations

import csv
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from dodgson_exact.studies.agenda import Agenda
from dodgson_exact.studies.instances import BallotFiles, Instances
from dodgson_exact.studies.manifest import ADVICE, Manifest
from dodgson_exact.studies.rows import (
    LOGS,
    Row,
    check_cells,
    columns_of,
    header_line,
    joined_line,
    parsed_row,
    split_line,
)
from dodgson_exact.studies.spec import SpecSource
from dodgson_exact.system.files import write_atomically
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

_MANIFEST, _RESULTS, _LOCK = "study.json", "results.csv", ".lock"
_OUTPUTS = (_MANIFEST, _RESULTS, "report.html", "summary.tex", "figures", "certificates")
# The most work that a power cut can cost. Waiting for the disk after each batch would be slow.
_SYNC_SECONDS = 2.0


class Folder:
    """One study's results. Make it with `open_folder`, which keeps other runs out."""

    def __init__(self, path: Path, source: SpecSource, modules: dict[str, str]) -> None:
        self.path, self.results, self.spec = path, path / _RESULTS, source.spec
        files = BallotFiles(source, [path / name for name in (*_OUTPUTS, LOGS)])
        if not (path / _MANIFEST).exists():
            self._check_nothing_in_the_way()
        self.manifest = Manifest(path / _MANIFEST, source, files.digests, modules)
        self.instances = Instances(self.spec, self.manifest.grids, files)
        self.agenda = Agenda(source, self.instances)
        self.columns = columns_of(self.manifest.format_version, self.spec.kind, self.spec.task)
        #: Those that results.csv has. They are fewer until the first new row of a new version.
        self._saved_columns = self.columns
        self._stream: IO[bytes] | None = None
        self._next_sync = Deadline(_SYNC_SECONDS)
        for number, _, row in self._numbered_rows():
            try:
                check_cells(row)
                slot = self.agenda.slot(row)
            except (LookupError, ValueError, OverflowError):
                raise self._damage(number, "it is not a row of this study") from None
            if not self.agenda.fill(slot):
                raise self._damage(number, "it repeats an earlier row")

    def append(self, lines: bytes, logs: dict[str, str]) -> None:
        """Save complete rows. Their logs go first, so that no row names one that is not there."""
        try:
            if self._stream is None:
                self._stream = self._opened_for_rows()
            for name, text in logs.items():
                (self.path / LOGS).mkdir(exist_ok=True)
                write_atomically(self.path / name, text)
            self._stream.write(lines)
            self._stream.flush()
            if self._next_sync.passed():
                os.fsync(self._stream.fileno())
                self._next_sync = Deadline(_SYNC_SECONDS)
        except OSError as error:
            path = error.filename or self.results
            raise InputError(f"{path}: cannot write: {error.strerror}") from None
        for line in lines.splitlines():
            self.agenda.fill(self.agenda.slot(parsed_row(self.columns, split_line(line))))

    def close(self) -> None:
        """Put the last rows on the disk."""
        if self._stream:
            with suppress(OSError), self._stream as stream:
                os.fsync(stream.fileno())
            self._stream = None

    def subjects(self) -> Iterator[list[Row]]:
        """The rows of each finished election or program, in the order of their slots.

        Rows wait here for the others of their subject as lines, which are small: after a
        contender was added, that is all the earlier ones.
        """
        waiting: dict[int, dict[int, bytes]] = defaultdict(dict)
        size = self.agenda.rows_per_subject
        for _, line, row in self._numbered_rows():
            slot = self.agenda.slot(row)
            subject = slot // size
            waiting[subject][slot] = line
            if len(waiting[subject]) == size:
                lines = [line for _, line in sorted(waiting.pop(subject).items())]
                yield [parsed_row(self._saved_columns, split_line(line)) for line in lines]

    def _opened_for_rows(self) -> IO[bytes]:
        # The manifest goes first: it may know of elections or columns that no row has yet.
        self.manifest.save()
        if self.agenda.num_saved and self._saved_columns == self.columns:
            os.truncate(self.results, sum(map(len, self._ended_lines())))
        else:
            lines = [header_line(self.columns)]
            for _, _, row in self._numbered_rows():
                lines.append(joined_line(row[column] for column in self.columns))
            write_atomically(self.results, b"".join(lines))
            self._saved_columns = self.columns
        return open(self.results, "ab")

    def _ended_lines(self) -> Iterator[bytes]:
        """The lines that have ended. The rest is a row that a kill cut short."""
        with suppress(FileNotFoundError), open(self.results, "rb") as stream:
            for line in stream:
                if line.endswith(b"\n"):
                    yield line
                elif b"\r" in line[:-1]:
                    raise InputError(f"{self.results}: its line ends were changed; {ADVICE}")

    def _numbered_rows(self) -> Iterator[tuple[int, bytes, Row]]:
        for number, line in enumerate(self._ended_lines(), 1):
            try:
                cells = split_line(line)
            except (UnicodeDecodeError, csv.Error):
                raise self._damage(number, "it is not a line of CSV in UTF-8") from None
            columns = self._saved_columns
            if number == 1:
                self._saved_columns = self._checked_header(tuple(cells))
            elif len(cells) == len(columns):
                yield number, line, parsed_row(columns, cells)
            elif any(cells):
                raise self._damage(number, f"it has {len(cells)} cells, not {len(columns)}")

    def _checked_header(self, header: tuple[str, ...]) -> tuple[str, ...]:
        for version in range(1, self.manifest.format_version + 1):
            with suppress(KeyError):  # Version 1 had no task "programs".
                if header == columns_of(version, self.spec.kind, self.spec.task):
                    return header
        raise InputError(f"{self.results}: line 1: the columns changed; {ADVICE}")

    def _damage(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.results}: line {line}: {cause}; delete the line to go on")

    def _check_nothing_in_the_way(self) -> None:
        for name in (*_OUTPUTS, LOGS) if self.spec.logs else _OUTPUTS:
            if os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path}: it holds {name} but no study.json, so it is not a study's "
                    "folder; name another"
                )


@contextmanager
def open_folder(path: Path, source: SpecSource, modules: dict[str, str]) -> Iterator[Folder]:
    """The folder, made if need be. Its lock ends with the process, however that ends.

    `modules` has the SHA-256 of the heuristics' files, by name.
    """
    import locket  # type: ignore[import-untyped]

    if os.path.lexists(path) and not path.is_dir():
        raise InputError(f"{path}: cannot hold a study: it is not a folder")
    new_folders = [folder for folder in (path, *path.parents) if not os.path.lexists(folder)]
    with ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locket.lock_file(str(path.absolute() / _LOCK), timeout=0))
        except locket.LockError:
            raise InputError(f"{path}: another run of dodgson study is using this folder") from None
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror}") from None
        try:
            folder = Folder(path, source, modules)
            stack.callback(folder.close)
            yield folder
        finally:
            # A study that never began leaves nothing behind.
            if not (path / _MANIFEST).exists():
                with suppress(OSError):
                    (path / _LOCK).unlink()
                    for new_folder in new_folders:
                        new_folder.rmdir()
