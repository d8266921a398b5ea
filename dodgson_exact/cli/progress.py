"""The progress bar is in `system.progress`."""

from dodgson_exact.system.progress import Progress

__all__ = ["Progress"]
