"""Former names of `recording`."""

from contextlib import AbstractContextManager

from dodgson_exact.solvers.recording import Record as Meter
from dodgson_exact.solvers.recording import building, recording

__all__ = ["Meter", "building", "metered"]


def metered(grace: float) -> AbstractContextManager[Meter]:
    """See `recording`."""
    return recording()
