"""What users wrote against the releases, and stored with them. They made the files in released/."""

import gzip
import importlib
import inspect
import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from examples import named, shift, shift_cost

import seqpre

RELEASED = ROOT / "tests/released"
NAMES, EXPECTED = (json.loads((RELEASED / f"{name}.json").read_text()) for name in ("names", "expected"))
BUILT_IN = ["project-20", "surgery-70", "routing-20"]


SECOND = RELEASED / "second"
SIGNATURES = json.loads((SECOND / "signatures.json").read_text())
SECOND_EXPECTED = json.loads((SECOND / "expected.json").read_text())


def unpacked(name):
    return gzip.decompress((SECOND / f"{name}.gz").read_bytes())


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
    result = seqpre.solve(named(name), **expected["options"], checkpoint="run", callback=seen.append)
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


def takes(function, arguments):
    """Whether `function` takes these arguments, as in "a b= * c=", by name and in their places."""
    positional, _, keywords = re.sub(r"(^| )\*\w+", " *", arguments).partition("* ")
    positional = [name for name in positional.split() if name[0] != "*"]
    keywords = [name for name in keywords.split() if name[0] != "*"]
    old_words = (
        inspect.getclosurevars(function).nonlocals.get("old_words", {})
        if inspect.isfunction(function)
        else {}
    )
    parameters = inspect.signature(function).parameters
    names = [name for name in parameters if name not in ("self", "cls", "_cls")]
    given = [old_words.get(name.rstrip("="), name.rstrip("=")) for name in positional + keywords]
    required = {new for new, old in zip(given, positional + keywords) if not old.endswith("=")}
    needed = {
        name
        for name in names
        if parameters[name].default is inspect.Parameter.empty and "VAR" not in parameters[name].kind.name
    }
    return (
        names[: len(positional)] == given[: len(positional)]
        and set(given) <= set(names)
        and needed <= required
    )


@pytest.mark.parametrize("module", SIGNATURES)
def test_the_second_releases_names_and_arguments(module):
    found, changed = {}, []
    exec(f"from {module} import *", found)
    for path, arguments in SIGNATURES[module].items():
        name, _, member = path.partition(".")
        thing = getattr(found[name], member) if member else found[name]
        if arguments is None or arguments == "*args **kwargs":
            continue
        if inspect.isclass(thing):
            makers = [
                vars(cls)[m] for cls in thing.__mro__ for m in ("__init__", "__new__") if m in vars(cls)
            ]
            thing = getattr(makers[0], "__func__", makers[0]) if issubclass(thing, tuple) else makers[0]
        if not takes(thing, arguments):
            changed.append(path)
    assert changed == []


def test_a_problem_still_takes_the_paper_argument():
    problem, rng = named("shop"), np.random.default_rng(0)
    pool = problem.pool(3, rng, paper=False)
    assert problem.incumbent(problem.model(problem.start(rng, paper=False), pool, paper=False)) == [0] * 5


def test_a_search_that_keeps_its_state_in_memory(monkeypatch):
    from seqpre.search.protocol import Method, Search
    from seqpre.search.searches import SEARCHES

    class Climber(Search):
        def advance(self, pause):
            bench, memory = self.bench, self.memory
            if self.ledger.spent + bench.size > self.ledger.budget:
                return "budget"
            [candidate] = bench.neighbours(memory["solution"], 1, self.rng)
            cost = bench.measure([candidate], np.arange(bench.size), self.ledger).mean()
            memory.setdefault("phase", []).append(cost)
            if cost == min(memory["phase"]):
                memory |= {"solution": candidate, "cost": cost}

    monkeypatch.setitem(SEARCHES, "climb", Method(Climber))
    options = {"method": "climb", "budget": 3000, "pool": 10}
    whole = seqpre.solve(named("shop"), **options)
    seqpre.solve(named("shop"), **options, checkpoint="run", callback=lambda status: status.evaluations > 900)
    assert seqpre.solve(named("shop"), **options, checkpoint="run").solution == whole.solution != [0] * 5


@pytest.mark.parametrize("name", SECOND_EXPECTED["checkpoints"])
def test_a_second_release_checkpoint_resumes(name):
    Path("run").write_bytes(unpacked(f"{name}.checkpoint"))
    expected, seen = SECOND_EXPECTED["checkpoints"][name], []
    result = seqpre.solve(
        named(expected["problem"]), **expected["options"], checkpoint="run", callback=seen.append
    )
    assert all(status.evaluations >= expected["paused"] for status in seen)
    assert result.method == expected["method"] and result.evaluations <= expected["options"]["budget"]
    assert result.test == pytest.approx(expected["test"])


def test_a_saved_optimizer_goes_on():
    Path("optimizer").write_bytes(unpacked("optimizer"))
    optimizer, expected = seqpre.Optimizer.load("optimizer", shift(None)), SECOND_EXPECTED["optimizer"]
    assert [trial.number for trial in optimizer.ask()] == expected["open"]
    while trials := optimizer.ask():
        optimizer.tell(trials, [shift_cost(trial.solution, trial.scenario) for trial in trials])
    assert optimizer.result().test == pytest.approx(expected["test"])


def test_the_second_releases_pickles_result_and_study():
    old = pickle.loads(unpacked("objects.pickle"))
    for name in [*BUILT_IN, "shift", "depots"]:
        assert seqpre.solve(old[name], budget=500).test == seqpre.solve(named(name), budget=500).test
    assert old["optimizer"].ask() and "unseen" in repr(old["result"]) and "scenarios" in repr(old["score"])
    result = seqpre.Result.load(SECOND / "result.json")
    assert result.test == SECOND_EXPECTED["result"] and "at most 0.1" in repr(result)
    shutil.copy(SECOND / "study.jsonl", "study.jsonl")
    again = seqpre.compare([named("shop")], "des10", 300, 2, store="study.jsonl", workers=1)
    assert sorted(again.seconds) == sorted(seqpre.read_runs(SECOND / "study.jsonl").seconds)
