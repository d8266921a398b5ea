"""Loading and calling a user's heuristic, so that its faults become findings.

This guards against mistakes. It is no sandbox: the code runs in this process, with its rights.
"""

from __future__ import annotations

import copy
import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias, TypeVar

from dodgson_exact.system.interrupts import Alarm
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed_names, nearest_hint

Number: TypeAlias = int | Fraction | float
Value = TypeVar("Value")

# In characters: room for an ordinary error message, but not for a whole array.
_LONGEST_QUOTE = 200
_VOTING_METHOD_WRAPPER = os.path.join("pref_voting", "voting_method.py")
# Every score must be able to become a float, for JSON.
_LARGEST = 10**300
# A Decimal with an exponent far outside a float's would take long to turn into a fraction.
_LARGEST_EXPONENT = 400


class Fault(Exception):
    """What a user's code did wrong, in words that follow "it"."""


def load_function(spec: str) -> tuple[Callable[[Any], Any], str]:
    """The function that `module:function` or `file.py:function` names, and the folder in which
    it may import its neighbours. Raises `InputError`."""
    source, _, path = spec.rpartition(":")
    folder, module_name = "", source
    if source.endswith(".py"):
        folder, module_name = os.path.split(source.removesuffix(".py"))
    if not module_name or not path:
        raise InputError(f"heuristic {spec!r}: write it as module:function")
    folder = os.path.abspath(folder)
    try:
        found: Any = guarded(lambda: _import_from(folder, module_name))
    except Fault as fault:
        raise InputError(f"heuristic {spec!r}: importing {module_name} {fault}") from None
    if source.endswith(".py") and _is_another_file(found, source):
        raise InputError(f"heuristic {spec!r}: another module is named {module_name}; rename it")
    for part in path.split("."):
        if not hasattr(found, part):
            functions = [name for name in dir(found) if callable(getattr(found, name, None))]
            public = [name for name in functions if not name.startswith("_")]
            hint = nearest_hint(part, public) if public else ""
            where = getattr(found, "__file__", None) or module_name
            raise InputError(f"heuristic {spec!r}: {where} has no function {part!r}{hint}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"heuristic {spec!r}: {path} is not a function")
    return found, folder


def scores_from(
    function: Callable[[Election], Any], election: Election
) -> tuple[dict[Name, Number], bool | None]:
    """The function's scores, and whether it is sure if it says."""
    # It gets a copy, since a read-only array can be made writable again.
    return _checked(function(copy.deepcopy(election)), election)


def guarded(work: Callable[[], Value], folder: str | None = None) -> Value:
    """Run a user's code, which may import from `folder`. Whatever it raises becomes a `Fault`."""
    try:
        # The folder comes last: a file there must not stand in for a library yet to be imported.
        with _surroundings_kept(), _importing_from(folder, len(sys.path)):
            return work()
    except (Fault, Alarm, KeyboardInterrupt):
        raise
    except SystemExit as error:
        raise Fault(f"called sys.exit({brief(error.code)})") from None
    except BaseException as error:
        raise Fault(f"raised {_described(error)}") from None


def brief(value: object, show: Callable[[object], str] = repr) -> str:
    """A user's value on one short line."""
    try:
        text = " ".join(show(value).split())
    except Exception:
        return f"an unprintable {type(value).__name__}"
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"


def real_number(value: object) -> Number | None:
    """The value as one of Python's own numbers, or None unless it is a finite real number.

    >>> real_number(Decimal("2.5")), real_number(True), real_number(float("nan"))
    (Fraction(5, 2), None, None)
    """
    number: Number
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral):
        number = int(value)
    elif isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal):
        if not value.is_finite() or abs(value.adjusted()) >= _LARGEST_EXPONENT:
            return None
        number = Fraction(value)
    elif isinstance(value, Real):
        number = float(value)
    else:
        return None
    return number if -_LARGEST < number < _LARGEST else None


def _import_from(folder: str, module_name: str) -> object:
    importlib.invalidate_caches()
    with _importing_from(folder, 0):
        return importlib.import_module(module_name)


@contextmanager
def _importing_from(folder: str | None, place: int) -> Iterator[None]:
    """Within the block, `folder` is searched at this place in `sys.path`."""
    if folder is None or folder in sys.path[: place + 1]:
        yield
        return
    sys.path.insert(place, folder)
    try:
        yield
    finally:
        with suppress(ValueError):
            sys.path.remove(folder)


def _is_another_file(module: object, path: str) -> bool:
    """Whether Python has handed back an earlier module of the same name."""
    try:
        return not os.path.samefile(getattr(module, "__file__", None) or "", path)
    except OSError:  # A study's worker gets the module's text, and may have neither file.
        return False


def _checked(answer: Any, election: Election) -> tuple[dict[Name, Number], bool | None]:
    sure = None
    if isinstance(answer, tuple) and len(answer) == 2 and hasattr(answer[0], "items"):
        answer, word = answer
        if not isinstance(word, str) or word not in ("definitely", "maybe"):
            raise Fault(f"returned the confidence {brief(word)}, not 'definitely' or 'maybe'")
        sure = word == "definitely"
    if not hasattr(answer, "items"):
        raise Fault(f"returned {brief(answer)}, not a mapping of names to numbers")
    by_text = {str(name): name for name in election.candidates}
    scores: dict[Name, Number] = {}
    for key, value in answer.items():
        if str(key) not in by_text:
            raise Fault(f"returned a score for {brief(key)}, who is no candidate")
        if by_text[str(key)] in scores:
            raise Fault(f"returned two scores for {key}")
        number = real_number(value)
        if number is None:
            raise Fault(f"returned {brief(value)} for {key}, which is not a usable real number")
        scores[by_text[str(key)]] = number
    if missing := [name for name in election.candidates if name not in scores]:
        raise Fault(f"returned no score for {listed_names(missing)}")
    return {name: scores[name] for name in election.candidates}, sure


def _described(error: BaseException) -> str:
    """The error, with the innermost line of the file in which the user's code starts."""
    import traceback

    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if os.path.dirname(frame.filename) != os.path.dirname(__file__)
        and not frame.filename.endswith((importlib.__file__, _VOTING_METHOD_WRAPPER))
        and not frame.filename.startswith("<")
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    message = brief(error, str)
    if not message:
        return f"{type(error).__name__}{where}"
    return f"{type(error).__name__}: {message}{where}"


@contextmanager
def _surroundings_kept() -> Iterator[None]:
    """Send what is printed to standard error, and come back to the current directory."""
    # Both belong to the whole process, and two threads would restore each other's changes.
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with ExitStack() as undo:
        with suppress(OSError):
            undo.callback(os.chdir, os.getcwd())
        # Child processes and C libraries write to the descriptor, past `sys.stdout`.
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            saved = os.dup(1)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, 1)
            undo.callback(sys.stdout.flush)
            os.dup2(2, 1)
        undo.enter_context(redirect_stdout(sys.stderr))
        yield
