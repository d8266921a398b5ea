"""A second plausible reading of a ballot file."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, Self, runtime_checkable

if TYPE_CHECKING:
    from dodgson_greedy.election import Election

_WORDS_SHOWN = 20
_EFFECTS = {True: "It changes who wins.", False: "It has the same winners."}


@runtime_checkable
class OtherReading(Protocol):
    """A file under more options, which can be combined with those of its other doubts."""

    def __call__(self) -> Election:
        """The election that it gives, or an `InputError`."""

    def arguments(self) -> tuple[str, ...]:
        """The command-line words for its options."""

    def parts(self) -> list[Self]:
        """A reading for each change that it makes, where a doubt stands for several."""

    def together_with(self, others: Sequence[Self]) -> Self | None:
        """The reading with the options of all, unless they contradict each other."""

    def voters_affected(self) -> int | None:
        """The most voters whose ballots it or its parts change, or None if that is not known."""


@dataclass(frozen=True)
class Doubt:
    """Something in a ballot file that could be read in another way.

    Args:
        text: What was read, why it is in doubt, and the options that confirm it.
        arguments: The command-line words that give the other reading, if any do.
        changes_winners: Whether that reading has other winners, or None if it was not solved.

    >>> print(Doubt("A voter has two rows.", ("--repeats", "last"), changes_winners=False))
    A voter has two rows. The other reading: --repeats last. It has the same winners.
    """

    text: str
    arguments: tuple[str, ...] | None = None
    changes_winners: bool | None = None
    #: Makes the other reading's election, and can be pickled. The reader gives an `OtherReading`.
    _other: Callable[[], Election] | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Its object in the commands' JSON.

        >>> Doubt("A voter has two rows.").to_dict()
        {'text': 'A voter has two rows.', 'arguments': None, 'changes_winners': None}
        """
        arguments = None if self.arguments is None else list(self.arguments)
        return {"text": self.text, "arguments": arguments, "changes_winners": self.changes_winners}

    def __str__(self) -> str:
        sentences = [self.text]
        if self.arguments:
            options = shlex.join(self.arguments[:_WORDS_SHOWN])
            if len(self.arguments) > _WORDS_SHOWN:
                options += " and more, which the JSON lists"
            sentences.append(f"The other reading: {options}.")
        if self.changes_winners is not None:
            sentences.append(_EFFECTS[self.changes_winners])
        return " ".join(sentences)
