"""The page for voters: the explanation, with what was published and how to check it."""

import datetime
import shlex

from dodgson_exact.explanation.page import LIMIT_OF_A_CHECK, bullets, document, paragraph, section
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.formats import option_words
from dodgson_exact.publishing import folder
from dodgson_exact.publishing.privacy import PublicOptions
from dodgson_exact.system.webpage import as_text
from dodgson_greedy.support.words import counted

#: For the page and for the organiser alike.
PRIVACY_WARNING = (
    "Published rankings can still identify a voter: someone who agreed to cast an unusual ranking "
    "can be seen to have done so."
)


def voters_page(
    reasons: Reasons, ballots_sha256: str, options: PublicOptions, *, had_doubts: bool
) -> str:
    """The whole document. `reasons` must be about the published ballots, not the original."""
    return document(
        reasons,
        reasons.election.title,
        origin=f"Published on {datetime.date.today().isoformat()}",
        notices=[paragraph('The count is proved. <a href="#check">Check it yourself</a>.')],
        closing=[
            f'<div id="check">{_how_to_check(reasons)}</div>',
            _about_the_ballots(ballots_sha256, options, had_doubts),
        ],
    )


def options_text(options: PublicOptions) -> str:
    """The options as on a command line, and then those withheld. "" if there were none.

    >>> options_text(PublicOptions({"repeats": "last"}, {"ignore_line": 2}))
    '--repeats last --ignore-line (2 values withheld)'
    """
    parts = [shlex.join(option_words(**options.shown))]
    for option, number in options.withheld.items():
        parts.append(f"--{option.replace('_', '-')} ({counted(number, 'value')} withheld)")
    return " ".join(parts).strip()


def _link(file: str, *, download: bool = False) -> str:
    return f'<a href="{file}"{" download" if download else ""}>{file}</a>'


def _how_to_check(reasons: Reasons) -> str:
    result = reasons.result
    winners = "the same tied winners" if result.tied else "the same winner"
    steps = [
        f"Save the ballots, {_link(folder.BALLOTS, download=True)}, and the proof, "
        f"{_link(folder.CERTIFICATE, download=True)}.",
        f"Open {_link(folder.CHECKER)} and choose those two files. It works on your own device, "
        "and sends nothing anywhere.",
        f"Read its verdict. It should begin with “Proved”, name {winners} as this page, and show "
        "the ballots' checksum that is given below.",
    ]
    command = f"dodgson check {folder.BALLOTS} {folder.CERTIFICATE} --as-given --rule {result.rule}"
    return section(
        "Check it yourself, in three steps",
        bullets(steps, "ol"),
        paragraph(
            f"You need not trust this site's {folder.CHECKER}. It is the same for every vote, so "
            "you can use a copy from elsewhere. Or install dodgson, and run:"
        ),
        f"<pre>{command}</pre>",
        paragraph(LIMIT_OF_A_CHECK, "aside"),
    )


def _about_the_ballots(ballots_sha256: str, options: PublicOptions, had_doubts: bool) -> str:
    if words := options_text(options):
        reading = [
            paragraph("The organiser's original file was read with these options:"),
            f"<pre>{as_text(words)}</pre>",
        ]
    else:
        reading = [paragraph("The organiser's original file was read with no options.")]
    if options.withheld:
        reading.append(paragraph("A value is withheld where it could point at a voter."))
    if had_doubts:
        reading.append(
            paragraph(
                "There was a doubt about how to read the original. Each other reading was counted "
                "too, and has the same winners. The scores may differ."
            )
        )
    return section(
        "The ballots",
        paragraph(
            f"{_link(folder.BALLOTS, download=True)} is a text file that lists each different "
            "ranking, and how many voters cast it. Candidates whom a ranking leaves out are tied "
            "last. The rankings are sorted, and nothing in the file says who cast one or when. "
            f"{PRIVACY_WARNING}"
        ),
        paragraph("Its SHA-256 checksum is:"),
        f"<pre>{ballots_sha256}</pre>",
        *reading,
        f'<p {folder.VERSION_ATTRIBUTE}="{folder.FORMAT_VERSION}" class="aside">'
        f"{_link(folder.CHECKSUMS)} has the checksums of the other files. This folder is in "
        f"format version {folder.FORMAT_VERSION}.</p>",
    )
