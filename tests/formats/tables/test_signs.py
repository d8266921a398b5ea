"""Tables that look like something else, each kind under several names, headings and languages.

No word may decide alone, so every table here is drawn afresh with words that the reader knows
and with words that it does not.
"""

import random
from functools import partial

import pytest

from dodgson_greedy import Election, InputError
from tests.formats.helpers import advice, check_doubts, content, keywords
from tests.formats.tables.exports import PEOPLE, POOLS, RANK_HEADINGS, as_text, rank_of

SEEDS = range(3)


class Vote:
    """A random election, in which no candidate is always first or last, and its tables."""

    def __init__(self, seed, size=4, voters=9, shortest=None):
        self.rng = rng = random.Random(f"{seed} {size} {voters}")
        self.names = names = rng.sample(rng.choice(POOLS[1:5]), size)
        turns = [names[start:] + names[:start] for start in range(size)]
        lengths = (rng.randint(shortest or size, size) for _ in range(voters - size))
        self.orders = turns + [rng.sample(names, length) for length in lengths]
        self.election = content(Election.from_rankings(self.orders))

    def grid(self):
        rows = ([rank_of(name, order) for name in self.names] for order in self.orders)
        return [list(self.names), *rows]

    def ranks(self):
        size = len(self.names)
        rows = (order + [""] * (size - len(order)) for order in self.orders)
        return [self.rng.choice(RANK_HEADINGS[:7])[:size], *rows]

    def marks(self):
        return [
            [PEOPLE[voter], name, rank]
            for voter, order in enumerate(self.orders)
            for rank, name in enumerate(order, 1)
        ]

    def text(self, table):
        return as_text(self.rng, table)


def beside(table, heading, cells, at=0):
    return [
        [*row[:at], cell, *row[at:]] for row, cell in zip(table, [heading, *cells], strict=False)
    ]


@pytest.fixture(params=SEEDS)
def seed(request):
    return request.param


@pytest.fixture
def clean(read_text):
    return lambda text, **options: content(read_text(text, refuse_doubts=True, **options))


@pytest.fixture
def other_reading(read_text, clean):
    """The content under the options of the table's one doubt."""

    def run(text, **options):
        (doubt,) = check_doubts(partial(read_text, text), **options).doubts
        return clean(text, **options | keywords(doubt.arguments))

    return run


@pytest.mark.parametrize("name", ["Summa", "Ana Soma", "Total Eclipse", "Max", "Somme", "Jo Razem"])
def test_a_word_for_a_total_sets_no_ballot_aside(clean, seed, name):
    vote = Vote(seed)
    people = [*PEOPLE[:8], name]
    assert clean(vote.text(beside(vote.grid(), "Voter", people))) == vote.election
    assert clean(vote.text(beside(vote.ranks(), "Voter", people))) == vote.election


@pytest.mark.parametrize("name", ["Total Eclipse", "Summa", "Dim Sum", "Totale"])
def test_a_word_for_a_total_sets_no_candidate_aside(clean, seed, name):
    vote = Vote(seed)
    table = beside(vote.grid(), "Candidate", PEOPLE)
    table[0][-1] = name
    orders = [[name if one == vote.names[-1] else one for one in order] for order in vote.orders]
    turned = list(zip(*table, strict=True))
    assert clean(vote.text(turned)) == content(Election.from_rankings(orders))


@pytest.mark.parametrize("label", ["Total", "Summa", "North total", "Toplam", "Ukupno", ""])
def test_a_row_that_adds_up_is_a_total_in_any_language(clean, seed, label):
    vote = Vote(seed)
    sums = [sum(column) for column in zip(*vote.grid()[1:], strict=True)]
    assert (
        clean(vote.text([*beside(vote.grid(), "Voter", PEOPLE), [label, *sums]])) == vote.election
    )


@pytest.mark.parametrize("label", ["Total", "Gesamt", "Winner:"])
def test_one_sign_alone_raises_a_doubt(other_reading, seed, label):
    vote = Vote(seed)
    table = beside(vote.grid(), "Voter", PEOPLE)
    table.insert(4, [label, 2, 1, 4, 3])
    assert other_reading(vote.text(table)) == vote.election


@pytest.mark.parametrize("name", ["Ward", "Age", "Index", "Date"])
@pytest.mark.parametrize("at", range(4))
def test_a_candidate_may_be_named_like_bookkeeping(read_text, clean, name, at):
    vote = Vote(at)
    table = vote.grid()
    table[0][at] = name
    whole = clean(vote.text(table))
    assert name in whole[0]
    # Ties make the column less sure, but it is never dropped in silence.
    tied = [table[0], *([min(rank, 3) for rank in row] for row in table[1:])]
    election = check_doubts(partial(read_text, vote.text(tied)))
    assert name in election.candidates or ("--keep", name) in [d.arguments for d in election.doubts]


