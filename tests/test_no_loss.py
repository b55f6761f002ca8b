"""No stale figure and no lost work: studies, checkpoints and workers."""

import copy
import dataclasses
import hashlib
import itertools
import json
import os
import pickle
import random
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import SEQPRE, wait_for
from examples import shop, stock_cost
from scipy import interpolate, sparse, stats

import seqpre
from seqpre.core.jit import _ENTRIES


def constant(evaluate, scenarios=None, **options):
    return seqpre.Problem(
        evaluate, lambda x, rng: x, 0, stats.norm(10) if scenarios is None else scenarios, **options
    )


def study(problems, **options):
    return seqpre.compare(problems, **{"methods": "des1", "budgets": 20, "seeds": 1, "workers": 1} | options)


def test_problems_that_differ_in_a_rare_event_are_not_merged():
    problems = {str(p): constant(lambda x, s: s, stats.bernoulli(p)) for p in (0.02, 0.05)}
    assert problems["0.02"].fingerprint() != problems["0.05"].fingerprint()
    runs = study(problems, test_size=1000, store=None)
    assert runs.test.tolist() == [seqpre.solve(p, "des1", 20, test_size=1000).test for p in problems.values()]


def with_property(k):
    class Shop:
        @property
        def price(self):
            return k

        def __call__(self, x, s):
            return self.price * s

    return Shop()


def using(data, get):
    return lambda x, s: float(get(data)) * s


def from_a_file(k):
    Path("price.txt").write_text(str(k))
    return lambda x, s: float(Path("price.txt").read_text()) * s


@pytest.mark.parametrize(
    "make",
    [
        lambda k: using(sparse.csr_array([[float(k)]]), lambda d: d[0, 0]),
        lambda k: using(interpolate.CubicSpline([0, 1, 2], [k, k, k]), lambda d: d(1)),
        lambda k: using(pd.Series([1, 9], list("ab" if k == 1 else "ba")), lambda d: d["a"]),
        lambda k: using(np.vectorize(lambda v: k * v), lambda d: d(1)),
        lambda k: using((threading.Lock(), k), lambda d: d[1]),
        with_property,
        from_a_file,
    ],
)
def test_a_study_runs_again_after_a_change_and_only_then(make):
    first = study(constant(make(1)))
    assert study(constant(make(1))).seconds[0] == first.seconds[0]
    with pytest.warns(match="stored runs of problem are made again"):
        assert study(constant(make(9))).test[0] == pytest.approx(9 * first.test[0])


@pytest.mark.parametrize("count", [25, 5000])
def test_linked_objects_do_not_hang_a_study(count):
    stations = [types.SimpleNamespace() for _ in range(count)]
    for place, station in enumerate(stations):
        station.links = [stations[(place + step) % count] for step in (1, -1, 5, -5)]
    assert study(constant(lambda x, s: len(stations))).test[0] == count


def test_a_fingerprint_is_the_same_in_every_process():
    script = "import examples; print(examples.shop().fingerprint())"
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert other.stdout.strip() == shop().fingerprint()


def test_a_study_on_recorded_rows_counts_their_luck():
    rows = np.random.default_rng(19).poisson(20, 40).tolist()
    problem = seqpre.Problem(
        lambda x, d: max(x[0] - d, 4 * (d - x[0])), seqpre.moves.Integers(0, 60), [0], rows
    )
    runs = study(problem, methods=["det", "paired"], budgets=1000, seeds=5)
    for cells in (seqpre.Analysis(r).cells for r in (runs, seqpre.read_runs("seqpre-study.jsonl"))):
        assert cells.stderr[0] == pytest.approx(runs.stderr[0]) and not cells.significant.any()


@pytest.mark.parametrize("shape", [list, np.array, lambda row: {"wanted": row}])
def test_a_simulator_may_use_up_plain_data(shape):
    def greedy(stock, scenario):
        demand = scenario["wanted"] if isinstance(scenario, dict) else scenario
        cost, stock[0], demand[0] = stock_cost(stock, np.array(demand)), 0, 0
        return cost

    rows = np.random.default_rng(0).poisson([5, 12], (60, 2))
    given = [shape(row) for row in rows.tolist()]
    before, move = copy.deepcopy(given), seqpre.moves.Integers(0, 30)
    spoiling, careful = (
        seqpre.solve(seqpre.Problem(f, move, [0, 0], s), budget=900)
        for f, s in ((greedy, given), (stock_cost, rows))
    )
    assert (spoiling.solution, spoiling.test) == (careful.solution, careful.test) and str(given) == str(
        before
    )


