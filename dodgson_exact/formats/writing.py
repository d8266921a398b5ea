"""From an `Election` to a file that reads back as the same election."""

import os
import re
import sys
import warnings
from importlib import import_module

import numpy as np

from dodgson_exact.formats.lines import on_one_line
from dodgson_exact.formats.options import READ_FORMATS, format_named
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.reading import read_bytes
from dodgson_exact.formats.sources import load
from dodgson_greedy.election import Election
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError

WRITE_FORMATS = tuple(name for name in READ_FORMATS if name not in ("debian", "civs", "xlsx"))
_BALLOTS_TO_READ_BACK = 100
#: Line ends, what `decode` drops or refuses, and lone surrogates.
_NO_TEXT = r"[\n\r\0\ufeff\ud800-\udfff]"


def write(
    election: ElectionLike, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write an election to a ballot file, with its title if the format has a place for one.

    The file reads back as the same election, with the candidates as text and in the same order.
    If the format cannot hold it, `InputError` says why and nothing is written. A `UserWarning`
    says when other programs may not read it.

    Args:
        election: An `Election`, or anything else that `winners` takes.
        path: The file to write, or `-` for standard output.
        format: `soc`, `soi`, `toc`, `toi`, `preflib` (the narrowest of those), `blt`, `abif`,
            `cvotes`, `text`, `csv` or `tsv`. By default the extension of the path chooses it.

    >>> election = Election.from_rankings([["Ash", "Elm"], ["Elm", "Ash"]], counts=[3, 2])
    >>> write(election, "-", format="abif")
    =Ash:[Ash]
    =Elm:[Elm]
    3:Ash>Elm
    2:Elm>Ash
    """
    from dodgson_exact.system.files import write_atomically

    election = as_election(election)
    format = output_format(path, format)
    name = os.fsdecode(path)
    try:
        data = _render(election, format, "" if name == "-" else os.path.basename(name))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if format == "cvotes":
        from dodgson_exact.formats.lines.cvotes import caveats

        for caveat in caveats(list(map(str, election.candidates))):
            warnings.warn(caveat, stacklevel=2)
    if name != "-":
        write_atomically(name, data)
    else:
        _print(data)


def _print(data: bytes) -> None:
    """A pipe gets the exact bytes. On a terminal, an escape sequence in a name stays text."""
    from dodgson_exact.system.terminal import printable

    if sys.stdout.isatty():
        for line in data.decode("utf-8-sig").removesuffix("\n").split("\n"):
            print(*map(printable, line.split("\t")), sep="\t")
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
    else:
        sys.stdout.write(data.decode())


def output_format(path: str | os.PathLike[str], format: str | None = None) -> str:
    """The format in which `write` would write to `path`, so that a typo is found early."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file to write, got {type(path).__name__}")
    name = os.fsdecode(path)
    try:
        return format_named(os.path.splitext(name)[1] if format is None else format, WRITE_FORMATS)
    except InputError:
        what = "by this extension" if format is None else f"as {format!r}"
        choices = ", ".join("txt" if choice == "text" else choice for choice in WRITE_FORMATS)
        raise InputError(f"{name}: cannot write {what}; the formats are {choices}") from None


def is_own_output(path: str) -> bool:
    """Whether a file is exactly what `write` makes of the election in it."""
    try:
        data = load(path)
        return data == _render(read_bytes(data, path), output_format(path), os.path.basename(path))
    except InputError:
        return False


def _render(election: Election, format: str, file_name: str) -> bytes:
    module = import_module(f"dodgson_exact.formats.{READ_FORMATS[format]}")
    names = [str(name) for name in election.candidates]
    unwritable = getattr(module, "UNWRITABLE", None)
    for name in names:
        if not _fits_on_a_line(name) or (unwritable and re.search(unwritable, name)):
            raise InputError(f"the {format} format cannot hold the name {quoted(name)}")
    text: str = module.render(election, names, format)
    if READ_FORMATS[format] == READ_FORMATS["preflib"]:
        text = f"# FILE NAME: {on_one_line(file_name)}\n{text}"
    # A name can also mislead the reader in company, or make the file look like another format.
    head = slice(_BALLOTS_TO_READ_BACK)
    sample = Election(names, election.ranks[head], election.counts[head], title=election.title)
    _check_reads_back(sample, module.render(sample, names, format).encode(), format)
    return text.encode()


def _fits_on_a_line(name: str) -> bool:
    has_outer_spaces = name != name.strip()
    return bool(name) and not has_outer_spaces and not re.search(_NO_TEXT, name)


def _check_reads_back(election: Election, data: bytes, format: str) -> None:
    try:
        again = read_bytes(data)
    except InputError as error:
        raise InputError(f"the {format} format cannot hold these names ({error})") from None
    for name in election.candidates:
        if name not in again.candidates:
            raise InputError(f"the {format} format cannot hold the name {quoted(str(name))}")
    has_same_ranks = np.array_equal(again.ranks, election.ranks)
    has_same_counts = np.array_equal(again.counts, election.counts)
    if again.candidates != election.candidates or not (has_same_ranks and has_same_counts):
        raise InputError(f"the {format} format cannot hold these names")
