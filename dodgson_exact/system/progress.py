"""A progress bar on standard error, for long work on a terminal or in a notebook.

tqdm formats the line, and nothing more. A live `tqdm` object takes its arguments from any
`TQDM_` variable, and many values make it fail. Of those variables only `TQDM_DISABLE` is obeyed.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress

from dodgson_greedy.support.deadline import Stopwatch

#: Shorter work gets no bar.
_QUIET_SECONDS = 0.7
_REFRESH_SECONDS = 0.25
_USUAL_COLUMNS = 80


class Progress:
    """Use it in a `with` block. It stays hidden, and imports nothing, while the work is short.

    A thread draws it, so that its clock moves while a solver runs.
    """

    def __init__(self, unit: str, total: int | None = None, done: int = 0, label: str = "") -> None:
        self._unit, self._label, self._done_before = unit, label, done
        self._done, self._total = done, total
        self._is_wanted = (_on_a_terminal() or _in_a_notebook()) and not _is_disabled()
        self._stopwatch = Stopwatch()
        self._line = ""

    def __enter__(self) -> Progress:
        if self._is_wanted:
            import threading

            self._finished, self._drawing = threading.Event(), threading.Lock()
            self._thread = threading.Thread(target=self._keep_drawing, daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_wanted:
            self._finished.set()
            self._thread.join()
            # A terminal has the result next. In a notebook, the bar stays as the work's record.
            if _in_a_notebook():
                self._show(self._meter())
                print(file=sys.stderr, flush=True)
            else:
                self._show("")

    def update(self, done: int, total: int | None = None) -> None:
        """Say how much is done."""
        self._done, self._total = done, total or self._total

    def print(self, text: str, *, error: bool = False) -> None:
        """Print a line without tearing the bar."""
        stream = sys.stderr if error else sys.stdout
        if not self._is_wanted:
            print(text, file=stream, flush=True)
            return
        with self._drawing:
            self._show("")
            print(text, file=stream, flush=True)

    def _keep_drawing(self) -> None:
        if self._finished.wait(_QUIET_SECONDS):
            return
        while not self._finished.wait(_REFRESH_SECONDS):
            line = self._meter()
            with self._drawing:
                self._show(line)

    def _meter(self) -> str:
        try:
            from tqdm import tqdm
        except (ValueError, TypeError):  # Some versions convert the variables while they load.
            return ""
        return tqdm.format_meter(
            self._done,
            self._total or 0,
            self._stopwatch.seconds(),
            ncols=_columns() - 1,
            prefix=self._label,
            ascii=str(sys.stderr.encoding).lower() != "utf-8",
            unit=self._unit,
            initial=self._done_before,
        )

    def _show(self, line: str) -> None:
        """Write over the last line. A terminal that has gone away is no reason to stop the work."""
        if line or self._line:
            blank = " " * len(self._line)
            with suppress(OSError):
                print(f"\r{blank}\r{line}", end="", file=sys.stderr, flush=True)
        self._line = line


def score_progress() -> Progress:
    """A bar for one election. Its `update` is the tabulator's `on_progress(settled, asked)`."""
    return Progress("score", label="Scores settled")


def _on_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _in_a_notebook() -> bool:
    return "ipykernel" in sys.modules


def _is_disabled() -> bool:
    return os.environ.get("TQDM_DISABLE", "").lower() not in ("", "0", "false", "no", "off")


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
    except (OSError, ValueError):
        return _USUAL_COLUMNS
