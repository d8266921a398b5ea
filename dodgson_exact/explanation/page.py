"""An explanation as one web page, which needs no other file and runs no script."""

import base64
import os
import shlex
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from dodgson_exact.explanation import charts, overview
from dodgson_exact.explanation.accounts import MOST_SWAPS
from dodgson_exact.explanation.graph import majority_figure
from dodgson_exact.explanation.labels import Labels, before_and_after
from dodgson_exact.explanation.passages import (
    Block,
    Changes,
    Command,
    Table,
    change_heading,
    passages,
)
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.proof.storage import certificate_text
from dodgson_exact.proof.writer import certificate_of, quotes
from dodgson_exact.result.wording import doubt_lines, interval, note_lines
from dodgson_exact.system.terminal import printable
from dodgson_exact.system.webpage import as_text, stylesheet, webpage
from dodgson_exact.version import __version__
from dodgson_greedy.election import Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import InputError

#: Beyond this, the certificate would make the page slow to open.
MAX_CERTIFICATE_BYTES = 32 << 20
LIMIT_OF_A_CHECK = (
    "That shows who wins on the ballots given. It is no evidence that they are the ballots that "
    "were cast."
)
_LONGEST_NAME = 200
_SECRET = (
    "To get the certificate, ask the organiser of the vote. It quotes whole ballots, and a whole "
    "ranking can identify its voter, so it is not part of this page, which quotes none."
)


class Page(NamedTuple):
    """The document, and how many different ballots it quotes, in its text or its link."""

    html: str
    quoted_ballots: int


def explanation_page(
    reasons: Reasons, title: str | None, *, file: str = "-", with_ballots: bool = False
) -> Page:
    """The page about the ballots in `file`, of which only the base name is shown."""
    doubts = reasons.result.doubts
    source = "" if file == "-" else printable(os.path.basename(file))
    offer, quoted = _download(reasons) if with_ballots else (_SECRET, 0)
    html = document(
        reasons,
        title,
        origin=source,
        notices=[paragraph(_warning_of(doubts), "warning")],
        closing=[
            _proof(reasons, source or "BALLOTS", offer),
            _how_it_was_read(reasons.election.notes, doubts),
        ],
        most_swaps=MOST_SWAPS if with_ballots else 0,
    )
    return Page(html, quoted)


def document(
    reasons: Reasons,
    title: str | None,
    *,
    origin: str,
    notices: Sequence[str],
    closing: Sequence[str],
    most_swaps: int = 0,
) -> str:
    """The verdict and its reasons, with the parts that depend on where the page is going.

    `title` and `origin` are text. The `notices` under the verdict and the `closing` sections are
    HTML. Each candidate's passage quotes up to `most_swaps` ballots.
    """
    labels = Labels(reasons.election, _LONGEST_NAME, _isolated)
    sections = []
    if len(reasons.order) > 1:
        sections += [_scores(reasons, labels), _head_to_head(reasons, labels)]
    for passage in passages(reasons, labels, most_swaps):
        sections.append(section(passage.title, *(_block(labels, one) for one in passage.blocks)))
    warnings = [overview.other_rule(reasons, labels)]
    if reasons.cut_short:
        warnings.append(overview.trust(reasons))
    about = f"{_isolated(origin)} · {overview.size(reasons)}" if origin else overview.size(reasons)
    body = f"""<header>
{paragraph(_isolated(printable(title)) if title else "", "question")}
<p class="aside">{about}</p>
<h1>{overview.headline(reasons, labels)}</h1>
<p class="verdict">{overview.verdict(reasons, labels)}</p>
{"".join(notices)}{"".join(paragraph(warning, "warning") for warning in warnings)}
</header>
<main>
{"".join([*sections, *closing])}</main>
<footer>Counted by dodgson {__version__}.</footer>"""
    tab = overview.headline(reasons, Labels(reasons.election, _LONGEST_NAME, escape))
    if title or origin:
        tab += f" · {as_text(title or origin)}"
    return webpage(tab, stylesheet(__package__, "page.css"), body)


def paragraph(html: str, kind: str = "") -> str:
    """A paragraph of the class `kind`, or nothing if there is nothing to say."""
    opening = f'<p class="{kind}">' if kind else "<p>"
    return f"{opening}{html}</p>" if html else ""


def bullets(items: Iterable[str], tag: str = "ul") -> str:
    """A list of the items that are not empty."""
    return f"<{tag}>{''.join(f'<li>{item}</li>' for item in items if item)}</{tag}>"


def section(title: str, *parts: str) -> str:
    """A heading over pieces of HTML."""
    return f"<section><h2>{title}</h2>{''.join(parts)}</section>\n"


def _isolated(text: str) -> str:
    """Text that is never markup, and whose direction leaves the sentence round it alone."""
    return f"<bdi>{escape(text)}</bdi>"


def _scores(reasons: Reasons, labels: Labels) -> str:
    aside = overview.scores_left_out(reasons, labels)
    if not reasons.shown_are_settled():
        aside = f"A pale bar shows where a score that is not settled may lie. {aside}"
    return section(
        "Scores: the fewest swaps wins",
        charts.score_bars(reasons, labels),
        paragraph(aside, "aside"),
        _every_score(reasons, labels),
        paragraph(overview.method(reasons)),
    )


