"""Sums up a study of heuristics: how often each is right, and how often one says "maybe"."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import product

from dodgson_exact.audits.heuristics import resolve
from dodgson_exact.studies.folder import Folder
from dodgson_exact.studies.instances import Group, groups_of
from dodgson_exact.studies.report.contents import MOST_ALERTS, Contents, Table, group_labels
from dodgson_exact.studies.report.heuristic_figures import (
    PARITIES,
    Cell,
    Shares,
    agreement_figures,
    has_complete_ballots,
    maybe_figures,
    overall_figure,
)
from dodgson_exact.studies.report.statistics import Share
from dodgson_exact.studies.rows import ANSWERED, RULE_SUFFIX, UNDEFINED, Row
from dodgson_exact.studies.spec import Spec
from dodgson_greedy.support.words import counted
from dodgson_greedy.theorem import winner_failure_bound

_INTERVALS = "In brackets is Wilson's 95% interval."
_RIGHT = "A heuristic is right if its winners are exactly the true ones; no answer is not right."


class HeuristicSummary:
    """Takes the rows of one election after another."""

    def __init__(self, folder: Folder) -> None:
        self._spec, self._instances = folder.spec, folder.instances
        self._names = folder.spec.contenders
        #: The rule at which each heuristic aims.
        self._rule_of = {name: resolve(name).rule for name in self._names}
        #: By the rule that gives the truth.
        self._right: dict[str, Shares] = {"strict": defaultdict(Share), "weak": defaultdict(Share)}
        self._maybe: Shares = defaultdict(Share)
        self._elections: Counter[Cell] = Counter()
        self._unanswered: Counter[str] = Counter()
        self._undefined: Counter[str] = Counter()
        self._unproved = self._num_false_claims = 0
        self._alerts: list[str] = []

    def add(self, rows: list[Row]) -> None:
        """Count one election."""
        voters = max(int(row["voters"] or 0) for row in rows)
        group = self._instances.described(int(rows[0]["place"])).group
        cell = Cell(group, odd=voters % 2 == 1)
        self._elections[cell] += 1
        # A crashed row lacks the truth that its neighbours have.
        is_proved = any(row["true_winners"] for row in rows)
        if not is_proved:
            self._unproved += 1
        for name, row in zip(self._names, rows, strict=True):
            if row["status"] == UNDEFINED:
                self._undefined[name] += 1
            else:
                self._add_row(name, row, cell, is_proved)

    def _add_row(self, name: str, row: Row, cell: Cell, is_proved: bool) -> None:
        is_unanswered = row["status"] != ANSWERED
        if is_unanswered:
            self._unanswered[name] += 1
        for rule in {"strict", self._rule_of[name]}:
            suffix = RULE_SUFFIX[rule]
            if row[f"true_winners{suffix}"] or (is_proved and is_unanswered):
                self._right[rule][name, cell].add(row[f"correct{suffix}"] == "true")
        if row["confidence"]:
            self._maybe[name, cell].add(row["confidence"] == "maybe")
        if row["confidence"] == "definitely":
            self._check_claim(name, row)

    def contents(self) -> Contents:
        """The tables and figures."""
        found = Contents(alerts=list(self._alerts))
        if self._num_false_claims > MOST_ALERTS:
            more = counted(self._num_false_claims - MOST_ALERTS, "more row")
            found.alerts.append(f'A "definitely" is wrong in {more}.')
        if self._unproved:
            found.notes.append(
                f"The rates leave out {counted(self._unproved, 'election')} whose true winners "
                "were not proved. These may be the hard ones."
            )
        found.notes += [
            f"{name} is not defined for ties: its rates leave out {counted(count, 'election')}."
            for name, count in sorted(self._undefined.items())
        ]
        pooled = {rule: _by_parity(shares) for rule, shares in self._right.items()}
        found.summary = self._overall_table(pooled)
        found.tables = self._cell_tables()
        found.figures = [
            *maybe_figures(self._spec, self._maybe),
            *overall_figure(self._names, pooled),
            *agreement_figures(self._spec, self._right),
        ]
        return found

    def _check_claim(self, name: str, row: Row) -> None:
        suffix = RULE_SUFFIX[self._rule_of[name]]
        if row[f"correct{suffix}"] == "false":
            self._num_false_claims += 1
            if self._num_false_claims <= MOST_ALERTS:
                self._alerts.append(
                    f'{name} said "definitely" of {row["winners"]} on {row["instance"]}, '
                    f"but the proved winners are {row[f'true_winners{suffix}']}."
                )

    def _overall_table(self, pooled: dict[str, dict[tuple[str, bool], Share]]) -> Table:
        parities = [odd for odd in PARITIES if any(cell.odd == odd for cell in self._elections)]
        rows = []
        for name, (rule, shares) in product(self._names, pooled.items()):
            if rule == "strict" or any((name, odd) in shares for odd in parities):
                rates = [str(shares.get((name, odd), Share())) for odd in parities]
                rows.append([name, rule, *rates, f"{self._unanswered[name]:,}"])
        caption = (
            f"How often each is right over the whole study. {_RIGHT} One whose convention is "
            f"tie-or-beat is also held against the weak rule. {_INTERVALS}"
        )
        header = ["Heuristic", "Against", *(f"Right, {PARITIES[odd]}" for odd in parities)]
        return Table("Heuristics", caption, [*header, "No answer"], rows, num_labels=2)

    def _cell_tables(self) -> list[Table]:
        same = "The same for the heuristics whose convention is tie-or-beat."
        bound = (
            "Theorem 4.1 of Homan and Hemaspaandra bounds greedy's share by "
            "2(m² − m)·exp(−n / 8m²), for complete ballots under impartial culture only."
        )
        strict, weak = self._right["strict"], self._right["weak"]
        tables = []
        if strict:
            tables.append(self._cell_table("Right under the strict rule", _RIGHT, strict))
        if weak:
            tables.append(self._cell_table("Right under the weak rule", same, weak))
        if self._maybe:
            table = self._cell_table('How often the answer is "maybe"', bound, self._maybe)
            table.header.append("Bound")
            for row, cell in zip(table.rows, self._cells(), strict=True):
                row.append(_bound_text(cell.group, self._spec))
            tables.append(table)
        return tables

    def _cell_table(self, title: str, caption: str, shares: Shares) -> Table:
        present = {name for name, _ in shares}
        names = [name for name in self._names if name in present]
        rows = []
        for cell in self._cells():
            keys = ["odd" if cell.odd else "even", *group_labels(cell.group)]
            rates = [str(shares.get((name, cell), Share())) for name in names]
            rows.append([*keys, f"{self._elections[cell]:,}", *rates])
        header = ["Parity", "Culture", "Candidates", "Voters", "Elections", *names]
        return Table(title, f"{caption} {_INTERVALS}", header, rows, num_labels=2, num_keys=5)

    def _cells(self) -> list[Cell]:
        cells = (Cell(group, odd) for odd in PARITIES for group in groups_of(self._spec))
        return [cell for cell in cells if cell in self._elections]


def _by_parity(shares: Shares) -> dict[tuple[str, bool], Share]:
    pooled: dict[tuple[str, bool], Share] = {}
    for (name, cell), share in shares.items():
        total = pooled.setdefault((name, cell.odd), Share())
        total.hits += share.hits
        total.total += share.total
    return pooled


def _bound_text(group: Group, spec: Spec) -> str:
    if group.culture != "impartial" or not has_complete_ballots(spec, group.num_candidates):
        return "–"
    bound = winner_failure_bound(group.num_candidates, group.num_voters)
    if bound > 1:
        return "above 100%"
    return f"{100 * bound:.2g}%" if bound < 0.1 else f"{bound:.0%}"
