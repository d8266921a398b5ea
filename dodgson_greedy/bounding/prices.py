"""Former names, until their last users have moved."""

from dodgson_greedy.bounding.lagrangian import Branch, Proof, Term

__all__ = ["Branch", "Proof", "Term"]
