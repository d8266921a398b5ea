"""Reading and writing ballot files. Other packages import this module, and none below it.

`reading` opens a file, and `detection` tells its format. Each format in `lines` has a module with
`parse(text, options, journal) -> Ballots`, and with `render` and `can_hold` if it can be written.
`cells` splits a table, and `tables` reads it. `outcomes` then accepts, doubts or refuses the
reading. A module is imported only when its format is in play.
"""

from dodgson_exact.formats.decoding import decode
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
from dodgson_exact.formats.writing import WRITE_FORMATS, output_format, write

__all__ = [
    "LAYOUTS",
    "OVERVOTE_RULES",
    "READ_FORMATS",
    "READ_OPTIONS",
    "REPEAT_RULES",
    "WRITE_FORMATS",
    "BallotFile",
    "at_line",
    "decode",
    "folded",
    "is_workbook",
    "option_words",
    "output_format",
    "quoted",
    "read",
    "read_bytes",
    "write",
]
