"""Scores take turns: no hard one starves the rest, and a search put aside loses nothing proved."""

import json

import numpy as np
import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, task
from dodgson_exact.engine import schedule
from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.proof.writer import certificate_of
from dodgson_exact.system import workers
from dodgson_greedy.support.deadline import Deadline
from tests.oracle import values


def close_race(size, voters, seed=0):
    rng = np.random.default_rng(seed)
    return Election(range(size), rng.random((voters, size)).argsort(axis=1))


@pytest.fixture
def turns(monkeypatch):
    """Each turn at a tree, as (candidate, the nodes that it had before)."""
    taken, real = [], task.Task.branch_and_bound

    def watched(self, *arguments, **keywords):
        taken.append((self.search.candidate, self.nodes))
        real(self, *arguments, **keywords)

    monkeypatch.setattr(task.Task, "branch_and_bound", watched)
    monkeypatch.setattr(task, "_LEAST_TURN", 2)
    return taken


def test_whoever_has_had_the_fewest_nodes_goes_next(turns):
    assert dodgson.scores(close_race(40, 21)).proved
    nodes = [before for _, before in turns]
    assert nodes == sorted(nodes)
    assert len({candidate for candidate, before in turns if before > 4}) >= 3


def test_ctrl_c_leaves_bounds_from_a_turn_for_everyone(turns):
    election, deadline = close_race(40, 21), Deadline()
    truth = values(dodgson.scores(election))
    turns.clear()

    def interrupt_after_eight_nodes_each(settled, asked):
        if turns and turns[-1][1] >= 8:
            deadline.expire()

    tabulator = Tabulator(
        election,
        Settings(prove=True),
        deadline=deadline,
        on_progress=interrupt_after_eight_nodes_each,
    )
    result = tabulator.scores()
    assert not result.exact
    for name, score in truth.items():
        assert 0.95 * score <= result[name].lower <= score <= result[name].upper <= 1.3 * score
    dodgson.check(election, certificate_of(tabulator.standings))


def test_forgotten_searches_start_anew_and_still_finish(turns, monkeypatch):
    election = close_race(36, 21)
    truth = dodgson.scores(election)
    monkeypatch.setattr(schedule, "_MOST_BYTES_ASIDE", 0)
    forgetful = Tabulator(election, Settings(prove=True))
    result = forgetful.scores()
    assert values(result) == values(truth)
    assert result.solver_calls > truth.solver_calls
    dodgson.check(election, certificate_of(forgetful.standings))


def test_trees_are_kept_only_for_a_certificate():
    tabulator = Tabulator(close_race(20, 11), Settings())
    assert tabulator.scores().proved
    with pytest.raises(AssertionError, match="not kept"):
        certificate_of(tabulator.standings)


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_counts_the_scores_asked_for(jobs):
    reports = []
    tabulator = Tabulator(
        close_race(30, 21), Settings(), jobs=jobs, on_progress=lambda *both: reports.append(both)
    )
    tabulator.scores(range(12))
    assert reports == sorted(reports)
    assert reports[0] < reports[-1] == (12, 12)


def test_no_worker_starts_once_time_is_up(monkeypatch):
    monkeypatch.delattr(workers.Worker, "__init__")
    assert not dodgson.scores(close_race(30, 21), jobs=2, time_limit=0).exact


def test_any_number_of_jobs_may_be_asked_for():
    election = close_race(12, 11)
    assert dodgson.scores(election, jobs=10**10).scores == dodgson.scores(election).scores


def test_candidates_whom_nobody_ranks_are_not_even_tallied_one_by_one(monkeypatch):
    from dodgson_greedy.bounding import standings

    tallied, real = [], standings.greedy_count

    def counted(places, counts, rows, *rest):
        tallied.extend(rows)
        return real(places, counts, rows, *rest)

    monkeypatch.setattr(standings, "greedy_count", counted)
    ballots = [list(ballot) for ballot in ((0, 1, 2), (1, 2), (2, 0), (1,))]
    result = dodgson.scores(Election.from_rankings(ballots, candidates=range(5000)))
    assert result.proved and len(tallied) < 200
    assert len({result[name].score for name in range(3, 5000)}) == 1


@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_write_ins_share_a_proof_that_checks_for_each(rule):
    ballots = [[f"w{number}"] for number in range(12)] + [["a", "b"], ["b", "a"], ["a"]]
    election = Election.from_rankings(ballots, [1] * 12 + [3, 2, 2])
    assert dodgson.scores(election, rule=rule).solver_calls <= 3
    certificate = dodgson.certify(election, every_score=True, rule=rule)
    dodgson.check(election, certificate)
    assert all(claim["lower"] == claim["upper"] for claim in certificate["scores"].values())


@pytest.mark.parametrize("method", ["greedy-ilp", "ilp"])
def test_a_second_question_asks_no_solver_again(method):
    election = close_race(10, 5)
    tabulator = Tabulator(election, Settings(method, "highs"))
    first = tabulator.scores()
    assert first.solver_calls and not first.proved
    assert tabulator.winners().solver_calls == first.solver_calls


def test_the_hard_scores_of_close_races(reference):
    folder = reference / "elections/close"
    for name, answers in json.loads((folder / "answers.json").read_text()).items():
        election = dodgson.read(folder / name)
        truth = {election.candidates[int(place)]: n for place, n in answers["hard"].items()}
        if truth:
            tabulator = Tabulator(election, Settings(prove=True))
            result = tabulator.scores(truth)
            assert {name: result[name].score for name in truth} == truth
            assert result.solver_calls < 500 * len(truth)
            dodgson.check(election, certificate_of(tabulator.standings, truth))
