"""What users wrote against release 0.1, and stored with it. That release made the files in released/."""

import gzip
import importlib
import json
import pickle
import shutil
from pathlib import Path

import pytest
from conftest import ROOT
from examples import shop

import seqpre

RELEASED = ROOT / "tests/released"
NAMES, EXPECTED = (json.loads((RELEASED / f"{name}.json").read_text()) for name in ("names", "expected"))
BUILT_IN = ["project-20", "surgery-70", "routing-20"]


def problem_called(name):
    return shop() if name == "shop" else seqpre.load(name)


@pytest.mark.parametrize("module", NAMES)
def test_every_old_path_has_its_names(module):
    found = {}
    exec(f"from {module} import *", found)
    assert [name for name in NAMES[module] if name not in found] == []
    assert not hasattr(importlib.import_module(module), "no_such_name")


def test_old_names_are_the_same_things():
    from seqpre.api.errors import InputError
    from seqpre.method.annealing import Search
    from seqpre.problems.project import Project

    assert InputError is seqpre.InputError and isinstance(seqpre.load("project-5"), Project)
    assert Search._fields == ("ledger", "cooling", "progress", "history")


def test_old_pickles():
    old = pickle.loads(gzip.decompress((RELEASED / "objects.pickle.gz").read_bytes()))
    for name in BUILT_IN:
        result = seqpre.solve(old[name], budget=500)
        assert result.test == seqpre.solve(seqpre.load(name), budget=500).test
        assert len(old[name].table(result.solution)) >= 20 and name in repr(old[name])
    assert seqpre.solve(old["recorded"], budget=500).test_size == 10
    assert old["result"].test == EXPECTED["result"]["test"] and "surgery-70" in repr(old["result"])
    assert "20 scenarios" in repr(old["score"]) and old["settings"].least_budget == 20
    assert old["error"].line == 3 and old["moves"][1].items == [0, 1, 2, 3]


def test_an_old_result():
    result, expected = seqpre.Result.load(RELEASED / "result.json"), EXPECTED["result"]
    assert (result.test, len(result.history)) == (expected["test"], expected["rows"])
    assert seqpre.score(seqpre.load("surgery-70"), result).mean == pytest.approx(expected["score"])
    assert "unseen scenarios" in repr(result)


def test_an_old_study_opens_and_goes_on():
    shutil.copy(RELEASED / "study.jsonl", "study.jsonl")
    stored = seqpre.read_runs("study.jsonl")
    assert sorted(stored.test) == sorted(EXPECTED["study"])
    again = seqpre.compare(["project-20", "routing-20"], "des10", 500, 3, store="study.jsonl", workers=1)
    assert again.seconds.isin(stored.seconds).tolist() == [True, True, False] * 2


@pytest.mark.parametrize("method", ["paired", "seqpre"])
@pytest.mark.parametrize("name", [*BUILT_IN, "shop"])
def test_an_old_checkpoint_resumes(name, method):
    Path("run").write_bytes(gzip.decompress((RELEASED / f"{name}-{method}.checkpoint.gz").read_bytes()))
    expected, seen = EXPECTED[f"{name}-{method}"], []
    result = seqpre.solve(problem_called(name), **expected["options"], checkpoint="run", callback=seen.append)
    assert seen[0].evaluations >= expected["paused"] and result.evaluations <= 6000
    # The paper's method ends just where it would have. The default has since been mended.
    assert result.test == pytest.approx(
        expected["test"], abs=2 * expected["stderr"] * (method == "paired") + 1e-6
    )


@pytest.mark.parametrize("name", BUILT_IN)
def test_old_plans(name):
    scores = [seqpre.score(seqpre.load(name), plan).mean for plan in RELEASED.glob(f"{name}.*")]
    assert len(scores) >= 2 and scores == pytest.approx([EXPECTED[name]["score"]] * len(scores))


@pytest.mark.parametrize("path", ["template.xlsx", "template"])
def test_old_templates(path):
    assert seqpre.read(RELEASED / path).hospital == seqpre.load("surgery-20").hospital
