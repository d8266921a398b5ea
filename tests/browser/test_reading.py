"""check.html reads a ballot file as the Python reader does, or refuses it."""

import random

import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election
from tests.conftest import ROOT
from tests.oracle import random_election

FILE = """\
# TITLE: Trees
# DATA TYPE: toi
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 15
# NUMBER UNIQUE ORDERS: 4
# ALTERNATIVE NAME 1: Red Oak
# ALTERNATIVE NAME 2: Élm
# ALTERNATIVE NAME 3: Ash: 2
10: 1,{2,3}
2: 3, 1
2: {1, 2},3
1: 2
"""
WITHOUT_TOTALS = "".join(line for line in FILE.splitlines(True) if "NUMBER" not in line)
# What one language takes for a space, a line end, a digit or a capital, and another may not.
INSERTS = [
    *" \t\n\r\0\x0b\x0c\x1a\x1c\x1f\x85\xa0\u180e\u2028\u3000\ufeff#,:{}.-+0123٣２ıſ",
    "\r\n",
    "\n0: 2,1\n",
    "\n4:\n",
    "\n# ALTERNATIVE NAME 4: Fir\n",
    "\n# ALTERNATIVE NAME 4: Élm\n",
    "\n# ALTERNATIVE NAME 4:\n",
    "\n#alternatıve  name 4: Fir\n",
    "\n# data type: soc\n",
    "\n# Number Voters: 3\n",
    "\n# A remark\n",
]


def assert_same_reading(outcome, path):
    election = dodgson.read(path)
    assert outcome["names"] == list(election.candidates), path.read_bytes()
    in_page = {tuple(ballot["ranks"]): ballot["voters"] for ballot in outcome["ballots"]}
    rows = map(tuple, election.ranks.tolist())
    assert in_page == dict(zip(rows, election.counts.tolist(), strict=True)), path.read_bytes()


def assert_all_read(in_node, paths):
    assert paths
    outcomes = in_node((path.read_bytes(), None) for path in paths)
    for path, outcome in zip(paths, outcomes, strict=True):
        assert "refused" not in outcome, (path, outcome)
        assert_same_reading(outcome, path)


def test_what_we_write_and_ship_is_read(in_node, tmp_path):
    for seed in range(20):
        for kind in ("toi", "toc") if seed % 2 else ("soc", "soi"):
            dodgson.write(random_election(seed, ties=seed % 2), tmp_path / f"{seed}.{kind}")
    names = ["a\x1b[2J", "b\x85c\u2028d", "# NUMBER VOTERS: 1", "<b>", "two  spaces", "7"]
    odd = Election(names, [range(6)], [10**12], title="ALTERNATIVE NAME 9: x")
    dodgson.write(odd, tmp_path / "odd.toi")
    (tmp_path / "windows.toi").write_bytes(FILE.replace("\n", "\r\n").encode("utf-8-sig"))
    assert_all_read(in_node, [*tmp_path.iterdir(), *(ROOT / "data").rglob("*.[st]o[ci]")])


def test_preflibs_own_files_are_read(in_node, reference):
    paths = sorted((reference / "elections/preflib").glob("*.[st]o[ci]"))
    assert_all_read(in_node, [path for path in paths if path.stat().st_size < 10_000])


def test_a_damaged_file_is_read_alike_or_refused(in_node, tmp_path):
    rng = random.Random(0)
    texts = []
    for _ in range(2500):
        text = rng.choice([FILE, WITHOUT_TOTALS])
        for _ in range(rng.randint(1, 2)):
            line_ends = [at for at, sign in enumerate(text) if sign == "\n"]
            at = rng.choice([rng.randrange(len(text)), rng.choice(line_ends)])
            text = text[:at] + rng.choice(["", *INSERTS]) + text[at + rng.randint(0, 1) :]
        texts.append(text)
    outcomes = in_node((text, None) for text in texts)
    read = [pair for pair in zip(texts, outcomes, strict=True) if "refused" not in pair[1]]
    for text, outcome in read:
        path = tmp_path / f"damaged.{rng.choice(['toi', 'soc', 'blt', 'csv'])}"
        path.write_bytes(text.encode())
        assert_same_reading(outcome, path)
    assert 300 < len(read) < 2000


@pytest.mark.parametrize(
    ("ballots", "reason"),
    [
        (FILE.encode("cp1252"), "not text in UTF-8"),
        ("Voter,First\nAnn,Oak\n", "dodgson convert"),
        (FILE.replace("1: 2\n", ""), "NUMBER VOTERS as 15, but it holds 14"),
        (FILE.replace("3, 1", "3, 3"), "line 10 ranks 3 twice"),
        (FILE.replace("3, 1", "3 1"), "line 10 is no ranking"),
        (FILE.replace("toi", "toc"), "line 10 is short"),
        (FILE.replace("Élm", "Red Oak"), "the same name"),
        (WITHOUT_TOTALS.replace("10:", f"{2**53}:"), "more than 1,000,000,000,000 voters"),
    ],
)
def test_a_refusal_gives_its_cause(in_node, ballots, reason):
    (outcome,) = in_node([(ballots, None)])
    assert reason in outcome["refused"]
