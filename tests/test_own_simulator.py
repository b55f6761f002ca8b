"""What `Problem` promises."""

import dataclasses
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numba
import numpy as np
import pandas as pd
import pytest
from examples import BEST_STOCK, expected_stock_cost, shop, slow_stock_cost, stock_cost
from scipy import stats

import seqpre

METHODS = ["det", "des10", "seqdif", "seqpre", "paired"]


def step(x, rng):
    return x + int(rng.choice([-1, 1]))


@pytest.mark.parametrize("method", ["des100", "seqdif", "seqpre", "paired"])
def test_the_known_optimum_is_found(method):
    result = seqpre.solve(shop(), method, 30_000)
    assert expected_stock_cost(result.solution) < 1.03 * expected_stock_cost(BEST_STOCK)
    assert abs(result.test - expected_stock_cost(result.solution)) < 4 * result.stderr


@pytest.mark.parametrize("method", METHODS)
def test_scaling_or_negating_the_costs_changes_nothing(method):
    plain = seqpre.solve(shop(), method, 2000)
    for factor in (2.0**-40, 2.0**40, -1):
        scaled = seqpre.solve(
            shop(lambda x, s, k=factor: k * stock_cost(x, s), maximize=factor < 0), method, 2000
        )
        assert (scaled.solution, scaled.test, scaled.train) == (
            plain.solution,
            factor * plain.test,
            factor * plain.train,
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "cost",
    [
        lambda x, s: abs(x - 7) + s - 1000,
        lambda x, s: abs(x - 7) + s - 7,
        lambda x, s: (abs(x - 7) - 7) * (2 + s),
        lambda x, s: abs(x - 7) * (s > -0.3),
    ],
    ids=["negative", "both signs", "starts at zero", "often zero"],
)
def test_zero_and_negative_costs(method, cost):
    assert seqpre.solve(seqpre.Problem(cost, step, 0, stats.uniform(-1, 2)), method, 3000).solution == 7


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [110, 333, 1000])
def test_every_call_is_counted_and_test_rows_are_never_searched(method, budget):
    calls = []
    problem = seqpre.Problem(
        lambda x, s: calls.append(s) or abs(x - s / 100), step, 0, np.arange(400.0) ** 1.01
    )
    result = seqpre.solve(problem, method, budget)
    assert len(calls) == result.evaluations + result.test_size and result.evaluations <= budget
    assert 10 <= result.test_size <= budget / 10
    assert not set(calls[: result.evaluations]) & set(calls[result.evaluations :])


@pytest.mark.parametrize(
    ("scenarios", "value"),
    [
        ([4, 5, 6] * 20, lambda s: s),
        (np.tile([[0, 4], [0, 5], [0, 6]], (20, 1)), lambda s: s[1]),
        (pd.DataFrame({"n": [4, 5, 6] * 20, "x": 0.5}), lambda s: len(range(s.n))),
        (pd.Series([4, 5, 6] * 20, index=range(100, 160)), lambda s: s),
        (stats.randint(4, 7), lambda s: len(range(s))),
        (stats.Normal(mu=5, sigma=0.5), lambda s: s),
        ([stats.norm(2, 0.3), stats.norm(3, 0.3)], lambda s: s.sum()),
        ({"d": stats.norm(5, 0.5), "shop": "A"}, lambda s: s["d"]),
        (stats.multivariate_normal([5, 0], [[0.2, 0.1], [0.1, 1]]), lambda s: s[0]),
        (lambda rng: {"d": rng.normal(5, 0.5)}, lambda s: s["d"]),
    ],
)
@pytest.mark.parametrize("method", ["det", "paired"])
def test_every_form_of_scenarios(scenarios, value, method):
    problem = seqpre.Problem(lambda x, s: (x - value(s)) ** 2, step, 0, scenarios)
    assert seqpre.solve(problem, method, 600).solution == 5


def test_rows_keep_their_values_whatever_the_other_columns():
    history = pd.DataFrame(
        {"n": 3, "rain": math.nan, "day": pd.date_range("2020", periods=8), "shop": list("aabacaaa")}
    )
    problem = seqpre.Problem(lambda x, s: 0, step, 0, history, holdout=0)
    for row in (*problem.pool(2, np.random.default_rng(0)), *problem.means()):
        assert isinstance(row.n, int) and math.isnan(row.rain) and row.day.year == 2020
    assert row.shop == "a"


