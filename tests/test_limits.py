"""Limits, choices and small budgets, on generated problems whose optimum is known."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from examples import answers, depots, mean_excess, shift
from scipy import stats

import seqpre
from seqpre import AtLeast, AtMost, Choice, Integer, Real
from seqpre.studies.testbed import generate


def small(family, count):
    """The first problems of a family that have up to five variables."""
    cases = (generate(family, number) for number in range(100, 200))
    return [case for case in cases if len(case.best) <= 5][:count]


@pytest.mark.parametrize(
    ("family", "most"),
    [
        ("slack limits", 0.04),
        ("valleys and cliffs", 0.01),
        ("policies", 0.01),
        ("few designs", 0.02),
        # Three problems are a noisy mean, and one count too many costs a tenth.
        ("chance limit", 0.05),
        ("mean limit", 0.04),
        ("several limits", 0.04),
        ("mixed, with a limit", 0.08),
        ("counts, with a limit", 0.08),
    ],
)
def test_each_family_is_solved(family, most):
    cases = small(family, 3)
    solutions = answers(cases, 3000)
    assert mean_excess(cases, solutions) < most
    assert sum(case.is_feasible(solution) for case, solution in zip(cases, solutions)) >= 2


def test_an_impossible_limit_is_said_and_the_answer_comes_near():
    for case in small("impossible limit", 2):
        result = seqpre.solve(case.problem, budget=1000)
        assert not result.feasible and "No feasible solution" in result.notes[0]
        assert case.excess(result.solution) > -0.1


def changed(case, *, cost=1.0, unit=1.0, reverse=False, constraints=None):
    """The same problem in other units or another order, and the way back from its solutions."""
    original, step = case.problem, -1 if reverse else 1

    def other(variable):
        if isinstance(variable, Choice):
            return Choice(variable.options[::step])
        return variable if isinstance(variable, Integer) else Real(unit * variable.low, unit * variable.high)

    variables = list(original.space.variables.values())
    units = [unit if type(variable) is Real else 1 for variable in variables]

    def back(x):
        return [value if unit == 1 else value / unit for value, unit in zip(x[::step], units)]

    def evaluate(x, seed):
        outcomes = original.evaluate(back(x), seed)
        return outcomes | {"cost": cost * outcomes["cost"]}

    problem = seqpre.Problem(
        evaluate,
        variables=[other(variable) for variable in variables][::step],
        initial=[value * unit for value, unit in zip(original.initial, units)][::step],
        constraints=original.constraints if constraints is None else constraints,
    )
    return problem, back


@pytest.mark.parametrize(
    "change", [{"cost": 1e-9}, {"cost": 1e9}, {"unit": 1e-6}, {"reverse": True}], ids=str
)
def test_units_and_order_leave_the_quality_as_it_was(change):
    for family, most in [("policies", 0.03), ("mean limit", 0.12)]:
        cases = small(family, 3)
        variants = [changed(case, **change) for case in cases]
        solutions = [back(seqpre.solve(problem, budget=300).solution) for problem, back in variants]
        assert abs(mean_excess(cases, solutions)) < most


@pytest.mark.parametrize(("method", "budget"), [("surrogate", 300), ("evolution", 1500), ("paired", 3000)])
def test_a_slack_limit_leaves_the_quality_as_it_was(method, budget):
    cases = small("no limit", 4)
    slack = [changed(case, constraints=[AtMost("shelf", 1e6)])[0] for case in cases]
    limited = [seqpre.solve(problem, method, budget).solution for problem in slack]
    assert mean_excess(cases, limited) < mean_excess(cases, answers(cases, budget, method)) + 0.03


def test_few_calls_leave_less_than_evolution_does():
    cases = [case for case in small("valleys and cliffs", 12) if case.excess(case.problem.initial) > 0.1]
    assert mean_excess(cases, answers(cases, 60)) < mean_excess(cases, answers(cases, 60, "evolution")) / 2


def test_an_optimal_start_is_hardly_spoilt():
    cases = small("valleys and cliffs", 12)
    usual = np.mean([case.excess(case.problem.initial) for case in cases])
    problems = [
        seqpre.Problem(c.problem.evaluate, variables=[Real(0, 10)] * len(c.best), initial=c.best)
        for c in cases
    ]
    assert (
        mean_excess(cases, [seqpre.solve(problem, budget=50).solution for problem in problems]) < 0.06 * usual
    )


@pytest.mark.parametrize("budget", [2, 9, 60, 400])
@pytest.mark.parametrize("family", ["chance limit", "mixed, with a limit", "few designs"])
def test_every_call_is_charged_and_the_answer_was_simulated(family, budget):
    [case], calls = small(family, 1), []
    evaluate = case.problem.evaluate
    case.problem.evaluate = lambda x, seed: calls.append(x) or evaluate(x, seed)
    result = seqpre.solve(case.problem, budget=budget, test_size=0)
    assert len(calls) == result.evaluations <= budget and result.solution in calls


def stock(limit, high=250, **options):
    def day(x, demand):
        return {"cost": x[0], "short": demand > x[0], "served": demand <= x[0]}

    options = {"scenarios": stats.norm(100, 20)} | options
    return seqpre.Problem(day, variables=[Real(50, high)], constraints=[limit], **options)


@pytest.mark.parametrize("limit", [AtMost("short", 0.05), AtLeast("served", 0.95)], ids=str)
def test_a_safe_start_ends_feasible_and_near_the_limit(limit):
    results = [seqpre.solve(stock(limit, initial=[240]), budget=300, seed=seed) for seed in range(8)]
    stocks = np.array([result.solution[0] for result in results])
    assert np.sum(stocks < 132.4) <= 2 and stocks.mean() < 1.1 * 132.9
    assert not any("No feasible" in note for result in results for note in result.notes)


def test_a_limit_is_known_from_all_recorded_scenarios():
    days = np.random.default_rng(0).normal(100, 20, 4000)
    result = seqpre.solve(stock(AtMost("short", 0.05), scenarios=days), budget=3000)
    assert 0.025 < np.mean(days > result.solution[0]) < 0.0525


def test_the_summary_the_verdicts_and_feasible_agree():
    results = [seqpre.solve(stock(AtMost("short", 0.05), 131), budget=100, seed=seed) for seed in range(16)]
    assert {result.feasible for result in results} == {True, False}
    for result in results:
        assert result.feasible == result.constraints[0]["met"] == ("not met" not in repr(result))


def test_a_score_and_a_diagnosis_know_the_limits():
    problem = stock(AtMost("short", 0.05))
    bad, good = seqpre.score(problem, [70.0]), seqpre.score(problem, [170.0])
    assert not bad.feasible and "breaks: short at most 0.05" in repr(bad) and good.feasible
    assert bad.outcomes["short"]["mean"] == pytest.approx(0.933, abs=0.03)
    advice = seqpre.diagnose(problem, 1200).advice
    assert "changes short" in advice and "des1" not in advice


@pytest.mark.parametrize("outcomes", [lambda cost: cost, lambda cost: {"cost": cost}], ids=["number", "dict"])
@pytest.mark.parametrize(("limit", "verdict"), [(12, "met"), (8, "not met")])
def test_a_limit_on_the_cost_has_a_verdict(limit, verdict, outcomes):
    problem = seqpre.Problem(
        lambda x, noise: outcomes(10 + (x[0] - 3) ** 2 + noise),
        variables=[Real(0, 10)],
        scenarios=stats.norm(),
        constraints=[AtMost("cost", limit)],
    )
    for judged in (seqpre.solve(problem, budget=200), seqpre.score(problem, [3.0])):
        assert f"at most {limit}: {verdict}" in repr(judged) and judged.feasible == (verdict == "met")


def test_a_rule_that_leaves_no_room_gets_a_caution():
    def notes(rule):
        problem = seqpre.Problem(lambda x, s: x[0], variables=[Real(0, 9)] * 2, initial=[2, 2], feasible=rule)
        return " ".join(seqpre.solve(problem, budget=40).notes)

    assert "could hardly move" in notes(lambda x: x[0] + 3 * x[1] == 8)
    assert "could hardly move" not in notes(lambda x: x[0] + 3 * x[1] >= 8)


def test_a_penalty_does_not_set_the_temperature():
    hours, fees = np.random.default_rng(1).uniform([1, 0.1], [10, 1], (40, 2)).T

    def profit(taken, stretch):
        return float(taken @ fees - 1000 * max(stretch * taken @ hours - 50, 0))

    def flip(taken, rng):
        jobs = rng.integers(40, size=rng.integers(1, 3))
        taken[jobs] = 1 - taken[jobs]
        return taken

    problem = seqpre.Problem(profit, flip, np.zeros(40), stats.uniform(0.95, 0.1), maximize=True)
    default, by_hand = (
        np.mean(
            [seqpre.solve(problem, budget=10_000, seed=seed, **options).solution @ fees for seed in range(3)]
        )
        for options in ({}, {"cooling": (0.2, 0.02)})
    )
    assert default > 0.95 * by_hand


class Machine:
    def __init__(self, rent):
        self.rent = rent


def test_the_surrogate_takes_any_option_and_infinite_costs():
    def cost(x, noise):
        return math.inf if x[1] > 7 else x[0].rent + (x[1] - 5) ** 2 + noise

    variables = [Choice([Machine(2), Machine(1), Machine(3)]), Real(0, 10)]
    problem = seqpre.Problem(
        cost, variables=variables, initial=[variables[0].options[0], 9], scenarios=stats.norm()
    )
    machine, speed = seqpre.solve(problem, budget=100).solution
    assert machine is variables[0].options[1] and speed == pytest.approx(5, abs=0.1)


def test_the_surrogate_serves_a_risk_but_is_not_its_default():
    problem = seqpre.Problem(lambda x, s: abs(x[0] - s), variables=[Real(0, 5)], scenarios=stats.expon())
    result = seqpre.solve(problem, "surrogate", 10_000, objective="cvar:0.8")
    assert result.solution[0] == pytest.approx(-math.log(0.9 * 0.1) / 2, abs=0.2)
    assert seqpre.solve(problem, budget=200, objective="cvar:0.8").method == "evolution"


@pytest.mark.parametrize(("method", "budget"), [("surrogate", 150), ("evolution", 600), ("paired", 600)])
def test_a_paused_search_under_a_limit_ends_the_same(method, budget):
    whole = seqpre.solve(depots(), method, budget)
    for share in (0.2, 0.6, 0.93, 2):
        result = seqpre.solve(
            depots(),
            method,
            budget,
            checkpoint="run",
            callback=lambda s, at=share * budget: s.evaluations > at,
        )
    assert (result.solution, result.evaluations) == (whole.solution, whole.evaluations)


def test_the_surrogate_fills_a_batch():
    optimizer, sizes = seqpre.Optimizer(shift(None), budget=200, batch=12, test_size=0), []
    while trials := optimizer.ask():
        sizes.append(len(trials))
        optimizer.tell(trials, [shift().evaluate(trial.solution, trial.scenario) for trial in trials])
    assert np.median(sizes) >= 12
    with ThreadPoolExecutor(2) as pool:
        assert (
            seqpre.solve(shift(), budget=200, batch=12, executor=pool).solution == optimizer.result().solution
        )


@pytest.mark.parametrize("method", ["surrogate", "evolution", "paired"])
def test_a_limit_is_judged_under_a_time_limit_too(method):
    result = seqpre.solve(depots(), method, time_limit=1)
    assert len(result.constraints) == 1 and result.evaluations > 0


def test_workers_keep_a_limit():
    result = seqpre.solve(depots(), budget=2000, workers=2)
    assert result.feasible and 262 < sum(result.solution) < 1.08 * 265.3


def test_the_models_pictures_are_saved_and_reported():
    seqpre.solve(shift(), budget=100).save("result.json")
    result = seqpre.Result.load("result.json")
    assert [ax.get_xlabel() for ax in result.plot_model()] == ["stock", "staff", "rule"]
    seqpre.write_report(shift(), result, "report.html")
    assert "The effect of staff" in Path("report.html").read_text("utf-8")
    with pytest.raises(seqpre.InputError, match="kept no model"):
        seqpre.solve(shift(), "paired", 100).plot_model()
