"""An extension of Markdown that turns formulas into MathML, which browsers show with no script."""

import html
import re

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.postprocessors import Postprocessor

# What pymdownx.arithmatex makes of $…$ and of $$…$$.
FORMULA = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.DOTALL)


class _ToMathML(Postprocessor):
    def run(self, text: str) -> str:
        return FORMULA.sub(_converted, text)


def _converted(formula: re.Match[str]) -> str:
    opening, tag, tex, closing = formula.groups()
    mathml = convert(html.unescape(tex), display="block" if tag == "div" else "inline")
    if "\\" in mathml:
        raise ValueError(f"latex2mathml does not know a command in: {tex}")
    return f"{opening}{mathml}{closing}"


class MathML(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.postprocessors.register(_ToMathML(md), "mathml", priority=0)
