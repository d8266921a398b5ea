"""Workbooks: the cells as their user sees them, the choice of sheet, and damage."""

import datetime
import random
import re

import pytest

from dodgson_exact.formats.cells import UNCALCULATED
from dodgson_exact.formats.cells.workbook import sheets
from dodgson_greedy import InputError
from tests.formats.cells.books import (
    edited,
    ods,
    ods_cell,
    ods_of,
    ods_row,
    parts_of,
    xls,
    xlsx,
    zipped,
)
from tests.formats.helpers import ballots, content
from tests.formats.samples import ELECTION, TABLES

TREES = [["Rank 1", "Rank 2"], ["A", "B"]]
SHRUBS = [["C", "D"], [2, 1.0]]
each_kind = pytest.mark.parametrize("book", [xlsx, xls, ods])


def rows(data):
    return ["|".join(row) for row in sheets(data)[-1].head]


def typed(*lines):
    return [[int(c) if c.isdigit() else c or None for c in line.split(",")] for line in lines]


@each_kind
def test_cells_keep_their_places_and_show_as_text(book):
    table = [[], [None, None, " Érable ", 2.0], [], [None, 1, True, 1200, 0.1 * 3], [None, " "]]
    empty, old, votes = sheets(book(["Old"], Old=SHRUBS, Votes=table))
    assert (empty.head, old.visible, votes.visible, votes.title) == ([], False, True, "Votes")
    assert votes.head == [["", "", "Érable", "2", ""], ["", "1", "True", "1200", "0.3"]]
    assert (votes.lines.tolist(), votes.notes) == ([2, 4], ())


@each_kind
def test_an_error_is_not_an_empty_cell(book):
    data = book(Old=TREES, Votes=[["A", "#REF!", "B"], ["#N/A"], ["A", "B", "C", "#N/A"]])
    assert rows(data) == ["A|#REF!|B|", "#N/A|||", "A|B|C|#N/A"]
    assert sheets(data)[1].head == TREES


@each_kind
@pytest.mark.parametrize(
    ("table", "merged", "seen"),
    [
        (["A,B,4", ",C,3"], ["A1:A2"], ["A|B|4", "A|C|3"]),
        (["A,B,C", "1,,2", "1"], ["A2:B2", "A3:C3"], ["A|B|C", "1|1|2", "1|1|1"]),
        (["A,B,C", "Top,old,2"], ["A2:B2"], ["A|B|C", "Top|Top|2"]),
        (["A,B,C", ",old,2"], ["A2:B2"], ["A|B|C", "||2"]),
        (["2025 vote", "A,B"], ["A1:IV1"], ["2025 vote|", "A|B"]),
        (["A,B", ",", "B,A"], ["A1:A2", "B1:B2"], ["A|B", "B|A"]),
        (["A,,B", "1,,2"], ["A1:B1", "A2:B2"], ["A||B", "1||2"]),
        (["Id,Trees", ",A,B"], ["A1:A2", "B1:C1"], ["Id|Trees|Trees", "Id|A|B"]),
    ],
)
def test_merged_cells(book, table, merged, seen):
    assert rows(book(merged=merged, Votes=typed(*table))) == seen


def test_dates_and_times():
    day, moment = datetime.date(2025, 3, 14), datetime.datetime(2025, 3, 14, 9, 2, 11)
    assert rows(xlsx(Votes=[[day, moment, datetime.time(10)]])) == [
        f"{day} 00:00:00|{moment}|10:00:00"
    ]
    dated = ' office:value-type="date" office:date-value="2025-03-14T09:02:11"'
    assert rows(ods_of(Votes=ods_row(ods_cell("14.3.25", dated)))) == [str(moment)]


