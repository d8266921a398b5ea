"""Exact winners of Dodgson (Lewis Carroll) elections, with proofs.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from importlib import import_module

# The function has the name of its module, and would be hidden by it if that came in later.
from dodgson_exact.integer_program import integer_program
from dodgson_exact.version import __version__

TYPE_CHECKING = False  # Importing typing takes a moment, in which Ctrl-C would give a traceback.

# Each name is imported on first use: the command starts quickly, and checking a certificate
# loads nothing of the engine.
if TYPE_CHECKING:
    from dodgson_exact.api import (
        batch_winners,
        certify,
        compare,
        is_winner,
        score,
        score_at_most,
        scores,
        winners,
    )
    from dodgson_exact.audits.auditing import audit, check_claims
    from dodgson_exact.audits.counterexamples import find_counterexample
    from dodgson_exact.audits.heuristics import approximate
    from dodgson_exact.audits.outcome import Audit
    from dodgson_exact.audits.summary import summarize_audits
    from dodgson_exact.errors import CertificateError, NotSettledError, SolverError
    from dodgson_exact.explanation.explaining import Explanation, explain
    from dodgson_exact.explanation.majority import majority_graph
    from dodgson_exact.formats import read, write
    from dodgson_exact.proof.storage import check
    from dodgson_exact.result import Result, Score
    from dodgson_exact.solvers.export import export
    from dodgson_exact.studies.cultures import generate
    from dodgson_exact.studies.study import Study, study
    from dodgson_greedy.election import Election
    from dodgson_greedy.election.doubt import Doubt
    from dodgson_greedy.errors import DodgsonError, InputError
    from dodgson_greedy.lifts import Swap

_NAMES_BY_MODULE = {
    "dodgson_exact.api": (
        "batch_winners certify compare is_winner score score_at_most scores winners"
    ),
    "dodgson_exact.errors": "CertificateError NotSettledError SolverError",
    "dodgson_exact.formats": "read write",
    "dodgson_exact.explanation.explaining": "Explanation explain",
    "dodgson_exact.explanation.majority": "majority_graph",
    "dodgson_exact.proof.storage": "check",
    "dodgson_exact.result": "Result Score",
    "dodgson_exact.audits.auditing": "audit check_claims",
    "dodgson_exact.audits.counterexamples": "find_counterexample",
    "dodgson_exact.audits.outcome": "Audit",
    "dodgson_exact.audits.summary": "summarize_audits",
    "dodgson_exact.audits.heuristics": "approximate",
    "dodgson_exact.solvers.export": "export",
    "dodgson_exact.studies.cultures": "generate",
    "dodgson_exact.studies.study": "Study study",
    "dodgson_greedy.election": "Election",
    "dodgson_greedy.election.doubt": "Doubt",
    "dodgson_greedy.errors": "DodgsonError InputError",
    "dodgson_greedy.lifts": "Swap",
}

__all__ = [
    "Audit",
    "CertificateError",
    "DodgsonError",
    "Doubt",
    "Election",
    "Explanation",
    "InputError",
    "NotSettledError",
    "Result",
    "Score",
    "SolverError",
    "Study",
    "Swap",
    "__version__",
    "approximate",
    "audit",
    "batch_winners",
    "certify",
    "check",
    "check_claims",
    "compare",
    "explain",
    "export",
    "find_counterexample",
    "generate",
    "integer_program",
    "is_winner",
    "majority_graph",
    "read",
    "score",
    "score_at_most",
    "scores",
    "study",
    "summarize_audits",
    "winners",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "pref_voting":
            return import_module(f"{__name__}.{name}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = value = getattr(import_module(module), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
