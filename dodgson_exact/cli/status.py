"""Exit statuses, and the one line that goes with an error.

The command's start imports this before it handles Ctrl-C, so the other imports wait for an error.
"""

import sys

DONE = 0
WRONG = 1
BAD_INPUT = 2
NOT_SETTLED = 3
SOLVER_FAILED = 4
#: What a shell reports for a program that SIGPIPE has ended: 128 + 13.
BROKEN_PIPE = 141


def of(error: Exception) -> int:
    """The exit status that an error calls for."""
    from dodgson_exact.errors import CertificateError, NotSettledError, SolverError

    if isinstance(error, CertificateError):
        return WRONG
    if isinstance(error, NotSettledError):
        return NOT_SETTLED
    if isinstance(error, SolverError):
        return SOLVER_FAILED
    return BAD_INPUT


def complain(error: Exception) -> int:
    """Print an error on standard error, and return the exit status that it calls for."""
    from dodgson_exact.system.terminal import printable
    from dodgson_greedy.support.words import unpadded

    # If what came before cannot be written, that is the one error to report.
    sys.stdout.flush()
    print(f"dodgson: {unpadded(printable(error))}", file=sys.stderr)
    return of(error)
