"""Which election a certificate is about, and how that differs from the one its reader sees.

A certificate records reading options, and options can change who wins. Whoever wrote it chose them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from dodgson_exact.errors import CertificateError
from dodgson_exact.proof.storage import CertificateFile, check
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import DodgsonError, InputError
from dodgson_greedy.support.arrays import dense_ranks
from dodgson_greedy.support.words import counted, listed_names


class Readings(NamedTuple):
    """The election for which a certificate holds, beside the one from the user's options alone."""

    proved: Election
    #: None if the file cannot be read with those alone.
    own: Election | None
    #: How the two differ, as a sentence; "" if they do not.
    difference: str


def checked_readings(
    read: Callable[..., Election], file: CertificateFile, given: dict[str, Any], own_first: bool
) -> Readings:
    """Verify the certificate for a reading of the ballots, or raise the first complaint.

    `read` takes reading options. Those `given` by the user outrank those recorded.
    """
    given = _without("refuse_doubts", given)
    attempts = _attempts(file, given)
    if own_first:
        own = read(**given)
        with suppress(CertificateError):
            check(own, file.parsed_for(own))
            return Readings(own, own, "")
    errors: list[DodgsonError] = []
    for options in attempts:
        try:
            proved = read(**options)
            check(proved, file.parsed_for(proved))
        except DodgsonError as error:
            errors.append(error)
            continue
        if options == given:
            return Readings(proved, proved, "")
        try:
            own = read(**given)
        except InputError as error:
            refusal = f"Without the certificate's options the file is refused: {error}."
            return Readings(proved, None, refusal)
        return Readings(proved, own, difference(proved, own))
    # That a claim fails says more than that some options do not fit the file.
    failed_claims = [error for error in errors if isinstance(error, CertificateError)]
    raise (failed_claims or errors)[0]


def first_reading(
    read: Callable[..., Election], file: CertificateFile, given: dict[str, Any], own_first: bool
) -> Election:
    """The election that a certificate is meant for, whether or not it holds."""
    given = _without("refuse_doubts", given)
    if not own_first:
        for options in _attempts(file, given):
            with suppress(InputError):
                return read(**options)
    return read(**given)


def _attempts(file: CertificateFile, given: dict[str, Any]) -> list[dict[str, Any]]:
    """The options to try. The ballots may have been converted since the certificate was written:
    to another format, or with its options applied."""
    # To refuse doubts changes no election, and would keep them from being shown.
    recorded = _without("refuse_doubts", file.read_options())
    attempts = []
    for options in (recorded | given, _without("format", recorded) | given, given):
        if options not in attempts:
            attempts.append(options)
    return attempts


def difference(theirs: Election, own: Election) -> str:
    """What the options behind `theirs` do to `own`, whatever the order of ballots and names.

    >>> difference(Election("ab", [[1, 2]], [3]), Election("bca", [[1, 2, 3], [3, 2, 1]], [1, 2]))
    "The certificate's options leave out c, and change at least 1 of the 3 ballots."
    """
    ours, others = set(own.candidates), set(theirs.candidates)
    changes = []
    if lost := [name for name in own.candidates if name not in others]:
        changes.append(f"leave out {listed_names(lost)}")
    if gained := [name for name in theirs.candidates if name not in ours]:
        changes.append(f"bring in {listed_names(gained)}")
    if theirs.num_voters != own.num_voters:
        changes.append(f"count {counted(theirs.num_voters, 'voter')}, not {own.num_voters:,}")
    if common := [name for name in own.candidates if name in others]:
        alike = (_ballots(theirs, common) & _ballots(own, common)).total()
        if changed := min(theirs.num_voters, own.num_voters) - alike:
            changes.append(
                f"change at least {changed:,} of the {counted(own.num_voters, 'ballot')}"
            )
    return f"The certificate's options {', and '.join(changes)}." if changes else ""


def _ballots(election: Election, names: Sequence[Name]) -> Counter[bytes]:
    """How many voters rank these candidates in each way."""
    ranks = dense_ranks(election.ranks[:, list(map(election.index, names))], None)
    voters: Counter[bytes] = Counter()
    for row, count in zip(ranks.astype("int16"), election.counts.tolist(), strict=True):
        voters[row.tobytes()] += count
    return voters


def _without(key: str, options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != key}
