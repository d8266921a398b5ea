"""The three outcomes of reading a file: an election, an election with doubts, or a refusal.

Whatever a doubt or a refusal says of options has been tried on the file, as far as time allows.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from dodgson_exact.formats.ballots import Ballots, Reader, have_one_winner
from dodgson_exact.formats.checks import check
from dodgson_exact.formats.editing import edited
from dodgson_exact.formats.journal import Journal, Suspicion
from dodgson_exact.formats.options import DIRECTIONS, Options
from dodgson_exact.formats.parsing import Refusal
from dodgson_greedy.election import Election
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.support.words import counted

#: Each trial reads the file again. Doubts past so many are tried only when they are solved.
_MOST_TRIED_AT_ONCE = 8
#: A refusal's own remedies are all tried, up to more than any form has questions. Each may lead
#: to a second refusal, and some of its remedies are tried. Longer chains can read anything.
_MOST_REMEDIES, _MOST_CHAINS, _MOST_STEPS = 200, 24, 2
_LONGEST_ADVICE = 120


class Reading(NamedTuple):
    """An election, and the edited ballots behind it, which say how the file was read."""

    election: Election
    ballots: Ballots
    #: As in the `Journal`. They are by the names before any renaming.
    equal_spellings: dict[str, list[str]]

    @property
    def transposed(self) -> bool:
        """Whether the voters are the columns of a table."""
        return self.ballots.transposed


def judged(read: Reader, options: Options, deadline: Deadline = NEVER) -> Reading:
    """The election with its notes and doubts, or an `InputError` with any advice that works."""
    try:
        trial = _Trial(read, options, deadline)
    except Refusal as refusal:
        raise InputError(_with_advice(refusal, read, options, deadline)) from None
    doubts = trial.doubts()
    if doubts and options.refuse_doubts:
        in_all = f" ({counted(len(doubts), 'doubt')} in all.)" if len(doubts) > 1 else ""
        raise InputError(f"the reading is in doubt: {doubts[0]}{in_all}")
    election = _election(trial.ballots, options, trial.journal.notes, doubts)
    return Reading(election, trial.ballots, trial.journal.equal_spellings)


def _election(
    ballots: Ballots, options: Options, notes: Iterable[str] = (), doubts: Iterable[Doubt] = ()
) -> Election:
    return Election(
        ballots.names,
        ballots.ranks,
        ballots.counts,
        unranked=0,
        notes=notes,
        read_options=options.given(),
        doubts=doubts,
        title=ballots.title,
    )


class _Trial:
    """One reading of a file with all its checks. Advice goes through the same."""

    def __init__(self, read: Reader, options: Options, deadline: Deadline) -> None:
        self._read, self._options, self._deadline = read, options, deadline
        self.journal = Journal()
        self._raw = read(options, self.journal)
        self.ballots = edited(self._raw, options, self.journal)
        self._note_consequences()
        self._about_the_file = [one for one in self.journal.suspicions if self._matters(one)]
        self.journal.suspicions = list(self._about_the_file)
        check(self.ballots, options, self.journal)

    def _note_consequences(self) -> None:
        if (seats := self.ballots.seats) > 1:
            self.journal.note(
                f"The file is for {seats:,} seats, but Dodgson's rule fills one: the "
                f"{seats:,} best scores are not a proportional committee."
            )
        if scale := self._options.count_scale:
            self.journal.note(
                f"Every count was multiplied by {scale}. Under Dodgson's rule, another scale can "
                "give another winner."
            )

    def _matters(self, suspicion: Suspicion) -> bool:
        """A faint suspicion is let go if both readings have the same Condorcet winner."""
        if not suspicion.faint or suspicion.other is None or self._deadline.passed():
            return True
        try:
            other = _OtherReading(self._read, self._options, suspicion.other).ballots()
        except InputError:
            return False
        return not have_one_winner(self.ballots, other)

    def is_a_contest(self) -> bool:
        """Whether there is anything to decide. A lone candidate may be read, but is not advised."""
        return len(self.ballots.names) > 1

    def doubts(self) -> list[Doubt]:
        doubts = []
        for place, suspicion in enumerate(self.journal.suspicions):
            other = self._other_reading(suspicion, place)
            text = suspicion.text
            if confirm := suspicion.confirm.arguments():
                text += f" To confirm this reading, give {shlex.join(confirm)}."
            doubts.append(Doubt(text, other.arguments() if other else None, _other=other))
        return doubts

    def _other_reading(self, suspicion: Suspicion, place: int) -> _OtherReading | None:
        """The other reading, unless its options turn out to give no election."""
        if suspicion.other is None:
            return None
        if suspicion not in self._about_the_file or _only_renames(suspicion.other):
            # Another spelling needs no second look at the file.
            return _OtherReading(self._read, self._options, suspicion.other, self._raw)
        other = _OtherReading(self._read, self._options, suspicion.other)
        if place < _MOST_TRIED_AT_ONCE and not self._deadline.passed():
            try:
                other.ballots()
            except InputError:
                return None
        return other


def _only_renames(options: Options) -> bool:
    return options == Options(rename=options.rename)


class _OtherReading:
    """A file under `more` options than those `given`. It is the `OtherReading` of a `Doubt`.

    `same_ballots` are the file's, if `more` does nothing but rename and strike names in them.
    """

    def __init__(
        self, read: Reader, given: Options, more: Options, same_ballots: Ballots | None = None
    ) -> None:
        self.read, self.given, self.more, self.same_ballots = read, given, more, same_ballots

    def ballots(self) -> Ballots:
        options = self.given.plus(self.more)
        return edited(self.same_ballots or self.read(options, Journal()), options, Journal())

    def __call__(self) -> Election:
        return _election(self.ballots(), self.given.plus(self.more))

    def arguments(self) -> tuple[str, ...]:
        return self.more.arguments()

    def parts(self) -> list[_OtherReading]:
        if self.same_ballots is None:
            return [self]
        singles = [Options(rename=(pair,)) for pair in self.more.rename]
        singles += [Options(blank=(mark,)) for mark in self.more.blank]
        return [
            _OtherReading(self.read, self.given, single, self.same_ballots) for single in singles
        ]

    def together_with(self, others: Sequence[_OtherReading]) -> _OtherReading | None:
        more = reduce(Options.plus, (other.more for other in others), self.more)
        if any(one.more.clash_with(more) for one in (self, *others)):
            return None
        needs_the_file = any(other.same_ballots is None for other in others)
        same_ballots = None if needs_the_file else self.same_ballots
        return _OtherReading(self.read, self.given, more, same_ballots)

    def voters_affected(self) -> int | None:
        if self.same_ballots is None:
            return None
        ballots = edited(self.same_ballots, self.given, Journal())
        names = {*self.more.blank, *(old for old, _ in self.more.rename)}
        columns = [column for column, name in enumerate(ballots.names) if name in names]
        if len(columns) < len(names):
            return None
        return int(ballots.counts[ballots.ranks[:, columns].any(axis=1)].sum())


def _with_advice(refusal: Refusal, read: Reader, options: Options, deadline: Deadline) -> str:
    """The refusal's message, and the options under which the file passes every check."""
    remedies = refusal.remedies[:_MOST_REMEDIES]
    clean, doubted = _worth_telling(*_ways(remedies, read, options, deadline))
    clauses = []
    if doubted:
        clauses.append(f"with {_either(doubted)} a doubt remains")
    if clean:
        clauses.append(f"it can be read with {_either(clean)}")
    message, advice = str(refusal), "; ".join(clauses)
    if not advice:
        return message
    if message.endswith("?"):
        return f"{message} {advice[0].upper()}{advice[1:]}"
    return f"{message}; {advice}"