def test_the_test_set_is_the_users_to_set():
    problem = seqpre.Problem(lambda x, s: s, step, 0, [1.0] * 10, test_scenarios=[5.0] * 30)
    result = seqpre.solve(problem, budget=100, test_size=25)
    assert (result.train, result.test, result.test_size) == (1, 5, 25)
    assert math.isnan(seqpre.solve(problem, budget=100, test_size=0).test)
    with pytest.raises(ValueError, match="only 30 scenarios are held out"):
        seqpre.solve(problem, test_size=31)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("first", [0, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_infinity_marks_the_infeasible(method, first, sign):
    def cost(x, s):
        return sign * (math.inf if x > 5 else (x - 9) ** 2 + s)

    problem = seqpre.Problem(
        cost, lambda x, rng: min(step(x, rng), 9), first, stats.norm(), maximize=sign < 0
    )
    assert seqpre.solve(problem, method, 2000).solution == 5


@pytest.mark.parametrize(
    "fault", [lambda: 1 / 0, lambda: math.nan, lambda: None, lambda: "3", lambda: -math.inf]
)
def test_a_fault_names_its_place_and_keeps_the_result(fault):
    problem = seqpre.Problem(lambda x, s: fault() if x == 6 else -x, step, 0, ["only"], holdout=0)
    with pytest.raises(seqpre.SimulationError, match="solution 6 and the scenario 'only'") as caught:
        seqpre.solve(problem, "des1")
    assert (caught.value.solution, caught.value.scenario, caught.value.result.solution) == (6, "only", 5)


def test_a_neighbor_that_forgets_to_return():
    with pytest.raises(seqpre.SimulationError, match="must return the new solution"):
        seqpre.solve(seqpre.Problem(lambda x, s: 0, lambda x, rng: rng.shuffle(x), [1, 2], stats.norm()))


@dataclasses.dataclass
class Layout:
    shelves: list


def test_a_neighbor_may_change_its_argument_or_reuse_its_answer():
    buffer = Layout([[0]])

    def pure(layout, rng):
        return Layout([[step(layout.shelves[0][0], rng)]])

    def in_place(layout, rng):
        layout.shelves[0][0] = step(layout.shelves[0][0], rng)
        return layout

    def reusing(layout, rng):
        buffer.shelves[0][0] = step(layout.shelves[0][0], rng)
        return buffer

    first = Layout([[0]])
    results = [
        seqpre.solve(
            seqpre.Problem(lambda x, s: (x.shelves[0][0] - s) ** 2, move, first, stats.norm(6)), budget=900
        )
        for move in (pure, in_place, reusing)
    ]
    assert all(r.solution == Layout([[6]]) and r.history.equals(results[0].history) for r in results)
    assert first == Layout([[0]])


def test_results_round_trip_as_data():
    for solution in [{1: (2, 3)}, {"a", "b"}, [math.inf, None], np.arange(3), Layout([[1]])]:
        result = seqpre.solve(
            seqpre.Problem(lambda x, s: s, lambda x, rng: x, solution, stats.norm()), budget=50
        )
        result.save("run.json")
        again = seqpre.Result.load("run.json")
        expected = {"shelves": [[1]]} if isinstance(solution, Layout) else solution
        assert type(again.solution) is type(expected) and np.array_equal(again.solution, expected)
        assert again.history.equals(result.history) and again.test == result.test


def test_time_target_and_callback_stop_a_run():
    timed = seqpre.solve(shop(slow_stock_cost), budget=10**9, time_limit=0.5, cooling=(100, 0.01))
    assert timed.stopped == "time limit" and timed.evaluations < 500
    assert timed.history.temperature.iloc[-1] < 1  # cooling followed the clock
    assert seqpre.solve(shop(), budget=300, time_limit=3600).stopped == "budget"
    reached = seqpre.solve(shop(), budget=50_000, target=60)
    assert (
        reached.stopped == "target"
        and reached.evaluations < 5000
        and expected_stock_cost(reached.solution) < 66
    )
    called = seqpre.solve(shop(), callback=lambda status: sum(status.solution) > 30)
    assert called.stopped == "callback" and sum(called.solution) > 30


def test_a_fixed_simulator_resumes_from_the_checkpoint_of_the_broken_one():
    with pytest.raises(seqpre.SimulationError):
        seqpre.solve(
            shop(lambda x, s: stock_cost(x, s) / (sum(x) < 40 or None)), budget=2000, checkpoint="run"
        )
    assert seqpre.solve(shop(), budget=2000, checkpoint="run").history.equals(
        seqpre.solve(shop(), budget=2000).history
    )


def start_slow_run():
    script = """
import examples, seqpre, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
def hello(status):
    print(status.evaluations, flush=True)
result = seqpre.solve(examples.shop(examples.slow_stock_cost), budget=4000, checkpoint="run", callback=hello)
result.save("result.json")
"""
    return subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_killed_or_interrupted_run_loses_nothing(blow):
    with start_slow_run() as process:
        process.stdout.readline()
        first_size = os.path.getsize("run")
        for (
            line
        ) in process.stdout:  # a kill keeps only what was written, and a slow disk is written to less often
            if int(line) > 1500 and (blow == "SIGINT" or os.path.getsize("run") > first_size + 5000):
                break
        process.send_signal(getattr(signal, blow))
        process.communicate()
    if blow == "SIGINT":
        partial = seqpre.Result.load("result.json")
        assert partial.stopped == "interrupted" and 1500 < partial.evaluations < 4000 and partial.test < 100
    calls = []
    resumed = seqpre.solve(
        shop(lambda x, s: calls.append(1) or stock_cost(x, s)), budget=4000, checkpoint="run"
    )
    assert len(calls) < resumed.evaluations + resumed.test_size - 100
    assert resumed.history.equals(seqpre.solve(shop(), budget=4000).history)


def jittery(stock, demand):
    time.sleep(demand[0] % 3 / 10_000)  # so that a batch finishes out of order
    return stock_cost(stock, demand)


@pytest.mark.parametrize("method", ["des10", "seqdif", "seqpre", "paired"])
def test_executors_give_the_serial_result(method):
    serial = seqpre.solve(shop(), method, 400, batch=4)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2) as processes:
        for executor, cost in [(threads, jittery), (processes, stock_cost)]:
            result = seqpre.solve(shop(cost), method, 400, executor=executor)
            assert result.history.equals(serial.history) and result.test == serial.test


@pytest.mark.parametrize("method", ["paired", "des100"])
@pytest.mark.parametrize(
    ("objective", "best", "value"),
    # For |x - S| with S exponential: the middle of the shortest 90% interval, and of the worst tails.
    [("quantile:0.9", math.log(10) / 2, math.log(10) / 2), ("cvar:0.8", -math.log(0.9 * 0.1) / 2, None)],
)
def test_risk_objectives_find_their_own_optimum(objective, best, value, method):
    problem = seqpre.Problem(
        lambda x, s: abs(x - s), lambda x, rng: x + rng.normal(0, 0.1), 0.0, stats.expon()
    )
    result = seqpre.solve(problem, method, 30_000, objective=objective)
    # The mean's is 0.69.
    assert result.solution == pytest.approx(best, abs=0.08)
    assert 0 < result.stderr < 0.15 and (value is None or abs(result.test - value) < 4 * result.stderr)


def test_a_run_with_a_target_resumes_to_the_same_stop():
    options = {"budget": 50_000, "target": 30}
    whole = seqpre.solve(shop(), **options)
    for pause in range(50, whole.evaluations, 150):
        seqpre.solve(shop(), **options, checkpoint=f"{pause}", callback=lambda s, n=pause: s.evaluations > n)
        assert seqpre.solve(shop(), **options, checkpoint=f"{pause}").history.equals(whole.history)
    assert whole.stopped == "target" and whole.evaluations > 200


def test_compiled_faults_are_explained_too():
    @numba.njit
    def cost(x, s):
        return math.nan if x[0] == 6 else s - 9.0 * x[0]

    @numba.njit
    def up(x, rng):
        return x + 1

    with pytest.raises(seqpre.SimulationError, match=r"NaN.*solution array\(\[6\]\)") as caught:
        seqpre.solve(seqpre.Problem(cost, up, np.array([0]), stats.norm()), "des5", compiled=True)
    assert caught.value.result.solution.tolist() == [5]
    with pytest.raises(ValueError, match="must return an array of 1 int64"):
        seqpre.solve(seqpre.Problem(cost, numba.njit(lambda x, rng: x + 0.5), np.array([0]), stats.norm()))
    with pytest.raises(ValueError, match="compiled path needs"):
        seqpre.solve(shop(), compiled=True)


def test_a_judge_notices_an_incumbent_that_was_changed_in_place():
    judge, incumbent = seqpre.Judge(shop(), "des10"), [0] * 5
    assert not judge.prefers([60] * 5, incumbent := BEST_STOCK.tolist())
    incumbent[:] = [500] * 5
    assert judge.prefers([60] * 5, incumbent)


def test_a_judge_works_on_a_built_in_problem():
    routing = seqpre.load("routing-10")
    good = seqpre.solve(routing, budget=2000).solution
    judge = seqpre.Judge(routing, budget=2000)
    assert judge.prefers(good, []) and not judge.prefers([], good)


@pytest.mark.parametrize("method", ["des10", "seqdif", "paired"])
def test_rounding_does_not_steer_the_search(method):
    def solved(add):
        def cost(order, times):  # only the first job matters, so most moves are ties
            return add([times[job] for job in order]) + times[order[0]]

        times = stats.expon(scale=np.arange(1, 9))
        problem = seqpre.Problem(cost, seqpre.moves.Permutation(), list(range(8))[::-1], times)
        result = seqpre.solve(problem, method, 3000)
        return result.solution, result.decisions

    assert solved(sum) == solved(math.fsum)
