"""Settles a disagreement between contenders by a certificate, which rests on no solver."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.formats import write
from dodgson_exact.proof.storage import check, load_certificate, save_certificate
from dodgson_exact.proof.writer import certificate_of, quotation
from dodgson_exact.studies.folder import Folder
from dodgson_exact.studies.instances import fingerprint
from dodgson_exact.studies.rows import SOLVED, Row, answer_cells, cell_text
from dodgson_exact.studies.spec import Spec
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import DodgsonError, InputError

# A proof is harder than an answer. It gets this many times a row's limit, and at least a minute.
_LIMITS_FOR_A_PROOF = 10
_LEAST_SECONDS_FOR_A_PROOF = 60.0


class _Answer(NamedTuple):
    """The cells of a solved row, by their columns' names."""

    winners: str
    score: str
    scores: str

    @classmethod
    def of(cls, cells: Mapping[str, str]) -> _Answer:
        return cls(*(cells.get(column, "") for column in cls._fields))

    def __str__(self) -> str:
        words = f"score {self.score}"
        if self.winners:
            words = f"{self.winners} with {words}"
        if self.scores:
            words += f", all scores {self.scores}"
        return words


class Verdict(NamedTuple):
    """A disagreement in words, and the rows whose answers cannot be counted."""

    text: str
    discredited: list[Row]


def settle(rows: list[Row], folder: Folder) -> Verdict | None:
    """The verdict on one subject's rows, or None if they agree.

    They disagree if they give two answers, or if one has a solution below another's lower bound.
    """
    solved = [row for row in rows if row["status"] == SOLVED]
    bounds_cross = _bounds_cross(rows)
    if len(set(map(_Answer.of, solved))) <= 1 and not bounds_cross:
        return None
    claimants = solved
    if bounds_cross:
        claimants = [row for row in rows if row in solved or row["lower"]]
    text = _disagreement(claimants)
    try:
        truth, certificate = _proved_answer(rows, folder)
    except DodgsonError as error:
        return Verdict(f"{text} It is not settled: {error}.", solved)
    wrong = [row for row in claimants if _contradicts(row, truth)]
    proof = f"The certificate {certificate}, proves {truth}. Wrong: {_who(wrong)}."
    return Verdict(f"{text} {proof}", wrong)


def _bounds_cross(rows: list[Row]) -> bool:
    lowers = [int(row["lower"]) for row in rows if row["lower"]]
    uppers = [int(row["upper"]) for row in rows if row["upper"]]
    return bool(lowers and uppers) and max(lowers) > min(uppers)


def _contradicts(row: Row, truth: _Answer) -> bool:
    if row["status"] == SOLVED and _Answer.of(row) != truth:
        return True
    return int(row["lower"] or 0) > int(truth.score)


def _disagreement(rows: list[Row]) -> str:
    rows_by_claim: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row["status"] == SOLVED:
            claim = str(_Answer.of(row))
        else:
            claim = f"from {row['lower']} to {row['upper'] or '?'}"
        rows_by_claim[claim].append(row)
    claims = "; ".join(f"{_who(alike)}: {claim}" for claim, alike in rows_by_claim.items())
    subject = rows[0]["instance"]
    if rows[0]["program"]:
        subject += f" for {rows[0]['candidate']}"
    return f"Contenders disagree on {subject} ({claims})."


def _who(rows: list[Row]) -> str:
    return ", ".join(dict.fromkeys(row["contender"] for row in rows))


def _proved_answer(rows: list[Row], folder: Folder) -> tuple[_Answer, str]:
    """The true answer, and words for the certificate that proves it."""
    spec, first = folder.spec, rows[0]
    instance = folder.instances.loaded(int(first["place"]))
    election = instance.election()
    if any(row["fingerprint"] not in ("", fingerprint(election)) for row in rows):
        raise InputError("other versions of the libraries made other ballots of this election")
    name = f"certificates/{first['program'] or first['place']}.json"
    path = folder.path / name
    path.parent.mkdir(exist_ok=True)
    if not instance.is_file:
        write(election, path.with_suffix(".soi" if election.has_ties else ".soc"))
    asked: list[Name] = []
    if spec.task == "scores":
        asked = list(election.candidates)
    elif spec.task == "programs":
        asked = [folder.agenda.candidate(int(first["program"]))]
    try:
        certificate = load_certificate(path)
        scores = _checked_scores(election, certificate, asked, spec)
    except DodgsonError:
        certificate = _new_certificate(election, asked, spec)
        scores = _checked_scores(election, certificate, asked, spec)
        save_certificate(certificate, path)
    cells = {column: cell_text(value) for column, value in answer_cells(scores, spec.task).items()}
    return _Answer.of(cells), f"{name}, which {quotation(certificate)}"


def _new_certificate(election: Election, asked: list[Name], spec: Spec) -> Any:
    """A certificate of the scores of the `asked`, or of the winners if nobody is."""
    limit = max(_LEAST_SECONDS_FOR_A_PROOF, _LIMITS_FOR_A_PROOF * spec.time_limit)
    tabulator = Tabulator(election, Settings(rule=spec.rule, prove=True), limit)
    if asked:
        tabulator.scores(asked)
    else:
        tabulator.winners()
    return certificate_of(tabulator.standings, asked)


def _checked_scores(
    election: Election, certificate: Any, asked: list[Name], spec: Spec
) -> dict[Name, int]:
    """The scores of the `asked`, or else of the winners, once the checker has accepted them."""
    check(election, certificate)
    if not asked:
        winners = certificate.get("winners") or ()
        asked = [name for name in election.candidates if name in winners]
    claims = certificate["scores"]
    is_exact = all(claims[name]["lower"] == claims[name]["upper"] for name in asked)
    if not asked or not is_exact or certificate["rule"] != spec.rule:
        raise InputError("time ran out before a proof was found")
    return {name: claims[name]["lower"] for name in asked}
