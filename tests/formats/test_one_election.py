"""The check of a finished reading as a whole, and the advice that must pass it."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest

from dodgson_exact.formats import Ballots, read, write
from dodgson_exact.formats.options import DIRECTIONS, Options
from dodgson_exact.formats.outcomes import judged
from dodgson_exact.formats.parsing import Refusal
from dodgson_greedy import InputError
from tests.formats.helpers import advice, check_doubts

TWO_CONTESTS = "2: Ash > Elm\n1: Elm > Ash\n2: Wren > Owl\n3: Owl > Wren\n"
SENTENCE = "first of all I would like the {} and after that the {}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_CONTESTS, "2 contests"),
        (TWO_CONTESTS.replace("\n", " > Write-in\n"), "2 contests"),
        ("Ash,Elm,Wren,Owl\n1,2,,\n2,1,,\n,,1,2\n,,2,1\n1,2,,\n", "2 contests"),
        ("4: Ash/Elm/Oak\n3: Oak/Ash/Elm\n2: Elm/Oak\n", "whole ranking"),
        ("2: A > B\n2: B > A\n3: B A\n", "several names"),
        ("Ash > Elm\nElm > Ash\n" * 2 + "\n" + "Elm > Ash\n" * 5, "2 large blocks"),
        ("Ash\tElm\nElm\tAsh\n" * 4 + "\n" + "Elm\tAsh\n" * 7, "2 large blocks"),
        ("Ash,Elm\n" + "1,2\n" * 4 + ",\n" + "2,1\n" * 5, "2 large blocks"),
        ("5: Ash Elm a b\n2: Elm Oak b c\n3: Oak Ash c a\n4: Elm Ash b a\n", "first 2 places"),
        ("4: A-B-C\n3: C-A-B\n", "whole ranking"),
        ("4: 1~2 > 3\n3: 3 > 1~2\n", "could mean a tie"),
        ("4: 123\n3: 312\n2: 21\n", "whole ranking"),
        ("4: Ash+Elm\n3: Elm+Ash\n", "whole ranking"),
        (f'3: "{SENTENCE.format("ash", "elm")}"\n2: "{SENTENCE.format("yew", "fir")}"\n', "whole"),
        ("5: north Ash Elm\n2: south Elm Ash\n3: south Ash Elm\n", "first place"),
        ("5: Ash Elm yes\n2: Elm Ash no\n3: Elm yes\n", "last place"),
        ("1: red | a b\n1: green | b a\n1: blue | b a\n1: end\n", "first place"),
        ("3\nRed Oak\nAsh\nElm\n" + "1 2 3\n3 1 2\n2 1 3\n" * 2, "list of the candidates"),
        ("Red\nBlue\nGreen\nGrey\nR > B > G\nB > G\nG > R\n", "no other ballot has"),
        ("Ash,red;Elm,wych;Oak,pin\n1,2,3,4\n2,1,4,3\n", "a separator"),
        ("Jo,Jo,Jo,Al\n1,2,3,4\n2,1,4,3\n", "share a name"),
        ("5: Ash, Elm, Oak\n2: Elm, Oak\n3: Ash, Oak\n1: Oak\n", "ticked boxes"),
    ],
)
def test_a_sign_of_a_misreading_raises_a_doubt_that_can_be_confirmed(read_text, text, words):
    doubts = check_doubts(partial(read_text, text)).doubts
    assert words in " ".join(doubt.text for doubt in doubts)


@pytest.mark.parametrize(
    "text",
    [
        "3: Ash > Elm\n2: Wren > Owl\n",
        TWO_CONTESTS + "1: Owl > Ash\n",
        "=Ash:[Ash]\n=Elm:[Elm]\n=Wren:[Wren]\n=Owl:[Owl]\n" + TWO_CONTESTS,
        "40: Ash > Elm\n30: Elm\n1: Wren\n1: Owl\n1: Jay\n1: Kite\n",
        "Rank 1,Rank 2\nAsh,\nElm,\nOak,\nYew,\nFir,\n" + "Box,Bay\nBay,Box\n" * 2,
        "".join(f"1: {' = '.join(tie)} > Z\n" for tie in combinations("ABCDE", 3)),
        "Ash > Elm\nElm > Ash\n\n" * 6,
        "Ash > Elm\nElm > Ash\nAsh\nElm\n\n" * 12,
        "Ash > Elm\nElm > Ash\n" * 30 + "\n" + "Elm > Ash\n" * 4,
        "Why,Rank 1,Rank 2\n" + ('"tall\n\n",Ash,Elm\n' + "shade,Elm,Ash\n" * 4) * 2,
        "voter,candidate,rank\n"
        + "".join(
            f"{voter},{order[0]},1\n{voter},{order[1]},2\n{voter},{order[2]},3\n{voter},D,4\n\n"
            for voter, order in (("Ann", "ABC"), ("Bo", "CBA"), ("Cy", "BAC"))
        ),
        "5: Ash Elm Oak Yew\n2: Elm Ash Yew Oak\n3: Elm Ash Oak Yew\n",
        "4: TEA\n3: ALE\n2: GIN\n",
        "4: Amy\n3: May\n2: Tom\n",
        '4: "Ann Lee"\n3: "Bo Lee"\n2: "Ann Ray"\n',
        "5: Ash > Elm > Oak\n2: Elm > Oak\n3: Ash > Oak\n",
        "5: Ash > Elm > Oak\n2: Ash > Oak > Elm\n",
    ],
)
def test_an_unusual_election_is_still_one(read_text, text):
    assert not read_text(text).doubts


@pytest.mark.parametrize("format", ["toi", "blt", "abif", "cvotes", "text", "csv"])
def test_a_converted_file_is_no_longer_in_doubt(read_text, tmp_path, format):
    write(read_text(TWO_CONTESTS), tmp_path / "out", format=format)
    assert not read(tmp_path / "out").doubts


def test_one_ballot_outside_the_sample_joins_two_groups(read_text):
    rng = np.random.default_rng(0)
    groups = (
        ["Ash", "Elm", "Oak", "Yew", "Fir", "Box"],
        ["Wren", "Owl", "Jay", "Tit", "Kite", "Emu"],
    )
    lines = [" > ".join(rng.permutation(groups[n % 3 % 2])) for n in range(1500)]
    assert read_text("\n".join(lines) + "\n").doubts
    for place in (1, 2):
        assert not read_text("\n".join([*lines[:place], "Ash > Owl", *lines[place:], ""])).doubts


def test_random_elections_are_hardly_ever_doubted(read_text):
    rng = np.random.default_rng(1)
    trees = np.array(["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Oak"])
    doubted = 0
    for _ in range(200):
        names = trees[: rng.integers(3, 8)]
        sizes = rng.integers(1, len(names) + 1, rng.integers(3, 30))
        text = "".join(" > ".join(rng.permutation(names)[:size]) + "\n" for size in sizes)
        doubted += bool(read_text(text, keep=["line 1"]).doubts)
    assert doubted <= 2


def test_advice_that_fails_the_check_is_not_called_a_reading(read_text):
    numbered = "".join(f"{n} {line[3:]}\n" for n, line in enumerate(TWO_CONTESTS.splitlines(), 1))
    with pytest.raises(InputError, match="with --count-column none a doubt remains") as refusal:
        read_text(numbered)
    assert not advice(refusal.value)


def test_a_list_of_people_is_no_election_when_it_is_turned(read_text):
    roster = "Name,Year\n" + "".join(f"pupil{n},{9 + n % 4}\n" for n in range(40))
    assert "a few groups" in read_text(roster, transpose=True).doubts[0].text


def test_one_direction_is_never_advised_alone():
    def read_scores(options, journal):
        if options not in DIRECTIONS:
            raise Refusal("these may be scores", *DIRECTIONS)
        if options.higher_is_better:
            journal.doubt("Something is odd.", other=None, confirm=Options(keep=("it",)))
        return Ballots(["Ash", "Elm"], np.array([[1, 2]]), np.array([1]))

    with pytest.raises(InputError, match=r"-better or with --lower-is-better a doubt remains$"):
        judged(read_scores, Options())


def test_advice_names_every_question(read_text):
    header = [f"Prize {q} [{name}]" for q in "ABCDEFG" for name in ("Ash", "Elm", "Oak")]
    rows = [",".join(row * 7) for row in ("123", "213", "312", "123")]
    with pytest.raises(InputError) as refusal:
        read_text("\n".join([",".join(header), *rows, ""]))
    assert advice(refusal.value) == [["--question", str(number)] for number in range(1, 8)]


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        ("META\nkey;value\nvote_type;ordinal\nVOTES\nvoter_id;vote\n1;2,1\n2;1,2\n", "Pabulib"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 3\n", "Git LFS"),
        ("% made up\n@RELATION trees\n@data\n1,2\n2,1\n", "ARFF"),
        ("description: made up\nprofile:\n- [0, 1]\n- [1]\nnum_cand: 2\n", "abcvoting"),
        (b"SQLite format 3\0", "SQLite"),
        (b"PAR1\x15\x04", "Parquet"),
    ],
)
def test_a_file_of_another_kind_is_refused_by_its_name(read_text, data, kind):
    with pytest.raises(InputError, match=kind) as refusal:
        read_text(data)
    assert not advice(refusal.value)
