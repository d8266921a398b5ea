"""A faulty spec is refused in one line, before any work."""

import re
from pathlib import Path

import pytest

from dodgson_exact import InputError
from dodgson_exact import study as run_study
from dodgson_exact.studies.spec import SpecSource
from tests.conftest import ROOT
from tests.helpers import assert_refused
from tests.studies.helpers import GRID, write_spec

SOLVERS = {"kind": "solvers", **GRID}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"solver": ["cbc"]}, "line 6: there is no key 'solver'; did you mean 'solvers'?"),
        ({"kind": "solver"}, "line 1: kind: there is no 'solver'; did you mean 'solvers'?"),
        ({"cultures": ["malows:0.5"]}, "line 2: cultures: no culture is named 'malows'"),
        ({"cultures": ["mallows", "mallows:0.80"]}, "'mallows:0.8' is listed twice"),
        ({"cultures": []}, "line 3: candidates needs cultures"),
        ({"candidates": [4, True]}, "line 3: candidates: expected a whole number"),
        ({"candidates": [20_000]}, "line 3: 20,000 candidates exceed the limit"),
        ({"voters": [10**9]}, "line 4: 1,000,000,000 voters over 4 candidates exceed the limit"),
        ({"voters": []}, "cultures need voters"),
        ({"repeats": 0}, "line 5: repeats: expected a whole number of at least 1, not 0"),
        ({"repeats": 10**12}, "limit of 10^8 rows"),
        ({"time_limit": "10"}, "time_limit: expected seconds"),
        ({"methods": []}, "methods: the list is empty"),
        ({"methods": ["hybird"]}, "did you mean 'hybrid'?"),
        ({"solvers": ["hihgs"]}, "did you mean 'highs'?"),
        ({"solvers": ["highs", "xpress"]}, "line 6: solvers: xpress is not installed"),
        ({"heuristics": ["quick"]}, 'heuristics belongs to kind = "heuristics"'),
        ({"kind": "heuristics", "heuristics": ["quik"]}, "did you mean 'quick'?"),
        ({"kind": "heuristics", "heuristics": ["absent:f"]}, "line 6: heuristics: "),
        ({"kind": "heuristics", "heuristics": ["__main__:f"]}, "so put it in a file"),
        ({"ranked": 0}, "line 6: ranked: expected a whole number of at least 1"),
        ({"logs": "yes"}, "line 6: logs: expected true or false"),
        ({"files": ["*.soc"]}, "line 6: files: no file matches '*.soc'"),
    ],
)
def test_a_wrong_value_is_named(study, change, cause):
    write_spec(**SOLVERS | change)
    assert_refused(study(), "spec.toml: ", cause)
    with pytest.raises(InputError) as from_file:
        run_study("spec.toml", "deep/out")
    assert cause in str(from_file.value)
    with pytest.raises(InputError, match=r"^spec: ") as from_dict:
        run_study(SOLVERS | change, "out")
    assert re.sub(r"^line \d+: ", "", cause) in str(from_dict.value)
    assert [path.name for path in Path().iterdir()] == ["spec.toml"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", 'it needs kind = "solvers"'),
        (b'kind = "solvers"', "it has no elections"),
        (b'kind = "solvers"\nfiles = "a"\nranked = 2', "line 3: ranked needs cultures"),
        (b"seed = 1\nkind = solvers", "line 2: not valid TOML: invalid value; text goes in quotes"),
        ("kind = “solvers”".encode(), "use straight quotes"),
        (b"seed = 1\nseed = 2", "line 2: not valid TOML: this key is given twice"),
        ("seed =\u00a01".encode(), "replace the invisible character U+00A0"),
        (b"voters = [1,", "line 1: not valid TOML"),
        (b'\n[study]\nkind = "solvers"', "line 2: 'study' is a table"),
        (b"seed = " + b"9" * 5000, "a number is too long"),
        (b"seed = " + b"[" * 5000, "nested too deeply"),
        (b"PK\3\4\0\0\0\0", "NUL byte"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_is_no_spec_is_refused(study, content, cause):
    Path("spec.toml").write_bytes(content)
    assert_refused(study(), "spec.toml: ", cause)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_saved_on_windows_is_the_same_spec(tmp_path, encoding):
    path = tmp_path / "spec.toml"
    write_spec(path, **SOLVERS)
    plain = SpecSource(path).spec
    path.write_text(f"# Moré\n{path.read_text()}", encoding=encoding, newline="\r\n")
    assert SpecSource(path).spec == plain


def test_the_shipped_specs_are_valid():
    specs = [SpecSource(path).spec for path in (ROOT / "data/studies").glob("*.toml")]
    assert {spec.kind for spec in specs} == {"solvers", "heuristics"}
