"""Small phrases for notes and error messages."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

# What could pass for the punctuation of a list, or blur where a name ends.
_AMBIGUOUS = r"""(?x)
    [,;，；、､،‚]               # a comma or a semicolon, in any script
  | ["“”„＂]                    # our own quotation marks, and their look-alikes
  | (?<!\S) and (?!\S)          # the word that joins the last two names
  | ^ \d+ \s more $             # the tail of a list that is cut short
  | ^ $ | ^ \s | \s $ | \s \s   # nothing, or padding
"""


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "swap"), counted(1200, "swap")
    ('1 swap', '1,200 swaps')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(phrases: Collection[object], most: int = 8) -> str:
    """A list of our own phrases. Names that come from a user go through `listed_names`.

    >>> listed("abcde", most=3)
    'a, b, c and 2 more'
    """
    return _joined(map(str, phrases), len(phrases), most)


def listed_names(names: Collection[object], most: int | None = 8) -> str:
    """A list that can be split into names in only one way. With `most=None` it has them all.

    >>> print(listed_names(["Oak, red", "Elm"]))
    "Oak, red", Elm
    """
    return _joined(map(unambiguous, names), len(names), len(names) if most is None else most)


def unambiguous(name: object) -> str:
    r"""A name as it stands in a list: in double quotes if it could be taken for more or less.

    >>> print(unambiguous("Elm"), unambiguous("Fish and chips"), unambiguous('5" nails'))
    Elm "Fish and chips" "5\" nails"
    """
    text = str(name)
    if not re.search(_AMBIGUOUS, text):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _joined(words: Iterable[str], total: int, most: int) -> str:
    shown = ", ".join(islice(words, most))
    return shown if total <= most else f"{shown} and {total - most:,} more"


def nearest_hint(typed: object, choices: Iterable[object]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else a list of them.

    >>> nearest_hint("aldr", ["Alder", "Birch"])
    "; did you mean 'Alder'?"
    """
    import difflib

    options = list(choices)
    by_text = {str(choice).casefold(): choice for choice in reversed(options)}
    wanted = str(typed).casefold()
    close = difflib.get_close_matches(wanted, by_text, n=1, cutoff=0.6)
    if wanted and not close:
        close = [text for text in by_text if wanted in text]
    if close:
        return f"; did you mean {by_text[close[0]]!r}?"
    return f"; the choices are {listed_names(options, most=12)}"
