"""Telling formats apart by their content, and naming the files that hold no ranked ballots."""

import re
from itertools import islice, takewhile

from dodgson_exact.formats.parsing import numbered_lines, without_block_comments
from dodgson_greedy.errors import InputError

#: The first bytes of a zip archive, such as .xlsx and .ods files are, and of an .xls file.
_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_UNPACK, _EXPORT = "unpack it first", "export the ballots as CSV"
#: Binary files of other kinds, by their first bytes.
_OTHER_FILES = {
    b"\x1f\x8b": f"compressed with gzip; {_UNPACK}",
    b"BZh91AY": f"compressed with bzip2; {_UNPACK}",
    b"\xfd7zXZ\0": f"compressed with xz; {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with Zstandard; {_UNPACK}",
    b"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    b"%PDF-": f"a PDF document; {_EXPORT}",
    b"{\\rtf": "a rich text document; save it as plain text",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"SQLite format 3\0": f"an SQLite database; {_EXPORT}",
    b"PAR1\x15": f"a Parquet table; {_EXPORT}, or read it into a DataFrame",
    b"$FL2@": f"an SPSS data set; {_EXPORT}",
    b"<stata_dta>": f"a Stata data set; {_EXPORT}",
}
#: Texts of other kinds, by a word that they hold and a pattern for their start.
_OTHER_TEXTS = (
    ("meta", r'\s*+"?meta\W*\n\W*key\W+value', "in Pabulib's format for participatory budgets"),
    ("git-lfs", r"version https://git-lfs", "a Git LFS pointer to a file that was not downloaded"),
    ("@relation", r"(?:\s*+%.*+\n)*+\s*+@relation\s", "in Weka's ARFF format"),
    ("num_cand:", r"(?sm).*^profile:\s*+-", "an approval profile of abcvoting"),
    ("<", r"\s*+<(?:!doctype html|html|head|body|table)", "HTML (copy its table into a sheet)"),
)
_CAST_VOTE_RECORDS = {
    "NIST": r"CastVoteRecordReport|CVRSnapshot",
    "Dominion": r'"Sessions"\s*:|"TabulatorId"\s*:',
    "Hart": r"<Cvr[\s>]|CVRDesign",
}
_LINES_TO_SAMPLE = 60
_CHARACTERS_TO_SAMPLE = 100_000
#: Of a longer line, only the two ends are looked at.
_CHARACTERS_PER_END = 500
#: So many lines of titles may stand above a header.
_MOST_TITLES = 2
_PREFLIB_KEYS = ("NUMBER ALTERNATIVES", "ALTERNATIVE NAME", "NUMBER UNIQUE ORDERS")

