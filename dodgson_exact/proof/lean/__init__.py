"""A certificate as one file of core Lean 4, which Lean accepts only if its claims hold.

The file has four parts: `definition.lean`, the election and the claims, `soundness.lean`, and the
certificate's evidence. Nothing here judges the evidence. Whatever it is, Lean does.
"""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from dodgson_exact.errors import CertificateError
from dodgson_exact.proof.checker import field, interval_of
from dodgson_exact.proof.limits import FORMAT_VERSION
from dodgson_greedy.election import Election

#: Lines of integers, as `Table` in soundness.lean, which says what each line means.
Table = list[list[int]]

#: Up to this size Lean's kernel does the arithmetic itself. docs/lean.md has the times.
MOST_FOR_KERNEL = 5_000
# The tags that soundness.lean expects in the first line of a node, and in a term.
_BRANCH, _LEAF = 0, 1
_LISTED, _ABOVE, _LEVEL = 0, 1, 2


def fixed_part(name: str) -> str:
    """`definition` or `soundness`, which are the same in every file."""
    return files(__name__).joinpath(f"{name}.lean").read_text("utf-8")


class LeanFile:
    """The translation of a certificate. One without the format's shape is a `CertificateError`."""

    def __init__(self, election: Election, certificate: Any) -> None:
        if field(certificate, "format_version", int) != FORMAT_VERSION:
            raise CertificateError("its format version is unknown to this release")
        self._election, self._certificate = election, certificate
        self._rule = field(certificate, "rule", str)
        if self._rule not in ("strict", "weak"):
            raise CertificateError("its rule is neither strict nor weak")
        self._moves = "OnlyCMoves" if election.has_ties else "AnySwaps"

        # The evidence numbers the candidates in the certificate's order. If those are not the
        # election's candidates, the claims will not fit, and Lean will say so.
        column = {str(name): index for index, name in enumerate(election.candidates)}
        self._names = _in_order(column, _list_of(str, field(certificate, "candidates", list)))
        ranks = election.ranks[:, [column[name] for name in self._names]].tolist()
        # Sorting hides the order in which the ballots came.
        self._ballots = sorted(zip(ranks, election.counts.tolist(), strict=True))
        row_of = {tuple(ballot): row for row, (ballot, _) in enumerate(self._ballots)}
        self._quoted_rows = {
            position: row_of.get(tuple(_list_of(int, ballot)), len(self._ballots))
            for position, ballot in enumerate(field(certificate, "ballots", list))
        }

        proofs = field(certificate, "proof", dict)
        self._evidence = [self._tables(proofs.get(name, {})) for name in self._names]
        nodes = sum(len(tables) - 1 for tables in self._evidence)
        self.size = len(self._ballots) * len(self._names) * (len(self._names) + nodes)
        #: Whether the arithmetic is left to `native_decide`, and the data given as text.
        self.is_large = self.size > MOST_FOR_KERNEL

    def text(self) -> str:
        """The whole file."""
        definition, soundness = fixed_part("definition"), fixed_part("soundness")
        return "\n".join([definition, self.claims_part(), soundness, self.proof_part()])

    def claims_part(self) -> str:
        """Part 2: the election, and what is claimed of it."""
        if self.is_large:
            lines = [[count, *ranks] for ranks, count in self._ballots]
            ballots = f'readBallots "\\\n{_table_text(lines)}"'
        else:
            ballots = _list(f"({count}, #{ranks})" for ranks, count in self._ballots)

        scores = field(self._certificate, "scores", dict)
        intervals = [_interval(name, scores[name]) for name in _in_order(scores, self._names)]

        setting = f"{self._moves} .{self._rule} election"
        claims = [f"election.voters.length = {field(self._certificate, 'voters', int)}"]
        if self._claims_winners():
            winners = _list_of(str, self._certificate["winners"])
            in_order = _in_order(winners, self._names)
            claims.append(f"winners {setting} = [{', '.join(map(_string, in_order))}]")
        claims.append(f"ScoresWithin {setting} intervals")

        return _CLAIMS_PART.format(
            options=_string(json.dumps(self._election.read_options, ensure_ascii=False)),
            names=_list(map(_string, self._names)),
            ballots=ballots,
            intervals=_list(intervals),
            claims=" ∧\n  ".join(claims),
        )

    def proof_part(self) -> str:
        """Part 4: the evidence, and the theorem."""
        if self.is_large:
            # The separators are those of `readEvidence` in soundness.lean.
            text = "|".join(";".join(map(_table_text, tables)) for tables in self._evidence)
            evidence, computed = f'Proof.readEvidence "\\\n{text}"', "(by native_decide)"
        else:
            evidence, computed = _list(map(str, self._evidence)), "(by decide +kernel)"

        if self._election.has_ties:
            fits = "Proof.onlyCMoves_fits election"
        else:
            fits = f"Proof.strict_sound {computed}"
        proofs = [f"(Proof.numVoters_eq election).trans {computed}"]
        if self._claims_winners():
            proofs.append(f"Proof.winners_sound scores {computed}")
        proofs.append("scores")

        return _PROOF_PART.format(
            evidence=evidence,
            moves=self._moves,
            rule=self._rule,
            fits=fits,
            computed=computed,
            proofs=",\n    ".join(proofs),
        )

    def _claims_winners(self) -> bool:
        return self._certificate.get("winners") is not None

    def _tables(self, proof: Any) -> list[Table]:
        """One candidate's evidence: the table of its lifts, and a table for each node."""
        if type(proof) is not dict:
            raise CertificateError("a proof is not an object")
        lifts = [self._lift(lift) for lift in _list_of(dict, proof.get("lifts", []))]
        return [lifts, *map(self._node, _list_of(dict, proof.get("tree", [])))]

    def _lift(self, lift: Any) -> list[int]:
        row = self._row(field(lift, "ballot", int))
        return [row, field(lift, "voters", int), *_list_of(int, lift.get("passes"))]

    def _node(self, node: Any) -> Table:
        if "at_most" in node:
            terms = _list_of(dict, node.get("terms"))
            return [[_BRANCH, field(node, "at_most", int)], *map(self._term, terms)]
        head = [_LEAF, field(node, "scale", int), *_list_of(int, node.get("branch_prices"))]
        return [head, *(_list_of(int, line) for line in field(node, "prices", list))]

    def _term(self, term: Any) -> list[int]:
        start = [field(term, "rival", int), field(term, "weight", int)]
        if term.get("ballots") == "above":
            return [*start, _ABOVE]
        if term.get("ballots") == "level":
            return [*start, _LEVEL]
        return [*start, _LISTED, *map(self._row, _list_of(int, term.get("ballots")))]

    def _row(self, position: int) -> int:
        """The row of a quoted ballot. One that nobody cast gets the row after the last."""
        return self._quoted_rows.get(position, len(self._ballots))


