"""What may be published of a ballot file: the rankings, and nothing about who cast them or when.

A file's notes and doubts quote ids and line numbers, so none is published. Its order of
candidates is often that of the first ballot to arrive, so that goes too. So does its choice
between equally common spellings of a name.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.formats import folded
from dodgson_greedy.election import Election, Name

_ADDRESS_OR_TIME = re.compile(r"\S@\S|\d:\d\d")
#: Narrower than the above, since a match stops the publication.
_EMAIL_ADDRESS = re.compile(r"\w@[\w-]+\.\w")


class PublicOptions(NamedTuple):
    """The options under which the original was read, as far as they can be told."""

    #: Keywords of `read`.
    shown: dict[str, Any]
    #: For each other keyword, how many values were withheld.
    withheld: dict[str, int]


def neutral_spellings(
    election: Election, equal_spellings: Mapping[str, Sequence[str]]
) -> dict[Name, str]:
    """For each candidate whose spelling won by arriving first, one that depends on no order.

    It is the least of the equally common, mixed case first. A renaming has the last word.

    >>> neutral_spellings(Election(["oak", "Elm"], [[1, 2]]), {"oak": ["OAK", "Oak"]})
    {'oak': 'Oak'}
    """
    renamed = {folded(name) for name in election.read_options.get("rename", {})}
    neutral: dict[Name, str] = {}
    for name, others in equal_spellings.items():
        if name in election.candidates and folded(name) not in renamed:
            neutral[name] = min(name, *others, key=_mixed_case_first)
    return neutral


def respelled(election: Election, spellings: Mapping[Name, str]) -> Election:
    """The same ballots, title and reading options, with these names changed."""
    return Election(
        [spellings.get(name, name) for name in election.candidates],
        election.ranks,
        election.counts,
        read_options=election.read_options,
        title=election.title,
    )


def unconfirmed_addresses(election: Election) -> list[str]:
    """The candidates' names that hold an email address, unless `keep` confirms them.

    >>> unconfirmed_addresses(Election(["Jazz @ 8", "jo@example.org"], [[1, 2]]))
    ['jo@example.org']
    """
    kept = {folded(name) for name in election.read_options.get("keep", ())}
    names = map(str, election.candidates)
    return [name for name in names if _EMAIL_ADDRESS.search(name) and folded(name) not in kept]


def canonical(election: Election, title: str | None = None) -> Election:
    """The same rankings and counts, in an order that depends on nothing else.

    The candidates go by name. The ballots go by count, the greatest first, and then by their ranks.
    Without a `title` it keeps its own, unless that holds an address or a time, as an export's may.

    >>> public = canonical(Election("ba", [[1, 2], [2, 1]], [1, 3], title="Saved at 18:02"))
    >>> public.candidates, public.ranks.tolist(), public.counts.tolist(), public.title
    (('a', 'b'), [[0, 1], [1, 0]], [3, 1], None)
    """
    names = sorted(election.candidates, key=_alphabetical)
    ranks = election.ranks[:, [election.index(name) for name in names]]
    # The last key of a lexsort is the first to decide.
    rows = np.lexsort([*ranks.T[::-1], -election.counts])
    if title is None and not _ADDRESS_OR_TIME.search(election.title or ""):
        title = election.title
    return Election(names, ranks[rows], election.counts[rows], title=title)


def public_options(election: Election, *, voters_are_columns: bool) -> PublicOptions:
    """The election's reading options in a fixed order, without any value that points at a voter.

    >>> options = {"repeats": "last", "ignore_line": [7, 9], "exclude": ["Oak", "jo@example.org"]}
    >>> public_options(Election("ab", [[1, 2]], read_options=options), voters_are_columns=False)
    ... # doctest: +NORMALIZE_WHITESPACE
    PublicOptions(shown={'exclude': ['Oak'], 'repeats': 'last'},
                  withheld={'exclude': 1, 'ignore_line': 2})
    """
    candidates = set(election.candidates)

    def is_public(option: str, value: object) -> bool:
        if option == "ignore_line":
            return False
        if option == "ignore_column" and voters_are_columns:
            return False
        if option == "keep":  # Besides a candidate, it can name a line or a voter.
            return value in candidates
        return not _has_address_or_time(value, candidates)

    options = PublicOptions({}, {})
    for option, given in sorted(election.read_options.items()):
        values = _values(given)
        public = [value for value in values if is_public(option, value)]
        if len(public) < len(values):
            options.withheld[option] = len(values) - len(public)
        if not public:
            continue
        if isinstance(given, Mapping):
            options.shown[option] = dict(public)
        elif isinstance(given, list):
            options.shown[option] = public
        else:
            options.shown[option] = given
    return options


def _alphabetical(name: Name) -> tuple[str, str]:
    return str(name).casefold(), str(name)


def _mixed_case_first(spelling: str) -> tuple[bool, str]:
    return spelling.isupper() or spelling.islower(), spelling


def _values(given: object) -> list[Any]:
    """An option's values, sorted: an organiser tends to give them as they come in the file."""
    if isinstance(given, Mapping):
        return sorted(given.items())
    return sorted(given) if isinstance(given, list) else [given]


def _has_address_or_time(value: object, candidates: Collection[Name]) -> bool:
    """A candidate's name is public anyway, even if it is "18:30". A renaming has two names."""
    texts = value if isinstance(value, tuple) else [value]
    return any(_ADDRESS_OR_TIME.search(str(text)) for text in texts if text not in candidates)
