"""Dodgson elections without a solver: greedy algorithms, bounds and approximations.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from dodgson_greedy import approximations, encoding, theorem
from dodgson_greedy.bounding.bounded_winners import bounded_winners
from dodgson_greedy.election import Election
from dodgson_greedy.errors import DodgsonError, InputError
from dodgson_greedy.greedy import greedy_score, greedy_swaps, greedy_winner, greedy_winners

__all__ = [
    "DodgsonError",
    "Election",
    "InputError",
    "approximations",
    "bounded_winners",
    "encoding",
    "greedy_score",
    "greedy_swaps",
    "greedy_winner",
    "greedy_winners",
    "theorem",
]