@pytest.mark.parametrize("heading", ["Ward", "Bezirk", "Mahalle"])
def test_a_column_of_districts_is_neither_a_candidate_nor_a_weight(clean, seed, heading):
    vote = Vote(seed)
    vote.orders += [vote.names] * 30
    districts = [4, 11, 7, 2, 12, 7] * 7
    expected = content(Election.from_rankings(vote.orders))
    assert clean(vote.text(beside(vote.grid(), heading, districts))) == expected


@pytest.mark.parametrize("places", [(0, 0), (0, 5), (4, 4), (2,)])
@pytest.mark.parametrize("highest", [3, 8])
def test_coded_answers_beside_a_grid_are_found(read_text, seed, places, highest):
    vote = Vote(seed)
    table = vote.grid()
    for at, heading, most in zip(places, ["Kön", "Ikäryhmä"], [2, highest], strict=False):
        table = beside(table, heading, [row % most + 1 for row in range(9)], at)
    text = vote.text(table)
    election = check_doubts(partial(read_text, text))
    others = [
        read_text(text, **keywords(doubt.arguments)) for doubt in election.doubts if doubt.arguments
    ]
    assert vote.election in map(content, [election, *others])


@pytest.mark.parametrize("heading", ["Lots held", "Osuudet", "Paylar"])
@pytest.mark.parametrize("shape", ["ranks", "grid"])
@pytest.mark.parametrize("unit", [1, 0.5])
def test_unread_numbers_are_doubted_only_if_they_could_change_the_winner(
    read_text, clean, heading, shape, unit
):
    vote = Vote(heading)
    vote.orders[4:] = [vote.names] * 5
    table = beside(getattr(vote, shape)(), "Owner", PEOPLE)
    harmless = [unit * weight for weight in (40, 13, 15, 17, 40, 41, 13, 20, 19)]
    assert clean(vote.text(beside(table, heading, harmless, 1)))
    decisive = vote.text(beside(table, heading, [unit * 13, unit * 501, *harmless[2:]], 1))
    (doubt,) = check_doubts(partial(read_text, decisive)).doubts
    assert doubt.arguments[:2] == ("--count-column", heading)


@pytest.mark.parametrize("count", ["1,200", "1.200", "1'200"])
@pytest.mark.parametrize("heading", ["Number of flats", "Talot"])
def test_a_count_with_thousands_is_not_passed_over(read_text, heading, count):
    vote = Vote(count, voters=4)
    text = vote.text(beside(beside(vote.ranks(), heading, [count, 310, 75, 2]), "Street", PEOPLE))
    (doubt,) = read_text(text).doubts
    assert heading in doubt.text


@pytest.mark.parametrize("heading", ["Prize", "Palkinto", "Office"])
def test_rows_that_share_no_candidate_are_several_contests(clean, heading):
    vote = Vote(heading)
    header, *rows = vote.ranks()
    others = [[f"Herb {name}" for name in row] for row in rows]
    groups = ["x"] * 9 + ["y"] * 9
    text = vote.text(beside([header, *rows, *others], heading, groups))
    with pytest.raises(InputError, match="contests"):
        clean(text)
    assert clean(vote.text(beside([header, *rows, *rows], heading, groups)))


@pytest.mark.parametrize("answers", [("ja", "nein"), ("North", "South", "East")])
@pytest.mark.parametrize("at", [0, 4])
def test_another_answer_in_a_table_with_no_header(read_text, seed, answers, at):
    vote = Vote(seed, shortest=1)
    table = beside(vote.ranks(), "", answers * 5, at)[1:]
    (doubt,) = read_text(vote.text(table)).doubts
    assert "another answer" in doubt.text


@pytest.mark.parametrize("sign", [" ", "/", ";"])
def test_ticked_boxes_give_way_to_a_ranking(read_text, clean, seed, sign):
    rng, days = random.Random(seed), ["Ma", "Ti", "Ke", "To"]
    ticks = [";".join(sorted(rng.sample(days, 2 + row % 2), key=days.index)) for row in range(9)]
    orders = [rng.sample(POOLS[2][:4], 4) for _ in ticks]
    heading = ["Päivät", "Your choices", "Pick your favourites"][seed]
    table = beside([["Järjestys"], *([sign.join(order)] for order in orders)], heading, ticks)
    table = beside(table, "ID", range(1, 10))
    assert clean(as_text(rng, table)) == content(Election.from_rankings(orders))
    (doubt,) = check_doubts(partial(read_text, as_text(rng, [row[:2] for row in table]))).doubts
    assert "ticked boxes" in doubt.text


