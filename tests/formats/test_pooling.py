"""Several files as one election."""

import json
from functools import partial
from pathlib import Path

import pytest

from dodgson_exact.formats import read
from dodgson_greedy import InputError
from tests.formats.helpers import advice, ballots, check_doubts, content, keywords
from tests.formats.samples import SAMPLES

PAPER = '3 1\n3 1 2 0\n2 3 0\n0\n"Red Oak"\n"Birch"\n"Cedar"\n"Trees"\n'
ONLINE = "Rank 1,Rank 2\nBirch,red  oak\nYew,Birch\n"


@pytest.fixture
def pool(tmp_path):
    def run(*texts, **options):
        paths = [tmp_path / f"f{number}" for number in range(1, len(texts) + 1)]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return read(paths, **options)

    return run


def test_candidates_are_matched_by_name(pool):
    election = pool(PAPER, ONLINE, refuse_doubts=True)
    assert content(election) == ballots(
        "3 Red_Oak Birch", "2 Cedar", "1 Birch Red_Oak", "1 Yew Birch"
    )
    assert election.title == "Trees"
    notes = " ".join(election.notes)
    assert "f1 (5 voters)" in notes
    assert "f1, and so unranked there: Yew." in notes


def test_every_format_adds_its_ballots(pool):
    election = pool(*SAMPLES.values(), keep=["all files"], refuse_doubts=True)
    n = len(SAMPLES)
    expected = f"{2 * n} Érable Birch Cedar", f"{n} Birch Cedar Érable", f"{n} Cedar"
    assert content(election) == ballots(*expected)


def test_names_that_a_file_tells_apart_by_case_stay_apart(pool):
    election = pool("{title: x}\n1: a > A\n", "2: A > a2\n")
    assert content(election) == ballots("1 a A", "2 A a2")


def test_a_withdrawal_and_the_options_apply_to_the_whole_pool(pool):
    election = pool(PAPER.replace("3 1\n", "3 1\n-2\n", 1), ONLINE, exclude=["Yew"], count_scale=2)
    assert content(election) == ballots("8 Red_Oak", "4 Cedar", "2")


@pytest.mark.parametrize("other", ["Red Oka", "Oak, Red", "R. Oak", "Red Oak (Green)", "Réd Oak"])
def test_names_that_nearly_match_are_doubted_however_common(pool, other):
    second = f'2 1\n3 1 2 0\n1 2 0\n0\n"{other}"\n"Birch"\n"Trees"\n'
    (doubt,) = check_doubts(partial(pool, PAPER, second)).doubts
    assert doubt.arguments == ("--rename", f"{other}=Red Oak")


def test_like_names_in_one_file_are_two_candidates(pool):
    assert not pool("=a:[Ann Lee]\n=b:[Ann Leeds]\n2: a > b\n", "=a:[Ann Lee]\n1: a\n").doubts


def test_files_with_no_candidate_in_common(pool):
    birds = "2: Wren > Robin > Write-in\n"
    (doubt,) = check_doubts(partial(pool, "3: Ash > Elm > Write-in\n", birds)).doubts
    assert "different elections" in doubt.text
    assert not pool("3: Ash > Elm\n", "2X 2,1\n", rename={"1": "Ash", "2": "Elm"}).doubts


@pytest.mark.parametrize("copy", ["text", "blt"])
def test_the_same_ballots_twice(pool, copy):
    election = check_doubts(partial(pool, SAMPLES["text"], SAMPLES[copy]))
    assert election.num_voters == 8
    assert "same ballots" in election.doubts[0].text


def test_a_fault_names_its_file(pool, tmp_path):
    with pytest.raises(InputError, match=r"\A[^:]*f2: line 2: "):
        pool(PAPER, "1: A > B\n1: B >\n")
    with pytest.raises(InputError, match="absent: cannot read"):
        read([tmp_path / "f1", tmp_path / "absent"])
    for sources in ([], [["Ash", "Elm"]]):
        with pytest.raises(InputError):
            read(sources)


def test_no_option_is_advised_that_would_change_another_file(pool):
    scores, ranks = "Ash,Elm,Oak\n9,0,5\n0,9,7\n", "Ash,Elm,Oak\n1,2,3\n3,1,2\n"
    with pytest.raises(InputError) as refusal:
        pool(scores, ranks)
    assert ["--higher-is-better"] not in advice(refusal.value)
    with pytest.raises(InputError) as refusal:
        pool(scores, "2: Ash > Elm > Oak\n")
    assert {"higher_is_better": True} in map(keywords, advice(refusal.value))


def test_a_doubt_offers_no_option_that_would_change_another_file(pool):
    (doubt,) = pool("Election\n5: A > B\n", "2: B > A\n1: A\n").doubts
    assert doubt.arguments is None
    assert "convert that file alone" in doubt.text


def test_files_that_raise_the_same_doubt_share_its_options(pool):
    files = "Jo: A > B\nAl: A\nJo: B > A\n", "Cy: B > A\nDi: B\nCy: A > B\n"
    doubts = check_doubts(partial(pool, *files)).doubts
    assert [doubt.arguments for doubt in doubts] == [("--repeats", "last")] * 2


@pytest.mark.parametrize(
    ("lots", "is_doubted"), [((9, 2, 7, 1, 3), False), ((1, 9, 2, 12, 1), True)]
)
def test_unread_numbers_in_one_file_are_doubted_only_if_they_could_decide(pool, lots, is_doubted):
    rows = zip("VWXYZ", lots, ["A,B", "B,A", "A,B", "B,A", "A,B"], strict=True)
    owners = "Owner,Lots held,1st,2nd\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    assert bool(pool(owners, "1st,2nd\nA,B\nB,A\nA,B\n").doubts) == is_doubted


def test_the_commands_pool(dodgson):
    Path("paper.blt").write_text(PAPER)
    Path("online.csv").write_text(ONLINE)
    assert dodgson("convert", "paper.blt", "online.csv", "all.toi").status == 0
    assert content(read("all.toi")) == content(read(["paper.blt", "online.csv"]))
    assert json.loads(dodgson("inspect", "paper.blt", "online.csv", "--json").out)["voters"] == 7
    assert dodgson("convert", "paper.blt", "online.csv", "online.csv").status == 2


def test_a_forgotten_output_costs_no_ballots(dodgson):
    for ward, text in enumerate(["3: A > B\n", "2: B > A\n", "1: B\n"]):
        Path(f"ward{ward}.txt").write_text(text)
    assert dodgson("convert", "ward0.txt", "ward1.txt", "ward2.txt").status == 2
    assert Path("ward2.txt").read_text() == "1: B\n"
    for _ in range(2):
        assert dodgson("convert", "ward0.txt", "ward1.txt", "all.txt").status == 0
