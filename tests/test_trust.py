"""The default under rare losses and risk objectives, and the honesty of its error bars."""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from examples import shop, stock_cost
from matplotlib.figure import Figure
from scipy import stats

import seqpre


def sites(count, chance, first, sign=1):
    """A site is protected for 2, or loses five times that on average."""

    def cost(protected, luck):
        return sign * sum(
            2 if yes else 10 / chance * (u < chance) for yes, u in zip(protected, luck.tolist())
        )

    luck = stats.uniform(np.zeros(count))
    return seqpre.Problem(cost, seqpre.moves.Integers(0, 1), [first] * count, luck, maximize=sign < 0)


@pytest.mark.parametrize(("chance", "sign"), [(0.005, 1), (0.01, -1), (0.05, 1)])
def test_rare_losses_are_insured(chance, sign):
    assert seqpre.solve(sites(8, chance, 0, sign), test_size=0).solution == [1] * 8


def test_an_optimal_start_comes_back():
    plans = [
        seqpre.solve(sites(5, 0.02, 1), budget=2000, seed=seed, test_size=0).solution for seed in range(20)
    ]
    assert plans.count([1] * 5) >= 19


def test_a_judge_learns_of_rare_losses():
    judge = seqpre.Judge(sites(1, 0.02, 0), budget=20_000)
    while judge.evaluations < 8000:
        judge.prefers([0], [0])
    assert not any(judge.prefers([0], [1]) for _ in range(20))


def test_the_finish_finds_a_newsvendors_optimum():
    rates = [6, 17, 25]
    problem = seqpre.Problem(stock_cost, seqpre.moves.Integers(0, 60), [0] * 3, stats.poisson(rates))
    answers = [seqpre.solve(problem, budget=5000, seed=seed).solution for seed in range(6)]
    assert np.abs(answers - stats.poisson(rates).ppf(0.8)).sum(axis=1).mean() < 1


@pytest.mark.parametrize("objective", ["cvar:0.9", "quantile:0.9"])
def test_risk_objectives_beat_a_fixed_sample(objective):
    surgery = seqpre.load("surgery-70")
    ours, fixed = (
        seqpre.solve(surgery, method, 8000, objective=objective, compiled=False)
        for method in ("paired", "des100")
    )
    assert ours.test < fixed.test


def test_a_risk_objective_is_the_same_compiled():
    project = seqpre.load("project-20")
    fast, plain = (
        seqpre.solve(project, budget=3000, objective="cvar:0.8", compiled=c) for c in (True, False)
    )
    assert (fast.solution, fast.decisions) == (plain.solution, plain.decisions)


@pytest.mark.parametrize("method", ["paired", "seqpre", "seqdif", "des10"])
def test_nothing_is_paid_for_twice(method):
    calls = Counter()
    problem = shop(lambda x, s: calls.update([(*x, *s)]) or stock_cost(x, s))
    result = seqpre.solve(problem, method, 4000, test_size=0)
    assert calls.total() == len(calls) == result.evaluations


@pytest.mark.parametrize("method", ["paired", "seqpre", "des10"])
def test_a_search_with_nothing_new_to_try_ends(method):
    result = seqpre.solve(
        seqpre.Problem(lambda x, s: x + s, lambda x, rng: 1 - x, 1, stats.norm()), method, 20_000
    )
    assert (result.solution, result.stopped, result.test_size) == (0, "nothing left to try", 1000)


def test_a_simulator_with_noise_of_its_own_is_not_frozen():
    rng = np.random.default_rng(0)
    problem = seqpre.Problem(
        lambda x, _: (x[0] - 7) ** 2 + rng.normal(0, 4), seqpre.moves.Integers(0, 20), [0], [0] * 999
    )
    result = seqpre.solve(problem, budget=4000)
    assert result.solution == [7] and result.evaluations > 2000


def constant(scenarios):
    return seqpre.Problem(lambda x, s: s, lambda x, rng: x, 0, scenarios)


def test_intervals_use_students_t():
    result = seqpre.solve(constant(np.random.default_rng(0).normal(10, 2, 12)), budget=100)
    bar = result.plot(Figure().add_subplot()).containers[0][2][0].get_segments()[0][:, 1]
    assert bar == pytest.approx(result.interval())
    assert bar[1] - result.test == pytest.approx(4.3027 * result.stderr, rel=1e-4)


def test_an_interval_covers_the_truth_or_carries_a_caution():
    problem = constant(lambda rng: rng.normal(10, 1) + 1000 * (rng.random() < 0.01))
    results = [seqpre.solve(problem, budget=500, seed=seed) for seed in range(20)]
    assert sum(abs(r.test - 20) > 2 * r.stderr for r in results) > 5
    assert sum("rare" in repr(r) for r in results) >= 18
    assert not seqpre.solve(constant(stats.norm()), budget=2000).notes


def test_a_caution_is_stored():
    result = seqpre.solve(constant(pd.Series([1.0, 2, 3, 4] * 3)), budget=100)
    result.save("run.json")
    assert "Only 3 scenarios" in repr(seqpre.Result.load("run.json")) and not math.isnan(result.stderr)


def test_a_diagnosis_finds_rare_losses_and_tells_them_from_no_noise():
    rare, calm = seqpre.diagnose(sites(10, 0.01, 0)), seqpre.diagnose(shop(lambda x, s: abs(sum(x) - 9)))
    assert rare.extreme > 10 and "rare losses" in rare.advice and "des1" not in rare.advice
    assert "use des1" in calm.advice and max(rare.evaluations, calm.evaluations) <= 5000
