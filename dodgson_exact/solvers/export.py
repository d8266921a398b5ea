"""A candidate's plain integer program as a file for another solver, and its legend."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from dodgson_exact.solvers.formulations import FORMULATIONS, Formulation
from dodgson_exact.solvers.plain_program import plain_program
from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.program_text import FORMATS, program_text
from dodgson_exact.system.files import check_output, write_atomically
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.words import nearest_hint

Json = dict[str, Any]

# Some readers cut lines at 80 characters.
_LONGEST_NAME = 60
# Solvers reject a file without variables or rows, so a score of 0 is: minimise y0 over 0 ≤ y0 ≤ 1.
_ZERO = Program(
    cost=np.array([1]),
    lower=np.array([0]),
    upper=np.array([1]),
    rows=np.array([0]),
    columns=np.array([0]),
    values=np.array([1]),
    demand=np.array([0]),
)
# What a rival's row counts, in the order of the problem's demands.
_DEMANDS = ("margin", "passes")


def export(
    election: ElectionLike,
    candidate: Name,
    path: str | os.PathLike[str],
    *,
    rule: str = "strict",
    formulation: str = "staircase",
    legend: bool = False,
) -> None:
    """Write the integer program whose optimum is a candidate's score, as `dodgson export` does.

    Args:
        election: The ballots.
        candidate: Whose score.
        path: The file to write. Its extension, `.lp` or `.mps`, chooses the format.
        rule: "strict" to beat every rival, or "weak" to tie or beat.
        formulation: "staircase", or "btt" for Bartholdi, Tovey and Trick's own.
        legend: Also write what each variable and row stands for, as `.legend.json` beside it.

    >>> import tempfile
    >>> election = Election.from_rankings([["a", "b"], ["b", "a"]], [4, 1])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(election, "b", Path(folder, "b.lp"))
    ...     print(Path(folder, "b.lp").read_text().splitlines()[2:6])
    ['Minimize', ' swaps: + 1 y0', 'Subject To', ' r0: + 1 y0 >= 2']
    """
    if formulation not in FORMULATIONS:
        hint = nearest_hint(formulation, FORMULATIONS)
        raise InputError(f"no formulation is named {formulation!r}{hint}")
    check_output(path)
    standings = Standings(as_election(election), rule)
    write_program(standings, standings.election.index(candidate), Path(path), formulation, legend)


def format_of(path: Path) -> str:
    """The format that a file's extension names."""
    format = path.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: cannot write by this extension; the formats are .lp and .mps")
    return format


def legend_path(path: Path) -> Path:
    """Where the legend of a program goes."""
    return path.with_suffix(".legend.json")


def write_program(
    standings: Standings, candidate: int, path: Path, formulation: str, legend: bool
) -> Program:
    """Write the file, which is ASCII and names the candidate only in a comment."""
    format, election = format_of(path), standings.election
    name = str(election.candidates[candidate])
    plain = plain_program(standings, candidate, formulation)
    program = plain.program if plain else _ZERO
    comments = (
        f"The optimum is a Dodgson score under the {standings.rule} rule. Solve with a gap of 0.",
        f"Candidate: {ascii(name)[:_LONGEST_NAME]}",
    )
    write_atomically(path, program_text(program, format, *comments))
    if legend:
        head = {
            "format_version": 1,
            "program": path.name,
            "candidate": name,
            "rule": standings.rule,
            "formulation": formulation,
            "notes": list(election.notes),
            "doubts": [doubt.to_dict() for doubt in election.doubts],
        }
        body: Json = {"groups": [], "variables": {}, "rows": {}}
        if plain:
            body = _legend(election, plain.search.rivals, plain)
        write_atomically(legend_path(path), json.dumps(head | body, ensure_ascii=False) + "\n")
    return program


def _legend(election: Election, rivals: Ints, plain: Formulation) -> Json:
    """Ballots that offer the candidate the same lifts form a group, and share its variables."""
    names = [str(election.candidates[rival]) for rival in rivals]
    return {
        "groups": _groups(election, plain),
        "variables": _variables(names, plain),
        "rows": _rows(names, plain),
    }


def _groups(election: Election, plain: Formulation) -> list[list[Json]]:
    problem = plain.search.problem
    groups: list[list[Json]] = [[] for _ in problem.counts]
    for ballot, group in zip(problem.members.tolist(), problem.merged_into.tolist(), strict=True):
        ranking = [list(map(str, tied)) for tied in election.ranking(ballot)]
        groups[group].append({"voters": int(election.counts[ballot]), "ranking": ranking})
    return groups


def _variables(rival_names: list[str], plain: Formulation) -> Json:
    problem = plain.search.problem
    variables: Json = {}
    for index, (tier, pair) in enumerate(zip(plain.tier, plain.last_pair, strict=True)):
        meaning: Json = {"group": int(problem.tier_ballot[tier])}
        if pair >= 0:
            meaning["passes"] = rival_names[problem.rival[pair]]
        else:
            first = problem.tier_start[tier]
            tied = problem.rival[first : first + problem.tier_size[tier]]
            meaning["reaches"] = [rival_names[rival] for rival in tied]
        variables[f"y{index}"] = meaning
    return variables


def _rows(rival_names: list[str], plain: Formulation) -> Json:
    row_starts = plain.program.row_starts()
    rows: Json = {}
    for index, demand in enumerate(plain.demand.tolist()):
        if demand >= 0:
            kind, rival = divmod(demand, len(rival_names))
            rows[f"r{index}"] = {"rival": rival_names[rival], "counts": _DEMANDS[kind]}
        else:
            # All the variables of such a row belong to one group.
            variable = plain.program.columns[row_starts[index]]
            rows[f"r{index}"] = {
                "group": int(plain.search.problem.tier_ballot[plain.tier[variable]])
            }
    return rows
