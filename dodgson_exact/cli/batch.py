"""Runs a command over many files: in order, in parallel if asked, and past the bad ones."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dodgson_exact.cli import status
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress
from dodgson_exact.system.terminal import printable
from dodgson_greedy.errors import DodgsonError, InputError
from dodgson_greedy.support.deadline import Deadline
from dodgson_greedy.support.words import unpadded

if TYPE_CHECKING:
    from dodgson_greedy.bounding.standings import Standings
    from dodgson_greedy.election import Name


class Outcome(NamedTuple):
    """What one file gave: text for standard output, an error message, or both."""

    status: int
    text: str = ""
    error: str = ""
    #: Whether Ctrl-C cut the work short, which also ends the batch.
    interrupted: bool = False
    #: Anything that the command wants back, for a summary.
    detail: Any = None


_Work = Callable[[tuple[int, str]], Outcome]


def json_line(file: str, fields: dict[str, Any]) -> str:
    """One line of JSON about a file. It is ASCII, so no name can act on a terminal."""
    import json

    head = {"format_version": fields["format_version"]} if "format_version" in fields else {}
    return json.dumps({**head, "file": file, **fields})


def certified(
    outcome: Outcome,
    standings: Standings,
    path: str | None,
    as_json: bool,
    asked: Iterable[Name] | None = None,
) -> Outcome:
    """Write the certificate, if there is a `path`, and say how many ballots it quotes.

    It proves the winners and the scores `asked` for, by default all that are known. A failure
    to write keeps the result.
    """
    if path is None:
        return outcome
    from dodgson_exact.proof.storage import save_certificate
    from dodgson_exact.proof.writer import certificate_of, quotation

    try:
        certificate = certificate_of(standings, asked)
        save_certificate(certificate, path)
    except InputError as error:
        return not_written(outcome, path, error)
    if as_json:
        return with_fields(outcome, certificate=path, quoted_ballots=len(certificate["ballots"]))
    line = f"Certificate: {printable(path)} ({quotation(certificate)})"
    return outcome._replace(text=f"{outcome.text}\n{line}")


def with_fields(outcome: Outcome, **fields: object) -> Outcome:
    """The outcome, with more fields in its line of JSON."""
    import json

    return outcome._replace(text=json.dumps(json.loads(outcome.text) | fields))


def not_written(outcome: Outcome, path: str, error: InputError) -> Outcome:
    """The outcome, with the error that kept a file from being written."""
    errors = "; ".join(filter(None, [outcome.error, _about(path, error)]))
    return outcome._replace(status=max(outcome.status, status.BAD_INPUT), error=errors)


def run_batch(
    work: Callable[[str], Outcome],
    files: Sequence[str],
    progress: Progress,
    *,
    jobs: int,
    as_json: bool,
    time_limit: float | None = None,
) -> list[Outcome]:
    """Print each file's outcome in the order given.

    `work` must be picklable. It keeps to the `time_limit` itself, afresh for each file.
    """
    if files.count("-") > 1:
        raise InputError("standard input can be read only once")
    guarded = partial(_guarded, work)
    workers = _num_workers(files, jobs, time_limit)
    stream = _in_parallel(guarded, files, workers) if workers > 1 else _in_turn(guarded, files)
    outcomes: list[Outcome] = []
    with closing(stream):
        for file, outcome in stream:
            if as_json:
                progress.print(outcome.text or json_line(file, {"error": outcome.error}))
            elif outcome.text and len(files) == 1:
                progress.print(outcome.text)
            elif outcome.text:
                gap = "\n" if outcomes else ""
                progress.print(f"{gap}{printable(file)}\n{outcome.text}")
            if outcome.error:
                progress.print(f"dodgson: {unpadded(printable(outcome.error))}", error=True)
            outcomes.append(outcome._replace(text=""))
            if len(files) > 1:
                progress.update(len(outcomes), len(files))
    if skipped := len(files) - len(outcomes):
        progress.print(f"dodgson: interrupted; files not done: {skipped:,}", error=True)
        outcomes.append(Outcome(status.NOT_SETTLED, interrupted=True))
    return outcomes


def _num_workers(files: Sequence[str], jobs: int, time_limit: float | None) -> int:
    """How many processes can be of use. With 1, the work stays in this one."""
    if jobs == 1 or len(files) == 1:
        return 1
    if "-" in files:  # Only this process has the standard input.
        return 1
    if Deadline(time_limit).passed():
        return 1
    from dodgson_exact.system.workers import can_start_workers, usable_jobs

    return usable_jobs(min(jobs, len(files))) if can_start_workers() else 1


def _guarded(work: Callable[[str], Outcome], task: tuple[int, str]) -> Outcome:
    """Turns the errors of one file, given as (place, name), into its outcome."""
    _, file = task
    try:
        return work(file)
    except MemoryError:
        return Outcome(status.BAD_INPUT, error=f"{file}: there is not enough memory for it")
    except DodgsonError as error:
        name = "standard input" if file == "-" else file
        return Outcome(status.of(error), error=_about(name, error))


def _about(file: str, error: Exception) -> str:
    """The message, with the file's name in front exactly once."""
    prefix = f"{printable(file)}: "
    return prefix + printable(error).removeprefix(prefix)


def _in_turn(work: _Work, files: Sequence[str]) -> Generator[tuple[str, Outcome], None, None]:
    for place, file in enumerate(files):
        outcome = work((place, file))
        yield file, outcome
        if outcome.interrupted:
            return


def _in_parallel(
    work: _Work, files: Sequence[str], jobs: int
) -> Generator[tuple[str, Outcome], None, None]:
    from dodgson_exact.system.workers import Crashed, run_parallel

    stop = Deadline()
    next_place = 0
    ready: dict[int, tuple[str, Outcome]] = {}
    with interrupt_expires(stop), closing(run_parallel(work, enumerate(files), jobs, stop)) as done:
        for (index, file), outcome in done:
            if isinstance(outcome, Crashed):
                message = f"{file}: a worker crashed: {outcome.reason}"
                outcome = Outcome(status.SOLVER_FAILED, error=message)
            ready[index] = file, outcome
            while next_place in ready:
                yield ready.pop(next_place)
                next_place += 1
    # After Ctrl-C, some are ready behind a file that never will be.
    yield from (ready[index] for index in sorted(ready))
