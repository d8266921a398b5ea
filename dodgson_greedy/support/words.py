"""Small phrases for notes and error messages."""

import re
from collections.abc import Collection, Iterable
from itertools import islice

# White space, and the characters that Unicode says draw nothing, with the blank of Braille.
_BLANK = (
    r"[\s\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u2060-\u206f\u2800"
    r"\u3164\ufe00-\ufe0f\ufeff\uffa0\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
# Padding can push what follows to the start of a screen's next line. Emoji hold runs of two.
_PADDING = _BLANK + "{3,}"
# What could pass for our punctuation or our verdict, or blur where a name ends.
_AMBIGUOUS = rf"""(?x)
    [,;，；：、､،‚] | : (?!\d)                  # a comma, semicolon or colon, but for 18:30
  | ["“”„＂]                                    # our own quotation marks, and their look-alikes
  | (?<!\S) (and|>|=) (?!\S)                    # what joins the names of a list or a ranking
  | (?i: \b (wins|proved|tie\sfor) \b | \( \s* score )  # the words of a verdict
  | ^ \d+ \s more $                             # the tail of a list that is cut short
  | ^ $ | ^ \s | \s $ | \s \s | {_PADDING}      # nothing, or padding
"""
#: Each of the words in that pattern.
_OUR_WORDS = {"and", "wins", "proved", "tie", "more"}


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
    if _is_plain(text):
        return text
    return in_quotes(text) if re.search(_AMBIGUOUS, text) else text


def in_quotes(text: str) -> str:
    r"""A user's text between double quotes, which it cannot close.

    Padding is counted in place of being printed, and the opening of a verdict is broken up.

    >>> print(in_quotes('a"     Proved: b'))
    "a\"\{5 blanks}Proved\: b"
    """
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    escaped = re.sub(r"(?i)(proved|winners?|elected):", r"\1\\:", escaped)
    shown = re.sub(_PADDING, lambda run: f"\\{{{len(run[0])} blanks}}", escaped)
    return f'"{shown}"'


def unpadded(sentence: str) -> str:
    """A sentence that may quote a user's text, with one space in place of any padding.

    >>> unpadded("Renamed 'a      b'.")
    "Renamed 'a b'."
    """
    if sentence.isascii() and sentence.isprintable() and "  " not in sentence:
        return sentence
    return re.sub(_PADDING, " ", sentence)


def _is_plain(name: str) -> bool:
    """A quick test that most names pass. Compiling `_AMBIGUOUS` would slow every start."""
    words = name.lower().split(" ")
    if not name.isascii() or not _OUR_WORDS.isdisjoint(words):
        return False
    return all(word.isalnum() for word in words)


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
