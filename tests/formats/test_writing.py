"""What is written reads back as the same election, or is refused."""

import csv
import io

import numpy as np
import pytest

from dodgson_exact.formats import read, write
from dodgson_greedy import Election, InputError
from tests.formats.helpers import ballots, content, named_election
from tests.formats.samples import ELECTION, SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore:The .cvotes format reserves")

EXTENSIONS = ["toi", "toc", "blt", "abif", "cvotes", "csv", "tsv", "txt"]
ORDINARY = [
    *["Ash", "Red Oak", "Oak, red", "Érable", "桜", "NA", "None", "007", "0", "1", "2", "O'Elm"],
    *["Count", "ID", "Rank 1", "1st", "undervote", "No opinion", "Total", "Plan B: pier", "-1"],
    *["@Yew", "+Fir", "a/b", "c1", "V: 12", "(Ind)", "{x}", "x [y]", "A\x85B", "Red", "Oak"],
]
AWKWARD = ["=SUM(A1)", "A > B", "A;B", "Plot #3", 'The "Oak"', "x]", "[x", "A*2", "ash", "a||b"]


def assert_same(again, election):
    assert again.candidates == tuple(map(str, election.candidates))
    assert content(again) == content(election)
    assert not again.doubts


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_round_trips(tmp_path, extension):
    rng = np.random.default_rng(2)
    path = tmp_path / f"x.{extension}"
    for _ in range(100):
        names = rng.choice(ORDINARY, rng.integers(1, 6), replace=False)
        election = named_election(rng, names, ties=rng.random() < 0.8)
        write(election, path)
        assert_same(read(path), election)


@pytest.mark.parametrize(
    ("extension", "refused"),
    [
        ("toi", []),
        ("csv", []),
        ("abif", []),
        ("txt", ["ash"]),
        ("blt", ['The "Oak"']),
        ("cvotes", ["=SUM(A1)", "A > B", "A;B", "Plot #3", "A*2", "a||b"]),
    ],
)
def test_names_that_hold_separators(tmp_path, extension, refused):
    path = tmp_path / f"x.{extension}"
    for name in AWKWARD:
        election = Election(["Ash", name, "B"], [[1, 2, 3], [2, 1, 2]])
        if name in refused:
            with pytest.raises(InputError, match="cannot hold"):
                write(election, path)
        else:
            write(election, path)
            assert_same(read(path), election)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_any_name_survives_or_is_refused_and_nothing_is_lost(tmp_path, extension):
    rng = np.random.default_rng(3)
    path = tmp_path / f"x.{extension}"
    signs = list("aA1 \t\n,;:#*^|>=<\"'[]{}/\\-\x85\xa0\ud800")
    for _ in range(150):
        names = {"".join(rng.choice(signs, rng.integers(1, 4))) for _ in range(2)}
        election = named_election(rng, sorted(names))
        path.write_text("kept")
        try:
            write(election, path)
        except InputError:
            assert path.read_text() == "kept"
        else:
            assert_same(read(path), election)


def test_preflib_types_hold_what_they_say(tmp_path):
    short, tied = Election("abc", [[1, 2, 2], [1, 1, 1]]), Election("abc", [[1, 1, 2]])
    write(short, tmp_path / "x.soi")
    assert_same(read(tmp_path / "x.soi"), short)
    with pytest.raises(InputError, match=r"write \.soi"):
        write(short, tmp_path / "x.soc")
    with pytest.raises(InputError, match=r"write \.toc"):
        write(tied, tmp_path / "x.soi")


@pytest.mark.parametrize("extension", ["soc", "soi", "toc", "toi"])
def test_preflibtools_reads_our_files(tmp_path, extension):
    instances = pytest.importorskip("preflibtools.instances")
    sanity = pytest.importorskip("preflibtools.instances.sanity")
    rng = np.random.default_rng(4)
    path = tmp_path / f"x.{extension}"
    for _ in range(20):
        names = rng.choice(ORDINARY + AWKWARD, 4, replace=False)
        drawn = named_election(rng, names, ties=extension[0] == "t")
        election = Election(drawn.candidates, drawn.ranks, drawn.counts, title="Trees: #1")
        write(election, path)
        theirs = instances.OrdinalInstance(str(path))
        assert (theirs.file_name, theirs.title) == (path.name, election.title)
        assert not sanity.metadata(theirs)
        assert theirs.num_unique_orders == len(theirs.orders)
        assert tuple(theirs.alternatives_name.values()) == election.candidates
        assert theirs.num_voters == election.num_voters
        write(theirs, tmp_path / "again.toc")
        assert np.array_equal(read(tmp_path / "again.toc").margins, election.margins)


