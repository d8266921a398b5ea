"""A former name, until its last user has moved."""

from dodgson_exact.solvers.formulations import FORMULATIONS

__all__ = ["FORMULATIONS"]
