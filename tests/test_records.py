"""The hybrid policy, large projects, the automatic budget and several workers."""

import dataclasses
import os

import numpy as np
import oracles
import pytest
from examples import linked_project, shop, stock_cost
from hypothesis import given
from hypothesis import strategies as st

import seqpre
from seqpre.method.protocol import INCUMBENT, evaluate
from seqpre.problems.project.policies.large import CrowdedPolicy
from seqpre.problems.project.problem import Project

seeds = st.integers(0, 10_000)


def any_hybrid_plan(project, rng):
    order = project.start(rng, paper=True)["order"]
    return {"order": order, "wait": [int(rng.integers(place + 1)) for place in range(len(order))]}


@given(seeds, st.integers(1, 20), st.booleans())
def test_the_hybrid_policy_agrees_with_the_oracle(seed, size, has_links):
    project = (
        linked_project(seed, size, 2, policy="hybrid")
        if has_links
        else seqpre.load(f"project-{size}", seed=seed, policy="hybrid")
    )
    plan = any_hybrid_plan(project, rng := np.random.default_rng(seed))
    for durations in (project.scenario(seed), rng.integers(0, 3, len(project.ids)).astype(float)):
        assert project.evaluate(plan, durations) == pytest.approx(oracles.cost(project, plan, durations))


@given(seeds, st.floats(0, 1))
def test_no_duration_is_used_before_its_job_has_finished(seed, share):
    project, rng = seqpre.load("project-20", seed=seed, policy="hybrid"), np.random.default_rng(seed)
    plan, durations = any_hybrid_plan(project, rng), np.array(project.scenario(seed))
    first = project.schedule(plan, durations).set_index("job").loc[project.ids]
    now = share * first.finish.max()
    unknown = (first.finish > now + 1e-6).to_numpy()
    other = np.where(unknown, np.maximum(now - first.start, 0) + 1e-3 + rng.exponential(5, 22), durations)
    second = project.schedule(plan, other).set_index("job").loc[project.ids]
    assert second.start[second.start <= now].to_dict() == pytest.approx(
        first.start[first.start <= now].to_dict()
    )


@given(seeds)
def test_the_hybrid_policy_contains_the_other_two(seed):
    hybrid, resource, activity = (
        seqpre.load("project-20", seed=seed, policy=name) for name in ("hybrid", "resource", "activity")
    )
    order, durations = resource.start(np.random.default_rng(seed), paper=True), resource.scenario(seed)
    assert hybrid.evaluate(order, durations) == resource.evaluate(order, durations)
    assert hybrid.evaluate({"order": order, "wait": range(22)}, durations) == activity.evaluate(
        order, durations
    )


def test_a_hybrid_plan_is_written_read_and_improved_on():
    project = seqpre.load("project-30", policy="hybrid", distribution="u1")
    result = seqpre.solve(project, budget=5000)
    seqpre.write_plan(project, result.solution, "plan.csv")
    assert seqpre.read_plan(project, "plan.csv") == result.solution and result.briefing["baseline"]["low"] > 0
    for options in ({"method": "paired"}, {"objective": "cvar:0.9"}):
        assert (
            seqpre.solve(project, budget=2000, initial="plan.csv", **options).briefing["baseline"]["high"]
            >= 0
        )
    with pytest.raises(seqpre.InputError, match="needs policy=hybrid"):
        seqpre.read_plan(seqpre.load("project-30"), "plan.csv")
    with pytest.raises(seqpre.InputError, match="can wait only for 0 to 0 jobs"):
        project.check(result.solution | {"wait": [1] * 32})


@pytest.mark.parametrize("scale", [1, 0.37, 1e5])
def test_a_crowded_project_agrees_with_the_oracle(scale):
    """Whole needs, fractions, and needs so large that each resource takes a word."""
    whole, rng = seqpre.load("project-160", resources=3), np.random.default_rng(0)
    jobs = [dataclasses.replace(job, needs=[scale * need for need in job.needs]) for job in whole.jobs]
    project = Project("scaled", jobs, {name: scale * most for name, most in whole.capacities.items()})
    order = project.start(rng, paper=True)
    for durations in (project.scenario(0), rng.integers(0, 3, 162).astype(float)):
        expected = oracles.cost(whole, order, durations)
        assert project.evaluate(order, durations) == pytest.approx(expected)
        model = project.model(order, np.array([durations]))
        assert isinstance(model.policy, CrowdedPolicy)
        assert evaluate(model, INCUMBENT, 0) == pytest.approx(expected)  # as plain Python


CASES = [
    ("project-15", {"policy": "hybrid"}, 1),
    ("routing-15", {}, 1),
    ("routing-15", {}, 2),
    ("project-15", {"policy": "hybrid"}, 3),
]


@pytest.mark.parametrize(("name", "options", "workers"), CASES)
def test_a_paused_run_ends_the_same(name, options, workers):
    problem, settings = seqpre.load(name, **options), {"budget": 20_000, "workers": workers}
    whole = seqpre.solve(problem, **settings)
    for pause in (*np.sort(np.random.default_rng(0).integers(20_000, size=4)), 10**9):
        result = seqpre.solve(
            problem, **settings, checkpoint="run", callback=lambda s, pause=pause: s.evaluations > pause
        )
    assert (result.solution, result.evaluations) == (
        whole.solution,
        whole.evaluations,
    ) and whole.evaluations <= 20_000


@pytest.mark.parametrize(("name", "options", "workers"), CASES[:2])
def test_the_new_searches_are_the_same_in_plain_python(name, options, workers):
    fast, plain = (
        seqpre.solve(seqpre.load(name, **options), budget=3000, compiled=flag) for flag in (True, False)
    )
    assert fast.solution == plain.solution


@pytest.mark.parametrize(("name", "options", "workers"), CASES)
def test_a_time_limit_alone_ends_a_run(name, options, workers):
    result = seqpre.solve(seqpre.load(name, **options), time_limit=0.3, workers=workers)
    assert result.stopped == "time limit" and result.evaluations > 0


def test_the_automatic_budget_comes_from_the_size():
    budgets = [
        seqpre.solve(seqpre.load("project-8", seed=seed), budget="auto").settings["budget"] for seed in (0, 1)
    ]
    assert budgets == [100_000, 100_000]
    with pytest.raises(seqpre.InputError, match="give a number"):
        seqpre.solve(shop(), budget="auto")


def test_workers_do_not_depend_on_the_machine(monkeypatch):
    results = []
    for cores in (1, 8):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        results.append(seqpre.solve(seqpre.load("routing-15"), budget=20_000, workers=3))
    assert results[0].solution == results[1].solution and results[0].settings["workers"] == 3


def test_workers_charge_every_call_of_a_python_simulator(tmp_path):
    def counted(stock, demand):
        with open(tmp_path / "calls", "a") as calls:
            calls.write(".")
        return stock_cost(stock, demand)

    result = seqpre.solve(shop(counted), budget=2000, workers=2)
    assert (
        tmp_path / "calls"
    ).stat().st_size == result.evaluations + result.test_size and result.evaluations <= 2000
    assert result.solution == seqpre.solve(shop(), budget=2000, workers=2).solution and result.test < 60
    with pytest.raises(seqpre.SimulationError, match="ZeroDivisionError"):
        seqpre.solve(shop(lambda x, s: 1 / 0), workers=2)
