"""Former home of the timers in `interrupts`."""

from dodgson_exact.system.interrupts import Alarm, stopped_at, timed

__all__ = ["Alarm", "stopped_at", "timed"]
