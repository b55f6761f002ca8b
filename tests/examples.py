"""Small problems at module level, so that other processes can import them."""

import time

import numpy as np
from scipy import stats

import seqpre
from seqpre.problems.project.network import Job, Link
from seqpre.problems.project.problem import Project

RATES = np.array([4, 9, 15, 22, 30])


def stock_cost(stock, demand):
    """Five newsvendors: a unit too many costs 1, and a unit too few costs 4."""
    surplus = np.asarray(stock) - demand
    return float(np.maximum(surplus, -4 * surplus).sum())


def slow_stock_cost(stock, demand):
    time.sleep(0.001)
    return stock_cost(stock, demand)


def expected_stock_cost(stock):
    demands = np.arange(200)[:, None]
    surplus = np.asarray(stock) - demands
    return float((np.maximum(surplus, -4 * surplus) * stats.poisson(RATES).pmf(demands)).sum())


BEST_STOCK = stats.poisson(RATES).ppf(4 / 5)


def shop(evaluate=stock_cost, **options):
    return seqpre.Problem(evaluate, seqpre.moves.Integers(0, 60), [0] * 5, stats.poisson(RATES), **options)


def linked_project(seed, size, resources, **options):
    """A project with links of all kinds, leads and lags."""
    rng, jobs = np.random.default_rng(seed), []
    for job in range(1, size + 1):
        before = sorted(rng.permutation(job - 1)[: rng.integers(3)] + 1)
        links = [
            Link(int(other), str(rng.choice(["FS", "SS", "FF", "SF"])), float(rng.integers(-2, 4)))
            for other in before
        ]
        links = [] if all(link[1:] == ("FS", 0) for link in links) else links
        needs = rng.integers(0, 3, resources).tolist()
        jobs.append(
            Job(job, float(rng.integers(1, 9)), list(map(int, before)), needs, f"Step {job}", links=links)
        )
    return Project("linked", jobs, {f"Crew {'AB'[k]}": 3 for k in range(resources)}, **options)


def shift_cost(x, seed):
    """A stock, a staff and a rule, whose best values are 700, 4 and lifo."""
    noise = np.random.default_rng(seed).normal(size=2) / 3
    return (x["stock"] / 100 - 7 + noise[0]) ** 2 + (x["staff"] - 4 + noise[1]) ** 2 + (x["rule"] == "fifo")


def shift(evaluate=shift_cost):
    variables = {
        "stock": seqpre.Real(0, 2000),
        "staff": seqpre.Integer(1, 9),
        "rule": seqpre.Choice(["fifo", "lifo"]),
    }
    return seqpre.Problem(evaluate, variables=variables, initial={"stock": 300})


def depot_day(stocks, demands):
    return {"cost": sum(stocks), "short": any(demands > stocks)}


def depots():
    """Two stocks, of which one may run out on a tenth of the days. The cheapest add up to 265.3."""
    return seqpre.Problem(
        depot_day,
        variables=[seqpre.Real(0, 300)] * 2,
        scenarios=stats.norm([100, 100], 20),
        constraints=[seqpre.AtMost("short", 0.1)],
    )


def named(name):
    """The problem that the stored files of the releases know by this name."""
    own = {"shop": shop, "shift": shift, "depots": depots}
    if name in own:
        return own[name]()
    if name == "hybrid":
        return seqpre.load("project-20", policy="hybrid")
    return seqpre.load(name)


def answers(cases, budget, method=None):
    return [seqpre.solve(case.problem, method, budget, test_size=0).solution for case in cases]


def mean_excess(cases, solutions):
    return np.mean([case.excess(solution) for case, solution in zip(cases, solutions)])
