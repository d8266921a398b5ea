"""The names at the end of a BLT file, in the many styles that councils write them."""

import re
from itertools import takewhile

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.parsing import at_line, quoted
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import counted

_NAME_AS_COMMENT = re.compile(r"#\s*ALTERNATIVE NAME \d+\s*:(.*)")
_STRING = r'"((?:[^"]|"")*+)"'
_ONLY_STRINGS = re.compile(rf"(?:{_STRING}[\s,]*+)++(?:#.*)?")
_STRING_OR_COMMENT = re.compile(f"{_STRING}|#.*")
# Single quotes, and those of a word processor. One inside a name, as in 'O'Elm', closes nothing.
_OPENING, _CLOSING = "'‘“„«", "'’”“»"
_OTHER_STRING = rf"[{_OPENING}](.*?)[{_CLOSING}](?:[\s,]++(?=[{_OPENING}])|[\s,]*+(?:#.*)?$)"
# A title, and Droop's source and comment.
_MOST_AFTER_NAMES = 3
_BALLOT = re.compile(r"[\d\s=-]+\s0")

Lines = list[tuple[int, str]]


def parse_names(lines: Lines, size: int, journal: Journal) -> tuple[list[str], str | None]:
    """The names of `size` candidates from the lines after the ballots, and the title."""
    lines = [(number, line) for number, line in lines if _says_something(line)]
    strings = _strings_by_candidate(_without_remarks(lines, size, journal), size)
    if len(strings) < size:
        cause = f"the file stops after the names of {len(strings)} of its {size} candidates"
        raise at_line(lines[-1][0], cause) if lines else InputError(cause)
    if len(strings) > size + _MOST_AFTER_NAMES or _BALLOT.fullmatch(lines[0][1]):
        cause = f"more follows the ballots' closing 0 than {counted(size, 'name')} and a title"
        raise at_line(lines[0][0], cause)
    return _names(strings[:size], journal), _title(strings[size:], journal)


def _says_something(line: str) -> bool:
    if line.startswith("#"):
        return bool(_NAME_AS_COMMENT.match(line))
    return bool(line.strip(", \t"))


def _without_remarks(lines: Lines, size: int, journal: Journal) -> Lines:
    """Droop ignores text without quotes after the title. More ballots there are no remark."""
    in_quotes = list(takewhile(lambda entry: _ONLY_STRINGS.fullmatch(entry[1]), lines))
    remarks = lines[len(in_quotes) :]
    if not remarks or _BALLOT.fullmatch(remarks[0][1]) or any(x == "0" for _, x in remarks):
        return lines
    # The remarks may start on the title's own line.
    if len(in_quotes) == size and (title := re.match(r'"[^"]*"\s', remarks[0][1])):
        in_quotes.append((remarks[0][0], title[0]))
    if len(_strings_by_candidate(in_quotes, size)) <= size:
        return lines
    journal.note(f"The text from line {remarks[0][0]} on, after the title, was not read.")
    return in_quotes


def _strings_by_candidate(lines: Lines, size: int) -> list[list[str]]:
    """The strings of each candidate, and then those of the title and whatever follows it."""
    has_other_quotes = all(_other_strings(line) for _, line in lines[:size])
    strings = []
    for number, line in lines:
        in_other_quotes = _other_strings(line) if has_other_quotes else []
        strings.append(in_other_quotes or _strings(number, line))
    if _share_lines(strings, size):
        return [[string] for line in strings for string in line]
    return strings


def _share_lines(strings: list[list[str]], size: int) -> bool:
    """Whether several names stand on a line, as Droop allows, and not a name and a party."""
    after_names = sum(map(len, strings)) - size
    if not 1 <= after_names <= _MOST_AFTER_NAMES or len(strings) > size:
        return False
    if len(strings) > 1 and all(len(line) == 2 for line in strings):
        return False
    return len(strings) < size or len(strings[0]) >= size


def _names(strings: list[list[str]], journal: Journal) -> list[str]:
    names = list(map(_name, strings))
    if strings != [[name] for name in names]:
        journal.note("Parties in quotes of their own were left out of the names.")
    return [name or str(number) for number, name in enumerate(names, 1)]


def _title(strings: list[list[str]], journal: Journal) -> str | None:
    if not strings:
        journal.note("The file has no title after the names; check that no name is missing.")
        return None
    if len(strings) > 1:
        journal.note(f"The lines after the title {quoted(strings[0][0])} were not read.")
    return strings[0][0] or None


def _other_strings(line: str) -> list[str]:
    if line[0] not in _OPENING or not re.fullmatch(f"(?>{_OTHER_STRING})++", line):
        return []
    return [string.strip() for string in re.findall(_OTHER_STRING, line)]


def _strings(number: int, line: str) -> list[str]:
    if named := _NAME_AS_COMMENT.match(line):
        return [named[1].strip()]
    if _ONLY_STRINGS.fullmatch(line):
        found = (match[1] for match in _STRING_OR_COMMENT.finditer(line))
        return [string.replace('""', '"').strip() for string in found if string is not None]
    if line.startswith('"') and line.count('"') % 2:
        raise at_line(number, f"a quote is not closed in {quoted(line)}")
    if line.startswith('"') and line.endswith('"'):
        return [line[1:-1].strip()]
    return [line.partition(" #")[0].strip(", \t")]


def _name(strings: list[str]) -> str:
    """The name alone, from the strings of its line.

    >>> [_name([line]) for line in ('Ash "Wood Party"', 'Wd "Ash ELM"', '"Ash" "Wood Party"')]
    ['Ash', 'Ash ELM', 'Ash']
    """
    if len(strings) > 2 and re.fullmatch(r"Candidate \d+", strings[0]):
        return strings[1]
    text = strings[0]
    if both := re.fullmatch(r'"([^"]*)"\s*"[^"]*"', text):
        return both[1].strip()
    pair = re.fullmatch(r'([^"]*)"([^"]*)"', text)
    if len(strings) > 1 or not pair:
        return text
    outside, inside = pair[1].strip(), pair[2].strip()
    # A party that comes first is one short word, and the councils put surnames in capitals.
    party_first = " " not in outside and " " in inside and any(map(str.isupper, inside.split()))
    return inside if party_first or not outside else outside
