"""Reads a table of claims, as a program writes it or a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice

from dodgson_exact.audits.claims import Claim
from dodgson_exact.audits.findings import SCORE, WINNER
from dodgson_exact.formats import at_line, decode, folded, is_workbook, quoted
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import counted, listed, listed_names, nearest_hint

_COLUMNS = ("file", "candidate", SCORE, WINNER)
# How far the header is looked for. The second is well below the csv module's limit on a cell.
_MOST_TITLE_LINES = 20
_LONGEST_HEADER = 10_000
# Spreadsheets write their booleans in the user's language.
_YES = ("yes", "y", "true", "1", "1.0", "ja", "wahr", "oui", "vrai", "sí", "verdadero")
_NO = ("no", "n", "false", "0", "0.0", "nein", "falsch", "non", "faux", "falso")

# The digits and the exponent are limited, so that no cell can take long to convert.
_NUMBER = re.compile(r"[+-]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][+-]?\d\d?)?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
_IN_THOUSANDS = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[\s,.'’])\d{3}(?:(?P=mark)\d{3})*(?:(?P<point>[.,])\d+)?"
)
# Spreadsheets show a long number with six digits in this form, and save what they show.
_SIX_DIGITS = re.compile(r"\d\.\d{5}E\+(?P<exponent>\d\d)")


class ClaimsFile:
    """The claims of a CSV file, by the ballot file that each is about. Names are still as typed.

    Anything that makes the table itself unreadable is an `InputError` with the line.
    """

    def __init__(self, path: str, encoding: str | None = None) -> None:
        self.path = path
        self.by_file: dict[str, list[Claim]] = {}
        self.notes: list[str] = []
        try:
            with open(path, "rb") as stream:
                data = stream.read()
            if is_workbook(data):
                raise InputError("this is a workbook; save the sheet of claims as CSV")
            text, self.notes = decode(data, encoding)
            self._parse(text)
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def share_out(self, files: Sequence[str]) -> tuple[dict[str, list[Claim]], list[str]]:
        """The claims about each of `files`, and a complaint for each name that fits none or two."""
        shares: dict[str, list[Claim]] = {file: [] for file in files}
        finder = _FileFinder(shares, self.by_file)
        complaints = []
        for typed, claims in self.by_file.items():
            fits = finder.fits(typed)
            if len({os.path.realpath(file) for file in fits}) == 1:
                for file in fits:
                    shares[file] += claims
                continue
            if fits:
                cause = (
                    f"{quoted(typed)} could be any of {listed_names(fits)}; write its path as given"
                )
            else:
                hint = nearest_hint(typed, dict.fromkeys(map(_base_name, files)))
                cause = f"{quoted(typed)} is not among the files given{hint}"
            unchecked = f"{counted(len(claims), 'claim')} not checked"
            complaints.append(f"{self.path}: line {claims[0].line}: {cause} ({unchecked})")
        return shares, complaints

    def _parse(self, text: str) -> None:
        first, delimiter, header = _find_header(text)
        columns = {name: header.index(name) for name in _COLUMNS if name in header}
        silent = []
        for line, cells in _rows(text, first, delimiter):
            repeats_header = [_heading(cell) for cell in cells[: len(header)]] == header
            if repeats_header or not any(cells):
                continue
            if any(cells[len(header) :]):
                cause = f"the row has more cells than the header's {len(header)}"
                raise at_line(line, f"{cause}; put quotes round a cell that holds {delimiter!r}")
            padded = cells + [""] * (len(header) - len(cells))
            row = {name: padded[column] for name, column in columns.items()}
            try:
                claims = _claims_of(row, line, delimiter)
                if not claims and len(cells) <= max(columns.values()):
                    raise InputError("the row stops before its claim; is the file cut short?")
            except InputError as error:
                raise at_line(line, error) from None
            if claims:
                self.by_file.setdefault(row["file"], []).extend(claims)
            else:
                silent.append(line)
        if not self.by_file:
            raise InputError("the file holds no claims")
        if silent:
            self.notes.append(f"Lines that claim nothing were skipped: {listed(silent)}.")


class _FileFinder:
    """Tells which of the files given a table means by what it has typed."""

    def __init__(self, given: Iterable[str], typed_in_table: Iterable[str]) -> None:
        self._by_path: dict[str, list[str]] = {}
        self._by_name: dict[str, list[str]] = {}
        self._by_folded_name: dict[str, list[str]] = {}
        self._by_folded_stem: dict[str, list[str]] = {}
        for file in given:
            name = _base_name(file)
            stem, _ = os.path.splitext(name)
            self._by_path.setdefault(_normal_path(file), []).append(file)
            self._by_name.setdefault(name, []).append(file)
            self._by_folded_name.setdefault(folded(name), []).append(file)
            self._by_folded_stem.setdefault(folded(stem), []).append(file)
        self._folders_typed: dict[str, set[str]] = {}
        for typed in typed_in_table:
            if folder := os.path.dirname(_normal_path(typed)):
                self._folders_typed.setdefault(folded(_base_name(typed)), set()).add(folder)

    def fits(self, typed: str) -> list[str]:
        """The files that fit in the most telling way in which any does."""
        name = _base_name(typed)
        same_path = self._by_path.get(_normal_path(typed), [])
        # Where the table tells files of one name apart by their folders, the folder counts.
        if typed != name and len(self._folders_typed.get(folded(name), ())) > 1:
            return same_path
        return (
            same_path
            or self._by_name.get(name)
            or self._by_folded_name.get(folded(name))
            or self._by_folded_stem.get(folded(typed), [])
        )


def about_candidates(
    claims: Iterable[Claim], election: Election, file: str
) -> tuple[list[Claim], list[str]]:
    """The claims with names as the election spells them, and a complaint for each other name."""
    exact = set(election.candidates)
    alike: dict[str, list[object]] = {}
    for name in election.candidates:
        alike.setdefault(folded(str(name)), []).append(name)
    known: list[Claim] = []
    complaints: dict[str, str] = {}
    for claim in sorted(claims, key=lambda claim: claim.line or 0):
        typed = str(claim.candidate)
        # An apostrophe in front is how a table keeps a name from being taken for a formula.
        fits = alike.get(folded(typed)) or alike.get(folded(typed.removeprefix("'")), [])
        if typed in exact:
            known.append(claim)
        elif len(fits) == 1:
            known.append(claim._replace(candidate=fits[0]))
        elif typed not in complaints:
            # Only the first is printed in full, and a hint is slow among many names.
            hint = "" if complaints else nearest_hint(typed, election.candidates)
            complaints[typed] = f"line {claim.line}: {file} has no candidate {quoted(typed)}{hint}"
    return known, list(complaints.values())


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def _normal_path(path: str) -> str:
    return os.path.normpath(path.replace("\\", "/"))


def _heading(cell: str) -> str:
    return folded(cell).strip(":?*# ")


def _find_header(text: str) -> tuple[int, str, list[str]]:
    """The header's line, the separator, and the headings up to the last that is filled."""
    for line, written in enumerate(islice(io.StringIO(text), _MOST_TITLE_LINES), 1):
        for delimiter in ",;\t|":
            cells = next(
                csv.reader([written[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
            )
            header = [_heading(cell) for cell in cells]
            if "file" not in header or "candidate" not in header:
                continue
            if SCORE not in header and WINNER not in header:
                raise at_line(line, "the header has neither a column 'score' nor a column 'winner'")
            for name in _COLUMNS:
                if header.count(name) > 1:
                    raise at_line(line, f"the header has two columns {name!r}")
            while not header[-1]:
                header.pop()
            return line, delimiter, header
    if not text.strip():
        raise InputError("the file is empty: it holds no claims")
    raise at_line(1, "expected a header with the columns file, candidate, and score or winner")


def _rows(text: str, header_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # The strict reader, which alone notices a lost quote, allows no space after a closing one.
    text = re.sub(rf'(?m)" ++(?={re.escape(delimiter)}|$)', '"', text)
    body = islice(io.StringIO(text), header_line, None)
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        line = header_line + reader.line_num + 1
        try:
            yield line, [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error:
            raise at_line(line, "a quote is not closed, or text follows a closing quote") from None


def _claims_of(row: dict[str, str], line: int, delimiter: str) -> list[Claim]:
    for column in ("file", "candidate"):
        if not row[column]:
            raise InputError(f"the {column} is missing")
    claims = []
    if score := row.get(SCORE):
        claims.append(Claim(row["candidate"], SCORE, _score(score, delimiter), line))
    if word := row.get(WINNER):
        if folded(word) not in _YES + _NO:
            raise InputError(f"winner must be yes or no, not {quoted(word)}")
        claims.append(Claim(row["candidate"], WINNER, folded(word) in _YES, line))
    return claims


def _score(cell: str, delimiter: str) -> int | Fraction:
    """A number as a spreadsheet of any country may save it.

    >>> [_score(cell, ";") for cell in ("12", "12,0", "1 200", "1,234,567", "1.5E+03", "2.5")]
    [12, 12, 1200, 1234567, 1500, Fraction(5, 2)]
    """
    text = cell.removeprefix("'").replace("−", "-")
    if unclear := _THOUSANDS_OR_DECIMALS.fullmatch(text):
        # Where commas separate the cells, a point is a decimal point.
        if delimiter != "," or unclear["mark"] != ".":
            raise InputError(
                f"the score {quoted(cell)} may hold thousands or decimals; write plain digits"
            )
    elif (grouped := _IN_THOUSANDS.fullmatch(text)) and grouped["mark"] != grouped["point"]:
        text = text.replace(grouped["mark"], "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"the score must be a number, not {quoted(cell)}")
    shortened = _SIX_DIGITS.fullmatch(text)
    if shortened and int(shortened["exponent"]) >= 6:
        raise InputError(f"the score {quoted(cell)} has been rounded; write plain digits")
    number = Fraction(text)
    return int(number) if number.denominator == 1 else number
