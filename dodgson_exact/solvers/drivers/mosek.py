"""MOSEK, through its Python package."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import Deadline


class Mosek(Library):
    """Options are its parameters under their full names, such as `MSK_IPAR_MIO_SEED`."""

    module = "mosek"
    time_limit = "MSK_DPAR_MIO_MAX_TIME"
    threads = "MSK_IPAR_NUM_THREADS"
    gaps = ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_MIO_TOL_ABS_GAP")
    strategies = (
        r"MSK_IPAR_MIO_(CUT_\w+|MAX_NUM_\w+|\w+_LEVEL|\w+_SELECTION|\w+_OPTIMIZER|SEED|BRANCH_DIR)"
        r"|MSK_IPAR_(PRESOLVE_USE|NUM_THREADS)|MSK_DPAR_(MIO|OPTIMIZER)_MAX_TIME"
    )

    def version(self) -> str:
        return ".".join(map(str, self.api.Env.getversion()))

    def load(self, program: Program) -> Any:
        task = self.api.Task()
        task.set_Stream(self.api.streamtype.log, sys.stdout.write)
        task.readdata(mps_file(program))
        return task

    def option_type(self, model: Any, key: str) -> type | None:
        if hasattr(self.api.dparam, key.lower().removeprefix("msk_dpar_")):
            return float
        if hasattr(self.api.iparam, key.lower().removeprefix("msk_ipar_")):
            return str  # An integer may be given by its name, such as MSK_OFF.
        return None

    def set_option(self, model: Any, key: str, value: Any) -> None:
        model.putparam(key, str(value))

    def run(self, model: Any, deadline: Deadline) -> Answer:
        mosek, integer = self.api, self.api.soltype.itg
        model.optimize()
        answer = Answer(
            "stopped",
            nodes=model.getintinf(mosek.iinfitem.mio_num_solved_nodes),
            iterations=model.getlintinf(mosek.liinfitem.mio_simplex_iter),
        )
        if model.getintinf(mosek.iinfitem.mio_obj_bound_defined):
            answer = answer._replace(bound=model.getdouinf(mosek.dinfitem.mio_obj_bound))
        if not model.solutiondef(integer):
            return answer
        if model.getprosta(integer) == mosek.prosta.prim_infeas:
            return answer._replace(status="infeasible")
        if model.getsolsta(integer) == mosek.solsta.integer_optimal:
            answer = answer._replace(status="optimal")
        elif model.getsolsta(integer) != mosek.solsta.prim_feas:
            return answer
        return answer._replace(values=np.array(model.getxx(integer)))
