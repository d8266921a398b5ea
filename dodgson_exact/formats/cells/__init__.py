"""Tables of any origin as rows of text: delimited or printed text, workbooks and data frames."""

from datetime import date

#: Stands in the cell of a formula whose result was never computed.
UNCALCULATED = "#FORMULA!"
#: Stands between names that are tied beyond doubt, such as a list in a rank's cell of a data frame.
TIED = "\x1f"

# Spreadsheets show 15 digits, so that the 2.9999999999999996 of a formula is seen as 3.
_DIGITS_SHOWN = 15


def shown(value: object) -> str:
    """A cell's value as text. A date may name a candidate, so certificates rely on its form.

    >>> shown(2.0), shown(0.1 * 3), shown(date(2025, 3, 14)), shown(" Ash ")
    ('2', '0.3', '2025-03-14 00:00:00', 'Ash')
    """
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.{_DIGITS_SHOWN}g}"
    if type(value) is date:
        return f"{value} 00:00:00"
    return str(value).strip().replace("\r\n", "\n").replace("\r", "\n")
