"""SCIP, through pyscipopt."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class Scip(Library):
    """Options are its parameters, such as `separating/maxrounds`."""

    module = "pyscipopt"
    time_limit = "limits/time"
    threads = "lp/threads"
    gaps = ("limits/gap", "limits/absgap")
    strategies = r"limits/(time|memory)|(branching|heuristics|nodeselection|separating)/.+"

    def version(self) -> str:
        model = self.api.Model()
        return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"

    def load(self, program: Program) -> Any:
        model = self.api.Model()
        model.readProblem(mps_file(program))
        return model

    def option_type(self, model: Any, key: str) -> type | None:
        try:
            return type(model.getParam(key))
        except KeyError:
            return None

    def option_names(self, model: Any) -> Iterable[str]:
        return list(model.getParams())

    def set_option(self, model: Any, key: str, value: Any) -> None:
        model.setParam(key, value)

    def is_strategy(self, model: Any, key: str) -> bool:
        # Its tolerances and cutoffs all have real values.
        return super().is_strategy(model, key) or self.option_type(model, key) is not float

    def run(self, model: Any, deadline: Deadline) -> Answer:
        model.optimizeNogil()
        values = None
        if model.getNSols():
            best = model.getBestSol()
            # SCIP lists its variables by type, not in the order of the file.
            by_name = {variable.name: best[variable] for variable in model.getVars()}
            values = np.array([by_name[f"y{index}"] for index in range(len(by_name))])
        statuses: dict[str, Status] = {"optimal": "optimal", "infeasible": "infeasible"}
        return Answer(
            statuses.get(model.getStatus(), "stopped"),
            values,
            bound=model.getDualbound(),
            nodes=model.getNTotalNodes(),
            iterations=model.getNLPIterations(),
        )