@pytest.mark.parametrize(
    ("stored", "computes_on_opening", "seen"),
    [
        (b"><f>A1-1</f><v />", False, UNCALCULATED),
        (b"><f>A1-1</f>", False, UNCALCULATED),
        (b' t="str"><f>A1-1</f>', False, UNCALCULATED),
        (b"><f>A1-1</f><v>0</v>", True, UNCALCULATED),
        (b'><f t="shared" si="0"/><v>0</v>', True, UNCALCULATED),
        (b"><f>A1-1</f><v>0</v>", False, "0"),
        (b"><f>A1-1</f><v>1</v>", True, "1"),
        (b' t="str"><f>""</f><v></v>', False, ""),
        (b' t="e"><f>A1:A9</f><v>#SPILL!</v>', False, "#SPILL!"),
    ],
)
def test_a_formula_counts_by_its_saved_result(stored, computes_on_opening, seen):
    data = edited(xlsx(Votes=[[2, "=A1-1", 3]]), b"><f>A1-1</f><v />", stored)
    if not computes_on_opening:
        data = edited(data, b' fullCalcOnLoad="1"', b"")
    assert rows(data) == [f"2|{seen}|3"]


def test_formulas_of_open_document():
    formula = ' table:formula="of:=1-1"'
    zero = f'{formula} office:value-type="float" office:value="0"'
    cells = [(None, formula), (None, zero), ("0", zero), ("", formula), ("#DIV/0!", zero)]
    data = ods_of(Votes=ods_row(*(ods_cell(*cell) for cell in cells)))
    assert rows(data) == [f"{UNCALCULATED}|{UNCALCULATED}|0||#DIV/0!"]


def test_open_document_repeats_cells_and_rows():
    twice, rest = ' table:number-columns-repeated="2"', ' table:number-columns-repeated="16000"'
    name = ods_cell("Red Oak").replace(" Oak", "<text:s/><text:span>Oak</text:span>")
    remark = "<office:annotation><text:p>late</text:p></office:annotation><text:p>"
    row = [ods_cell(1, twice), name.replace("<text:p>", remark), ods_cell(None, rest)]
    table = ods_row(*row, attributes=' table:number-rows-repeated="2"')
    table += ods_row(ods_cell(None, rest), attributes=' table:number-rows-repeated="1048000"')
    (sheet,) = sheets(ods_of(Votes=table + ods_row(ods_cell("end"))))
    assert sheet.head == [["1", "1", "Red Oak"]] * 2 + [["end", "", ""]]
    assert sheet.lines.tolist() == [1, 2, 1048003]


def test_strict_open_xml_and_an_escaped_return():
    data = edited(
        xlsx(Votes=[["Ash_x000D_", "=1"]]),
        b"schemas.openxmlformats.org/spreadsheetml/2006/main",
        b"purl.oclc.org/ooxml/spreadsheetml/main",
    )
    assert rows(data) == [f"Ash|{UNCALCULATED}"]


def test_what_other_programs_make_of_the_archive():
    data = xlsx(Trees=TREES)
    parts = parts_of(data)
    sheet, old, new = "xl/worksheets/sheet2.xml", "workbook.xml", "workbook2.xml"
    renamed = parts_of(edited(data, old.encode(), new.encode()))
    for other in (
        zipped({name.replace(old, new): part for name, part in renamed.items()}),
        zipped(parts | {sheet: parts[sheet].decode().encode("utf-16")}),
        zipped(parts | {sheet: re.sub(rb' r="\w+"', b"", parts[sheet])}),
        edited(data, b"</sheets>", b'<sheet name="Module1" sheetId="9" r:id=""/></sheets>'),
    ):
        assert sheets(other)[-1].head == TREES


def test_hidden_rows_are_read_and_noted():
    filtered = ods_row(ods_cell("A"), attributes=' table:visibility="filter"')
    hidden = edited(xlsx(Votes=[["A"]]), b'<row r="1"', b'<row hidden="1" r="1"')
    for data in (hidden, ods_of(Votes=filtered)):
        assert rows(data) == ["A"]
        assert "hidden rows" in sheets(data)[-1].notes[0]