_CLAIMS_PART = """\
/-! ## 2. The election, and what is claimed of it -/

set_option maxRecDepth 100000
set_option maxHeartbeats 0

/-- The options under which the ballot file was read. Options can change who wins. -/
def readOptions : String := {options}

def election : Election where
  names := {names}
  ballots := {ballots}

def intervals : List (String × Nat × Option Nat) := {intervals}

def Claims : Prop :=
  {claims}
"""

_PROOF_PART = """\
/-! ## 4. The certificate, and the theorem -/

def evidence : Proof.Evidence := {evidence}

theorem result : Claims := by
  have fits : Proof.Fits {moves} election := {fits}
  have scores : ScoresWithin {moves} .{rule} election intervals :=
    Proof.scores_sound evidence fits {computed}
  exact ⟨{proofs}⟩

#print axioms result
"""


def _list_of(kind: type, value: Any) -> list[Any]:
    """Only integers, never a certificate's own text, may reach the file outside a string."""
    if type(value) is not list or any(type(item) is not kind for item in value):
        raise CertificateError("one of its lists is missing or malformed")
    return value


def _in_order(names: Iterable[str], order: list[str]) -> list[str]:
    """All of `names`, sorted by `order`. Those that it lacks come last."""
    position = {name: index for index, name in enumerate(order)}
    return sorted(names, key=lambda name: position.get(name, len(order)))


def _interval(name: str, claim: Any) -> str:
    lower, upper = interval_of(claim)
    bound = "none" if upper is None else f"some {upper}"
    return f"({_string(name)}, {lower}, {bound})"


def _list(items: Iterable[str]) -> str:
    return "[\n    " + ",\n    ".join(items) + "]"


def _table_text(table: Table) -> str:
    return "\n".join(" ".join(map(str, line)) for line in table)


def _string(text: str) -> str:
    r"""A Lean string that stays on its line, and shows its padding and what draws nothing.

    >>> print(_string('Zoë  "-/\n'))
    "Zoë \u0020\"-/\u000a"
    """
    written = []
    for previous, char in zip(f"\0{text}", text, strict=False):
        repeated_space = char == " " and previous == " "
        if char in '"\\':
            written.append(f"\\{char}")
        elif unicodedata.category(char) == "Cs":
            # Lean has no lone surrogates, so the escape itself becomes the text.
            written.append(f"\\\\u{ord(char):04x}")
        elif (char.isprintable() and not repeated_space) or ord(char) > 0xFFFF:
            # Lean's escapes end at U+FFFF. Nothing beyond it ends a string or turns a line round.
            written.append(char)
        else:
            written.append(f"\\u{ord(char):04x}")
    return f'"{"".join(written)}"'
