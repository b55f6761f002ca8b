"""A user's own move, under a limit or a penalty."""

import numpy as np
import pytest
from scipy import stats

import seqpre
from seqpre.studies.testbed import generate, jobs, with_a_move

DEMAND = stats.norm([100, 60], [20, 15])
LEAST_COST = 346.4  # of the bakery in real units, where each kind buys safety at the same price


@pytest.mark.parametrize("family", ["chance limit", "mean limit", "several limits"])
def test_amounts_end_near_the_limit(family):
    cases = [case for number in range(100, 110) if len((case := generate(family, number)).best) <= 4][:2]
    solutions = [seqpre.solve(with_a_move(case.problem), budget=2000, test_size=0).solution for case in cases]
    assert np.mean([case.excess(solution) for case, solution in zip(cases, solutions)]) < 0.06
    assert all(case.is_feasible(solution) for case, solution in zip(cases, solutions))


def bakery(form, calls=None):
    """Loaves come in trays of two, which only the move knows."""

    def values(stock):
        return list(stock.values() if isinstance(stock, dict) else stock)

    def day(stock, demand):
        if calls is not None:
            calls.append(stock)
        return {"cost": np.dot([2, 1], values(stock)), "short": any(demand > values(stock))}

    def move(stock, rng):
        amounts = values(stock)
        amounts[rng.integers(2)] += 2 * int(rng.integers(-3, 4))
        return form([max(amount, 0) for amount in amounts])

    return seqpre.Problem(day, move, form([200, 150]), DEMAND, constraints=[seqpre.AtMost("short", 0.1)])


@pytest.mark.parametrize(
    "form", [list, tuple, np.array, lambda amounts: dict(zip(["white", "rye"], amounts))], ids=range(4)
)
def test_every_simulated_solution_is_one_that_the_move_could_make(form):
    calls = []
    problem = bakery(form, calls)
    result = seqpre.solve(problem, budget=1000, test_size=0)
    assert len(calls) == result.evaluations <= 1000
    assert {type(stock) for stock in calls} == {type(problem.initial)}
    stocks = np.array([list(stock.values() if isinstance(stock, dict) else stock) for stock in calls])
    assert stocks.dtype == np.int64 and not np.any(stocks % 2) and stocks.min() >= 0
    assert problem.evaluate(result.solution, np.zeros(2))["cost"] < 1.08 * LEAST_COST


def test_a_search_that_is_paused_or_told_ends_the_same():
    problem = bakery(list)
    whole = seqpre.solve(problem, budget=500, test_size=0)
    for at in (30, 200, 450, 1000):
        paused = seqpre.solve(
            problem, budget=500, test_size=0, checkpoint="run", callback=lambda s, at=at: s.evaluations > at
        )
    optimizer = seqpre.Optimizer(problem, budget=500, test_size=0)
    while trials := optimizer.ask():
        optimizer.tell(trials, [problem.evaluate(trial.solution, trial.scenario) for trial in trials])
    assert paused.solution == optimizer.result().solution == whole.solution


@pytest.mark.parametrize("forfeit", [False, True])
def test_a_search_does_not_creep_over_a_penalty(forfeit):
    drawn = [jobs(np.random.default_rng(number), forfeit) for number in range(7)]
    ruinous = [(problem, mean) for problem, mean in drawn if mean(problem.initial + 1) < 0]
    assert len(ruinous) >= 5
    for problem, mean in ruinous:
        orders = np.random.default_rng(0).random((30, len(problem.initial)))
        at_random = max(mean(order < share) for order in orders for share in np.linspace(0, 0.5, 20))
        assert mean(seqpre.solve(problem, budget=4000, test_size=0).solution) > at_random