@pytest.mark.parametrize("size", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_and_empty_cells_do_not_count(size):
    data = edited(xlsx(Trees=TREES), b"A1:B2", size)
    styled = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert sheets(edited(data, b"</sheetData>", styled))[1].head == TREES


def test_absurd_sizes_are_refused():
    far = b'<row r="%d"><c r="%b%d"><v>1</v></c></row>'
    fillers = [far % (row, column, row) for row, column in ((1048576, b"BZ"), (2000, b"XFD"))]
    books = [
        edited(xlsx(Trees=TREES), b"</sheetData>", filler + b"</sheetData>")
        for filler in (b" " * 10_000_000, *fillers)
    ]
    many = ' table:number-{}-repeated="1000000000"'
    books.append(ods_of(Votes=ods_row(ods_cell(1), attributes=many.format("rows"))))
    books.append(ods_of(Votes=ods_row(ods_cell(1, many.format("columns")))))
    for data in books:
        with pytest.raises(InputError, match="limit"):
            sheets(data)


def test_what_is_no_open_workbook_is_named():
    old = xls(Trees=TREES)
    manifest = {"META-INF/manifest.xml": "<manifest:encryption-data/>"}
    for data, cause in [
        (old[:512] + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped(parts_of(ods(Trees=TREES)) | manifest), "password"),
        (zipped({"word/document.xml": "<document/>"}), "zip archive but no"),
        (xlsx(Trees=TREES)[:2000], "damaged"),
        (edited(xlsx(Trees=TREES), b"</sheetData>", b""), "damaged"),
        (edited(ods(Trees=TREES), b"</table:table>", b""), "damaged"),
        (xlsx(merged=["A1:B2", "B1:C2"], Trees=TREES), "overlap"),
        (old[:1000], "damaged"),
    ]:
        with pytest.raises(InputError, match=cause):
            sheets(data)


@each_kind
def test_damage_raises_nothing_but_input_errors_and_prints_nothing(book, capfd):
    rng = random.Random(1)
    whole = book(merged=["A1:B1"], Trees=[*TREES, [1, "#N/A"]])
    parts = {"": whole} if book is xls else parts_of(whole)
    refused = 0
    for _ in range(150):
        name = rng.choice(list(parts))
        part = bytearray(parts[name])
        for _ in range(3):
            part[rng.randrange(len(part))] = rng.choice(b'9Z"\0\xff')
        try:
            sheets(zipped(parts | {name: bytes(part)}) if name else bytes(part))
        except InputError as error:
            refused += str(error).isprintable()
    assert 0 < refused < 150
    assert capfd.readouterr() == ("", "")


@each_kind
@pytest.mark.parametrize("layout", TABLES)
def test_every_layout(read_text, book, layout):
    votes = [["Trees"], [], *typed(*TABLES[layout].splitlines())]
    assert content(read_text(book(Notes=[["Counted on Monday"]], Votes=votes))) == ELECTION


def test_several_sheets_are_listed_and_one_is_picked(read_text):
    data = xlsx(Trees=TREES, Shrubs=SHRUBS)
    with pytest.raises(InputError, match=r"2 'Trees', 3 'Shrubs'; .*--sheet 3"):
        read_text(data)
    assert content(read_text(data, sheet="shrubs")) == ballots("1 D C")
    assert content(read_text(data, sheet=2)) == ballots("1 A B")


def test_hidden_sheets_and_summaries_give_way(read_text):
    summary = [["Tree", "Firsts", "Share"], ["A", 12, 0.75], ["B", 4, 0.25]]
    election = read_text(xlsx(["Old"], Old=SHRUBS, Summary=summary, Trees=TREES))
    assert content(election) == ballots("1 A B")
    assert "'Trees'" in election.notes[0]


def test_a_formula_without_a_result_is_refused_where_it_is_read(read_text):
    with pytest.raises(InputError, match=r"line 2: a formula .*'Votes'"):
        read_text(xlsx(Votes=[["A", "B"], [2, "=A2-1"]]))
