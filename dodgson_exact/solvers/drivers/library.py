"""What all solvers share that are called through a Python library of their own.

PuLP has interfaces to these too, but they report no counts, and several drop a gap of 0 by
testing `if gapRel:`. The solver then stops at its default gap, and PuLP calls that optimal.
"""

from __future__ import annotations

import importlib
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from dodgson_exact.solvers.drivers import TRIANGLE, Answer, Options, is_zero
from dodgson_exact.solvers.program import Program
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline, Stopwatch
from dodgson_greedy.support.words import nearest_hint

# Some solvers refuse a longer time limit. This is over three years.
_LONGEST_LIMIT_SECONDS = 1e8
_TRUTHS = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


class Library(ABC):
    """A solver in the worker's own process. A subclass gives its names and its calls."""

    #: The module to import.
    module: str
    #: Its options for the time limit in seconds, the number of threads, and every kind of gap.
    time_limit: str
    threads: str
    gaps: tuple[str, ...]
    #: A pattern for the options that only steer the search, or end it without calling the result
    #: optimal. Any other may be a tolerance or a cutoff.
    strategies: str

    @abstractmethod
    def version(self) -> str:
        """The version of the solver itself."""

    @abstractmethod
    def load(self, program: Program) -> Any:
        """The library's own model of the program."""

    @abstractmethod
    def option_type(self, model: Any, key: str) -> type | None:
        """Which of bool, int, float and str an option's value is, or None for no option."""

    @abstractmethod
    def set_option(self, model: Any, key: str, value: Any) -> None:
        """Set an option, or raise any exception if the value is not allowed."""

    @abstractmethod
    def run(self, model: Any, deadline: Deadline) -> Answer:
        """Solve. Other threads must run meanwhile, or the worker could outlive its parent."""

    @property
    def api(self) -> Any:
        """The library, imported on first use."""
        return importlib.import_module(self.module)

    def is_installed(self) -> bool:
        try:
            importlib.import_module(self.module)
        except ImportError:
            return False
        return True

    def check_option(self, key: str, value: str) -> None:
        self._configure(self.load(TRIANGLE), [(key, value)])

    def solve(self, program: Program, options: Options, deadline: Deadline) -> Answer:
        model = self.load(program)
        settings = [(gap, "0") for gap in self.gaps]
        settings.append((self.threads, "1"))
        if deadline.remaining() < _LONGEST_LIMIT_SECONDS:
            settings.append((self.time_limit, str(deadline.remaining())))
        self._configure(model, [*settings, *options.items()])
        loosened = tuple(key for key, value in options.items() if self._loosens(model, key, value))

        stopwatch = Stopwatch()
        answer = self.run(model, deadline)
        answer = answer._replace(seconds=stopwatch.seconds(), loosened=loosened)
        if not loosened and _leaves_a_gap(answer, program):
            return answer.as_upper_bound()
        return answer

    def option_names(self, model: Any) -> Iterable[str]:
        """The options to suggest for one that is misspelt, if the library lists them."""
        return ()

    def is_strategy(self, model: Any, key: str) -> bool:
        """Whether the solver's claims hold under any value of this option."""
        return re.fullmatch(self.strategies, key, re.IGNORECASE) is not None

    def _loosens(self, model: Any, key: str, value: str) -> bool:
        if key.lower() in map(str.lower, self.gaps):
            return not is_zero(value)
        return not self.is_strategy(model, key)

    def _configure(self, model: Any, options: Iterable[tuple[str, str]]) -> None:
        for key, text in options:
            kind = self.option_type(model, key)
            if kind is None:
                hint = nearest_hint(key, self.option_names(model))
                raise InputError(f"it has no option of this name{hint}")
            try:
                self.set_option(model, key, _typed(text, kind))
            except Exception:  # Each library has exceptions of its own.
                raise InputError("this value is not allowed") from None


def _typed(text: str, kind: type) -> Any:
    if kind is bool:
        return _TRUTHS[text.lower()]
    value = kind(text)
    if kind is float and math.isnan(value):
        raise ValueError(text)
    return value


def _leaves_a_gap(answer: Answer, program: Program) -> bool:
    """Whether the solver's own bound leaves room for a better solution than its "optimal" one.

    That happens if a gap reached it by another way, such as a file of settings. Costs are
    integers, so a better solution is better by at least 1.
    """
    if answer.status != "optimal" or answer.values is None or answer.bound is None:
        return False
    return bool(answer.bound <= program.cost @ answer.values.round() - 1)
