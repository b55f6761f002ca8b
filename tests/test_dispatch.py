"""Fleets, shifts and theatre lists, against plain-Python oracles and answers worked out by hand."""

import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seqpre

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def mixed_tables(seed, size=12):
    rng = np.random.default_rng(seed)

    def places(count):
        return {"x": rng.uniform(0, 50, count), "y": rng.uniform(0, 50, count)}

    opens = rng.uniform(0, 120, size)
    customers = {
        "id": range(1, size + 1),
        "weight": rng.uniform(5, 40, size),
        "volume": rng.uniform(0, 4, size),
    }
    customers |= {"opens": opens, "closes": opens + rng.uniform(40, 200, size), "service": 8} | places(size)
    vehicles = {"type": ["van", "truck"], "count": [2, 2], "max weight": [35, 110], "max volume": [5, 9]}
    vehicles |= {
        "shift start": [0, 20],
        "shift end": [150, 220],
        "fixed cost": [10, 25],
        "cost per km": [0.8, 1.3],
    }
    vehicles |= {"overtime cost": [1.5, 2.5], "depot": ["West", "East"]}
    tables = {"customers": customers, "vehicles": vehicles, "depots": {"name": ["West", "East"]} | places(2)}
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}


def fleet_oracle(tables, plan, demands, paces):
    """The cost of a day, from the tables alone. A pace belongs to the stop that is driven to."""
    customers = {row["id"]: row for row in tables["customers"].to_dict("records")}
    depots = {row.name: (row.x, row.y) for row in tables["depots"].itertuples()}
    kinds = tables["vehicles"].to_dict("records")

    def special(customer):
        trip = 2 * min(math.dist((customer["x"], customer["y"]), depot) for depot in depots.values())
        return max(kind["fixed cost"] + kind["cost per km"] * trip for kind in kinds)

    cost = sum(special(customer) for name, customer in customers.items() if name not in sum(plan, []))
    for route, van in zip(plan, [kind for kind in kinds for _ in range(kind["count"])]):
        here = home = depots[van["depot"]]
        full = np.array([van["max weight"], van["max volume"]], float)
        time, aboard = van["shift start"], full.copy()
        for name in route:
            customer = customers[name]
            there = customer["x"], customer["y"]
            time += math.dist(here, there) * paces[name]
            cost += math.dist(here, there) * van["cost per km"]
            here = there
            if time > customer["closes"]:
                cost += special(customer)
                continue
            time = max(time, customer["opens"]) + customer["service"]
            aboard -= [demands[name], customer["volume"]]
            while aboard.min() < 0:
                aboard = np.minimum(aboard + full, full)
                time += 2 * math.dist(there, home) * paces[name]
                cost += special(customer)
        if route:
            late = time + math.dist(here, home) * paces[0] - van["shift end"]
            cost += (
                van["fixed cost"]
                + math.dist(here, home) * van["cost per km"]
                + van["overtime cost"] * max(late, 0)
            )
    return cost


@pytest.mark.parametrize("seed", range(12))
def test_a_fleet_costs_what_the_oracle_says(seed):
    tables, rng = mixed_tables(seed), np.random.default_rng(seed)
    day = seqpre.read(tables, demand="lognormal:0.3")
    plan = [
        part.tolist() for part in np.split(rng.permutation(12)[1:] + 1, np.sort(rng.integers(12, size=3)))
    ]
    days = day.sample(5, rng)
    expected = [fleet_oracle(tables, plan, days.demand[s], days.pace[:, s]) for s in range(5)]
    assert day.costs(plan, days) == pytest.approx(expected)


def test_a_mixed_plan_is_found_read_back_and_reported():
    day = seqpre.read(mixed_tables(0, 14))
    result = seqpre.solve(day, budget=400_000)
    assert result.briefing["baseline"]["low"] > 0
    assert sum(result.briefing["figures"]["parts"].values()) == pytest.approx(result.test, rel=1e-3)
    assert result.train == pytest.approx(result.test, rel=0.03)
    for name in ("plan.csv", "plan.sol"):
        seqpre.write_plan(day, [[], [3], [], [1, 2]], name)
        assert seqpre.read_plan(day, name) == [[], [3], [], [1, 2]]
    seqpre.write_report(day, result, "day.html")
    page = Path("day.html").read_text()
    assert page.index("<h2>Map") < page.index("<h2>The S-curve")
    assert page.count("<section>") == sum(map(bool, result.solution)) and "leave at" in page
    assert f"{result.forecasts:,} forecasts and {result.evaluations - result.forecasts:,} sim" in repr(result)


