"""The compiled simulators against the oracles and the authors' reference values."""

import json

import numpy as np
import oracles
import pandas as pd
import pytest
from examples import linked_project
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import seqpre
from seqpre.method.protocol import CANDIDATE, INCUMBENT, evaluate, evaluate_batch, propose, settle
from seqpre.problems.project.network import Job, ManyWords
from seqpre.problems.project.problem import Project

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 25), st.sampled_from([0, 1, 4, 30]), st.sampled_from(["activity", "resource"]))
def test_projects_agree_with_the_oracle(seed, size, resources, policy):
    project = seqpre.load(f"project-{size}", seed=seed, resources=resources, policy=policy)
    rng = np.random.default_rng(seed)
    order = project.start(rng, paper=True)
    with_ties_and_zeros = rng.integers(0, 3, size + 2).astype(float)
    for durations in (project.scenario(seed), with_ties_and_zeros):
        assert project.evaluate(order, durations) == pytest.approx(oracles.cost(project, order, durations))


@given(seeds, st.integers(1, 15), st.sampled_from([0, 2]), st.sampled_from(["activity", "resource"]))
def test_links_and_lags_agree_with_the_oracle(seed, size, resources, policy):
    project, rng = linked_project(seed, size, resources, policy=policy), np.random.default_rng(seed)
    order = project.start(rng, paper=True)
    for durations in (project.scenario(seed), rng.integers(0, 3, size).astype(float)):
        starts = project.schedule(order, durations).set_index("job").start.to_dict()
        assert starts == pytest.approx(oracles.project_starts(project, order, durations), abs=1e-8)


@given(seeds, st.integers(1, 5), st.sampled_from([0, 4]))
def test_blocks_with_hours_of_their_own_agree_with_the_oracle(seed, rooms, rate):
    rng = np.random.default_rng(seed)
    hours = {
        "start": [f"{hour}:00" for hour in rng.integers(7, 14, rooms)],
        "length": 60 * rng.integers(2, 9, rooms),
    }
    blocks = pd.DataFrame({"day": "Monday", "room": range(rooms), "specialty": "eye"} | hours)
    eye = pd.DataFrame({"specialty": ["eye"], "mean": 70, "sd": 30, "patients": 20})
    surgery = seqpre.read([blocks, eye], emergency_rate=rate)
    plan, scenario = surgery.start(rng, paper=seed % 2 == 0), surgery.scenario(seed)
    assert surgery.evaluate(plan, scenario) == pytest.approx(oracles.cost(surgery, plan, scenario))


def test_fractional_and_huge_needs():
    needs = [[0.1, 4e12, 3e12], [0.2, 4e12, 3e12], [0.05, 1e12, 1e12]]
    jobs = [Job(i, 1, [], need) for i, need in enumerate(needs)]
    project = Project("p", jobs, {"time": 0.3, "money": 8e12, "more": 6e12}, policy="activity")
    assert isinstance(project.network.resources, ManyWords)
    assert project.schedule([0, 1, 2]).start.tolist() == [0, 0, 1]


@given(seeds, st.integers(0, 300), st.sampled_from(["standard", "published"]), st.sampled_from([0, 4, 15]))
def test_surgery_agrees_with_the_oracle(seed, size, model, rate):
    surgery = seqpre.load(f"surgery-{size}", model=model, emergency_rate=rate)
    plan = surgery.start(np.random.default_rng(seed), paper=seed % 2 == 0)
    for scenario in (surgery.scenario(seed), surgery.unpack(surgery.means(), 0)):
        assert surgery.evaluate(plan, scenario) == pytest.approx(oracles.cost(surgery, plan, scenario))


@given(seeds, st.integers(1, 30), st.integers(1, 6), st.sampled_from([30, 200]))
def test_routing_agrees_with_the_oracle(seed, size, vehicles, capacity):
    routing = seqpre.load(f"routing-{size}", seed=seed, vehicles=vehicles, capacity=capacity)
    routes = [route[seed % 2 :] for route in routing.start(np.random.default_rng(seed), paper=seed % 3 > 0)]
    scenario = routing.scenario(seed)
    assert routing.evaluate(routes, scenario) == pytest.approx(oracles.cost(routing, routes, scenario))