# Compiling patterns is a good part of the start-up, so each waits until it could match.
_COUNTED = r"[-+]?\d[\d., ]*+\s*:"
_DELIMITER = r"[,;\t|]"
_RATED = r'(?:\[[^\]]*\]|"[^"]*"|[^\s\d>=,/][^\s>=,/]*+)\s*/\s*-?[\d.]++\s*'
_ABIF_LINE = "|".join(
    (
        r"(?i)ABIF$",
        r'\{\s*"?[\w -]+"?\s*:',  # metadata
        r'=[^:,;(]+:\s*(?:[\["]|[^,;]*$)',  # a declaration
        r"\[[^\]]+\]\s*:\s*[\w-]+$",  # a declaration in the older form
        rf"\d+\s*:\s*{_RATED}(?:[>=,]\s*{_RATED})*(?:#|$)",  # ratings
        r'\d+\s*:.*"[^"]*\\"\w',  # an escaped quote
    )
)
_ABIF_DECLARATION = r"([^\W\d][\w-]*)\s*:\s*(\[[^\]]*\]|[^>=,:]+)$"
_TUPLE_AND_COUNT = r"\(.*\)\s*:\s*\d+$"
_CVOTES_LINE = "|".join(
    (
        r"(?i)#/\s*(?:candidates|number of seats|implicit ranking|weight allowed|voting methods?)"
        r"\s*:",
        r'[^#"]*/EMPTY(?:_RANKING)?/',
        r'[^#"]*[^|]\|\|[^|]*>',  # tags
        r'[^#"]*>[^#"]*\^\s*[\d.]+\s*(?:\*|#|$)',  # a weight
    )
)


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as a workbook. Known files that hold no readable text are refused."""
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"the file is {what}")
    return data.startswith(_WORKBOOKS)


def text_format(text: str, extension: str = "") -> str:
    r"""The format of a text. The extension decides only between formats that look the same.

    >>> text_format("3: Ash > Elm\n", ".csv"), text_format("Rank 1;Rank 2\nAsh;Elm\n")
    ('text', 'csv')
    """
    lines, comments, has_preflib_header = _first_lines(text)
    # Some BLT files give their names in PrefLib's way, but after the ballots.
    if lines and _is_blt(text, lines, extension):
        return "blt"
    if has_preflib_header or _is_legacy_preflib(lines, extension):
        return "preflib"
    if not lines:
        return "text"
    if _is_debian(text):
        return "debian"
    if _any_match(_CVOTES_LINE, comments):
        return "cvotes"
    _refuse_other_texts(text[:_CHARACTERS_TO_SAMPLE])
    if _is_markdown(text):
        return "csv"
    _refuse_markup(text[:_CHARACTERS_TO_SAMPLE], lines)
    return _format_without_header(text, lines, extension)


def _first_lines(text: str) -> tuple[list[str], list[str], bool]:
    """The first lines, the comments among them, and whether these are a header of PrefLib."""
    lines: list[str] = []
    comments: list[str] = []
    for _, line in numbered_lines(text):
        if not line.startswith("#"):
            lines.append(_shortened(line))
        elif len(lines) <= _MOST_TITLES and line.lstrip("# \t").upper().startswith(_PREFLIB_KEYS):
            return lines, comments, True
        else:
            comments.append(_shortened(line))
        if len(lines) == _LINES_TO_SAMPLE:
            break
    return lines, comments, False


def _shortened(line: str) -> str:
    if len(line) <= 2 * _CHARACTERS_PER_END:
        return line
    return line[:_CHARACTERS_PER_END] + line[-_CHARACTERS_PER_END:]


def _any_match(pattern: str, lines: list[str]) -> bool:
    return any(re.match(pattern, line) for line in lines)


def _how_many_match(pattern: str, lines: list[str]) -> int:
    return sum(1 for line in lines if re.match(pattern, line))


def _refuse_other_texts(start: str) -> None:
    start = start.lower()
    for word, pattern, what in _OTHER_TEXTS:
        if word in start and re.match(pattern, start):
            raise InputError(f"line 1: the file is {what}, which is not read")


def _refuse_markup(start: str, lines: list[str]) -> None:
    """Name a file of JSON or XML, and the vendor of a cast vote record."""
    if not lines[0].startswith(("<", "[", "{")):
        return
    opens_as_json = re.match(r'\[\s*(?:[\[{]|$)|\{\s*(?:"[^"]*"\s*:|$)', lines[0])
    if re.match(r"(?i)<[!?a-z]", lines[0]):
        kind = "XML"
    # ABIF may open with metadata in braces, but has counted lines or declarations after it.
    elif opens_as_json and not _any_match(r"\d+\s*:|=", lines[1:]):
        kind = "JSON"
    else:
        return
    for maker, sign in _CAST_VOTE_RECORDS.items():
        if re.search(sign, start):
            what = f"a {maker} cast vote record in {kind}"
            raise InputError(
                f"line 1: the file is {what}, which is not read; RCTab converts it to CSV"
            )
    raise InputError(
        f"line 1: the file is {kind}, which is not read; "
        "if it is a cast vote record, RCTab can convert it to CSV"
    )


def _is_blt(text: str, lines: list[str], extension: str) -> bool:
    if any("/*" in line for line in lines):
        lines = _first_lines(without_block_comments(text))[0]
    titles = len(list(takewhile(lambda line: not line[0].isdecimal(), lines)))
    if titles > _MOST_TITLES or titles == len(lines):
        return False
    first, *rest = (line.partition("#")[0].strip(", \t") for line in lines[titles:])
    if not re.match(r"[1-9]\d*[\s,]+\d+(?:\s|$)", first):
        return False
    return extension == ".blt" or _goes_on_as_blt(text, lines[0], first, rest)


def _goes_on_as_blt(text: str, top: str, first: str, rest: list[str]) -> bool:
    """Two numbers could also head a table, but its rows would not be closed by a zero."""
    if len(first.replace(",", " ").split()) > 2:
        # Droop needs no line ends.
        return bool(re.search(r'\s0\s+0\s+"', first)) or "[" in first
    ballots = [line for line in rest if line[:1] not in "-[("]
    if "," in first:
        return top.startswith(first) and _is_blt_with_commas(text, top, ballots)
    return bool(rest) and all(re.search(r"(?:^|\s)0$", line) for line in ballots[:1])


def _is_blt_with_commas(text: str, top: str, ballots: list[str]) -> bool:
    """A council's CSV has rows that are longer than the first, and ends in names."""
    commas = [line.count(",") for line in ballots if line[0].isdecimal()]
    if not commas or (max(commas) <= 1 and not top.endswith(",")):
        return False
    last_line = text.rstrip().rpartition("\n")[2].lstrip(", ")
    return not last_line[:1].isdecimal() or ballots[0].endswith(",0")