def _every_score(reasons: Reasons, labels: Labels) -> str:
    if len(reasons.shown) == len(reasons.order):
        return ""
    items = []
    for index in reasons.order:
        known = reasons.score(index)
        items.append(f"{labels[index]}<span>{interval(known.lower, known.upper)}</span>")
    summary = f"What is proved of all {len(items):,} scores"
    return f"<details><summary>{summary}</summary>{bullets(items)}</details>"


def _head_to_head(reasons: Reasons, labels: Labels) -> str:
    caption = overview.margins_caption(reasons, labels)
    if reasons.margins.max() >= charts.ROUNDED_FROM:
        caption += " Large margins are rounded."
    side_by_side = len(reasons.shown) <= charts.PHONE_COLUMNS
    return section(
        "Head to head",
        *map(paragraph, overview.majorities(reasons, labels)),
        '<div class="figures pair">' if side_by_side else '<div class="figures">',
        majority_figure(reasons, labels),
        f"<figure>{charts.heat_map(reasons, labels)}<figcaption>{caption}</figcaption></figure>",
        "</div>",
    )


def _block(labels: Labels, block: Block) -> str:
    if isinstance(block, str):
        return paragraph(block)
    if isinstance(block, list):
        return bullets(block)
    if isinstance(block, Command):
        return f"<pre>{as_text(block.text)}</pre>"
    if isinstance(block, Table):
        head, *body = block.rows
        rows = ["".join(f'<th scope="col">{cell}</th>' for cell in head)]
        rows += ["".join(f"<td>{cell}</td>" for cell in row) for row in body]
        lines = "".join(f"<tr>{row}</tr>" for row in rows)
        return f'<table class="needs">{lines}</table>'
    return _changes(labels, block)


def _changes(labels: Labels, changes: Changes) -> str:
    def chip(name: Name) -> str:
        return f"<mark>{labels.of(name)}</mark>" if name == changes.mover else labels.of(name)

    cards = []
    for swap in changes.swaps:
        before, after = before_and_after(swap, changes.mover, chip)
        cards.append(
            f"<li><strong>{change_heading(swap)}</strong><dl>"
            f"<dt>Before</dt><dd>{' &gt; '.join(before)}</dd>"
            f"<dt>After</dt><dd>{' &gt; '.join(after)}</dd></dl></li>"
        )
    return f'<ul class="changes">{"".join(cards)}</ul>'


def _proof(reasons: Reasons, source: str, offer: str) -> str:
    command = f"dodgson check {shlex.quote(source)} certificate.json"
    return section(
        "Check it yourself",
        paragraph(
            f"{overview.trust(reasons)} The certificate is a file that proves the result. Anyone "
            "who has it and the ballots can verify it, by exact arithmetic alone:"
        ),
        f"<pre>{escape(command)}</pre>",
        paragraph(offer),
        paragraph(LIMIT_OF_A_CHECK, "aside"),
    )


def _download(reasons: Reasons) -> tuple[str, int]:
    """The link that holds the certificate, and the number of ballots that the page then quotes."""
    voters = reasons.election.num_voters
    try:
        certificate = certificate_of(reasons.standings, reasons.to_certify(), MAX_CERTIFICATE_BYTES)
        data = certificate_text(certificate, MAX_CERTIFICATE_BYTES).encode()
    except InputError:
        quoted = len({swap.before for account in reasons.accounts() for swap in account.swaps})
        return (
            "The certificate is too large for this page: ask the organiser for it. "
            f"This page {quotes(quoted, voters)}."
        ), quoted
    quoted = len(certificate["ballots"])
    return (
        '<a class="download" download="certificate.json" href="data:application/json;base64,'
        f'{base64.b64encode(data).decode()}">Download the certificate</a> '
        '<span class="print-only">Download the certificate from the web version of this page.'
        f"</span> With it, this page {quotes(quoted, voters)}."
    ), quoted


def _warning_of(doubts: Sequence[Doubt]) -> str:
    """That the file can be read in another way, and whether it matters. "" if it cannot."""
    if not doubts:
        return ""
    if any(doubt.changes_winners for doubt in doubts):
        effect = "Read another way, the ballots give a different result."
    elif any(doubt.changes_winners is None for doubt in doubts):
        effect = "It is not known whether another reading would change who wins."
    else:
        effect = "Read another way, the ballots give the same winners."
    there_is = "There is a doubt" if len(doubts) == 1 else f"There are {len(doubts):,} doubts"
    return f"{there_is} about how to read the ballots. {effect} The end of this page says more."


def _how_it_was_read(notes: Sequence[str], doubts: Sequence[Doubt]) -> str:
    """The reader's own words, which are meant for whoever runs the count."""
    if not notes and not doubts:
        return ""
    return section(
        "How the ballots were read",
        paragraph("This is for the organiser, who can count again with other options.", "aside"),
        bullets(map(as_text, [*doubt_lines(doubts), *note_lines(notes)])),
    )
