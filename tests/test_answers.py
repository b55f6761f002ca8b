"""The summary, its statistics and the report."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, browser_page, command
from examples import shop, stock_cost

import seqpre
from seqpre.problems.project.risk import criticality, run_plan
from seqpre.search.protocol import stream

NAMES = ["project-20", "routing-20", "surgery-150"]
NASTY = '<img src=x onerror="alert(1)"> $5 or $10 {{ 7 * 7 }} \x1b[31m ' + "long" * 40
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", NAMES)
def test_a_summary_answers_in_order_and_survives_storage(name):
    result = seqpre.solve(problem := seqpre.load(name), budget=3000)
    for text in (repr(result), result._repr_html_()):
        places = [
            text.index(word) for word in (problem.unit, "P50", "P80", "P95", "Baseline", "Assumed", "Plan")
        ]
        assert places == sorted(places)
    result.save("result.json")
    assert repr(seqpre.Result.load("result.json")) == repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_the_baseline_is_the_users_plan_on_the_same_scenarios():
    routing, mine = seqpre.load("routing-20"), [[1, 2, 3], [4, 5]]
    result = seqpre.solve(routing, budget=3000, seed=4, initial=mine)
    baseline, theirs = result.briefing["baseline"], routing.test_costs(mine, 1000, stream(4, "test"))
    gains = theirs - routing.test_costs(result.solution, 1000, stream(4, "test"))
    assert baseline["name"] == "your plan" and baseline["test"] == pytest.approx(theirs.mean())
    assert (baseline["gain"], baseline["stderr"]) == pytest.approx(
        (gains.mean(), gains.std(ddof=1) / 1000**0.5)
    )


@pytest.mark.parametrize("maximize", [False, True])
def test_a_costly_baseline_is_made_only_on_request(maximize):
    calls = []
    problem = shop(lambda x, s: calls.append(1) or stock_cost(x, s) * (-1) ** maximize, maximize=maximize)
    plain = seqpre.solve(problem, budget=1000)
    assert "Baseline" not in repr(plain) and len(calls) == plain.evaluations + plain.test_size
    plain.save("result.json")
    seqpre.write_report(problem, stored := seqpre.Result.load("result.json"), "report.html")
    assert len(calls) == plain.evaluations + 2 * plain.test_size and "Baseline" in Path(
        "report.html"
    ).read_text("utf-8")
    asked = seqpre.solve(problem, budget=1000, baseline=True).briefing["baseline"]
    assert asked == stored.briefing["baseline"] and asked["low"] > 0


def test_trouble_is_named():
    hidden = seqpre.solve(seqpre.read(ROOT / "tests/tables/plan_hides_trouble.txt"), budget=2000)
    assert (
        "1 of 3 customers is on no route" in hidden.facts()["Caution"]
        and "90 units from the depot, closes at 20" in hidden.facts()["Caution"]
    )
    assert "exponential" in hidden.facts()["Assumed"] and "too small" not in hidden.facts()["Caution"]
    routing = seqpre.load("routing-20", capacity=50)
    load = sum(stop.demand for stop in routing.stops) / 50
    assert f"{load:.3g} times the capacity" in seqpre.score(routing, [list(range(1, 21))]).facts()["Caution"]
    starved = seqpre.solve(seqpre.load("surgery-200"), budget=200).facts()["Caution"]
    assert "stay unplanned" in starved and "budget is too small" in starved


@pytest.mark.parametrize("policy", ["resource", "activity", "hybrid"])
def test_a_task_is_critical_just_when_a_delay_of_it_delays_the_finish(policy):
    project = seqpre.load("project-15", policy=policy)
    plan = seqpre.solve(project, budget=1000).solution
    runs, real = run_plan(project, plan, 40), project.durations > 0
    delayed = [
        project.costs(plan, runs.durations + 1e-6 * row) - runs.finishes.max(axis=1)
        for row in np.eye(17)[real]
    ]
    assert criticality(project, runs)[real] == pytest.approx((np.array(delayed) > 5e-7).mean(axis=1))


def test_dates_skip_weekends():
    tasks = pd.DataFrame({"task": ["a", "b"], "days": [5, 2], "after": ["", "a"]})
    project = seqpre.read(tasks, distribution="fixed", start_date="2027-03-01", deadline="2027-03-08")
    assert project.table(["a", "b"])[["start_date", "finish_date"]].values.tolist() == [
        ["2027-03-01", "2027-03-05"],
        ["2027-03-08", "2027-03-09"],
    ]
    assert seqpre.score(project, ["a", "b"]).briefing["figures"]["deadline_chance"] == 0


def test_a_refill_has_its_exact_chance():
    stops = pd.DataFrame({"id": [0, 1], "x": [0, 10], "y": 0, "demand": [0, 5]})
    table = seqpre.read(stops, vehicles=1, capacity=10, demand="exponential").table([[1]])
    assert (table.refill[0], table.late[0]) == pytest.approx((math.exp(-2), 0), abs=0.03)


def test_a_report_of_an_old_result_and_not_of_another_problems():
    old = seqpre.Result.load(ROOT / "tests/released/result.json")
    with pytest.raises(seqpre.InputError, match="not of surgery-70 with these options"):
        seqpre.write_report(seqpre.load("surgery-70", emergency_rate=1), old, "report.html")
    seqpre.write_report(seqpre.load("surgery-70"), old, "report.html")
    assert "Baseline" in Path("report.html").read_text("utf-8")


def test_the_commands_write_reports():
    solved = command("solve", "routing-20", "--plan", "plan.csv", "--report", "a.html", "--json")
    assert json.loads(solved.stdout)["baseline"]["gain"] > 0 and "a.html" in solved.stderr
    scored = command("score", "routing-20", "plan.csv", "--baseline", "plan.csv", "--report", "b.html")
    assert "nothing was gained" in scored.stdout and all(
        "<table" in Path(name).read_text("utf-8") for name in ("a.html", "b.html")
    )
    assert command("solve", "routing-20", "--report", "a.pdf").returncode == 2


def test_reports_in_a_browser():
    tasks = pd.DataFrame({"id": [1, 2], "name": [NASTY, "_b"], "days": [2, 3], "after": ""})
    problems = [
        seqpre.read(tasks, start_date="2027-03-01"),
        shop(name=NASTY),
        *map(seqpre.load, ["routing-300", "surgery-150"]),
    ]
    with browser_page() as page:
        requests = []
        page.on("request", lambda sent: requests.append(sent.url))
        for place, problem in enumerate(problems):
            seqpre.write_report(
                problem, result := seqpre.solve(problem, budget=1000), path := Path(f"{place}.html")
            )
            page.goto(path.absolute().as_uri())
            for width, medium in [(1300, "screen"), (360, "screen"), (720, "print")]:
                page.set_viewport_size({"width": width, "height": 800})
                page.emulate_media(media=medium)
                assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
            assert (place > 1 or NASTY[:50] in page.inner_text("body")) and "\x1b" not in repr(result)
        assert [url for url in requests if not url.startswith("data:")] == [
            Path(f"{i}.html").absolute().as_uri() for i in range(4)
        ]
