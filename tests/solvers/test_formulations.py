"""Both formulations, in any order of rows and variables, have the score as their optimum."""

import pytest

from dodgson_exact.solvers import formulations
from dodgson_exact.solvers.formulations import FORMULATIONS
from dodgson_exact.solvers.integer import ask_solvers
from dodgson_exact.solvers.ledger import Ledger
from dodgson_exact.solvers.plain_program import plain_program
from dodgson_greedy import Election, InputError
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from tests.oracle import brute_force_scores, random_election

LAST = Election("abcd", [[0, 1, 2, 3]], [3])


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_the_optimum_is_the_score_by_definition(formulation, rule):
    for seed in range(30):
        election = random_election(seed, ties=seed % 3 > 0, candidates=(2, 6))
        for candidate, truth in enumerate(brute_force_scores(election, rule).values()):
            standings = Standings(election, rule)
            if plain := plain_program(standings, candidate, formulation):
                plain = plain.shuffled(seed) if seed % 2 else plain
                ask_solvers("highs", plain, ledger := Ledger())
                assert ledger.claims == {candidate: ("highs", truth)}
            assert standings.upper[candidate] == truth


def test_btt_has_a_variable_for_each_exact_height():
    program = plain_program(Standings(LAST, "strict"), 3, "btt").program
    assert program.cost.tolist() == [1, 2, 3]
    # All three lifts pass c, two pass b, and one a. Three voters share them.
    assert program.activity(program.upper // 3).tolist() == [1, 2, 3, -3]
    assert program.demand.tolist() == [2, 2, 2, -3]


def test_a_seed_fixes_a_shuffle():
    election = random_election(3, candidates=(6, 6), ballots=(6, 6))
    plain = plain_program(Standings(election, "strict"), 0)
    first, again, other = (plain.shuffled(seed).program.columns.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_building_stops_at_the_deadline(formulation):
    search = plain_program(Standings(LAST, "strict", Deadline()), 3).search
    search.deadline.expire()
    with pytest.raises(OutOfTime):
        FORMULATIONS[formulation](search)


def test_a_btt_program_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(formulations, "_MOST_CELLS", 5)
    with pytest.raises(InputError, match="would fill 6 cells"):
        plain_program(Standings(LAST, "strict"), 3, "btt")
