"""Failures, trials, conditions, totals and stopping, on every search that should have them."""

import contextlib
import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import wait_for

import seqpre
from seqpre import AtMost, Choice, Integer, Real, Total

BOX = {"a": Real(0, 10), "b": Real(0, 10)}
BUDGETS = {"surrogate": 200, "evolution": 800, "paired": 2500}
each_search = pytest.mark.parametrize(("method", "budget"), BUDGETS.items())


def bowl(x, seed):
    offset, drift = np.random.default_rng(seed).normal(size=2)
    return (x["a"] - 6 + drift / 4) ** 2 + (x["b"] - 3) ** 2 + 10 * offset


def miss(solution):
    return math.hypot(solution["a"] - 6, solution["b"] - 3)


def counted(function, calls):
    return lambda x, seed: calls.append((dict(x), seed)) or function(x, seed)


def by_hand(optimizer, function):
    while trials := optimizer.ask():
        answers = []
        for trial in trials:
            try:
                answers.append(function(trial.solution, trial.scenario))
            except OverflowError:
                answers.append(None)
        optimizer.tell(trials, answers)
    return optimizer.result()


FAULTS = {
    "a region": lambda x, seed: x["a"] > 7 or x["b"] > 6,
    "some scenarios": lambda x, seed: seed % 8 == 0,
    "some calls": lambda x, seed: zlib.crc32(repr((x, seed)).encode()) % 8 == 0,
}


def failing(fault):
    def simulate(x, seed):
        if FAULTS[fault](x, seed):
            raise OverflowError("the solver diverged")
        return bowl(x, seed)

    return simulate


@each_search
@pytest.mark.parametrize(("fault", "on_error"), [("a region", "infeasible"), *((f, "skip") for f in FAULTS)])
def test_a_search_goes_on_past_failures(method, budget, fault, on_error):
    calls = []
    problem = seqpre.Problem(counted(failing(fault), calls), variables=BOX)
    result = seqpre.solve(problem, method, budget, on_error=on_error, test_size=40)
    failed = [FAULTS[fault](*call) for call in calls]
    assert miss(result.solution) < 0.6 and math.isfinite(result.test)
    assert len(calls) == result.evaluations + 40 and result.evaluations <= budget
    assert result.failures == sum(failed) > 0 and result.test_size == 40 - sum(failed[-40:])
    assert (~np.isfinite(result.trials.cost)).tolist() == failed[:-40]
    assert f"{sum(failed)} calls of the simulator failed" in result.notes[-1]
    assert "the solver diverged" in result.notes[-1]


@each_search
def test_failures_are_the_same_by_hand_and_after_a_pause(method, budget):
    budget, simulate = budget // 2, failing("some calls")
    problem = seqpre.Problem(simulate, variables=BOX)
    options = {"method": method, "budget": budget, "on_error": "skip"}
    whole = seqpre.solve(problem, **options)
    seqpre.solve(problem, **options, checkpoint="run", callback=lambda now: now.evaluations > budget / 2)
    told = by_hand(seqpre.Optimizer(problem, method, budget), simulate)
    for other in (told, seqpre.solve(problem, **options, checkpoint="run")):
        assert (other.solution, other.test, other.failures) == (whole.solution, whole.test, whole.failures)
        pd.testing.assert_frame_equal(other.trials, whole.trials)


def test_a_run_that_failed_goes_on_with_on_error():
    problem = seqpre.Problem(failing("a region"), variables=BOX)
    with pytest.raises(seqpre.SimulationError, match=r"\.result holds the work"):
        seqpre.solve(problem, budget=150, checkpoint="run")
    result = seqpre.solve(problem, budget=150, checkpoint="run", on_error="infeasible")
    assert miss(result.solution) < 0.6
    seqpre.write_report(problem, result, "report.html")


