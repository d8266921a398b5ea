"""The API pages: one for each row of the table in docs/python.md, made from the docstrings."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import dodgson_exact
import dodgson_greedy

ROW = re.compile(r"^\| (?P<title>[\w ]+) \| `(?P<package>[\w.]+)` \| (?P<names>.+) \|$", re.M)


def write_api_pages(index: Path) -> list[dict[str, str]]:
    """Write the pages beside the index, link its table to them, and return their navigation."""
    navigation = []
    (index.parent / "api").mkdir()

    def write_page(row: re.Match[str]) -> str:
        title, package = row["title"], row["package"]
        file = f"api/{title.lower().replace(' ', '-')}.md"
        places = {name: _defined_at(package, name) for name in re.findall(r"\w+", row["names"])}
        lines = [f"# {title}", f"Import these from `{package}`."]
        lines += [f"::: {place}" for place in places.values()]
        (index.parent / file).write_text("\n\n".join(lines) + "\n", "utf-8")
        navigation.append({title: f"docs/{file}"})
        links = ", ".join(f"[`{name}`]({file}#{place})" for name, place in places.items())
        return f"| [{title}]({file}) | `{package}` | {links} |"

    linked = ROW.sub(write_page, index.read_text("utf-8"))
    public = {*dodgson_exact.__all__, *dodgson_greedy.__all__} - {"__version__"}
    if missing := sorted(name for name in public if f"[`{name}`]" not in linked):
        raise ValueError(f"the table of {index.name} gives no page to {', '.join(missing)}")
    index.write_text(linked, "utf-8")
    return navigation


def _defined_at(package: str, name: str) -> str:
    """The dotted path of a name's definition.

    The public path will not do: to mkdocstrings, `dodgson_exact.integer_program` is a module.
    """
    if package.endswith("pref_voting"):  # It defines its own names, and may not be importable.
        return f"{package}.{name}"
    value = getattr(import_module(package), name)
    return value.__name__ if inspect.ismodule(value) else f"{value.__module__}.{name}"
