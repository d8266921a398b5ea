"""HiGHS as an integer solver, through highspy."""

from __future__ import annotations

import re
import threading
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import POLL_SECONDS, Deadline

# The options without a real value that make it solve another problem, or give up on a relaxation.
_RISKS = re.compile(r"solver|solve_relaxation|.*_iteration_limit|user_.*_scale")


class Highs(Library):
    """Options are its own, such as `presolve`."""

    module = "highspy"
    time_limit = "time_limit"
    threads = "threads"
    gaps = ("mip_rel_gap", "mip_abs_gap")
    strategies = r"time_limit|mip_heuristic_effort"

    def version(self) -> str:
        return str(self.api.Highs().version())

    def load(self, program: Program) -> Any:
        model = self.api.HighsLp()
        model.num_col_, model.num_row_ = len(program.cost), len(program.demand)
        model.col_cost_ = program.cost.astype(np.float64)
        model.col_lower_ = program.lower.astype(np.float64)
        model.col_upper_ = program.upper.astype(np.float64)
        model.integrality_ = [self.api.HighsVarType.kInteger] * len(program.cost)
        model.row_lower_ = program.demand.astype(np.float64)
        model.row_upper_ = np.full(len(program.demand), np.inf)
        matrix = model.a_matrix_
        matrix.format_ = self.api.MatrixFormat.kRowwise
        matrix.start_, matrix.index_ = program.row_starts(), program.columns.tolist()
        matrix.value_ = program.values.astype(np.float64)
        highs = self.api.Highs()
        highs.passModel(model)
        return highs

    def option_type(self, model: Any, key: str) -> type | None:
        status, kind = model.getOptionType(key)
        if status != self.api.HighsStatus.kOk:
            return None
        # HiGHS reads values from text, but would take any text for the real number 0.
        return float if kind == self.api.HighsOptionType.kDouble else str

    def set_option(self, model: Any, key: str, value: Any) -> None:
        if model.setOptionValue(key, value) != self.api.HighsStatus.kOk:
            raise ValueError(value)

    def is_strategy(self, model: Any, key: str) -> bool:
        # Its tolerances and cutoffs all have real values.
        if self.option_type(model, key) is float:
            return super().is_strategy(model, key)
        return not _RISKS.fullmatch(key)

    def run(self, model: Any, deadline: Deadline) -> Answer:
        # HiGHS can go for seconds without looking at a clock. So it runs in a thread and keeps
        # `latest` up to date, and when time is up it is left to end with the process.
        latest = Answer("timed out")

        def note_solution(event: Any) -> None:
            nonlocal latest
            latest = latest._replace(values=np.array(event.data_out.mip_solution))

        def note_progress(event: Any) -> None:
            nonlocal latest
            state = event.data_out
            latest = latest._replace(bound=state.mip_dual_bound, nodes=state.mip_node_count)

        model.cbMipImprovingSolution.subscribe(note_solution)
        model.cbMipInterrupt.subscribe(note_progress)
        search = threading.Thread(target=model.run, daemon=True)
        search.start()
        while search.is_alive() and not deadline.passed():
            search.join(POLL_SECONDS)
        if search.is_alive():
            return latest
        info, solution = model.getInfo(), model.getSolution()
        statuses: dict[str, Status] = {"kOptimal": "optimal", "kInfeasible": "infeasible"}
        return Answer(
            statuses.get(model.getModelStatus().name, "stopped"),
            np.array(solution.col_value) if solution.value_valid else None,
            bound=info.mip_dual_bound,
            nodes=info.mip_node_count if info.mip_node_count >= 0 else None,
            iterations=info.simplex_iteration_count if info.simplex_iteration_count >= 0 else None,
        )
