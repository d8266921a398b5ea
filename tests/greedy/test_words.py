"""Lists of names can be read back."""

import csv
import random

from dodgson_greedy.support.words import listed_names

PIECES = ["Oak", "red", ",", ", ", " ", '"', " and ", "2 more", ";"]


def test_a_csv_reader_gets_the_names_back():
    rng = random.Random(0)
    for _ in range(500):
        names = ["".join(rng.choices(PIECES, k=rng.randrange(4))) for _ in range(3)]
        line = listed_names(names)
        assert next(csv.reader([line], skipinitialspace=True, escapechar="\\")) == names


def test_only_names_that_could_mislead_are_quoted():
    assert (
        listed_names(["Andrea Band", "J. O'Neil (Ind.)", 7]) == "Andrea Band, J. O'Neil (Ind.), 7"
    )
    assert listed_names(["Ash", "Elm and 2 more"]) == 'Ash, "Elm and 2 more"'
    assert listed_names(["Ash", "Elm", "Oak", "Yew"], most=2) == "Ash, Elm and 2 more"
    assert listed_names(["梅，桜", "松"]) == '"梅，桜", 松'
