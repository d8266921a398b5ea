"""The journal of one reading: what it assumed, and what could be read in another way."""

from typing import NamedTuple

from dodgson_exact.formats.options import Options
from dodgson_greedy.support.words import counted


class Suspicion(NamedTuple):
    """A doubt whose options have not been tried on the file yet."""

    text: str
    #: The options that give the other reading, if any do.
    other: Options | None
    #: The options that confirm the reading taken. These and `other` must both silence it.
    confirm: Options
    #: Whether it is too faint to be told unless the other reading changes the majorities.
    faint: bool = False


class Journal:
    """Collects the notes and the suspicions of a reading, in the order in which they arise.

    >>> journal = Journal()
    >>> journal.note_ballots("A rank was skipped", 2)
    >>> journal.note_ballots("A name was repeated", 0)
    >>> journal.notes
    ['A rank was skipped on 2 ballots.']
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.suspicions: list[Suspicion] = []
        #: For a name that was taken only because it came first, the spellings that are as common.
        self.equal_spellings: dict[str, list[str]] = {}

    def note(self, text: str) -> None:
        """Record an assumption, as a whole sentence."""
        self.notes.append(text)

    def note_ballots(self, what: str, voters: int, ending: str = "") -> None:
        """Record that something happened on this many ballots, unless it never did."""
        if voters:
            self.note(f"{what} on {counted(voters, 'ballot')}{ending}.")

    def note_no_opinion(self, voters: int) -> None:
        """Record on how many ballots `No opinion` stands."""
        ending = " means 'not compared' there, but counts here as unranked, and so as tied last"
        self.note_ballots("'No opinion'", voters, ending)

    def note_direction(self, shape: str, options: Options) -> None:
        """Record the shape of a table of numbers, and which way they were read."""
        if options.higher_is_better:
            self.note(f"Read as {shape}; higher numbers are better.")
        elif options.lower_is_better:
            self.note(f"Read as {shape}; lower numbers are better.")
        else:
            hint = "--higher-is-better reverses this"
            self.note(f"Read as {shape}; lower numbers are better ({hint}).")

    def note_title(self, line: int) -> None:
        """Record that a line above the ballots was not read as one."""
        self.note(f"Line {line} was taken for a title.")

    def doubt(self, text: str, *, other: Options | None, confirm: Options) -> None:
        """Record a second plausible reading. The sentence names no option."""
        self.suspicions.append(Suspicion(text, other, confirm))

    def doubt_if_decisive(self, text: str, *, other: Options, confirm: Options) -> None:
        """Record a reading that is merely possible, such as an unread column being weights.

        It becomes a doubt only if it could have other winners.
        """
        self.suspicions.append(Suspicion(text, other, confirm, faint=True))

    def extend(self, other: "Journal") -> None:
        """Take over the entries of a trial that has been accepted."""
        self.notes += other.notes
        self.suspicions += other.suspicions
        self.equal_spellings |= other.equal_spellings
