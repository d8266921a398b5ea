"""Several files as one election, such as precincts, or paper and online ballots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from dodgson_exact.formats.ballots import Ballots, Reader, have_one_winner
from dodgson_exact.formats.checks import odd_names, one_election
from dodgson_exact.formats.editing import edited
from dodgson_exact.formats.journal import Journal, Suspicion
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, quoted
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, dense_ranks, distinct_rows, rank_dtype, sum_by
from dodgson_greedy.support.words import counted, listed, listed_names

#: Given to `--keep`, it confirms that files with the same ballots are all meant to count.
_EVERY_FILE = "all files"


class Pool:
    """A `Reader` of several files. The options apply to each, and names are matched."""

    def __init__(self, names: Sequence[str], readers: Sequence[Reader]) -> None:
        self._names, self._readers = names, readers

    def __call__(self, options: Options, journal: Journal) -> Ballots:
        journals = [Journal() for _ in self._readers]
        parts = [self._read_part(file, options, own) for file, own in enumerate(journals)]
        for file, name in enumerate(self._names):
            journal.notes += [f"{name}: {note}" for note in journals[file].notes]
            for suspicion in journals[file].suspicions:
                self._pass_on(suspicion, file, parts, journals, options, journal)
        names, columns = _matched(parts, journal)
        pool = _stacked(parts, names, columns)
        self._note_sizes(parts, names, columns, journal)
        # The options that merge or strike names have settled what they speak of.
        renamed = {folded(old): new for old, new in options.rename}
        struck = set(map(folded, (*options.exclude, *options.blank)))
        final = [renamed.get(folded(name), name) for name in names]
        casts = [{final[c] for c in own if folded(names[c]) not in struck} for own in columns]
        self._doubt_copies(pool, parts, options, journal)
        self._doubt_strangers(casts, options, journal)
        near_matches = list(self._near_matches(pool, casts, options, journal))
        odd_names.tell(near_matches, "names that another file spells differently", journal)
        return pool

    def _read_part(self, file: int, options: Options, journal: Journal) -> Ballots:
        """One file's ballots. A refusal carries its name."""
        try:
            ballots = self._readers[file](options, journal)
        except InputError as error:
            remedies = error.remedies if isinstance(error, Refusal) else ()
            harmless = [way for way in remedies if self._spares_all_but({file}, options, way)]
            ending = "; convert this file alone first" if remedies and not harmless else ""
            raise Refusal(f"{self._names[file]}: {error}{ending}", *harmless) from None
        one_election.check(ballots, options, journal)
        return ballots

    def _pass_on(
        self,
        suspicion: Suspicion,
        file: int,
        parts: list[Ballots],
        journals: list[Journal],
        options: Options,
        journal: Journal,
    ) -> None:
        """Enter one file's suspicion in the pool's journal, with its options if they are safe."""
        text = f"{self._names[file]}: {suspicion.text}"
        ways = suspicion.other, suspicion.confirm
        alike = {
            other_file
            for other_file, own in enumerate(journals)
            if any((one.other, one.confirm) == ways for one in own.suspicions)
        }
        if all(self._spares_all_but(alike, options, way) for way in ways if way):
            journal.suspicions.append(suspicion._replace(text=text))
        elif not suspicion.faint or self._is_decisive(suspicion, alike, parts, options):
            text += " To settle this, convert that file alone first."
            journal.doubt(text, other=None, confirm=Options())

    def _spares_all_but(self, files: set[int], options: Options, more: Options) -> bool:
        """Whether options that are meant for some files leave the others as they are."""
        for file, reader in enumerate(self._readers):
            before = None if file in files else _contents(reader, options)
            if before is not None and before != _contents(reader, options.plus(more)):
                return False
        return True

    def _is_decisive(
        self, suspicion: Suspicion, files: set[int], parts: list[Ballots], options: Options
    ) -> bool:
        """Whether the pool could have other winners if only these files were read otherwise."""
        otherwise = list(parts)
        try:
            for file in files:
                more = options.plus(suspicion.other or Options())
                otherwise[file] = self._readers[file](more, Journal())
            pools = [_stacked(some, *_matched(some, Journal())) for some in (parts, otherwise)]
            return not have_one_winner(*(edited(pool, options, Journal()) for pool in pools))
        except InputError:
            return False

    def _note_sizes(
        self, parts: list[Ballots], names: list[str], columns: list[list[int]], journal: Journal
    ) -> None:
        sizes = [counted(int(part.counts.sum()), "voter") for part in parts]
        files = [f"{name} ({size})" for name, size in zip(self._names, sizes, strict=True)]
        journal.note(f"Pooled: {', '.join(files)}.")
        for file, own in zip(self._names, columns, strict=True):
            if absent := [names[c] for c in sorted(set(range(len(names))).difference(own))]:
                journal.note(f"Not in {file}, and so unranked there: {listed_names(absent)}.")

    def _doubt_copies(
        self, pool: Ballots, parts: list[Ballots], options: Options, journal: Journal
    ) -> None:
        """The same ballots may be given twice, under two names or in two formats."""
        if _EVERY_FILE in options.keep:
            return
        _, kinds = distinct_rows(dense_ranks(pool.ranks, unranked=0))
        first_with: dict[bytes, str] = {}
        start = 0
        for name, part in zip(self._names, parts, strict=True):
            own, place = np.unique(kinds[start : start + len(part.counts)], return_inverse=True)
            start += len(part.counts)
            voters = sum_by(place, part.counts, len(own))
            content = own[voters > 0].tobytes() + voters[voters > 0].tobytes()
            if content and content in first_with:
                text = f"{name} has the same ballots as {first_with[content]}; both were counted."
                journal.doubt(text, other=None, confirm=Options(keep=(_EVERY_FILE,)))
            first_with.setdefault(content, name)

    def _doubt_strangers(self, casts: list[set[str]], options: Options, journal: Journal) -> None:
        """Files of one election have candidates in common."""
        casts = [{n for n in cast if not one_election.is_in_every_contest(n)} for cast in casts]
        groups = one_election.joined_groups(casts)
        if len(groups) > 1 and one_election.ONE_ELECTION not in options.keep:
            one, other = (
                listed(
                    [name for name, cast in zip(self._names, casts, strict=True) if cast & group]
                )
                for group in groups[:2]
            )
            text = f"No candidate of {one} stands in {other}, so these may be different elections."
            journal.doubt(text, other=None, confirm=one_election.CONFIRM)

    def _near_matches(
        self, pool: Ballots, casts: list[set[str]], options: Options, journal: Journal
    ) -> Iterator[Suspicion]:
        """Names that are alike and stand in no file together, however common both are."""
        settled = odd_names.settled_names(options, journal)
        if odd_names.EVERY_NAME in settled:
            return
        names, voters = pool.names, pool.ranked_by().tolist()
        files = [{file for file, cast in enumerate(casts) if name in cast} for name in names]
        columns = [c for c in range(len(names)) if 0 < len(files[c]) < len(casts)]
        columns.sort(key=lambda column: -voters[column])
        words = list(map(odd_names.words_in, names))

        def could_mean(rare: int, common: int) -> bool:
            return files[rare].isdisjoint(files[common]) and _are_alike(words[rare], words[common])

        for rare, common in odd_names.meanings(columns, could_mean).items():
            name, other = names[rare], names[common]
            if folded(name) not in settled:
                here, there = self._names[min(files[rare])], self._names[min(files[common])]
                text = (
                    f"{quoted(name)} in {here} was read as another candidate than "
                    f"{quoted(other)} in {there}, but they could be the same."
                )
                yield Suspicion(text, Options(rename=((name, other),)), Options(keep=(name,)))


