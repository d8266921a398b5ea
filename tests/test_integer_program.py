"""The public PuLP model has the score as its optimum, as the arrays of the search have."""

import subprocess
import sys

import numpy as np
import pulp
import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, integer_program
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, random_election, values


def optimum(model):
    outcome = model.solve(pulp.HiGHS(msg=False, gapRel=0))
    assert getattr(outcome, "status", outcome) == 1
    return round(pulp.value(model.objective) or 0)


@pytest.mark.parametrize("rule", ["strict", "weak"])
@pytest.mark.parametrize("ties", [False, True])
def test_the_optimum_is_the_score_by_definition(rule, ties):
    for seed in range(25):
        election = random_election(seed, ties=ties, candidates=(1, 6))
        for name, score in brute_force_scores(election, rule).items():
            assert optimum(integer_program(election, name, rule=rule)) == score


def test_it_agrees_with_the_arrays_where_ties_follow_ties():
    rng = np.random.default_rng(0)
    election = Election(range(9), rng.integers(0, 3, (12, 9)), rng.integers(1, 40, 12))
    models = {name: integer_program(election, name) for name in election.candidates}
    assert any("onward" in variable.name for variable in models[0].variables())
    by_arrays = values(dodgson.scores(election, method="ilp", solver="highs"))
    assert {name: optimum(model) for name, model in models.items()} == by_arrays


def test_a_researcher_can_add_a_constraint():
    election = Election.from_rankings(map(list, ["ac", "abc", "cab"]), [1, 1, 1])
    model = integer_program(election, "c")
    assert optimum(model) == 1
    first_ballot = next(variable for variable in model.variables() if variable.name == "y_0_0")
    model += first_ballot == 0
    assert optimum(model) == 2


def test_names_never_reach_the_model():
    election = Election.from_rankings([["a b", "a_b", "End\n"], ["a_b", "a b", "End\n"]])
    model = integer_program(election, "End\n")
    assert optimum(model) == 4
    assert "End" not in str(model)


def test_bad_arguments_are_named():
    with pytest.raises(dodgson.InputError, match="nobody"):
        integer_program(random_election(0), "nobody")
    with pytest.raises(dodgson.InputError, match="lax"):
        integer_program(random_election(0), "c0", rule="lax")


def test_importing_the_package_loads_neither_pulp_nor_numpy():
    code = "import sys, dodgson_exact; assert not {'pulp', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
