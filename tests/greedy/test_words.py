"""Lists of names can be read back."""

import json
import random
import re

from dodgson_greedy.support.words import listed_names

PIECES = ["Oak", "red", ",", ", ", " ", '"', " and ", "2 more", ";"]


def test_the_names_can_be_read_back_as_bare_words_or_json_strings():
    rng = random.Random(0)
    for _ in range(500):
        names = ["".join(rng.choices(PIECES, k=rng.randrange(4))) for _ in range(3)]
        items = re.findall(r'(?:^|, )("(?:\\.|[^"])*"|[^,]*)', listed_names(names))
        assert [json.loads(item) if item.startswith('"') else item for item in items] == names


def test_only_names_that_could_mislead_are_quoted():
    assert (
        listed_names(["Andrea Band", "J. O'Neil (Ind.)", 7]) == "Andrea Band, J. O'Neil (Ind.), 7"
    )
    assert listed_names(["Ash", "Elm and 2 more"]) == 'Ash, "Elm and 2 more"'
    assert listed_names(["Ash", "Elm", "Oak", "Yew"], most=2) == "Ash, Elm and 2 more"
    assert listed_names(["18:30", "Winner: Ash"]) == '18:30, "Winner: Ash"'
    assert listed_names(["Ash (score 0)"]) == '"Ash (score 0)"'
    assert listed_names(["梅，桜", "松"]) == '"梅，桜", 松'