def test_a_depots_hours_split_a_long_day():
    calls = [(f"c{i}", 52 + i // 6 / 40, 5.02 + i % 6 / 30, "", "", 30) for i in range(30)]
    table = pd.DataFrame(
        [("depot", 52, 5, "08:00", "16:00", 0), *calls],
        columns=["name", "lat", "lon", "opens", "closes", "service"],
    )
    day = seqpre.read(table, vehicles=5)
    plan = day.table(seqpre.solve(day, budget=50_000).solution)
    assert plan.route.nunique() == 3 and plan.overtime_chance.max() < 0.2 and set(plan.departure) == {"08:00"}


@pytest.mark.parametrize(
    ("column", "values", "word"),
    [
        ("type", ["depot", "delivery", "pickup"], "Pickups"),
        ("skills", ["", "fridge", ""], "Skills"),
        ("break", ["12:00", "", ""], "breaks"),
        ("opens", ["2027-03-01 07:00", "2027-03-01 09:00", "2027-03-02 09:00"], "2 dates"),
    ],
)
def test_what_is_not_modelled_stands_at_the_top(column, values, word):
    stops = pd.DataFrame({"name": ["Depot", "Total", "Total"], "x": [0, 1, 2], "y": 0, "demand": [0, 1, 1]})
    day = seqpre.read(stops.assign(**{column: values}), vehicles=1, capacity=5)
    assert day.ids == ["Depot", "Total", "Total (2)"]
    assert word in seqpre.score(day, [day.ids[1:]], 10).facts()["Caution"]


def theatre(**options):
    blocks = pd.DataFrame({"day": ["Monday", "Tuesday"], "room": "A", "specialty": "ENT"})
    kinds = pd.DataFrame({"specialty": ["ENT"], "mean": 100, "sd": 30})
    waiting = pd.DataFrame(
        {"patient": ["P1", "P2", "P3", "P4"], "specialty": "ENT", "unplanned cost": [9, 7, 5, 3]}
    )
    return seqpre.read({"blocks": blocks, "specialties": kinds, "waiting list": waiting}, **options)


def test_turnover_by_hand():
    week = theatre(turnover=30, day_length=300, idle_cost=0, waiting_cost=1, overtime_cost=100)
    scenario = {"durations": {0: [100, 90]}, "emergencies": {"Monday": [(50, 60)]}}
    # The emergency runs from 130 to 190, and the second patient from 220 to 310.
    assert week.evaluate({0: [0, 110]}, scenario) == (130 - 50) + (220 - 110) + 100 * 10 + 5 + 3


def test_a_log_gives_turnover_and_fair_shares():
    rows = [
        (
            f"2027-03-{day:02}",
            room,
            "Urology" if (week + room) % 5 < 3 else "Children",
            f"{hour}:00",
            f"{hour + 1}:25",
        )
        for week, day in enumerate((1, 8, 15, 22, 29))
        for room in range(5)
        for hour in (8, 10, 12)
    ]
    log = pd.DataFrame(rows, columns=["date", "or_id", "specialty", "actual_start_time", "actual_end_time"])
    week = seqpre.read(
        log.assign(scheduled_start_time="08:00"),
        waiting_list=pd.DataFrame({"specialty": ["Urology"], "count": 3}),
    )
    assert week.hospital.turnover == 35
    assert sorted(block.specialty for block in week.blocks) == ["Children"] * 2 + ["Urology"] * 3


def test_a_plan_books_whom_it_names():
    week = theatre(emergency_rate=0)
    plan = seqpre.read_plan(week, pd.DataFrame({"patient": ["P4", "P3"], "block": 0, "start": [0, 120]}))
    assert week.table(plan).dropna().patient.tolist() == ["P4", "P3"]
    assert week.evaluate(plan, {}) - week.evaluate({0: [0, 120]}, {}) == pytest.approx(9 + 7 - 5 - 3)
    table = week.table({0: [0, 120], 1: [0, 120]})
    cancelled = week.table(seqpre.read_plan(week, table.drop(index=0))).dropna()
    assert (
        cancelled[["patient", "block", "start"]].values.tolist()
        == table[["patient", "block", "start"]].values.tolist()[1:]
    )
    assert seqpre.solve(week, budget=500, initial=plan).test < seqpre.score(week, plan).mean


def test_edits_of_a_plan_are_used_or_named():
    week, project = theatre(), seqpre.load("project-12")
    table = week.table({0: [0]}).head(1)
    for edit, words in [({"clock": "08:45"}, "clock says 08:45"), ({"day": "Tuesday"}, "not Tuesday")]:
        with pytest.warns(UserWarning, match=f"line 2: .*{words}"):
            assert seqpre.read_plan(week, table.assign(**edit)) == {0: [0], 1: []}
    moved = table.assign(block=None, start=None, day="Tuesday", clock="08:45")
    assert seqpre.read_plan(week, moved) == {0: [], 1: [45]}
    plan = project.table(project.start(np.random.default_rng(0)))
    with warnings.catch_warnings(action="error"):
        seqpre.read_plan(project, plan)
    plan.loc[5, "start"] += 3
    with pytest.warns(UserWarning, match=f"line 7: the start of job {plan.job[5]}"):
        seqpre.read_plan(project, plan)


def test_a_replaced_list_is_discarded_and_own_durations_suffice():
    blocks = pd.DataFrame({"day": ["Monday"], "specialty": "ENT"})
    old = pd.DataFrame({"patient": list("ABC"), "specialty": "ENT", "expected minutes": [20, 25, 30]})
    log = pd.DataFrame({"specialty": "ENT", "minutes": [70, 130]})
    week = seqpre.read(
        {"blocks": blocks, "list": old, "log": log}, waiting_list=old[["patient", "specialty"]]
    )
    assert week.hospital.specialties[0].mean == 100
    assert seqpre.read([blocks, old]).hospital.specialties[0].minutes == (20, 25, 30)


def test_an_empty_table_of_depots_makes_no_customer_the_depot():
    customers = pd.DataFrame({"name": ["a", "b"], "x": [1, 2], "y": [0, 0], "demand": [1, 1]})
    Path("depots.csv").write_text("name,x,y\n")
    with pytest.raises(seqpre.InputError, match="depots has no rows"):
        seqpre.read(customers, depots="depots.csv")


@pytest.mark.filterwarnings("ignore")
def test_where_there_are_shipments_every_negative_demand_is_cautioned():
    jobs = pd.DataFrame({"id": ["depot", "a", "a", "b"], "x": range(4), "y": 0, "demand": [0, 1, -1, -3]})
    day = seqpre.read(jobs)
    assert [stop.demand for stop in day.stops] == [0, 1, 1, 3]
    assert "Pickups are not modelled" in seqpre.score(day, [day.ids[1:]]).facts()["Caution"]
