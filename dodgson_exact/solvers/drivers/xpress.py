"""FICO Xpress, through its Python package."""

from __future__ import annotations

import signal
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Status, mps_file
from dodgson_exact.solvers.drivers.library import Library
from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.deadline import POLL_SECONDS, Deadline


class Xpress(Library):
    """Options are its controls, such as `cutstrategy`."""

    module = "xpress"
    time_limit = "timelimit"
    threads = "threads"
    # The last is a gap under another name: by default, it discards every node that cannot improve
    # on the best solution by 0.01%.
    gaps = ("miprelstop", "mipabsstop", "miprelcutoff")
    strategies = (
        r"cut(strategy|depth|freq|select)|(tree)?(cover|gom)cuts|heur\w+|presolve|mippresolve"
        r"|preprobing|symmetry|nodeselection|varselection|branchchoice|backtrack|sb\w+|defaultalg"
        r"|randomseed|threads|miplog|timelimit|worklimit|maxnode|maxmipsol"
    )

    def version(self) -> str:
        return str(self.api.__version__)

    def load(self, program: Program) -> Any:
        self.api.setOutputEnabled(True)  # Importing PuLP turns it off.
        model = self.api.problem()
        # Older versions have only `read`, which newer ones deprecate.
        read = getattr(model, "readProb", None) or model.read
        read(mps_file(program))
        return model

    def option_type(self, model: Any, key: str) -> type | None:
        try:
            value = model.getControl(key)
        except self.api.InterfaceError:
            return None
        # Some integers come as members of an enumeration.
        return int if isinstance(value, int) else type(value)

    def set_option(self, model: Any, key: str, value: Any) -> None:
        model.setControl(key, value)

    def run(self, model: Any, deadline: Deadline) -> Answer:
        with ThreadPoolExecutor(1) as thread:
            search = thread.submit(model.optimize)
            while wait([search], POLL_SECONDS).not_done:
                # Xpress sets a handler for Ctrl-C that ends the process, so put ours back.
                signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
                if deadline.passed():
                    model.interrupt()
            search.result()
        outcome = model.attributes.solstatus
        statuses: dict[str, Status] = {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible"}
        has_solution = outcome.name in ("OPTIMAL", "FEASIBLE")
        return Answer(
            statuses.get(outcome.name, "stopped"),
            np.array(model.getSolution()) if has_solution else None,
            bound=model.attributes.bestbound,
            nodes=model.attributes.nodes,
            iterations=model.attributes.simplexiter,
        )