def _is_legacy_preflib(lines: list[str], extension: str) -> bool:
    if len(lines) < 2 or not lines[0].isdecimal() or not re.match(r"[01]\s*,", lines[1]):
        return False
    numbers = [line.partition(",")[0].strip() for line in lines[1:3]]
    in_order = numbers in (["0", "1"], ["1", "2"]) or lines[0] == "1"
    return in_order or extension in (".soc", ".soi", ".toc", ".toi")


def _is_debian(text: str) -> bool:
    if text.find(">:", 0, _CHARACTERS_TO_SAMPLE) < 0:
        return False
    has_options = re.search(r"(?im)^[ \t|/]*+Option +\w+ *-*>:", text[:_CHARACTERS_TO_SAMPLE])
    return bool(has_options and re.search(r"(?i)V:\s", text))


def _is_markdown(text: str) -> bool:
    if text.find("|", 0, _CHARACTERS_TO_SAMPLE) < 0:
        return False
    from dodgson_exact.formats.cells.printed import is_markdown

    return is_markdown(text)


def _format_without_header(text: str, lines: list[str], extension: str) -> str:
    if _opens_as_abif(lines):
        return "abif"
    if _are_tuples(lines) or _are_quoted_lines(lines):
        return "text"
    # No other format has CIVS's `8X` before a row of numbers.
    if _any_match(r'(?i)"?\d+X ?[\d-][-\d.E+,;"\s]*$', lines):
        return "civs"
    if _is_table(text):
        return "civs" if _is_civs_upload(text, lines) else "csv"
    return _format_of_orders(lines, extension)


def _are_tuples(lines: list[str]) -> bool:
    in_parentheses = [line for line in lines if line.startswith("(")]
    num_tuples = _how_many_match(_TUPLE_AND_COUNT, in_parentheses)
    return 2 * num_tuples >= max(1, len(lines) - _MOST_TITLES)


def _are_quoted_lines(lines: list[str]) -> bool:
    """A spreadsheet saves a counted line that holds a comma as one cell in quotes."""
    if not any(line.startswith('"') for line in lines):
        return False
    return _how_many_match(rf'"?{_COUNTED}(?:[^"]*"|[^",]*)[,;]*$', lines) == len(lines)


def _opens_as_abif(lines: list[str]) -> bool:
    if not _any_match(_COUNTED, lines) and not any(line[0] in "{=[" for line in lines[:2]):
        return lines[0].upper() == "ABIF"
    return _any_match(_ABIF_LINE, lines[:2]) or _declares_tokens(lines)


def _declares_tokens(lines: list[str]) -> bool:
    """A declaration without its `=` shows by its brackets, or by ballots that use its token."""
    declared = list(takewhile(bool, (re.match(_ABIF_DECLARATION, line) for line in lines)))
    orders = [line.partition(":")[2] for line in lines if re.match(_COUNTED, line)]
    if not declared or not orders:
        return False
    used = {token.strip() for order in orders for token in re.split("[>=,/]", order)}
    return any(match and (match[1] in used or match[2].startswith("[")) for match in declared)


