"""Choose the subcommand, run it, and turn what goes wrong into one line and a status.

A subcommand is a module of this package with `EXAMPLES`, `configure(parser)` and
`run(arguments) -> status`. Only the chosen one is imported, which keeps the start quick.
This module imports next to nothing at its top, since Ctrl-C is not ours to handle until `main`.
"""

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module

from dodgson_exact.cli import status

#: Each command's summary, and the arguments of its example.
COMMANDS = {
    "winners": ("find all Dodgson winners and their score", "ballots.csv"),
    "scores": ("rank the candidates by exact score", "ballots.csv"),
    "inspect": ("show how a file is read, and any doubts", "ballots.csv"),
    "publish": ("write a result that any voter can check", "ballots.csv --out result"),
    "check": ("verify a certificate, without a solver", "ballots.csv proof.json"),
    "explain": ("show why the winner wins", "ballots.csv --html report.html"),
    "audit": ("hold heuristics or claimed results against the truth", "*.soc --heuristic quick"),
    "counterexample": ("find a small election that a heuristic gets wrong", "quick -o trap.soc"),
    "study": ("run or resume an experiment", "spec.toml --out results"),
    "generate": (
        "draw a random election",
        "--culture impartial --candidates 5 --voters 25 --seed 1 -o random.soc",
    ),
    "convert": ("write the ballots in another format", "ballots.csv ballots.blt"),
    "export": ("write a candidate's integer program", "ballots.csv --candidate Ash -o ash.lp"),
    "solvers": ("list the solvers that work here, and how to get the others", ""),
}
_INTERRUPTED = "dodgson: interrupted"
# A full disk, a full quota, a file too large, a failing device, and a stream not open for writing.
_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `dodgson` command and return its exit status.

    Given `argv`, it is a guest in another program, and leaves that process as it was.
    """
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if argv is None:
            _start(words)
        with _checked_output():
            return _run(words)
    except BrokenPipeError:
        _give_up("")
        return status.BROKEN_PIPE
    except OSError as error:
        from dodgson_exact.system.terminal import printable

        # Files are written through `write_atomically`, whose errors name them.
        if error.filename is None and error.errno in _WRITE_FAILURES:
            _give_up(f"dodgson: cannot write the output: {error.strerror}")
        else:
            _give_up(f"dodgson: {printable(error)}")
        return status.BAD_INPUT
    except BaseException as error:
        if not _began_with_ctrl_c(error):
            raise
        _give_up(_INTERRUPTED)
        return status.NOT_SETTLED


def _start(words: list[str]) -> None:
    """Import the command, in a process that is ours to tune."""

    def leave_at_once(*_: object) -> None:
        _give_up(_INTERRUPTED)
        os._exit(status.NOT_SETTLED)

    # Inside an import, a KeyboardInterrupt can turn into an ImportError, or be printed and
    # ignored. Nothing needs tidying yet. A background job, which ignores Ctrl-C, goes on doing so.
    usual_handler = signal.getsignal(signal.SIGINT)
    if usual_handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, leave_at_once)
    # The matrices here are too small to repay BLAS's threads, which also slow numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make no garbage, and looking for some takes a tenth of a short run.
    gc.disable()
    import_module("dodgson_exact.cli.parsing")
    if words and words[0] in COMMANDS:
        import_module(f"dodgson_exact.cli.{words[0]}")
    gc.freeze()
    gc.enable()
    if usual_handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, usual_handler)


@contextmanager
def _checked_output() -> Iterator[None]:
    """Within this block any name can be printed. At its end all is written, or an error raised."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "standard output is closed")
    with ExitStack() as at_the_end:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                at_the_end.callback(stream.reconfigure, errors=stream.errors)
                stream.reconfigure(errors="backslashreplace")
        at_the_end.callback(sys.stdout.flush)
        yield


def _run(words: list[str]) -> int:
    from dodgson_exact.cli import parsing

    if not words or words[0] not in COMMANDS:
        parsing.answer_without_command(words, COMMANDS)
    name, *rest = words
    summary, _ = COMMANDS[name]
    command = import_module(f"dodgson_exact.cli.{name}")
    parser = parsing.command_parser(name, summary, command.EXAMPLES)
    command.configure(parser)
    arguments = parser.parse_intermixed_args(rest)

    from dodgson_exact.cli.options import expand_patterns
    from dodgson_greedy.errors import DodgsonError, InputError

    try:
        expand_patterns(arguments)
        return int(command.run(arguments))
    except DodgsonError as error:
        return status.complain(error)
    except MemoryError:
        return status.complain(InputError("there is not enough memory for this input"))


def _began_with_ctrl_c(error: BaseException | None) -> bool:
    """A library that is interrupted may fail while it tidies up, or report its own error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _give_up(last_line: str) -> None:
    """Say why, if that is still possible, and drop what cannot be written."""
    if last_line:
        with suppress(OSError):
            print(last_line, file=sys.stderr)
    for stream in filter(None, [sys.stdout, sys.stderr]):
        try:
            stream.flush()
        except OSError:
            # Python flushes again on its way out, and would complain and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
