"""Reading large files, beside the same ballots as a PrefLib file."""

from __future__ import annotations

import random
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from string import ascii_lowercase

import dodgson_exact as dodgson
from benchmarks import timing
from benchmarks.elections import Files, ranks
from benchmarks.rows import Row, duration, slower
from benchmarks.timing import Timing, isolated

_NAMES = ("Alder", "Birch", "Cedar", "Elm", "Fig", "Ginkgo", "Hazel", "Larch", "Oak", "Yew")
_RANK_HEADINGS = [f"Rank {rank}" for rank in range(1, len(_NAMES) + 1)]
_WIDE = 300_000
_SCHEMAS = "http://schemas.openxmlformats.org"

Orders = list[list[int]]


def reading(files: Files, quick: bool) -> Iterator[Row]:
    """Each format against PrefLib, growth with the rows and the write-ins, and a wide table."""
    voters = 30_000 if quick else 300_000
    folder = files.scratch
    orders = ranks("impartial", len(_NAMES), voters, 0).argsort(axis=1).tolist()
    # Few ballots are equal, which is the hard case, and most are short.
    orders = [order[: 3 + voter % 8] for voter, order in enumerate(orders)]

    def measured(write: Callable[[Path, Orders], None], rows: int) -> Timing:
        write(folder / "ballots", orders[:rows])
        return isolated(_read, folder / "ballots")

    baseline = measured(_preflib, voters)
    for what, write in (
        ("CSV with a column per rank", _rank_columns),
        ("CSV with a column per candidate", _grid),
        ("BLT", _blt),
        ("a workbook", _workbook),
    ):
        large = measured(write, voters)
        if large.answer[0] != baseline.answer[0]:
            raise SystemExit(f"{what} gives another election than PrefLib")
        yield slower(f"Read {voters:,} ballots as {what}, against PrefLib", large, baseline)
        if not quick:
            small = measured(write, voters // 10)
            yield slower("… against a tenth of the rows", large, small)
            peak, tenth = large.answer[1], small.answer[1]
            sizes = (f"{peak:.0f} MB", f"{tenth:.0f} MB", f"{peak / tenth:.1f}× the memory")
            yield Row("… peak memory, against a tenth", *sizes)

    yield _write_ins(folder / "write-ins.csv", orders, 3_000 if quick else 9_000)

    table = [[f"c{n}" for n in range(_WIDE)], *[[str(n + 1) for n in range(_WIDE)]] * 2]
    _write_lines(folder / "wide.csv", map(",".join, table))
    yield Row(f"Refuse {_WIDE:,} columns", duration(isolated(_refuse, folder / "wide.csv")))


def _write_ins(path: Path, orders: Orders, number: int) -> Row:
    """Every ballot has a write-in of its own, so the ballots and the candidates both grow."""
    rng = random.Random(0)
    rows = [
        f"{_NAMES[order[0]]},{''.join(rng.choices(ascii_lowercase, k=12))},{_NAMES[order[1]]}"
        for order in orders[:number]
    ]
    timings = []
    for some in (rows, rows[: number // 10]):
        _write_lines(path, [",".join(_RANK_HEADINGS[:3])], some)
        timings.append(isolated(_count_candidates, path))
    return slower(f"Read {number:,} different write-ins, against a tenth of them", *timings)


def _count_candidates(path: Path) -> Timing:
    return timing.median_time(lambda _: dodgson.read(path).num_candidates)


def _read(path: Path) -> Timing:
    """The answer is the margins, with the names in order, and the peak memory in MB."""

    def margins(_: None) -> list[list[int]]:
        election = dodgson.read(path)
        columns = [election.index(name) for name in _NAMES]
        return list(election.margins[columns][:, columns].tolist())

    measured = timing.median_time(margins)
    return measured._replace(answer=(measured.answer, timing.peak_megabytes()))


def _refuse(path: Path) -> Timing:
    start = time.perf_counter()
    try:
        dodgson.read(path)
    except dodgson.InputError:
        return Timing(time.perf_counter() - start)
    raise RuntimeError(f"{path.name} was not refused")


def _write_lines(path: Path, *parts: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for part in parts for line in part), "utf-8")


def _preflib(path: Path, orders: Orders) -> None:
    header = (f"# ALTERNATIVE NAME {number}: {name}" for number, name in enumerate(_NAMES, 1))
    _write_lines(path, header, ("1: " + ",".join(str(c + 1) for c in order) for order in orders))


def _blt(path: Path, orders: Orders) -> None:
    ballots = (f"1 {' '.join(str(c + 1) for c in order)} 0" for order in orders)
    names = (f'"{name}"' for name in (*_NAMES, "Trees"))
    _write_lines(path, [f"{len(_NAMES)} 1"], ballots, ["0"], names)


def _rank_columns(path: Path, orders: Orders) -> None:
    rows = (
        ",".join(_NAMES[c] for c in order) + "," * (len(_NAMES) - len(order)) for order in orders
    )
    _write_lines(path, [",".join(_RANK_HEADINGS)], rows)


def _grid(path: Path, orders: Orders) -> None:
    places = ({c: str(rank) for rank, c in enumerate(order, 1)} for order in orders)
    rows = (",".join(place.get(c, "") for c in range(len(_NAMES))) for place in places)
    _write_lines(path, [",".join(_NAMES)], rows)


def _workbook(path: Path, orders: Orders) -> None:
    """Rank columns with shared strings, as Excel saves them. A library would take minutes."""
    header = list(range(len(_NAMES), 2 * len(_NAMES)))
    rows = "".join(
        f'<row r="{line}">'
        + "".join(f'<c r="{chr(65 + at)}{line}" t="s"><v>{c}</v></c>' for at, c in enumerate(row))
        + "</row>"
        for line, row in enumerate([header, *orders], 1)
    )
    strings = "".join(f"<si><t>{text}</t></si>" for text in (*_NAMES, *_RANK_HEADINGS))
    main = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
    links = f"{_SCHEMAS}/officeDocument/2006/relationships"

    def link(kind: str, target: str) -> str:
        return (
            f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
            f'<Relationship Id="a" Type="{links}/{kind}" Target="{target}"/></Relationships>'
        )

    parts = {
        "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{links}"><sheets>'
        '<sheet name="Votes" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/sharedStrings.xml": f"<sst {main}>{strings}</sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet {main}><sheetData>{rows}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