def _is_civs_upload(text: str, lines: list[str]) -> bool:
    """Rows of nothing but numbers, with a dash somewhere, and no `#` over a column of counts."""
    has_a_dash = _any_match(r"(?:.*[,\s])?-(?:[,\s]|$)", lines)
    is_bare = _how_many_match(r"[-\d,\s]+$", lines) == len(lines)
    return has_a_dash and is_bare and not re.match(r"\s*#\s*[,\t]", text)


def _format_of_orders(lines: list[str], extension: str) -> str:
    """ABIF has a count before every ballot, and .cvotes before none."""
    num_counted = _how_many_match(_COUNTED, lines)
    if _any_match(_ABIF_LINE, lines) or (extension == ".abif" and num_counted == len(lines)):
        return "abif"
    if _any_match(_CVOTES_LINE, lines) or (extension == ".cvotes" and not num_counted):
        return "cvotes"
    return "text"


def _is_table(text: str) -> bool:
    # A row may start with `#` as the heading of the counts.
    rows = (
        _shortened(line).replace("||", "")
        for _, line in numbered_lines(text)
        if not line.startswith("#") or re.match(r"#(?: of \w+)? *[,;\t|]", line)
    )
    sample = list(islice(rows, _LINES_TO_SAMPLE))
    if sample[0].lower().startswith(("sep=", '"sep=')):
        return True
    if _any_match(f"{_COUNTED}|.*>", sample):
        # Times look like counts, and a cell may hold `>`: only a header shows that this is a table.
        return _has_a_header(sample)
    if _any_match(f".*{_DELIMITER}", sample) or _is_a_lone_column(sample):
        return True
    from dodgson_exact.formats.cells.printed import is_aligned

    return is_aligned(text)


def _is_a_lone_column(sample: list[str]) -> bool:
    """Names under a heading such as `Rank 1`, or the ranks of an only candidate."""
    from dodgson_exact.formats.words.numbers import rank_position

    first, *rest = sample
    if first.isdecimal():
        return False
    return set(rest) == {"1"} or (bool(rank_position(first)) and first not in rest)


def _has_a_header(sample: list[str]) -> bool:
    """Whether one of the first lines with cells is a header, and no ballot stands above it."""
    delimited = [row for row, line in enumerate(sample) if re.search(_DELIMITER, line)]
    for row in delimited[: _MOST_TITLES + 1]:
        if _any_match(_COUNTED, sample[: row + 1]):
            return False
        if _is_header(sample, row):
            return True
        if ">" in sample[row] and not _num_known_headings(sample[row]):
            return False
    return False


def _is_header(sample: list[str], row: int) -> bool:
    """A header has known headings or at least new words, and rows of cells under it."""
    line, below = sample[row], sample[row + 1 :]
    has_rows = 2 * _how_many_match(f".*{_DELIMITER}", below) > len(below)
    enough_known = 2 if ">" in line else 1
    if _num_known_headings(line) >= enough_known and (has_rows or not below):
        return True
    if ">" in line:
        return _heads_even_rows(line, below)
    is_mostly_counted = 2 * _how_many_match(_COUNTED, sample) > len(sample)
    return has_rows and _is_new(line, below) and not is_mostly_counted


def _heads_even_rows(line: str, below: list[str]) -> bool:
    """Whether a line with `>` stands over rows that have no such sign, and as many cells."""
    width = len(_cells(line))
    are_even = all(len(_cells(row)) >= width and ">" not in row for row in below)
    return len(below) > 1 and are_even and _is_new(line, below)


def _cells(line: str) -> list[str]:
    return [cell.strip(' "') for cell in re.split(_DELIMITER, line)]


def _is_new(line: str, below: list[str]) -> bool:
    """Whether none of a line's cells stands in the next lines."""
    return not any(cell and cell in other for cell in _cells(line) for other in below[:10])


def _num_known_headings(line: str) -> int:
    from dodgson_exact.formats.words.headings import is_known_heading

    return sum(map(is_known_heading, _cells(line)))
