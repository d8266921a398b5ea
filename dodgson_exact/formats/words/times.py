"""Dates and times as forms write them, so that one voter's answers can be put in order."""

import re
from datetime import datetime, timedelta

_MONTH_NAMES = """\
jan jän janv ene gen
feb fév févr
mar mär mars mrz
apr avr abr
may mai
jun juin
jul juil
aug août ago
sep sept
oct okt
nov
dec dez déc dic"""
#: The number of each month, by its short names.
MONTHS = {
    name: month for month, line in enumerate(_MONTH_NAMES.split("\n"), 1) for name in line.split()
}
_CLOCK = (
    r"(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?\s?(?P<half>[ap]\.? ?m\b)?"
    r"(?:\s?(?:gmt|utc)?(?P<sign>[-+])(?P<zone>\d\d?)(?::?(?P<zone_minutes>\d\d))?$)?"
)
_CENTURY = 2000


def looks_like_a_time(cell: str) -> bool:
    """Whether a cell holds a date in digits, or a time of day."""
    return bool(re.search(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d\d", cell))


def moments(cells: dict[int, str]) -> list[dict[int, float]]:
    """The times in a column's cells, for each likeliest way of reading a date such as 4/7/2025.

    One date such as 25/3 rules a way out, and so does a column that is sorted only the other way.

    >>> len(moments({0: "4/7/25", 1: "5/7/25"})), len(moments({0: "4/7/25", 1: "25/7/25"}))
    (2, 1)
    """
    readings = []
    for day_first in (True, False):
        times = {row: _moment(cell, day_first=day_first) for row, cell in cells.items()}
        readings.append({row: time for row, time in times.items() if time is not None})
    best = max(map(_merit, readings))
    return [times for times in readings if _merit(times) == best]


def _merit(times: dict[int, float]) -> tuple[int, bool]:
    in_order = sorted(times.values())
    return len(times), list(times.values()) in (in_order, in_order[::-1])


def _moment(cell: str, day_first: bool) -> float | None:
    """A number that is greater for a later time, or None if the cell holds no time.

    A bare number is taken as it is.

    >>> _moment("4/7/25 6:30 PM", False) - _moment("2025-04-07T20:30+02:00", False)
    0.0
    >>> _moment("4/13/25", True) is None
    True
    """
    text = cell.lower()
    if re.fullmatch(r"\d{1,18}(?:\.\d+)?", text):
        return float(text)
    clock = re.search(_CLOCK, text)
    date = text.replace(clock[0], " ") if clock else text
    try:
        # A time of day alone is taken to be on the same day as the others.
        is_undated = clock is not None and not re.search(r"\d", date)
        day = datetime.min if is_undated else _day(date, day_first)
        since_midnight = _time_of_day(clock) if clock else timedelta()
    except (ValueError, OverflowError):
        return None
    return (day - datetime.min + since_midnight).total_seconds()


def _day(date: str, day_first: bool) -> datetime:
    """The day that a text names, or else a `ValueError`."""
    numbers = re.findall(r"\d+", date)
    starts = (word[:length] for word in re.findall(r"[^\W\d]+", date) for length in (4, 3))
    months = [MONTHS[start] for start in starts if start in MONTHS]
    if months and len(numbers) == 2:
        month = months[-1]
        day, year = map(int, sorted(numbers, key=len))
    elif numbers and len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    elif day_first or re.search(r"\d\.\d", date):
        day, month, year = map(int, numbers)
    else:
        month, day, year = map(int, numbers)
    return datetime(year + _CENTURY if year < 100 else year, month, day)


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hours = int(clock["hours"])
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"].startswith("p") else 0)
    local = timedelta(
        hours=hours, minutes=int(clock["minutes"]), seconds=float(clock["seconds"] or 0)
    )
    zone = timedelta(hours=int(clock["zone"] or 0), minutes=int(clock["zone_minutes"] or 0))
    return local + zone if clock["sign"] == "-" else local - zone