def test_a_simulator_that_changes_an_object_is_stopped():
    def greedy(x, day):
        day.left -= 1
        return day.left

    with pytest.raises(seqpre.SimulationError, match="changed its scenario"):
        seqpre.solve(constant(greedy, [types.SimpleNamespace(left=n) for n in range(9)]), budget=50)


def test_a_checkpoint_warns_of_a_changed_price():
    seqpre.solve(shop(), budget=1500, checkpoint="run")
    with pytest.warns(match="no longer gives the costs"):
        result = seqpre.solve(
            shop(lambda x, s: stock_cost(x, s) + 0.1 * max(x[0] - s[0], 0)), budget=1500, checkpoint="run"
        )
    assert "no longer gives" in repr(result)


class Flaky:
    """A simulator that fails, or is interrupted, on some calls."""

    def __init__(self, evaluate, chance, fault=RuntimeError):
        self.evaluate, self.chance, self.fault = evaluate, chance, fault
        self.luck, self.calls = random.Random(1), 0

    def __call__(self, x, s):
        if self.luck.random() < self.chance:
            raise self.fault("licence server")
        self.calls += 1
        return self.evaluate(x, s)


def limited(x, s):
    return {"cost": sum(x), "short": stock_cost(x, s) > 30}


@pytest.mark.parametrize("fault", [RuntimeError, KeyboardInterrupt])
@pytest.mark.parametrize("method", ["paired", "seqpre", "seqdif", "des10", "det", "evolution"])
@pytest.mark.parametrize("constraints", [[], [seqpre.AtMost("short", 0.5)]], ids=["free", "constrained"])
def test_a_run_that_is_stopped_at_random_points_ends_the_same(method, fault, constraints):
    def problem(evaluate):
        variables, demand = [seqpre.Integer(0, 40)] * 3, stats.poisson([4, 9, 15])
        return seqpre.Problem(evaluate, variables=variables, scenarios=demand, constraints=constraints)

    evaluate = limited if constraints else stock_cost
    flaky, whole = Flaky(evaluate, 0.008, fault), seqpre.solve(problem(evaluate), method, 1000)
    for attempt in itertools.count(1):
        try:
            result = seqpre.solve(problem(flaky), method, 1000, checkpoint="run")
            if result.stopped != "interrupted":
                break
        except (seqpre.SimulationError, KeyboardInterrupt):
            assert attempt < 60
    assert attempt > 2 and (result.solution, result.test) == (whole.solution, whole.test)
    assert result.history.equals(whole.history)
    assert fault is KeyboardInterrupt or flaky.calls <= whole.evaluations + whole.test_size + 8 * attempt


def test_a_study_that_is_stopped_at_random_points_ends_the_same(monkeypatch):
    flaky, options = Flaky(stock_cost, 0.0015), {"methods": ["paired", "des10"], "budgets": 300, "seeds": 5}
    monkeypatch.setattr(seqpre.Problem, "fingerprint", lambda self: "the failures aside, it is the same")
    for attempt in itertools.count(1):
        try:
            runs = study(shop(flaky), **options)
            break
        except seqpre.SimulationError:
            assert attempt < 60
    assert attempt > 1 and runs.test.equals(study(shop(), **options, store=None).test)


def test_retries_ride_out_failures_and_count_them():
    flaky = Flaky(stock_cost, 0.02)
    result = seqpre.solve(shop(flaky), budget=1000, retries=3)
    assert result.test == seqpre.solve(shop(), budget=1000).test
    assert 5 < result.failures < 50 and f"{result.failures} calls of the simulator failed" in repr(result)


def test_a_stuck_call_does_not_outlast_the_time_limit():
    calls, released = itertools.count(), threading.Event()

    def cost(x, s):
        return released.wait(120) if next(calls) == 50 else stock_cost(x, s)

    with ThreadPoolExecutor(2) as executor:
        result = seqpre.solve(shop(cost), time_limit=0.3, executor=executor)
        still_stuck = result.evaluations < 200
        released.set()
    assert result.stopped == "time limit" and still_stuck and result.test_size > 0


