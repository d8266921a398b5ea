"""Imports point one way, and the public names change only on purpose."""

import ast
import pkgutil
import subprocess
import sys

import networkx
import pytest

import dodgson_exact
import dodgson_greedy
from tests.conftest import ROOT

# A module may import from its own part of the project, and from the lines below its own.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__", "pref_voting"},
    {"studies", "publishing"},
    {"audits", "explanation"},
    {"api"},
    {"engine"},
    {"hybrid"},
    {"task"},
    {"search"},
    {"result", "solvers", "proof", "integer_program"},
    {"formats"},
    {"system"},
    {"errors", "version"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
STORED = "tests/proof/stored/version-1-ballots"
SOLVER_LIBRARIES = {"pulp", "highspy"}
KNOW_SOLVERS = {"solvers", "integer_program"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def third_party(names):
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names


def test_imports_point_down():
    for path in (ROOT / "dodgson_exact").rglob("*.py"):
        part = path.relative_to(ROOT).with_suffix("").parts[1]
        for name in imports(path):
            package, _, rest = name.partition(".")
            if package == "dodgson_exact" and (other := rest.partition(".")[0]) != part:
                assert DEPTH[other] > DEPTH[part], f"{path} imports {name}"
            assert package not in SOLVER_LIBRARIES or part in KNOW_SOLVERS, f"{path}: {name}"


def imports_when_run(node):
    """The dotted names imported at the top or in a function, but not for a type checker."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        children = node.orelse
    else:
        children = ast.iter_child_nodes(node)
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in children:
        yield from imports_when_run(child)


def circles(sources):
    """The groups of modules that import each other, given each module's text by its name."""
    graph = networkx.DiGraph()
    for module, text in sources.items():
        for name in imports_when_run(ast.parse(text)):
            graph.add_edge(module, name if name in sources else name.rpartition(".")[0])
    groups = networkx.strongly_connected_components(graph)
    return sorted(sorted(group) for group in groups if len(group) > 1)


def test_a_circle_is_found_inside_a_function_but_not_among_types():
    first = "from p.b import thing"
    assert circles({"p.a": first, "p.b": "def f():\n from p import a"}) == [["p.a", "p.b"]]
    assert not circles({"p.a": first, "p.b": "if TYPE_CHECKING:\n import p.a"})


def test_no_modules_import_each_other_in_a_circle():
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): (
            path.read_text("utf-8")
        )
        for path in ROOT.glob("dodgson_*/**/*.py")
    }
    assert not circles(sources)


def test_no_module_hides_a_public_name():
    # Importing a module makes it an attribute of its package, in place of the function.
    modules = {module.name for module in pkgutil.iter_modules(dodgson_exact.__path__)}
    assert "cli" in modules
    for name in modules & set(dodgson_exact.__all__):
        code = f"import dodgson_exact.{name}; assert callable(dodgson_exact.{name})"
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_papers_algorithm_knows_nothing_of_the_search():
    assert not [name for name in imports(ROOT / "dodgson_greedy/greedy.py") if "bounding" in name]


def test_no_folder_is_crowded():
    for start in ROOT.glob("dodgson_*/**/__init__.py"):
        if start.parent.name != "cli":
            assert len(list(start.parent.glob("*.py"))) <= 15, start.parent


def test_the_greedy_package_needs_only_numpy():
    names = [name for path in (ROOT / "dodgson_greedy").rglob("*.py") for name in imports(path)]
    assert third_party(names) == {"numpy", "dodgson_greedy"}


def test_the_checker_is_short_and_stands_alone():
    path = ROOT / "dodgson_exact/proof/checker.py"
    assert third_party(imports(path)) == {"numpy", "dodgson_exact"}
    ours = {name.rpartition(".")[0] for name in imports(path) if name.startswith("dodgson")}
    assert ours == {"dodgson_exact.errors", "dodgson_exact.proof.limits"}
    assert sum(bool(line.strip()) for line in path.read_text("utf-8").splitlines()) <= 290


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["winners", "data/published/paper-five-blocks.soc"], {"openpyxl", "tqdm"}),
        (
            ["check", f"{STORED}.toc", f"{STORED}.json"],
            {"dodgson_exact.engine", "dodgson_exact.solvers"},
        ),
    ],
)
def test_what_a_command_does_not_load(words, unwanted):
    code = (
        f"import sys, dodgson_exact.cli.main as m; assert m.main({words}) == 0; print(*sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    loaded = set(output.splitlines()[-1].split())
    assert "numpy" in loaded
    assert not loaded & {*unwanted, *SOLVER_LIBRARIES, "networkx", "pref_voting", "preflibtools"}


@pytest.mark.parametrize("package", [dodgson_exact, dodgson_greedy])
def test_every_public_name_exists_and_is_in_the_reference(package):
    reference = (ROOT / "docs/python.md").read_text("utf-8")
    for name in package.__all__:
        assert getattr(package, name)
        assert f"`{name}`" in reference
