"""A former name, until its last user has moved."""

from dodgson_exact.search.relaxation import Relaxation

__all__ = ["Relaxation"]
