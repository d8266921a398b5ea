"""Every driver against the one contract. Those whose solvers are not installed are skipped."""

import itertools
import os
import re
import shutil
import sys
from functools import cache

import numpy as np
import psutil
import pytest

from dodgson_exact import InputError, read, score
from dodgson_exact.solvers import process
from dodgson_exact.solvers.choice import parse_choice
from dodgson_exact.solvers.drivers import TRIANGLE, Answer
from dodgson_exact.solvers.drivers.highs_mip import Highs
from dodgson_exact.solvers.drivers.through_pulp import PulpSolver
from dodgson_exact.solvers.drivers.worker import DRIVERS
from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.recording import recording
from dodgson_exact.system import watchdog
from dodgson_exact.system.workers import Crashed
from dodgson_greedy.support.deadline import NEVER, Deadline
from tests.solvers.helpers import require_solver

#: For each solver: an option that only steers it, a gap, a tolerance, and a word of its log.
OPTIONS = {
    "cbc": ("cuts=off", "ratio=0.5", "integerTolerance=0.1", "CBC"),
    "highs": ("presolve=off", "mip_rel_gap=0.5", "mip_feasibility_tolerance=0.1", "HiGHS"),
    "glpk": ("cuts=on", "mipgap=0.5", "mipgap=1e-9", "GLPK"),
    "scip": ("separating/maxrounds=0", "limits/gap=0.5", "numerics/feastol=0.001", "presolv"),
    "gurobi": ("MIPFocus=1", "mipgap=0.5", "IntFeasTol=0.1", "Gurobi"),
    "cplex": (
        "mip.strategy.search=1",
        "mip.tolerances.mipgap=0.5",
        "mip.tolerances.objdifference=5",
        "CPXPARAM",
    ),
    "xpress": ("cutstrategy=0", "MIPRELSTOP=0.5", "mipaddcutoff=-5", "Xpress"),
    "copt": ("CutLevel=0", "RelGap=0.5", "IntTol=0.1", "Cardinal"),
    "cpsat": ("random_seed=3", "relative_gap_limit=0.5", "mip_max_bound=100", "CP-SAT"),
    "mosek": (
        "MSK_IPAR_MIO_SEED=3",
        "MSK_DPAR_MIO_TOL_REL_GAP=0.5",
        "MSK_DPAR_MIO_TOL_ABS_RELAX_INT=0.1",
        "MOSEK",
    ),
}
on_posix = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")


def covering(cost, matrix, demand):
    rows, columns = np.nonzero(matrix)
    ones = np.ones_like(cost)
    return Program(cost, 0 * ones, ones, rows, columns, matrix[rows, columns], demand)


def near_ties(seed):
    """A program whose good solutions differ by less than 0.01%, and its optimum by brute force."""
    rng = np.random.default_rng(seed)
    cost, matrix = 10**6 + rng.integers(0, 30, 16), rng.integers(1, 100, (5, 16))
    demand = matrix.sum(axis=1) // 2
    choices = np.array(list(itertools.product((0, 1), repeat=16)))
    feasible = choices[(choices @ matrix.T >= demand).all(axis=1)]
    return covering(cost, matrix, demand), (feasible @ cost).min()


def hard_program():
    """Hit 950 random triples of 250 points. No solver settles it in minutes, on any licence."""
    rng = np.random.default_rng(0)
    matrix = np.zeros((950, 250), np.int64)
    for row in matrix:
        row[rng.choice(250, 3, replace=False)] = 1
    return covering(np.ones(250, np.int64), matrix, np.ones(950, np.int64))


@pytest.fixture(params=list(DRIVERS))
def installed(request):
    return require_solver(request.param)


@cache
def lacks_a_licence(name):
    answer = process.solve_program(name, TRIANGLE, NEVER)
    return isinstance(answer, Crashed) and "licen" in answer.reason.lower()


