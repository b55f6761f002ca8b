"""Small problems at module level, so that other processes can import them."""

import time

import numpy as np
from scipy import stats

import seqpre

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
