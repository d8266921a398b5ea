"""One row of a solver study: a method on an election, or a solver on one program."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module

from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.errors import SolverError
from dodgson_exact.result import Result, Score
from dodgson_exact.solvers.highs import RelaxationError
from dodgson_exact.solvers.integer import ask_solvers, bound_reached
from dodgson_exact.solvers.ledger import Ledger
from dodgson_exact.solvers.plain_program import plain_program, relaxation_gap, total_size
from dodgson_exact.studies.agenda import Target
from dodgson_exact.studies.rows import FAILED, MAYBE, SOLVED, STOPPED, TIMEOUT, Cells, answer_cells
from dodgson_exact.studies.running.effort import EffortMeter
from dodgson_exact.studies.spec import Spec
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline, OutOfTime

# Size and gap are not timed, so even the tightest time limit leaves this long for them.
_LEAST_SECONDS_TO_MEASURE = 5.0
# A relaxation is solved in floating point, and its further digits are noise.
_GAP_DECIMALS = 4
# Only hard elections need these, so the rehearsal would leave their import to a timed run.
_IMPORTED_ON_FIRST_USE = ("numpy.ma", "dodgson_exact.search.row_generation")


class SolverTrials:
    """Runs the contenders of a spec on one election after another."""

    def __init__(self, spec: Spec, versions: Mapping[str, str | None]) -> None:
        self._spec, self._meter = spec, EffortMeter(spec, versions)
        for module in _IMPORTED_ON_FIRST_USE:
            import_module(module)
        with suppress(ImportError):  # Then the rows that need it say why.
            import_module("highspy")

    def begin(self, election: Election) -> None:
        """Turn to a new election."""
        self._election = election
        self._size: Cells | None = None
        self._gaps: dict[tuple[tuple[Name, int], ...], float | None] = {}

    def run(self, contender: str, target: Target | None = None) -> Cells:
        """The contender's cells for the current election, or for its program `target`."""
        how, _, solver = contender.partition("/")
        if target:
            return self._run_program(how, solver, target)
        return self._run_method(how, solver) | self._size_of_all_programs()

    def _run_method(self, method: str, solver: str) -> Cells:
        # A copy, so that no contender profits from what another had the election cache.
        election = copy.copy(self._election)
        settings = Settings(method, solver or "auto", self._spec.rule)
        cells: Cells = {}
        try:
            with self._meter.measuring(cells, solver) as (deadline, _):
                tabulator = Tabulator(election, settings, deadline=deadline)
                result = tabulator.scores() if self._spec.task == "scores" else tabulator.winners()
        except SolverError as error:
            return cells | {"status": FAILED, "note": str(error)}
        return cells | self._outcome(result, tabulator.standings)

    def _outcome(self, result: Result, standings: Standings) -> Cells:
        known = result.scores.values()
        cells: Cells = {
            "solver_calls": result.solver_calls,
            "lower": min(score.lower for score in known),
            "upper": min((score.upper for score in known if score.upper is not None), default=None),
            "note": " ".join(note for note in result.notes if note not in self._election.notes),
        }
        if result.exact and result.winners is not None:
            asked = result.candidates if self._spec.task == "scores" else result.winners
            scores = {name: result.scores[name].lower for name in asked}
            cells.update(status=SOLVED, proved=result.proved)
            cells.update(relaxation_gap=self._largest_gap(scores))
            return cells | answer_cells(scores, self._spec.task)
        if result.method == "greedy" and standings.tallied.all():
            status = MAYBE
        elif standings.deadline.passed():
            status = TIMEOUT
        else:
            status = STOPPED
        return cells | {"status": status, "intervals": " ".join(map(_interval, known))}

    def _run_program(self, formulation: str, solver: str, target: Target) -> Cells:
        """Nothing comes between the program and the solver: no greedy, no bounds, no search."""
        candidate = self._election.index(target.candidate)
        cells: Cells = {}
        status, ledger = STOPPED, Ledger()
        with self._meter.measuring(cells, solver) as (deadline, record):
            standings = Standings(self._election, self._spec.rule, deadline)
            try:
                if plain := plain_program(standings, candidate, formulation):
                    program = plain.program
                    cells.update(variables=len(program.cost), constraints=len(program.demand))
                    if target.seed is not None:
                        plain = plain.shuffled(target.seed)
                    ask_solvers(solver, plain, ledger)
            except OutOfTime:
                status = TIMEOUT
            except (SolverError, InputError) as error:
                status = FAILED
                cells.update(note=str(error))
        cells.setdefault("note", " ".join(ledger.notes()))
        lower = int(ledger.with_claims(standings.lower)[candidate])
        if record.calls and status == TIMEOUT:
            _, last_answer = record.calls[-1]
            lower = max(lower, bound_reached(standings.search(candidate), last_answer))
        upper = int(standings.upper[candidate])
        if status == STOPPED and lower == upper:
            status = SOLVED
            cells.update(score=lower, relaxation_gap=self._largest_gap({target.candidate: lower}))
        cells.update(status=status, lower=lower)
        if upper != UNKNOWN:
            cells.update(upper=upper)
        return cells

    def _untimed_standings(self) -> Standings:
        deadline = Deadline(max(self._spec.time_limit, _LEAST_SECONDS_TO_MEASURE))
        return Standings(copy.copy(self._election), self._spec.rule, deadline)

    def _size_of_all_programs(self) -> Cells:
        if self._size is None:
            self._size = {}
            with suppress(OutOfTime, MemoryError):
                variables, constraints = total_size(self._untimed_standings())
                self._size = {"variables": variables, "constraints": constraints}
        return self._size

    def _largest_gap(self, scores: dict[Name, int]) -> float | None:
        """The most by which one of these scores exceeds its relaxation."""
        key = tuple(scores.items())
        if key not in self._gaps:
            self._gaps[key] = None
            with suppress(OutOfTime, MemoryError, RelaxationError):
                standings, index = self._untimed_standings(), self._election.index
                gap = max(relaxation_gap(standings, index(name), score) for name, score in key)
                self._gaps[key] = round(gap, _GAP_DECIMALS) or 0.0  # Never -0.0.
        return self._gaps[key]


def _interval(score: Score) -> str:
    return f"{score.lower}..{'' if score.upper is None else score.upper}"
