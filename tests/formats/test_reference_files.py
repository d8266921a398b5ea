"""Published ballot files, and small cases whose reading is known."""

import json
import re
from functools import partial

import numpy as np
import pytest

from dodgson_exact.formats import read
from dodgson_greedy import Election, InputError
from tests.formats.helpers import advice, check_doubts, content, keywords


def real_files(reference):
    """Name, voters, candidates and twin letter, from the table that describes the files."""
    table = (reference / "formats/real/SOURCES.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (\S+) \|.*\| ([\d,]+) \| (\d+) \| ?(\w?) \|$", table)
    assert len(rows) > 10
    return [(name, int(n.replace(",", "")), int(m), twin) for name, n, m, twin in rows]


def test_every_case_is_read_or_refused_as_expected(reference):
    folder = reference / "formats/cases"
    for name, case in json.loads((folder / "expected.json").read_bytes()).items():
        if "refuse" in case:
            with pytest.raises(InputError, match=rf"{name}: .*{case['refuse']}\b"):
                read(folder / name)
            continue
        counts, orders = zip(*case["ballots"], strict=True)
        expected = Election.from_rankings(orders, counts, candidates=case["candidates"])
        assert content(read(folder / name, refuse_doubts=True)) == content(expected), name


def test_real_files_have_their_counts_whatever_they_are_called(reference, tmp_path):
    for name, voters, candidates, _ in real_files(reference):
        nameless = tmp_path / "ballots"
        nameless.write_bytes((reference / "formats/real" / name).read_bytes())
        election = read(nameless, refuse_doubts=True)
        assert (election.num_voters, election.num_candidates) == (voters, candidates), name


def test_twins_have_the_same_margins(reference):
    first = {}
    for name, _, _, twin in real_files(reference):
        if twin:
            margins = read(reference / "formats/real" / name).margins
            assert np.array_equal(margins, first.setdefault(twin, margins)), name


def test_preflib_files_have_their_counts_and_names(reference):
    folder = reference / "elections/preflib"
    for name, answer in json.loads((folder / "answers.json").read_bytes()).items():
        election = read(folder / name)
        assert election.num_voters == answer["voters"], name
        assert election.num_candidates == answer["candidates"], name
        assert set(answer["winners"]) <= set(election.candidates), name


def spelt(name):
    return " ".join(name.casefold().split())


def is_as_expected(election, case):
    if "margins" in case:
        columns = {spelt(name): column for column, name in enumerate(election.candidates)}
        order = [columns.pop(spelt(name), None) for name in case["candidates"]]
        if columns or None in order or election.num_voters != case["voters"]:
            return False
        return election.margins[np.ix_(order, order)].tolist() == case["margins"]
    if "ballots" not in case:
        return False
    counts, orders = zip(*case["ballots"], strict=True)
    expected = Election.from_rankings(orders, counts, candidates=case["candidates"])
    return content(election) == content(expected)


@pytest.mark.parametrize("folder", ["misread", "exports", "lookalikes"])
def test_no_case_misleads(reference, folder):
    folder = reference / "formats" / folder
    for name, case in json.loads((folder / "expected.json").read_bytes()).items():
        if "options" in case:
            election = read(folder / name, **case["options"])
            assert is_as_expected(election, case), name
            assert not election.doubts, name
        try:
            election = check_doubts(partial(read, folder / name))
        except InputError as refusal:
            assert case["demand"] == "flag", name
            for way in advice(refusal):
                assert not read(folder / name, **keywords(way)).doubts, name
            continue
        if case["demand"] == "read":
            assert is_as_expected(election, case), name
            assert not election.doubts, name
        else:
            assert election.doubts or is_as_expected(election, case), name
