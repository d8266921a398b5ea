"""What every reader does with lines: number them, take numbers from them, and blame them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from dodgson_exact.formats.options import Options
from dodgson_greedy.election.limits import MAX_CANDIDATES
from dodgson_greedy.errors import InputError

_MOST_DIGITS = 18
_THOUSANDS_OR_DECIMALS = r"\+?(?!0+[.,])\d{1,3}[.,]\d{3}"
_DECIMAL = r"\+?(?=[.,]?\d)(?P<integer>\d{0,40}(?:\s\d{3}){0,9})(?:[.,](?P<decimals>\d{0,40}))?"
# Spreadsheets round a number of six digits in this form, so only a shorter one is exact.
_SHORT_POWER = r"(?P<integer>\d)(?:\.(?P<decimals>\d{1,4}))?[eE](?P<power>[-+]?\d\d?)"
_FRACTION = r"(\d{1,18})/([1-9]\d{0,17})"


class Refusal(InputError):
    """A file that cannot be read as it is, with options that are worth trying on it.

    The message names no option: those that turn out to work are added to it.
    """

    def __init__(self, message: str, *remedies: Options) -> None:
        super().__init__(message)
        self.remedies = remedies


class LineError(Refusal):
    """An `InputError` whose message starts with the line at fault."""


class FractionalCount(InputError):
    """A count that is a number, but no integer. Leaving it unread would be no remedy."""


def at_line(number: int, cause: object) -> InputError:
    """The error for a line. A cause that already names its line is left as it is."""
    if isinstance(cause, LineError):
        return cause
    return LineError(f"line {number}: {cause}", *getattr(cause, "remedies", ()))


@contextmanager
def on_line(number: int) -> Iterator[None]:
    """Blame this line for any `InputError`. A loop over many lines is faster with `at_line`."""
    try:
        yield
    except InputError as error:
        raise at_line(number, error) from None


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    r"""The lines that are not blank, without their outer spaces, and their numbers.

    Only LF ends a line: `str.splitlines` would also cut a name at U+0085.

    >>> list(numbered_lines(" a\n\nb"))
    [(1, 'a'), (3, 'b')]
    """
    start, number = 0, first
    while start < len(text):
        end = line_end(text, start)
        line = text[start:end].strip()
        if line:
            yield number, line
        start, number = end + 1, number + 1


def line_end(text: str, start: int) -> int:
    """Where the line that holds position `start` ends."""
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def line_start(text: str, number: int) -> int:
    """Where the line of this number starts."""
    start = 0
    for _ in range(number - 1):
        start = line_end(text, start) + 1
    return start


def without_block_comments(text: str) -> str:
    r"""The text without Droop's `/* comments */`, which may be nested. Line ends stay.

    >>> without_block_comments('1 /* a /* b */\n c */ "/*"')
    '1 \n "/*"'
    """
    if "/*" not in text:
        return text
    pieces, start = [], 0
    up_to_comment = re.compile(r'(?:"[^"\n]*+"|#.*+|(?!(?<!\S)/\*)[\s\S])*+')
    while start < len(text) and (kept := up_to_comment.match(text, start)):
        start = _end_of_comment(text, kept.end())
        pieces += [kept[0], "\n" * text.count("\n", kept.end(), start)]
    return "".join(pieces)


def _end_of_comment(text: str, start: int) -> int:
    depth = 0
    for sign in re.compile(r"/\*|\*/").finditer(text, start):
        depth += 1 if sign[0] == "/*" else -1
        if not depth:
            return sign.end()
    return len(text)


def quoted(text: str, most: int = 60) -> str:
    """A piece of a file for a message: in quotes, on one line and short."""
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def natural(text: str) -> int | None:
    """The value of a run of digits, or None. A huge one counts as 10^18, past every limit.

    >>> natural("007"), natural("-1"), natural("9" * 5000) == 10**18
    (7, None, True)
    """
    if not text.isdecimal():
        return None
    digits = text.lstrip("0") or "0"
    return int(digits) if len(digits) <= _MOST_DIGITS else 10**_MOST_DIGITS


def parse_count(text: str, scale: int | str | None = None, times: int = 1) -> int:
    """A number of voters, taken so many times and multiplied by the option `count_scale`.

    >>> parse_count(" 12"), parse_count("3.0"), parse_count("1 200"), parse_count("1.5E+03")
    (12, 3, 1200, 1500)
    >>> parse_count("1.25", 4), parse_count("6", "0.5")
    (5, 3)
    """
    text = text.strip()
    if scale is None and (count := natural(text)) is not None:
        return count * times
    # A scale says that there are decimals, but a comma may still set off thousands.
    if re.fullmatch(_THOUSANDS_OR_DECIMALS, text) and (scale is None or "," in text):
        raise InputError(
            f"the count {quoted(text)} may hold thousands or decimals; write plain digits, "
            "or decimals with a point and --count-scale"
        )
    numerator, denominator = _ratio(text)
    factor, divisor = _ratio(str(scale or 1))
    count, remainder = divmod(numerator * times * factor, denominator * divisor)
    if remainder and scale is None:
        raise FractionalCount(
            f"a count must be a whole number of voters, not {quoted(text)}; --count-scale "
            "multiplies all counts, and its value can change the winner"
        )
    if remainder:
        raise FractionalCount(f"the count {quoted(text)} times {scale} is not a whole number")
    return min(count, 10**_MOST_DIGITS)


def _ratio(text: str) -> tuple[int, int]:
    """The exact value of a decimal number or a fraction, as a numerator and a denominator."""
    if (number := natural(text)) is not None:
        return number, 1
    if fraction := re.fullmatch(_FRACTION, text):
        return int(fraction[1]), int(fraction[2])
    decimal = re.fullmatch(_SHORT_POWER, text) or re.fullmatch(_DECIMAL, text)
    if not decimal:
        raise InputError(f"a count must be a whole number of voters, 0 or more, not {quoted(text)}")
    parts = decimal.groupdict("")
    digits = "".join(parts["integer"].split()) + parts["decimals"]
    power = int(parts.get("power", 0)) - len(parts["decimals"])
    return int(digits) * 10 ** max(power, 0), 10 ** max(-power, 0)


def parse_num_candidates(text: str) -> int:
    """The number of candidates that a header declares, if it is within the limit."""
    number = natural(text.strip())
    if not number:
        raise InputError(f"the number of candidates must be 1 or more, not {quoted(text)}")
    if number > MAX_CANDIDATES:
        raise InputError(
            f"{quoted(text.strip(), 20)} candidates exceed the limit of "
            f"{MAX_CANDIDATES:,} candidates"
        )
    return number