@pytest.fixture
def solver(installed):
    if lacks_a_licence(installed):
        pytest.skip(f"{installed} has no licence")
    return installed


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a script the only program on the PATH."""

    def install(name, code):
        script = tmp_path / name
        script.write_text(f"#!{sys.executable}\nimport os, sys, time\n{code}\n")
        script.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))

    return install


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(watchdog, "IDLE_SECONDS", 1)
    monkeypatch.setattr(watchdog, "_SECONDS_BETWEEN_LOOKS", 0.1)
    monkeypatch.setattr(watchdog, "_LEAST_CPU_SECONDS", 0.03)


def test_it_finds_the_optimum_among_near_ties_or_that_there_is_none(solver):
    for seed in range(4):
        program, optimum = near_ties(seed)
        answer = process.solve_program(solver, program, NEVER)
        assert (answer.status, answer.objective, answer.gap) == ("optimal", optimum, 0)
        assert answer.bound is None or answer.bound <= optimum
        assert answer.nodes >= 0
    impossible = TRIANGLE._replace(demand=np.array([1, 3, 1]))
    assert process.solve_program(solver, impossible, NEVER).status == "infeasible"


def test_a_score_that_gurobis_default_gap_would_miss_by_one(reference):
    election = read(reference / "elections/stalls/gap-12x30.soc")
    assert score(election, "c4", method="ilp", solver=require_solver("gurobi")) == 17_489


def test_only_a_strategy_keeps_its_claims(solver):
    if solver == "scip":
        pytest.importorskip("pyscipopt", reason="through PuLP, every option counts as a tolerance")
    strategy, gap, tolerance, _ = OPTIONS[solver]
    no_gap = gap.replace("0.5", "0")
    answer = process.solve_program(f"{solver}:{strategy},{no_gap}", TRIANGLE, NEVER)
    assert (answer.status, answer.objective, answer.loosened) == ("optimal", 2, ())
    for option in (gap, tolerance):
        answer = process.solve_program(f"{solver}:{strategy},{option}", TRIANGLE, NEVER)
        assert answer.loosened == (option.partition("=")[0],)


def test_it_tells_its_version_and_checks_options_by_name_and_value(installed):
    assert re.search(r"\d", process.solver_version(installed))
    strategy, gap, tolerance, _ = OPTIONS[installed]
    process.check_options(parse_choice(f"{installed}:{strategy},{tolerance}"))
    for wrong in ("nonsense=1", gap.replace("0.5", "wide"), strategy.split("=")[0] + "=perhaps"):
        with pytest.raises(InputError, match=f"{installed} refuses the option {wrong}"):
            process.check_options(parse_choice(f"{installed}:{wrong}"))


def test_at_the_limit_it_hands_in_its_solution_and_its_log(solver, monkeypatch):
    monkeypatch.setattr(process, "STUDY_GRACE_SECONDS", 60)  # for a busy machine
    program = hard_program()
    for seconds in (1, 4, 16):
        process.warm_up(solver)
        with recording(logs=True) as record:
            answer = process.solve_program(solver, program, Deadline(seconds))
        if answer.gap is not None:
            break
    assert answer.status == "timed out"
    assert program.admits(answer.values.round().astype(np.int64))
    assert answer.gap == (answer.objective - answer.bound) / answer.objective > 0
    assert OPTIONS[solver][-1] in record.log


def test_a_log_is_kept_only_on_request():
    with recording() as record:
        process.solve_program("highs", TRIANGLE, NEVER)
    assert (len(record.calls), record.log) == (1, "")


@pytest.mark.skipif(not shutil.which("stdbuf"), reason="there is no stdbuf")
def test_the_log_of_a_cbc_that_had_to_be_killed_is_kept(monkeypatch):
    monkeypatch.setattr(process, "STUDY_GRACE_SECONDS", 0)
    monkeypatch.setattr(process.Worker, "interrupt", lambda worker: None)
    process.warm_up(require_solver("cbc"))
    with recording(logs=True) as record:
        answer = process.solve_program("cbc", hard_program(), Deadline(2))
    assert answer.status == "timed out"
    assert "Welcome to the CBC" in record.log


def test_an_optimum_that_its_own_bound_belies_is_only_an_upper_bound():
    class StopsEarly(Highs):
        def run(self, model, deadline):
            return Answer("optimal", np.ones(3), bound=2.0)

    answer = StopsEarly().solve(TRIANGLE, {}, NEVER)
    assert (answer.status, answer.bound, answer.unconfirmed) == ("stopped", None, True)
    assert answer.values.tolist() == [1, 1, 1]


def test_an_interface_that_is_not_confirmed_gives_only_an_upper_bound(monkeypatch, tmp_path):
    require_solver("glpk")
    monkeypatch.chdir(tmp_path)
    unknown = PulpSolver("GLPK_CMD")
    answer = unknown.solve(TRIANGLE, {}, NEVER)
    assert (answer.status, answer.unconfirmed, answer.values.sum()) == ("stopped", True, 2)
    with pytest.raises(InputError, match="passes on no options"):
        unknown.check_option("cuts", "on")


@on_posix
def test_a_program_behind_pulp_gets_its_options_and_a_gap_of_zero(stand_in, monkeypatch, tmp_path):
    stand_in(
        "gurobi_cl",
        "words = dict(word.split('=') for word in sys.argv if '=' in word)\n"
        "if words:\n"
        "    open('words', 'w').write(' '.join(sys.argv))\n"
        "    values = ''.join(f'y{index:09} 1\\n' for index in range(3))\n"
        "    open(words['ResultFile'], 'w').write('# Objective value = 3\\n' + values)",
    )
    monkeypatch.chdir(tmp_path)
    answer = PulpSolver("GUROBI_CMD").solve(TRIANGLE, {"Seed": "7"}, NEVER)
    assert {"MIPGap=0", "MIPGapAbs=0", "Seed=7"} <= set((tmp_path / "words").read_text().split())
    # PuLP calls this solution optimal.
    assert (answer.status, answer.values.sum()) == ("stopped", 3)


@on_posix
@pytest.mark.parametrize("seconds", [None, 3600])
def test_a_stop_by_an_option_is_no_reason_to_wait_for_the_deadline(seconds, stand_in, monkeypatch):
    stand_in(
        "cbc",
        "print('Result - Stopped on time limit')\n"
        "open(sys.argv[-1], 'w').write('Stopped on time (no integer solution) - objective 0\\n')",
    )
    monkeypatch.setattr(process, "time", None)  # To sleep would raise.
    answer = process.solve_program("cbc:secnifs=0.001", TRIANGLE, Deadline(seconds))
    assert answer.status == "stopped"


@on_posix
def test_cbc_within_a_gap_of_zero_is_optimal(stand_in):
    stand_in(
        "cbc",
        "print('Result - Optimal solution found (within gap tolerance)')\n"
        "open(sys.argv[-1], 'w').write('Optimal (within gap tolerance) - objective value 2\\n'\n"
        "    '0 X0000000 1 0\\n1 X0000001 1 0\\n')",
    )
    answer = process.solve_program("cbc", TRIANGLE, NEVER)
    assert (answer.status, answer.objective) == ("optimal", 2)


@on_posix
@pytest.mark.parametrize("question", ["solve", "check an option"])
def test_a_solver_that_sleeps_for_ever_is_ended(question, stand_in, impatient, tmp_path):
    stand_in(
        "cbc", f"open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(600)"
    )
    if question == "solve":
        assert "did no work" in process.solve_program("cbc", TRIANGLE, NEVER).reason
    else:
        with pytest.raises(process.SolverError, match="did no work"):
            process.check_options(parse_choice("cbc:cuts=off"))
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@on_posix
@pytest.mark.parametrize("work", ["pass", "print('waiting', flush=True); time.sleep(0.1)"])
def test_a_solver_that_computes_or_prints_is_left_alone(work, stand_in, impatient):
    stand_in("glpsol", f"end = time.time() + 2\nwhile time.time() < end:\n    {work}\nsys.exit(7)")
    assert (
        process.solve_program("glpk", TRIANGLE, NEVER).reason == "its program ended with status 7"
    )
