"""Lists of names can be read back."""

import random
import re

from dodgson_greedy.support.words import listed_names

PIECES = ["Oak", "red", ",", ", ", " ", '"', " and ", "2 more", ";"]


def unquoted(item):
    if not item.startswith('"'):
        return item
    return re.sub(r"\\\{(\d+) blanks}|\\(.)", lambda m: m[2] or " " * int(m[1]), item[1:-1])


def test_the_names_can_be_read_back():
    rng = random.Random(0)
    for _ in range(500):
        names = ["".join(rng.choices(PIECES, k=rng.randrange(4))) for _ in range(3)]
        items = re.findall(r'(?:^|, )("(?:\\.|[^"])*"|[^,]*)', listed_names(names))
        assert list(map(unquoted, items)) == names


def test_only_names_that_could_mislead_are_quoted():
    assert (
        listed_names(["Andrea Band", "J. O'Neil (Ind.)", 7]) == "Andrea Band, J. O'Neil (Ind.), 7"
    )
    assert listed_names(["Ash", "Elm and 2 more"]) == 'Ash, "Elm and 2 more"'
    assert listed_names(["Ash", "Elm", "Oak", "Yew"], most=2) == "Ash, Elm and 2 more"
    assert listed_names(["18:30", "Winner: Ash"]) == r'18:30, "Winner\: Ash"'
    assert listed_names(["Ash (score 0)"]) == '"Ash (score 0)"'
    assert listed_names(["梅，桜", "松"]) == '"梅，桜", 松'


def test_our_own_words_are_quoted_in_a_name_with_no_other_sign():
    for name in ["Ash and Elm", "Ash WINS", "Proved", "All tie for it", "3 more", " Ash", ""]:
        assert listed_names([name]) == f'"{name}"'
    assert listed_names(["Bow tie", "No more"]) == "Bow tie, No more"