@each_search
@pytest.mark.parametrize("on_error", ["skip", "infeasible"])
def test_a_simulator_that_always_fails(method, budget, on_error):
    result = seqpre.solve(seqpre.Problem(lambda x, s: 1 / 0, variables=BOX), method, 150, on_error=on_error)
    assert not result.feasible and "ZeroDivisionError" in repr(result)


@each_search
def test_trials_are_the_calls_and_are_saved(method, budget):
    calls = []
    simulate = counted(lambda x, seed: {"profit": -bowl(x, seed), "odd": seed % 2}, calls)
    problem = seqpre.Problem(simulate, variables=BOX, maximize=True, constraints=AtMost("odd", 2))
    result = seqpre.solve(problem, method, budget // 2, test_size=0)
    rows = [x | {"scenario": seed, "cost": -bowl(x, seed), "odd": seed % 2} for x, seed in calls]
    assert result.trials.drop(columns="profit").to_dict("records") == rows
    result.save("result.json")
    pd.testing.assert_frame_equal(seqpre.Result.load("result.json").trials, result.trials)


def test_saved_trials_have_a_size(monkeypatch):
    monkeypatch.setattr("seqpre.problems.own.trials.MOST_BYTES", 3000)
    result = seqpre.solve(seqpre.Problem(bowl, variables=BOX), "paired", 1000, test_size=0)
    result.save("result.json")
    kept = seqpre.Result.load("result.json").trials
    assert 10 < len(kept) < 200 and len(kept) + kept.attrs["left_out"] == result.evaluations
    assert kept.cost.tolist() == result.trials.cost.tolist()[-len(kept) :]


@pytest.mark.parametrize("method", ["surrogate", "evolution"])
def test_earlier_calls_help_and_are_not_repeated(method):
    problem = seqpre.Problem(bowl, variables=BOX, initial={"a": 0, "b": 10})
    seqpre.solve(problem, budget=100).trials.to_csv("trials.csv")
    earlier = pd.read_csv("trials.csv")
    for table in (earlier, earlier.drop(columns="scenario")):
        again = [seqpre.solve(problem, method, 24, seed, initial=table) for seed in range(4)]
        assert max(miss(r.solution) for r in again) < (1 if "scenario" in table else 3)
        assert "scenario" not in table or all(r.trials.merge(table).empty for r in again)


@each_search
def test_several_starts_and_a_larger_budget(method, budget):
    calls = []
    problem = seqpre.Problem(counted(bowl, calls), variables=BOX)
    options = {"method": method, "test_size": 0, "initial": [{"a": 0, "b": 0}, {"a": 5, "b": 4}]}
    short = seqpre.solve(problem, budget=budget // 5, checkpoint="run", **options)
    told = by_hand(seqpre.Optimizer(problem, budget=budget // 5, checkpoint="told", **options), bowl)
    assert told.solution == short.solution and len(calls) == short.evaluations
    pause = {"callback": lambda now: now.evaluations > 0.6 * budget}
    seqpre.solve(problem, budget=budget, checkpoint="run", **options, **pause)
    long = seqpre.solve(problem, budget=budget, checkpoint="run", **options)
    told = by_hand(seqpre.Optimizer(problem, budget=budget, checkpoint="told", **options), bowl)
    assert 0.8 * budget < long.evaluations == len(long.trials) <= budget and miss(long.solution) < 0.4
    assert len(calls) <= long.evaluations + 16  # a resumed run repeats a few, to see if the simulator changed
    assert told.solution == long.solution and long.history.evaluations.is_monotonic_increasing
    pd.testing.assert_frame_equal(long.trials.head(short.evaluations), short.trials)
    with pytest.raises(seqpre.InputError, match="another budget"):
        seqpre.solve(problem, budget=budget // 2, checkpoint="run", **options)


@each_search
def test_steps_and_conditions(method, budget):
    def simulate(x, seed):
        assert x["stock"] in range(10, 101, 15) and ("desks" in x) == (x["policy"] == "pooled")
        assert ("share" in x) == (x.get("rule") == "split") and ("rule" in x) == (x["policy"] != "own")
        own = (x["desks"] - 7) ** 2 + 8 * (x.get("share", 0.1) - 0.7) ** 2 if "desks" in x else 4
        return own + abs(x["stock"] - 57) / 5 + seed % 5

    variables = {
        "share": Real(0, 1, step=0.1, when={"rule": "split"}),
        "stock": Integer(10, 100, step=15),
        "policy": Choice(["own", "pooled", "hired"]),
        "rule": Choice(["whole", "split"], when={"policy": ["pooled", "hired"]}),
        "desks": Real(0, 9, when={"policy": "pooled"}),
    }
    problem = seqpre.Problem(simulate, variables=variables)
    result = seqpre.solve(problem, method, budget, checkpoint="run")
    assert simulate(result.solution, 0) < 0.4 + 0.5 and result.solution["stock"] == 55
    assert result.trials.desks.isna().equals(result.trials.policy != "pooled")
    assert simulate(seqpre.solve(problem, budget=40, initial=result.trials).solution, 0) < 1


@each_search
@pytest.mark.parametrize("kind", [Real, Integer])
@pytest.mark.parametrize("total", [{"equals": 80}, {"at_most": 80}])
def test_totals_are_kept_and_searched(method, budget, kind, total):
    def simulate(x, seed):
        used = x["a"] + 3 * x["b"] + 2 * x["c"]
        assert used == pytest.approx(80, abs=1e-8) if "equals" in total else used <= 80
        return (x["a"] - 44) ** 2 + (x["b"] - 22) ** 2 + (x["c"] - 13) ** 2 + seed % 9

    rule = Total({"a": 1, "b": 3, "c": 2}, **total)
    problem = seqpre.Problem(simulate, variables=dict.fromkeys("abc", kind(0, 60)), constraints=[rule])
    result = seqpre.solve(problem, method, budget)
    assert list(result.solution.values()) == pytest.approx([40, 10, 5], abs=1.01)
    assert not seqpre.score(problem, {"a": 60, "b": 60, "c": 0}, 5).feasible


def test_impossible_totals_and_too_many_variables():
    with pytest.raises(seqpre.InputError, match="keep the totals"):
        seqpre.Problem(
            bowl, variables=dict.fromkeys("ab", Integer(0, 9)), constraints=Total({"a": 2, "b": 4}, 7)
        )
    with pytest.raises(seqpre.InputError, match="the limit is 10,000"):
        seqpre.Problem(bowl, variables=[Real(0, 1)] * 20_000)


def test_many_variables_are_searched_with_a_diagonal():
    def simulate(x, seed):
        return np.sum((np.array(x) - 0.8 - (seed % 7 - 3) / 300) ** 2)

    result = seqpre.solve(seqpre.Problem(simulate, variables=[Real(0, 1)] * 120), budget=4000, test_size=10)
    assert result.test < simulate([0.5] * 120, 3) / 4


def test_a_second_optimizer_is_refused_and_loses_nothing():
    problem = seqpre.Problem(None, variables=BOX)
    first, second = (seqpre.Optimizer(problem, budget=100, checkpoint="state") for _ in range(2))
    trials = first.ask()
    first.tell(trials[:2], [1, 2])
    with pytest.raises(seqpre.InputError, match="another Optimizer"):
        second.tell(trials[2:], [3] * len(trials[2:]))
    assert seqpre.Optimizer(problem, budget=100, checkpoint="state").ask() == trials[2:]


def test_select_keeps_its_promise_in_the_hardest_case():
    def simulate(x, noise):
        return 0.501 * (x[0] != 2) + noise[x[0]] + 50 * noise[-1]

    problem = seqpre.Problem(simulate, variables=[Integer(0, 3)], scenarios=lambda rng: rng.normal(size=5))
    chosen = [seqpre.select(problem, [[0], [1], [2], [3]], 0.5, 0.9, seed) for seed in range(200)]
    assert np.mean([one.solution == [2] for one in chosen]) > 0.87
    assert all(one.table.calls.sum() == one.evaluations < 600 for one in chosen)


def test_select_on_plans_ties_and_short_records():
    project = seqpre.load("project-12")
    plans = {
        "good": seqpre.solve(project, budget=5000),
        "other": project.start(np.random.default_rng(1), True),
    }
    assert seqpre.select(project, plans, 0.5).table.fate.tolist() == ["chosen", "beaten"]
    recorded = seqpre.Problem(
        lambda x, s: s[x[0]], variables=[Integer(0, 1)], scenarios=np.eye(2)[[0, 1] * 20]
    )
    assert seqpre.select(recorded, [[0], [0]], 0.01).is_guaranteed
    assert "recorded scenarios ran out" in repr(seqpre.select(recorded, [[0], [1]], 0.01))


def test_a_frontier_keeps_its_budget_and_resumes():
    calls = []

    def simulate(x, seed):
        return {"cost": x["a"] + x["b"], "served": min(x["a"] / (1 + seed % 9), 1)}

    problem = seqpre.Problem(counted(simulate, calls), variables=BOX)
    options = {"levels": [0.5, 0.7, 0.9], "more_is_better": True, "test_size": 300, "checkpoint": "runs"}
    found = seqpre.frontier(problem, "served", 600, **options)
    assert len(calls) == found.evaluations + 3 * 300 and found.evaluations <= 600
    assert (
        found.table.served.tolist() == pytest.approx([0.5, 0.7, 0.9], abs=0.08) and found.table.b.max() < 0.3
    )
    pd.testing.assert_frame_equal(seqpre.frontier(problem, "served", 600, **options).table, found.table)


@pytest.mark.parametrize("method", ["surrogate", "evolution"])
def test_no_slow_call_starts_after_ctrl_c(method):
    calls = []

    def simulate(x, seed):
        calls.append(seed)
        if len(calls) == 21:
            time.sleep(2.1)
            raise KeyboardInterrupt
        return bowl(x, seed)

    assert seqpre.solve(seqpre.Problem(simulate, variables=BOX), method, 100).stopped == "interrupted"
    assert len(calls) == 21


def test_calls_that_stick_early_are_left_behind():
    release, count, ended = threading.Event(), itertools.count(), []

    def simulate(x, seed):
        if next(count) > 7:
            ended.append(release.wait(120))
        return bowl(x, seed)

    with ThreadPoolExecutor(2) as executor:
        result = seqpre.solve(seqpre.Problem(simulate, variables=BOX), executor=executor, time_limit=0.3)
        assert result.stopped == "time limit" and not ended
        release.set()


SLEEPER = "import os, sys, time; open(f'{os.getpid()}.pid', 'w'); time.sleep(300)"


def sleepers():
    """The programs that have started, and are not yet dead."""
    alive = []
    for path in Path().glob("*.pid"):
        with contextlib.suppress(OSError):
            if Path("/proc", path.stem, "stat").read_text().split()[2] != "Z":
                alive.append(path.stem)
    return alive


@pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP", "SIGKILL", "SIGINT", "time limit"])
def test_no_program_outlives_its_run(stop):
    script = f"""import signal, sys, seqpre, concurrent.futures as futures
signal.signal(signal.SIGINT, signal.default_int_handler)
program = seqpre.Command([sys.executable, "-S", "-c", {SLEEPER!r}])
options = dict(executor=futures.ThreadPoolExecutor(2), time_limit={1 if stop == "time limit" else 200})
seqpre.solve(seqpre.Problem(program, variables=[seqpre.Real(0, 1)]), **options)"""
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True) as process:
        wait_for(lambda: len(list(Path().glob("*.pid"))) >= 2)
        if stop != "time limit":
            os.killpg(process.pid, getattr(signal, stop))
        process.wait(100)
    wait_for(lambda: not sleepers())
