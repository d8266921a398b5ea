"""What a program can rely on, as a set of lines: names, signatures, flags, statuses, JSON keys.

`python -m tests.released.surface`, run at a release, prints the lines of `surface.txt`.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
from importlib import import_module
from pathlib import Path

from dodgson_exact.cli.main import COMMANDS, main

DATA = Path(__file__).parent.parent.parent / "data"
MODULES = [
    "dodgson_exact",
    "dodgson_exact.formats",
    "dodgson_greedy",
    "dodgson_greedy.approximations",
    "dodgson_greedy.encoding",
    "dodgson_greedy.theorem",
]
BLOCKS = "{data}/published/paper-five-blocks.soc"
RUNS = [
    f"winners {BLOCKS} --json --certificate proof.json",
    f"scores {BLOCKS} --json --method greedy",
    f"scores {BLOCKS} --json --method ilp --solver highs --candidate a",
    f"check {BLOCKS} proof.json --json",
    "check {data}/club.csv proof.json --json",
    f"check {BLOCKS} {BLOCKS} --json",
    f"explain {BLOCKS} --json --candidate a",
    f"audit {BLOCKS} --json --heuristic quick --claims claims.csv",
    "counterexample quick -o trap.soc --json",
    "counterexample bounded -o trap.soc --tries 1 --json",
    f"scores {BLOCKS} --json --top 2",
    "winners twice.csv --json",
    "inspect twice.csv --json",
    f"explain {BLOCKS} --json --html page.html --with-ballots",
    "generate --candidates 3 --voters 5 -o random.soc",
    f"export {BLOCKS} --maybe -o programs",
    f"convert {BLOCKS} blocks.blt",
    f"export {BLOCKS} --candidate a -o a.lp",
    "solvers --json",
    "winners missing.soc --json",
    "winners --no-such-option",
    "scores {data}/impartial-30x41.soc --time-limit 0 --json",
]
#: One voter has two rows, which raises a doubt.
TWICE = "Email,Rank 1,Rank 2\na@example.org,A,B\nb@example.org,B,A\na@example.org,B,A\n"
#: Objects whose keys are names from the input.
BY_NAME = {"scores", "explained", "heuristics", "solvers", "proof", "ranked_by", "ranked_first_by"}


def parameters(path, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        by_place = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        line = f"{path}({parameter.name}{f' at {place}' * by_place})"
        if parameter.default is parameter.empty:
            yield f"required {line}"
        else:
            yield f"default {line} = {parameter.default!r}"
        yield f"parameter {line}"


def members(path, value):
    yield f"name {path}"
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from parameters(path, value)
    elif inspect.isclass(value) and issubclass(value, Exception):
        yield from (f"base {path} {base.__name__}" for base in value.__mro__[1:-2])
    elif inspect.isclass(value):
        yield from parameters(path, value)
        if issubclass(value, tuple):
            yield f"tuple {path} {value._fields}"
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for name in {*vars(value), *(field.name for field in fields)}:
            if not name.startswith("_"):
                yield from members(f"{path}.{name}", getattr(value, name, None))


def python_surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}", getattr(module, name))


def flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"dodgson_exact.cli.{command}").configure(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                line = f"{command} {flag}"
                yield f"flag {line} takes {action.nargs}"
                yield from (f"choice {line} {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"required {line}"
                elif action.default:
                    yield f"default {line} = {action.default!r}"


def keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in BY_NAME else key}"
            yield inner
            yield from keys(item, inner)


def runs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("claims.csv").write_text("file,candidate,score\npaper-five-blocks.soc,a,23\n")
        Path("twice.csv").write_text(TWICE)
        for run in RUNS:
            out = io.StringIO()
            with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
                try:
                    status = main(shlex.split(run.format(data=shlex.quote(str(DATA)))))
                except SystemExit as refusal:
                    status = refusal.code
            run = run.replace(BLOCKS, "BLOCKS").replace("{data}", "data")
            yield f"status {run}: {status}"
            if "--json" in run:
                yield from (f"json {run}: {key}" for key in keys(json.loads(out.getvalue())))


def surface():
    return {*python_surface(), *flags(), *runs()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
