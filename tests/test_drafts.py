"""Drafts of routes: their bookkeeping, their limits, and several of them bred."""

import math
import traceback

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seqpre
from seqpre.core.jit import _SPEEDUPS, _VERSIONS, compiled
from seqpre.method.protocol import evaluate_batch
from seqpre.problems import builtin
from seqpre.problems.project.policies.basic import ProjectModel
from seqpre.problems.routing.presolve import crossover
from seqpre.problems.routing.presolve.linked_routes import lay_chains, read_chains
from seqpre.problems.routing.presolve.ruin_recreate import new_draft, revise
from seqpre.problems.routing.problem import Routing
from seqpre.problems.routing.roads import Stop
from seqpre.problems.routing.simulate import RoutingModel
from seqpre.problems.surgery.simulate import SurgeryModel


def awkward_day(seed, size, noise):
    """One-way roads, speeds of their own, windows that never close or can't be met, and few vans."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 50, (size + 1, 2)).round()
    distance = np.linalg.norm(places[:, None] - places, axis=2) * rng.uniform(1, 1.5, (size + 1, size + 1))
    stops = [Stop(0, *places[0], 0, 5, 1000, 0)]
    for customer, opens in enumerate(rng.uniform(0, 300, size), 1):
        closes = opens + rng.choice([0, 20, 200, math.inf])
        stops.append(
            Stop(f"c{customer}", *places[customer], rng.integers(20), opens, closes, rng.integers(9))
        )
    fleet, times = int(rng.integers(1, size // 2 + 2)), distance * rng.uniform(0.5, 2, distance.shape)
    return Routing(
        "day", stops, fleet, rng.choice([25, 1000]), None, distance, times, demand=noise, travel=noise
    )


@given(st.integers(0, 10_000), st.integers(1, 40), st.sampled_from(["fixed", "lognormal:0.2", "exponential"]))
def test_the_running_forecast_is_that_of_the_plan(seed, size, noise):
    routing, rng = awkward_day(seed, size, noise), np.random.default_rng(seed)
    draft = new_draft(routing, routing.pool(200, rng))
    lay_chains(draft.plan, [], idling=float(rng.choice([0, 5])))
    compiled(revise, draft, 8000, 1.0, 0.3, rng)
    (running, routes), spent = read_chains(draft.plan), draft.plan.counts.spent
    plan = routing.check([[routing.ids[customer] for customer in route] for route in routes])
    lay_chains(draft.plan, routes)
    compiled(revise, draft, 0, 1.0, 1.0, rng)
    assert 7000 < spent <= 8000 and running == pytest.approx(read_chains(draft.plan)[0], rel=0.005)
    if noise == "fixed":
        assert running == pytest.approx(routing.evaluate(plan, {}))


@pytest.mark.parametrize("size", [1, 2, 3, 30])
def test_a_draft_keeps_to_the_fleet_and_the_budget(size):
    routing = seqpre.load(f"routing-{size}", vehicles=2, capacity=30)
    result = seqpre.solve(routing, budget=7000)
    assert routing.check(result.solution) == result.solution and result.evaluations <= 7000
    assert result.briefing["baseline"]["high"] >= 0


def test_a_draft_finds_the_best_round_of_one_way_roads():
    ring = (np.arange(13) - np.arange(13)[:, None]) % 13 * 1.0  # the only short way is round the ring
    order = np.append(0, np.random.default_rng(0).permutation(12) + 1)
    stops = [Stop(int(place), 0, 0, 1, 0, math.inf, 0) for place in order]
    routing = Routing("ring", stops, 3, 100, None, ring[order][:, order], demand="fixed", travel="fixed")
    assert seqpre.solve(routing, initial=[[12, 11]]).solution == [list(range(1, 13))]
    assert _SPEEDUPS.entry is not None  # this model's kernels link without falling back


@pytest.fixture
def children(monkeypatch):
    """The children that are born, where a small budget is enough for several founders."""
    born, graft = [], crossover.graft
    monkeypatch.setattr(crossover, "AMPLE", 50)
    monkeypatch.setattr(crossover, "SHORTEST_CHILD", 0)
    monkeypatch.setattr(crossover, "CHILDREN", 4)
    monkeypatch.setattr(crossover, "graft", lambda *args: born.append(graft(*args)) or born[-1])
    return born


def test_bred_drafts_end_the_same_after_a_pause(children):
    routing = seqpre.load("routing-40", vehicles=7)
    whole = seqpre.solve(routing, budget=60_000)
    assert len(children) >= 4 and whole.evaluations <= 60_000
    for pause in (1, 12_000, 33_000, 50_000, 10**9):
        result = seqpre.solve(
            routing, budget=60_000, checkpoint="run", callback=lambda s, pause=pause: s.evaluations > pause
        )
    assert (result.solution, result.evaluations) == (whole.solution, whole.evaluations)


def test_drafts_are_bred_under_a_time_limit_too(children):
    result = seqpre.solve(seqpre.load("routing-40"), time_limit=1)
    assert children and result.stopped == "time limit" and result.briefing["baseline"]["low"] > 0


@pytest.fixture
def simulations(monkeypatch):
    """The sizes of all simulations that a search makes in plain Python: in its loop, and beside it."""
    made, beside = [], builtin.compiled

    def count_in_loop(model, who, order, first, last, costs):
        made.append(last - first)
        return evaluate_batch.__wrapped__(model, who, order, first, last, costs)

    def count_beside(kernel, model, scenarios, costs):
        frames = (frame.f_code.co_name for frame, _ in traceback.walk_stack(None))
        if "advance" in frames:
            made.append(len(scenarios))
        return beside(kernel, model, scenarios, costs)

    for model in (ProjectModel, RoutingModel, SurgeryModel):
        monkeypatch.setitem(_VERSIONS[evaluate_batch], model, count_in_loop)
    monkeypatch.setattr(builtin, "compiled", count_beside)
    return made


@pytest.mark.parametrize("name", ["project-12", "surgery-40", "routing-12"])
@pytest.mark.parametrize("method", ["det", "des10", "seqdif", "seqpre", "paired"])
def test_the_simulations_made_are_those_charged(name, method, simulations):
    result = seqpre.solve(seqpre.load(name), method, 600, compiled=False, test_size=0)
    assert sum(simulations) == result.evaluations > 500


def test_a_jury_is_charged_and_forecasts_are_told_apart(children, simulations):
    result = seqpre.solve(seqpre.load("routing-12"), budget=16_000, pool=50, compiled=False, test_size=0)
    assert children and result.forecasts > 0
    assert sum(simulations) == result.evaluations - result.forecasts


def test_a_gradient_search_is_charged(simulations):
    result = seqpre.solve(
        seqpre.load("project-12", policy="hybrid"), budget=3000, compiled=False, test_size=0
    )
    assert result.method == "gradient" and sum(simulations) == result.evaluations
