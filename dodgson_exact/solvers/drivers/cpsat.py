"""CP-SAT, through OR-Tools."""

from __future__ import annotations

import importlib
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class _Model(NamedTuple):
    """CP-SAT keeps the options in its solver, apart from the problem."""

    problem: Any
    solver: Any


class CpSat(Library):
    """Options are its numeric and Boolean parameters. Its branches are reported as nodes."""

    module = "ortools.sat.python.cp_model"
    time_limit = "max_time_in_seconds"
    threads = "num_workers"
    gaps = ("relative_gap_limit", "absolute_gap_limit")
    strategies = (
        r"num_workers|random_seed|linearization_level|symmetry_level|cut_level|add_\w+_cuts"
        r"|cp_model_presolve|cp_model_probing_level|optimize_with_\w+|interleave_search|use_lns"
        r"|max_(time_in_seconds|deterministic_time|number_of_conflicts|memory_in_mb)"
        r"|stop_after_first_solution"
    )

    def version(self) -> str:
        return str(importlib.import_module("ortools").__version__)

    def load(self, program: Program) -> _Model:
        problem, weighted_sum = self.api.CpModel(), self.api.LinearExpr.weighted_sum
        bounds = zip(program.lower.tolist(), program.upper.tolist(), strict=True)
        variables = [problem.new_int_var(lower, upper, "") for lower, upper in bounds]
        problem.minimize(weighted_sum(variables, program.cost.tolist()))
        terms = [variables[column] for column in program.columns]
        values = program.values.tolist()
        for row, (start, end) in enumerate(pairwise(program.row_starts())):
            activity = weighted_sum(terms[start:end], values[start:end])
            problem.add(activity >= int(program.demand[row]))
        solver = self.api.CpSolver()
        solver.parameters.log_search_progress = True
        return _Model(problem, solver)

    def option_type(self, model: _Model, key: str) -> type | None:
        kind = type(getattr(model.solver.parameters, key, None))
        return kind if kind in (bool, int, float) else None

    def set_option(self, model: _Model, key: str, value: Any) -> None:
        setattr(model.solver.parameters, key, value)

    def run(self, model: _Model, deadline: Deadline) -> Answer:
        outcome = model.solver.status_name(model.solver.solve(model.problem))
        response = model.solver.response_proto
        statuses: dict[str, Status] = {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible"}
        has_solution = outcome in ("OPTIMAL", "FEASIBLE")
        return Answer(
            statuses.get(outcome, "stopped"),
            np.array(list(response.solution), np.float64) if has_solution else None,
            # Before its first solution, a 0 here may stand for no bound at all.
            bound=response.best_objective_bound if has_solution else None,
            nodes=response.num_branches,
            iterations=response.num_lp_iterations,
        )
