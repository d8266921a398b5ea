"""Moved to `names`."""

from dodgson_exact.formats.names import Spellings, check_not_cut, folded

__all__ = ["Spellings", "check_not_cut", "folded"]
