"""Reading and writing ballot files. Other packages import this module, and none below it.

A reading goes through these steps:

1. `sources` opens and decodes a file, and `detection` tells its format.
2. The format's module in `lines` makes `Ballots` of the text. A table is split by `cells` and read
   by `tables`. Each records what it assumes, and what it suspects, in the one `Journal`.
3. `pooling` joins the ballots of several files, and `editing` renames and strikes candidates.
4. `checks` asks of the finished reading whether it is one election, whatever its format.
5. `outcomes` tries the other readings, and gives an election with its doubts, or a refusal.

A module is imported only when its format is in play.
"""

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.detection import is_workbook
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import (
    LAYOUTS,
    OVERVOTE_RULES,
    READ_FORMATS,
    READ_OPTIONS,
    REPEAT_RULES,
    option_words,
)
from dodgson_exact.formats.parsing import at_line, quoted
from dodgson_exact.formats.reading import BallotFile, read, read_bytes
from dodgson_exact.formats.sources import decode
from dodgson_exact.formats.writing import WRITE_FORMATS, is_own_output, output_format, write

__all__ = [
    "LAYOUTS",
    "OVERVOTE_RULES",
    "READ_FORMATS",
    "READ_OPTIONS",
    "REPEAT_RULES",
    "WRITE_FORMATS",
    "BallotFile",
    "Ballots",
    "at_line",
    "decode",
    "folded",
    "is_own_output",
    "is_workbook",
    "option_words",
    "output_format",
    "quoted",
    "read",
    "read_bytes",
    "write",
]