def test_a_dead_worker_is_explained():
    with pytest.raises(seqpre.SimulationError, match="a worker process died"):
        study(constant(lambda x, s: os._exit(1)), seeds=2, workers=2, store=None)


def group_members(group):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, own = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(own) == group and state != "Z":
            yield stat


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="lists processes as Linux does")
@pytest.mark.parametrize("blow", ["terminate", "kill"])
def test_workers_end_with_their_study(blow):
    arguments = [
        "compare",
        "project-20",
        "--methods",
        "paired",
        "--budgets",
        "100k",
        "--seeds",
        "400",
        "--workers",
        "2",
    ]
    with subprocess.Popen(
        [*SEQPRE, *arguments], start_new_session=True, stderr=subprocess.DEVNULL
    ) as process:
        wait_for(Path("seqpre-study.jsonl").exists)
        assert len(list(group_members(process.pid))) > 2
        getattr(process, blow)()
    wait_for(lambda: not any(group_members(process.pid)))


def test_a_damaged_or_full_cache_is_done_without(monkeypatch, tmp_path):
    import numba

    def cost():
        for key in [key for key in _ENTRIES if key[0].__name__ == "_fill_costs"]:
            monkeypatch.delitem(_ENTRIES, key)
        return seqpre.load("routing-3").evaluate([[1]], {})

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    right = cost()
    for file in (files := list(tmp_path.rglob("*.nb[ic]"))):
        file.write_bytes(file.read_bytes()[:40])
    assert files and cost() == right and all(file.stat().st_size > 40 for file in files)
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.load", lambda *_: None)
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", lambda *_: open("/no/room", "w"))  # noqa: SIM115
    assert cost() == right


@dataclasses.dataclass
class Shelf:
    stock: list


def test_a_checkpoint_holds_a_pickle_only_for_a_class_of_ones_own():
    def move(shelf, rng):
        return Shelf(seqpre.moves.Integers(0, 60)(shelf.stock, rng))

    shelves = seqpre.Problem(lambda x, s: stock_cost(x.stock, s), move, Shelf([0]), stats.poisson(9))
    for name, problem in {"plain": shop(), "own": shelves}.items():
        seqpre.solve(problem, budget=600, checkpoint=name, callback=lambda status: status.evaluations > 100)
        assert all(map(json.loads, Path(name).read_text().splitlines()))
        assert ("$pickle" in Path(name).read_text()) == (name == "own")
        assert (
            seqpre.solve(problem, budget=600, checkpoint=name).test == seqpre.solve(problem, budget=600).test
        )


class Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


@pytest.mark.parametrize("version", [1, 2])
def test_opening_a_checkpoint_runs_no_code(version):
    project = seqpre.load("project-20")
    seqpre.solve(project, "des1", 20, checkpoint="run", compiled=False)
    head, trap = json.loads(Path("run").read_text().splitlines()[0]), pickle.dumps(Trap())
    body = trap if version == 1 else json.dumps({"solution": {"$pickle": trap.hex()}}).encode()
    head |= {"version": version, "sha256": hashlib.sha256(body).hexdigest()}
    Path("run").write_bytes(json.dumps(head).encode() + b"\n" + body)
    with pytest.raises(seqpre.InputError, match="mkdir, which is not part of a solution"):
        seqpre.solve(project, "des1", 20, checkpoint="run")
    assert not Path("sprung").exists()


def test_new_discrete_distributions_give_whole_numbers():
    problem = constant(
        lambda x, s: len(range(s["n"])) + s["u"],
        {"n": stats.Binomial(n=10, p=0.3), "u": stats.Uniform(a=0, b=1)},
    )
    assert seqpre.solve(problem, budget=30, test_size=2000).test == pytest.approx(3.5, abs=0.15)


def test_control_characters_survive_a_workbook():
    project = seqpre.read(pd.DataFrame({"name": ["a\x0bb", "c\x01"], "duration": [1, 2], "predecessors": ""}))
    seqpre.write_plan(project, project.ids, "plan.xlsx")
    assert seqpre.read_plan(project, "plan.xlsx") == project.ids == ["a b", "c"]


def test_large_costs_keep_their_digits():
    problem = constant(lambda x, s: 1e9 + s)
    for summary in (seqpre.solve(problem, budget=5000), seqpre.score(problem, 0)):
        assert "e+" not in repr(summary) and "1,000,000,0" in repr(summary) and "± 0.0" in repr(summary)