def _are_alike(one: list[str], other: list[str]) -> bool:
    differ_in_signs = bool(one) and one == other
    return differ_in_signs or odd_names.overlap(one, other) or odd_names.is_slip(one, other)


def _contents(reader: Reader, options: Options) -> tuple[list[str], bytes, bytes] | None:
    try:
        ballots = reader(options, Journal())
    except InputError:
        return None
    return ballots.names, ballots.ranks.tobytes(), ballots.counts.tobytes()


def _matched(parts: list[Ballots], journal: Journal) -> tuple[list[str], list[list[int]]]:
    """All the names, and the columns that each file's names have among them.

    Letter case and spacing are ignored, unless some file tells two candidates apart by them.
    """
    told_apart = {
        key for part in parts for key, n in Counter(map(folded, part.names)).items() if n > 1
    }
    names: list[str] = []
    column_of: dict[str, int] = {}
    columns: list[list[int]] = [[] for _ in parts]
    merges: dict[str, None] = {}
    for part, own in zip(parts, columns, strict=True):
        for name in part.names:
            key = name if folded(name) in told_apart else folded(name)
            column = column_of.setdefault(key, len(names))
            if column == len(names):
                names.append(name)
            elif name != names[column]:
                merges[f"{quoted(name)} as {quoted(names[column])}"] = None
            own.append(column)
    if merges:
        journal.note(f"Spellings were merged: {listed(merges)}.")
    return names, columns


def _stacked(parts: list[Ballots], names: list[str], columns: list[list[int]]) -> Ballots:
    """The ballots of one file after another, over all the names."""
    counts: Ints = np.concatenate([part.counts for part in parts])
    voters = sum(int(part.counts.sum()) for part in parts)
    check_limits(candidates=len(names), ballots=len(counts), voters=voters)
    dtype = np.result_type(rank_dtype(len(names)), *(part.ranks.dtype for part in parts))
    ranks = np.zeros((len(counts), len(names)), dtype)
    withdrawn: list[int] = []
    start = 0
    for part, own in zip(parts, columns, strict=True):
        ranks[start : start + len(part.counts), own] = part.ranks
        start += len(part.counts)
        withdrawn += [own[column] for column in part.withdrawn]
    return _described(Ballots(names, ranks, counts, withdrawn=withdrawn), parts)


def _described(pool: Ballots, parts: list[Ballots]) -> Ballots:
    """The pool with what its files say about themselves."""
    titles = {part.title for part in parts if part.title}
    return pool._replace(
        title=titles.pop() if len(titles) == 1 else None,
        seats=max(part.seats for part in parts),
        spelled=any(part.spelled for part in parts),
        set_aside=[name for part in parts for name in part.set_aside],
        format="pool",
    )