@pytest.mark.parametrize("paper", [True, False])
@pytest.mark.parametrize(
    "name", ["project-15", "surgery-6", "surgery-120", "routing-1", "routing-2", "routing-25"]
)
def test_moves_stay_feasible_and_incremental_costs_are_whole_costs(name, paper):
    problem, rng = seqpre.load(name), np.random.default_rng(0)
    pool = problem.pool(4, rng, paper)
    model = problem.model(problem.start(rng, paper), pool, paper)
    visited = set()
    for step in range(300):
        before, index, accept = problem.incumbent(model), step % 4, rng.random() < 0.6
        assert propose(model, rng)
        expected = evaluate(model, CANDIDATE if accept else INCUMBENT, index)
        settle(model, accept)
        solution = problem.incumbent(model)
        assert problem.check(solution) == solution and (accept or solution == before)
        assert expected == pytest.approx(oracles.cost(problem, solution, problem.unpack(pool, index)))
        visited.add(str(solution))
    assert len(visited) > (50 if name not in ("routing-1", "routing-2") else 1)


def test_two_routing_scenarios_at_once_cost_exactly_what_each_does_alone():
    routing, rng, costs = seqpre.load("routing-25", vehicles=12), np.random.default_rng(0), np.zeros(5)
    model = routing.model(routing.start(rng, paper=True), routing.pool(5, rng, paper=True), paper=True)
    for step in range(100):
        propose(model, rng)
        order, who = rng.permutation(5), step % 2
        evaluate_batch(model, who, order, 1, 3, costs)
        assert costs[order[1:3]].tolist() == [evaluate(model, who, scenario) for scenario in order[1:3]]
        settle(model, step % 3 > 0)


def test_the_papers_project_move_swaps_neighbours():
    project, rng = seqpre.load("project-20"), np.random.default_rng(0)
    model = project.model(project.start(rng), project.means(), paper=True)
    for _ in range(100):
        propose(model, rng)
        first, second = np.flatnonzero(model.order[0] != model.order[1])
        assert second == first + 1
        settle(model, True)


def test_every_road_has_its_own_descriptive_sample():
    routing = seqpre.load("routing-14")
    pool = routing.pool(6, np.random.default_rng(0), paper=True)
    travel = np.array([routing.unpack(pool, i)["travel"] for i in range(6)])
    roads = routing.roads.distance > 0
    paces = (travel[:, roads] / routing.roads.distance[roads]).T
    assert np.allclose(np.sort(paces), stats.expon.ppf((np.arange(6) + 0.5) / 6))
    assert len({tuple(row) for row in paces.round(9)}) > len(paces) / 2


def test_a_thousand_customers_need_no_matrix_per_scenario():
    routing, rng = seqpre.load("routing-1000"), np.random.default_rng(0)
    assert sum(array.nbytes for array in routing.pool(1000, rng, paper=True)) < 50e6


def test_surgery_scenarios_have_the_stated_distributions():
    scenarios = {m: seqpre.load("surgery-200", model=m) for m in ("standard", "published")}
    for model, surgery in scenarios.items():
        durations = surgery.scenario(0)["durations"]
        assert (durations[1] == durations[5]) == (model == "published")  # two CARD blocks
    weeks = surgery.sample(4000, np.random.default_rng(0))
    arrived = np.isfinite(weeks.emergencies[..., 0]).sum(axis=2)
    assert (arrived.mean(), arrived.var()) == pytest.approx((4, 4), rel=0.04)
    card = weeks.electives[:, weeks.first_draw[1] : weeks.first_draw[1] + 10]
    assert (card.mean(), card.std()) == pytest.approx((99, 53), rel=0.02)


def test_reference_makespans(shared):
    cases = list(map(json.loads, (shared / "reference/makespans.jsonl").read_text().splitlines()))
    assert len(cases) == 20
    for case in cases:
        project = seqpre.read(shared / "data/psplib" / case["instance"], policy="activity")
        assert project.evaluate(case["order"], case["durations"]) == pytest.approx(case["makespan"])


def test_reference_surgery_costs(shared):
    for case in map(json.loads, (shared / "reference/surgery_costs.jsonl").read_text().splitlines()):
        surgery = seqpre.load(f"surgery-{case['patients']}", model="published")
        exact = case["cost_at_mean_durations_no_emergencies"]
        assert surgery.evaluate(case["starts"], {}) == pytest.approx(exact, abs=1e-6)
        assert surgery.optimum == exact
        mean = seqpre.score(surgery, case["starts"], 20_000).mean
        assert abs(mean - case["mean_cost"]) < 3 * case["standard_error"]


def test_routing_nobody(shared):
    assert seqpre.load("R101", data=shared).evaluate([], {}) == pytest.approx(4989.42, abs=0.005)
