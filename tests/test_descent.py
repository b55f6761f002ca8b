"""The mirrored pairs of the search on variables: where they lead, and where they must give way."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from examples import answers, mean_excess
from scipy import stats

import seqpre
from seqpre import AtMost, Integer, Real
from seqpre.search.evolution import descent
from seqpre.studies.testbed import generate

BEST = np.array([3.0, 6.0, 7.0])
CUBE = (Real(0, 10),) * 3


@pytest.fixture(autouse=True)
def rounds(monkeypatch):
    """The evaluations at each round of pairs, so that a test knows what it has tested."""
    seen, simulate = [], descent._round_of_pairs

    def counted(search, state):
        seen.append(search.ledger.spent)
        return simulate(search, state)

    monkeypatch.setattr(descent, "_round_of_pairs", counted)
    return seen


def bowl(x, seed):
    noise = np.random.default_rng(seed).normal(size=3)
    return float(np.sum((np.array(x[:3]) - BEST + 2 * noise) ** 2))


def noisy(evaluate=bowl, variables=CUBE, **options):
    return seqpre.Problem(evaluate, variables=list(variables), **options)


def miss(result):
    return np.abs(np.array(result.solution[:3]) - BEST).max()


def test_stocks_under_slack_limits_end_near_the_optimum():
    cases = [generate("slack limits", number) for number in range(100, 130)]
    cases = [case for case in cases if len(case.best) <= 6]
    assert mean_excess(cases, answers(cases, 3000)) < 0.012


def test_rare_losses_are_not_left_out():
    cases = [generate("rare losses", number) for number in range(100, 116)]
    found = answers(cases, 3000)
    assert mean_excess(cases, found) < 0.04
    assert np.mean([np.mean(np.subtract(answer, case.best)) for case, answer in zip(cases, found)]) > -0.05


def test_an_optimum_on_the_edge_of_a_cliff_is_not_shunned():
    cases = [generate("ledges", number) for number in range(100, 112)]
    cases = [case for case in cases if len(case.best) <= 6]
    assert mean_excess(cases, answers(cases, 3000)) < 0.03


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_the_cost_changes_nothing(unit):
    scaled = seqpre.solve(noisy(lambda x, seed: unit * bowl(x, seed)), budget=1500, test_size=0)
    assert scaled.solution == pytest.approx(
        seqpre.solve(noisy(), budget=1500, test_size=0).solution, abs=1e-6
    )


def test_bounds_are_met_exactly_beside_a_fixed_variable(rounds):
    variables = [*[Real(0, 10)] * 3, Real(0, 5), Integer(0, 40), Real(2, 2), Real(high=1)]
    problem = noisy(
        lambda x, seed: bowl(x, seed) + 4 * x[3] - x[4] - 9 * x[6], variables, initial=[5] * 3 + [2, 9, 2, 0]
    )
    result = seqpre.solve(problem, budget=3000)
    assert result.solution[3:] == [0, 40, 2, 1] and miss(result) < 0.4 and len(rounds) > 100


def test_many_variables(rounds):
    def cost(x, seed):
        return np.sum((np.array(x) - 3 + np.random.default_rng(seed).normal(size=40)) ** 2)

    result = seqpre.solve(noisy(cost, [Real(0, 10)] * 40), budget=4000, test_size=0)
    assert np.mean((np.array(result.solution) - 3) ** 2) < 0.1 and rounds


def test_a_total_is_kept_in_every_call(rounds):
    problem = noisy(constraints=[seqpre.Total(dict.fromkeys(range(3), 1), 13)])
    result = seqpre.solve(problem, budget=2000)
    assert result.solution == pytest.approx(BEST - 1, abs=0.3) and len(rounds) > 80
    assert result.trials.iloc[:, :3].sum(axis=1).tolist() == pytest.approx([13] * len(result.trials))


@pytest.mark.parametrize("on_error", ["infeasible", "skip"])
def test_a_region_where_the_simulator_fails_is_left(on_error, rounds):
    def fragile(x, seed):
        return bowl(x, seed) + 0 * math.sqrt(7.5 - x[2])

    result = seqpre.solve(noisy(fragile), budget=2000, on_error=on_error)
    assert miss(result) < 0.6 and len(rounds) > 80


@pytest.mark.parametrize("days", [3, 40])
@pytest.mark.parametrize("kind", [Real, Integer])
def test_a_short_list_of_scenarios_is_fitted(days, kind, rounds):
    demands, met = np.sort(np.random.default_rng(0).normal(50, 20, (days, 2)), axis=0), set()

    def cost(x, demand):
        met.add(tuple(demand))
        return np.sum((x - demand) ** 2)

    result = seqpre.solve(noisy(cost, [kind(0, 100)] * 2, scenarios=list(demands)), budget=2000, test_size=0)
    assert result.solution == pytest.approx(np.mean(list(met), axis=0).tolist(), abs=1.5) and rounds


def limited(limit, start):
    def evaluate(x, seed):
        return {"cost": bowl(x, seed), "late": x[1] < np.random.default_rng([seed, 1]).normal(4, 1)}

    return noisy(evaluate, constraints=[AtMost("late", limit)], initial=start)


def test_a_slack_limit_that_the_start_breaks_is_forgotten(rounds):
    result = seqpre.solve(limited(0.3, [5, 0.5, 5]), budget=3000)
    assert result.feasible and miss(result) < 0.3 and len(rounds) > 100


@pytest.mark.parametrize("limit", [0.02, 0.04, 0.1])
def test_a_limit_near_the_optimum_is_kept_at_little_cost(limit):
    """The chance is 2.3% at the best point without a limit."""
    found = [seqpre.solve(limited(limit, [5, 9, 5]), budget=3000, seed=seed).solution for seed in range(4)]
    heights = np.array(found)[:, 1]
    assert np.sum(stats.norm.sf(heights - 4) <= 1.05 * limit) >= 3
    assert heights.mean() < max(6, 4 + stats.norm.isf(limit)) + 0.6


def test_an_impossible_limit_does_not_stall_the_search():
    def day(x, demand):
        return {"cost": x[0], "short": demand > x[0]}

    options = {"scenarios": lambda rng: rng.normal(100, 20), "constraints": [AtMost("short", 0.05)]}
    problem = noisy(day, [Real(50, 129.5)], **options)
    assert min(seqpre.solve(problem, budget=1000, seed=seed).solution[0] for seed in range(24, 30)) > 125


def test_a_coarse_count_in_a_narrow_valley_goes_to_the_model(rounds):
    def cost(x, seed):
        count, size = x
        need = 20 * np.random.default_rng(seed).lognormal(0, 0.05)
        return count * (1 + size + 0.1 * size**2) + 6 * max(need - count * size, 0)

    count, size = seqpre.solve(noisy(cost, [Integer(1, 9), Real(0, 10)]), budget=3000).solution
    assert count in (6, 7) and count * size == pytest.approx(20.6, abs=0.5) and not rounds


def test_a_warm_start_is_kept_if_good_and_left_if_poor(rounds):
    kept = [seqpre.solve(noisy(), budget=1500, initial=BEST.tolist(), seed=seed) for seed in range(6)]
    assert sum(miss(result) == 0 for result in kept) >= 3 and max(map(miss, kept)) < 0.5 and rounds
    assert miss(seqpre.solve(noisy(), budget=1500, initial=[5, 4, 5])) < 0.5


def test_a_pause_anywhere_changes_nothing(rounds):
    whole = seqpre.solve(limited(0.3, [5, 0.5, 5]), budget=1500)
    assert rounds
    for share in (0.1, 0.22, 0.5, 0.95, 2):
        result = seqpre.solve(
            limited(0.3, [5, 0.5, 5]),
            budget=1500,
            checkpoint="run",
            callback=lambda status, at=share * 1500: status.evaluations > at,
        )
    assert (result.solution, result.evaluations) == (whole.solution, whole.evaluations)


def test_a_round_fills_a_large_batch(rounds):
    with ThreadPoolExecutor(2) as pool:
        result = seqpre.solve(noisy(), budget=20_000, batch=40, executor=pool, test_size=0)
    assert np.diff(rounds).min() >= 40 and miss(result) < 0.3 and result.evaluations <= 20_000


def test_large_rounds_do_not_overshoot():
    cases = [generate("valleys and cliffs", number) for number in range(100, 106)]
    found = [seqpre.solve(case.problem, budget=20_000, batch=32, test_size=0).solution for case in cases]
    assert max(case.excess(answer) for case, answer in zip(cases, found)) < 0.01


def test_a_time_limit_ends_a_descent(rounds):
    result = seqpre.solve(noisy(), time_limit=1)
    assert rounds and result.solution != noisy().initial


def test_each_variables_effect_is_drawn_after_a_descent(rounds):
    result = seqpre.solve(noisy(), budget=3000)
    assert len(rounds) > 100 and len(result.plot_model()) == 3
    for profile, best in zip(result.briefing["profiles"], BEST):
        values = np.array(profile["values"])
        truth = (values - best) ** 2 - (values[profile["answer"]] - best) ** 2
        assert np.all(np.abs(profile["change"] - truth) <= 3 * np.array(profile["error"]) + 0.1)
        assert truth.max() > 0.5
