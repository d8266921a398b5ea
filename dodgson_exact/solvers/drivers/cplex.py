"""CPLEX, through its Python package."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class Cplex(Library):
    """Options are the paths below `parameters`, such as `mip.strategy.search`."""

    module = "cplex"
    time_limit = "timelimit"
    threads = "threads"
    gaps = ("mip.tolerances.mipgap", "mip.tolerances.absmipgap")
    strategies = (
        r"mip\.(strategy|cuts)\..+|mip\.limits\.(nodes|solutions|cutpasses|treememory)|emphasis\..+"
        r"|preprocessing\.(presolve|aggregator|numpass|repeatpresolve|symmetry)|mip\.display"
        r"|mip\.interval|randomseed|threads|parallel|timelimit|dettimelimit|workmem"
    )

    def version(self) -> str:
        return str(self.api.Cplex().get_version())

    def load(self, program: Program) -> Any:
        return self.api.Cplex(mps_file(program))

    def option_type(self, model: Any, key: str) -> type | None:
        try:
            kind: type = attrgetter(key)(model.parameters).type()
        except AttributeError:
            return None
        return kind

    def set_option(self, model: Any, key: str, value: Any) -> None:
        attrgetter(key)(model.parameters).set(value)

    def run(self, model: Any, deadline: Deadline) -> Answer:
        model.solve()
        solution = model.solution
        statuses: dict[int, Status] = {
            solution.status.MIP_optimal: "optimal",
            solution.status.optimal_tolerance: "optimal",
            solution.status.MIP_infeasible: "infeasible",
        }
        return Answer(
            statuses.get(solution.get_status(), "stopped"),
            np.array(solution.get_values()) if solution.is_primal_feasible() else None,
            bound=solution.MIP.get_best_objective(),
            nodes=solution.progress.get_num_nodes_processed(),
            iterations=solution.progress.get_num_iterations(),
        )
