"""COPT, the Cardinal Optimizer, through coptpy."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class Copt(Library):
    """Options are its parameters, such as `CutLevel`."""

    module = "coptpy"
    time_limit = "TimeLimit"
    threads = "Threads"
    gaps = ("RelGap", "AbsGap")
    strategies = (
        r"\w*(Cut|Heur)Level|\w*CutRounds|Presolve|Scaling|LpMethod|StrongBranching"
        r"|ConflictAnalysis|Threads|MipTasks|TimeLimit|NodeLimit"
    )

    @cached_property
    def _environment(self) -> Any:
        return self.api.Envr()

    def version(self) -> str:
        codes = self.api.COPT
        return f"{codes.VERSION_MAJOR}.{codes.VERSION_MINOR}.{codes.VERSION_TECHNICAL}"

    def load(self, program: Program) -> Any:
        model = self._environment.createModel()
        model.read(mps_file(program))
        return model

    def option_type(self, model: Any, key: str) -> type | None:
        try:
            return type(model.getParam(key))
        except AttributeError:
            return None

    def set_option(self, model: Any, key: str, value: Any) -> None:
        model.setParam(key, value)
        # COPT moves a value that is out of range to the nearest one within.
        if model.getParam(key) != value:
            raise ValueError(value)

    def run(self, model: Any, deadline: Deadline) -> Answer:
        model.solve()
        codes = self.api.COPT
        statuses: dict[int, Status] = {codes.OPTIMAL: "optimal", codes.INFEASIBLE: "infeasible"}
        return Answer(
            statuses.get(model.status, "stopped"),
            np.array(model.getValues()) if model.getAttr("HasMipSol") else None,
            bound=model.getAttr("BestBnd"),
            nodes=model.getAttr("NodeCnt"),
            iterations=model.getAttr("SimplexIter"),
        )
