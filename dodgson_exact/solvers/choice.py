"""A solver as the user names it: `NAME`, or `NAME:KEY=VALUE,…` with options of its own."""

from __future__ import annotations

import re
from typing import NamedTuple

from dodgson_exact.solvers.drivers import Options
from dodgson_greedy.errors import InputError

#: The solvers that "auto" stands for, in the order in which they are asked.
AUTO = ("cbc", "highs")
# No value can be a path, a second word on a command line, or a flag.
_OPTION = re.compile(r" *([A-Za-z][\w/.-]*) *= *((?:-?\.?\d|\w)[\w.+-]*) *", re.ASCII)


class Choice(NamedTuple):
    """A solver's name, and its options in the order given."""

    name: str
    options: Options

    def __str__(self) -> str:
        options = ",".join(f"{key}={value}" for key, value in self.options.items())
        return f"{self.name}:{options}" if options else self.name


def parse_choice(text: str) -> Choice:
    """Read the spelling alone. Whether there is such a solver or option is not asked.

    >>> print(parse_choice("HiGHS: presolve=off, random_seed=7"))
    highs:presolve=off,random_seed=7
    """
    typed, colon, rest = text.partition(":")
    name = short_name(typed.strip())
    options: Options = {}
    for option in rest.split(",") if colon else ():
        found = _OPTION.fullmatch(option)
        if not found:
            raise InputError(
                f"{option!r} is no option for a solver: write KEY=VALUE with a plain word or "
                "number, as in highs:presolve=off"
            )
        key, value = found.groups()
        if key in options:
            raise InputError(f"the option {key} of {name} is given twice")
        options[key] = value
    if name == "auto" and options:
        raise InputError("auto takes no options; name the solver, as in highs:presolve=off")
    return Choice(name, options)


def short_name(name: str) -> str:
    """Our name for a solver, given that or the name of one of PuLP's interfaces to it.

    >>> short_name("GLPK_CMD"), short_name("PULP_CBC_CMD"), short_name("HiGHS")
    ('glpk', 'cbc', 'highs')
    """
    if name.upper() in ("COIN_CMD", "PULP_CBC_CMD"):
        return "cbc"
    return name.lower().removesuffix("_cmd").removesuffix("_py").removesuffix("_dll")
