"""Gurobi, through gurobipy."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class Gurobi(Library):
    """Options are its parameters, such as `MIPFocus`."""

    module = "gurobipy"
    time_limit = "TimeLimit"
    threads = "Threads"
    gaps = ("MIPGap", "MIPGapAbs")
    strategies = (
        r"\w*Cuts|Cut\w*Passes|GomoryPasses|Heuristics|NoRelHeur\w+|RINS|PumpPasses|SubMIPNodes"
        r"|Presolve|PrePasses|PreSparsify|Aggregate|Symmetry|Disconnected|DegenMoves|Method"
        r"|NodeMethod|MIPFocus|NumericFocus|IntegralityFocus|VarBranch|BranchDir|ImproveStart\w+"
        r"|Seed|Threads|ConcurrentMIP|DisplayInterval|(Time|Work|Node|Solution|Mem|SoftMem)Limit"
    )

    def version(self) -> str:
        return ".".join(map(str, self.api.gurobi.version()))

    def load(self, program: Program) -> Any:
        return self.api.read(mps_file(program))

    def option_type(self, model: Any, key: str) -> type | None:
        info = model.getParamInfo(key)
        return info[1] if info else None

    def option_names(self, model: Any) -> Iterable[str]:
        return dir(model.Params)

    def set_option(self, model: Any, key: str, value: Any) -> None:
        model.setParam(key, value)

    def run(self, model: Any, deadline: Deadline) -> Answer:
        model.optimize()
        codes = self.api.GRB
        statuses: dict[int, Status] = {codes.OPTIMAL: "optimal", codes.INFEASIBLE: "infeasible"}
        return Answer(
            statuses.get(model.Status, "stopped"),
            np.array(model.getAttr("X", model.getVars())) if model.SolCount else None,
            bound=getattr(model, "ObjBound", None),
            nodes=int(model.NodeCount),
            iterations=int(model.IterCount),
        )
