"""The checks that every finished reading goes through, and every piece of advice too."""

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import Options


def check(ballots: Ballots, options: Options, journal: Journal) -> None:
    """Enter in the journal whatever is odd about the names, or about the election as a whole.

    A file of lines that declares its candidates has said what it holds, and needs neither check.
    """
    if ballots.spelled:
        from dodgson_exact.formats.checks import odd_names

        odd_names.check(ballots, options, journal)
    if ballots.spelled or ballots.shape or ballots.blocks:
        from dodgson_exact.formats.checks import one_election

        one_election.check(ballots, options, journal)