def _worth_telling(
    clean: list[Options], doubted: list[Options]
) -> tuple[list[Options], list[Options]]:
    """The ways to advise, and those that leave a doubt but should be mentioned."""
    if any(way in DIRECTIONS for way in doubted):
        # Only the user knows which way numbers run, so one way is never advised without the other.
        doubted += [way for way in clean if way in DIRECTIONS]
        clean = [way for way in clean if way not in DIRECTIONS]
    # A question with a misspelt name in it is still one of the form's questions.
    doubted = [way for way in doubted if not clean or way.question or way.sheet]
    return clean, doubted


def _either(ways: list[Options]) -> str:
    return " or with ".join(shlex.join(way.arguments()) for way in ways)


def _ways(
    remedies: Sequence[Options], read: Reader, options: Options, deadline: Deadline
) -> tuple[list[Options], list[Options]]:
    """The shortest chains of remedies that give an election: without a doubt, and with one.

    No doubt is confirmed on the user's behalf, since that would make any reading pass.
    """
    clean: list[Options] = []
    doubted: list[Options] = []
    waiting = list(remedies)
    for _ in range(_MOST_STEPS):
        further: list[Options] = []
        for way in dict.fromkeys(way for way in waiting if _is_fit_to_advise(way, options)):
            try:
                trial = _Trial(read, options.plus(way), deadline)
            except InputError as error:
                further += _continuations(way, error)
                continue
            if trial.is_a_contest():
                (doubted if trial.journal.suspicions else clean).append(way)
        if clean or doubted:
            break
        waiting = further[:_MOST_CHAINS]
    return clean, doubted


def _is_fit_to_advise(way: Options, given: Options) -> bool:
    is_short = len(shlex.join(way.arguments())) <= _LONGEST_ADVICE
    return is_short and given.plus(way) != given and not given.clash_with(way)


def _continuations(way: Options, error: InputError) -> Iterator[Options]:
    """The way with each remedy for the refusal that it led to."""
    for more in error.remedies if isinstance(error, Refusal) else ():
        # Striking out one thing after another would end in a reading of anything.
        if not (_strikes_out(way) and _strikes_out(more)) and not way.clash_with(more):
            yield way.plus(more)


def _strikes_out(way: Options) -> bool:
    return bool(way.ignore_column or way.ignore_line or way.blank)
