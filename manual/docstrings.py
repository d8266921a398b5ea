"""An extension of Griffe, which reads the docstrings for mkdocstrings."""

import re
from typing import Any

import griffe

EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)
ONLY_FOR_DOCTEST = re.compile(r"\n\.\.\. +# doctest:.*| *# doctest:.*|<BLANKLINE>")
SHARED_ENTRY = re.compile(r"^    (?P<names>\w+(?:, \w+)+): (?P<text>.*(?:\n {8}.*)*)", re.MULTILINE)


class OurStyle(griffe.Extension):
    """Spells out the two ways in which our docstrings are shorter than Google's style.

    An example stands bare at the end, and several parameters may share one entry.
    """

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text = SHARED_ENTRY.sub(_one_entry_each, obj.docstring.value)
            obj.docstring.value = EXAMPLE.sub(_fenced, text)


def _one_entry_each(entry: re.Match[str]) -> str:
    return "\n".join(f"    {name}: {entry['text']}" for name in entry["names"].split(", "))


def _fenced(example: re.Match[str]) -> str:
    return f"```pycon\n{ONLY_FOR_DOCTEST.sub('', example[0])}\n```"