@pytest.mark.parametrize(
    "question", ["Mikä puu?", "Baum des Jahres", "Lieblingsbaum", "Rank them:"]
)
def test_a_question_before_a_name_in_parentheses(clean, seed, question):
    vote = Vote(seed)
    table = vote.grid()
    table[0] = [f"{question} ({name})" for name in vote.names]
    times = [f"2025-05-01T10:0{row}:00+00:00" for row in range(9)]
    assert clean(vote.text(beside(table, "Aika", times))) == vote.election


def test_names_that_share_a_first_word_keep_it(read_text):
    assert read_text("Plan (A),Plan (B)\n1,2\n").candidates == ("Plan (A)", "Plan (B)")


@pytest.mark.parametrize("at", range(3))
def test_a_name_may_end_like_a_placeholder(clean, at):
    names = ["Parks", "Roads"]
    names.insert(at, "Flood Response")
    text = f"ID,Age,Projects,,\n,Response,{','.join(names)}\n71,Old,1,2,3\n75,Young,2,3,1\n"
    assert clean(text)[0] == set(names)


@pytest.mark.parametrize("top", [3, 4])
def test_numbers_that_count_down(other_reading, seed, top):
    vote = Vote(seed, size=5, shortest=1)
    vote.orders = [order[:top] for order in vote.orders] + [vote.names[:1]]
    expected = content(Election.from_rankings(vote.orders))
    header, *rows = vote.grid()
    points = [[rank and top + 1 - rank for rank in row] for row in rows]
    assert other_reading(vote.text([header, *points])) == expected
    marks = [[voter, name, top + 1 - rank] for voter, name, rank in vote.marks()]
    assert other_reading(vote.text([["voter", "option", "value"], *marks])) == expected


@pytest.mark.parametrize(
    ("heading", "done", "undone"),
    [
        ("Lähetetty", "2025-05-01 10:00", ""),
        ("Submitted", "1.5.2025", ""),
        ("Finished", "TRUE", "FALSE"),
        ("State", "Complete", "In progress"),
    ],
)
def test_answers_that_were_never_handed_in(other_reading, seed, heading, done, undone):
    vote = Vote(seed)
    table = [*vote.ranks(), [vote.names[0], "", "", ""], [*vote.names[1:3], "", ""]]
    assert (
        other_reading(vote.text(beside(table, heading, [done] * 9 + [undone] * 2))) == vote.election
    )


def test_one_voter_in_two_spellings(read_text, clean, seed):
    vote = Vote(seed)
    marks, header = vote.marks(), ["judge", "entry", "rank"]
    marks[1][0] = marks[1][0].upper()
    assert clean(vote.text([header, *marks])) == vote.election
    twins = [[voter.upper(), name, rank] for voter, name, rank in vote.marks()[:4]]
    election = check_doubts(partial(read_text, vote.text([header, *vote.marks(), *twins])))
    assert (election.num_voters, len(election.doubts)) == (10, 1)


def test_the_marks_of_one_ballot_must_agree_on_its_count(read_text):
    text = "ballot,option,rank,Anzahl\nx,A,1,2\nx,B,2,2\ny,B,1,3\ny,A,2,{}\n"
    assert read_text(text.format(3)).num_voters == 5
    with pytest.raises(InputError, match=r"line 5: .*line 4"):
        read_text(text.format(4))


def test_unread_weights_of_marks(read_text):
    marks = [[*mark, 2 + mark[0].count("a")] for mark in Vote(0).marks()]
    marks[1][-1] = 9
    text = as_text(random.Random(0), [["judge", "entry", "rank", "lkm"], *marks])
    (doubt,) = read_text(text).doubts
    assert "'lkm' was not read" in doubt.text


@pytest.mark.parametrize("error", ["#CALC!", "#BEZUG!", "#¡VALOR!", "#NV", "Err:502"])
def test_an_error_value_is_no_candidate(read_text, error):
    with pytest.raises(InputError, match=r"line 3: .*spreadsheet error") as refusal:
        read_text(f"1st,2nd\nA,B\n{error},A\nB,A\n")
    assert advice(refusal.value) == [["--blank", error]]
    text = f"ID,Sija 1,Sija 2\n1,A,B\n2,{error},A\n3,{error},B\n"
    assert read_text(text, blank=error).candidates == ("A", "B")
