"""Former names, until their last users have moved."""

from dodgson_exact.engine.schedule import Schedule as Pipeline
from dodgson_exact.task import Settings

__all__ = ["Pipeline", "Settings"]