def test_preflib_files_have_every_header_line(tmp_path):
    write(Election("a", [[1]]), tmp_path / "x.soc")
    keys = [line[2:].partition(":")[0] for line in (tmp_path / "x.soc").read_text().splitlines()]
    assert ", ".join(keys[:-1]) == (
        "FILE NAME, TITLE, DESCRIPTION, DATA TYPE, MODIFICATION TYPE, RELATES TO, RELATED FILES, "
        "PUBLICATION DATE, MODIFICATION DATE, NUMBER ALTERNATIVES, NUMBER VOTERS, "
        "NUMBER UNIQUE ORDERS, ALTERNATIVE NAME 1"
    )


@pytest.mark.parametrize("extension", ["soc", "blt", "abif", "txt"])
def test_the_title_is_kept(tmp_path, extension):
    path = tmp_path / f"x.{extension}"
    for title in ("Érable, {2025}: A > B? #1", "1 2 0", "Two\nlines\ud800"):
        write(Election("ab", [[1, 2]], title=title), path)
        assert read(path).title == title.replace("\n", " ").removesuffix("\ud800")


def test_a_sign_that_cvotes_reserves_is_pointed_out(tmp_path, recwarn):
    write(Election(["Ash", "Red Oak"], [[1, 2]]), tmp_path / "x.cvotes")
    assert not recwarn
    with pytest.warns(UserWarning, match="reserves ',' and '/'.*'Oak, red'.*'a/b'"):
        write(Election(["Oak, red", "a/b", "Ash"], [[1, 2, 3]]), tmp_path / "x.cvotes")


def test_no_cell_of_a_csv_is_a_formula(tmp_path):
    write(Election(["=SUM(A1)", "@x", "+1", "-1"], [[1, 2, 3, 4]]), tmp_path / "x.csv")
    rows = list(csv.reader((tmp_path / "x.csv").read_text().splitlines()))
    assert "=SUM(A1)" in rows[0][0]
    assert not any(cell.startswith(tuple("=@+-")) for row in rows for cell in row)


def test_labels_are_written_as_text(tmp_path):
    write(Election.from_rankings([[2, 0, 1]]), tmp_path / "x", format="abif")
    assert content(read(tmp_path / "x")) == ballots("1 2 0 1")


def test_convert(cli, tmp_path):
    source, target = tmp_path / "in.csv", tmp_path / "out.blt"
    source.write_text(SAMPLES["form"], encoding="utf-8")
    done = cli("convert", source, target)
    assert (done.returncode, content(read(target))) == (0, ELECTION)
    assert "one column per candidate" in done.stderr
    piped = cli(
        "convert", "-", "-", "--to", "text", "--exclude", "cedar", input="Ash > Cedar > Elm"
    )
    assert piped.stdout.splitlines()[1:] == ["1: Ash > Elm"]


@pytest.mark.parametrize("out", ["in.csv", "out.docx", "out.soc", "absent/out.blt", "-"])
def test_convert_refuses_in_one_line(cli, tmp_path, out):
    (tmp_path / "in.csv").write_text(SAMPLES["form"], encoding="utf-8")
    done = cli("convert", "in.csv", out, cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]
    assert content(read(tmp_path / "in.csv")) == ELECTION


@pytest.mark.parametrize("is_terminal", [False, True])
def test_an_escape_sequence_reaches_a_pipe_but_no_terminal(monkeypatch, is_terminal):
    stream = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    monkeypatch.setattr(stream, "isatty", lambda: is_terminal)
    monkeypatch.setattr("sys.stdout", stream)
    write(Election(["Ash\x1b[2J", "Elm"], [[1, 2]]), "-", format="tsv")
    name = rb"Ash\x1b[2J" if is_terminal else b"Ash\x1b[2J"
    assert stream.buffer.getvalue().startswith(b"Rank of [" + name + b"]\tRank of [Elm]")
