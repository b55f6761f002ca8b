"""Planners' own tables: the right values, any spelling, and nothing dropped in silence."""

import contextlib
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from examples import linked_project
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import seqpre

TABLES = ROOT / "tests/tables"
VAN = {"vehicles": 1, "capacity": 20, "travel": "fixed", "demand": "fixed"}
seeds, in_one_folder = (
    st.integers(0, 10_000),
    settings(suppress_health_check=[HealthCheck.function_scoped_fixture]),
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def case(name, **options):
    [path] = TABLES.glob(f"{name}.*")
    problem = seqpre.read(path, **options)
    return problem, seqpre.solve(problem, budget=2000).solution


def read(text, **options):
    Path("table.csv").write_text(text, "utf-8")
    return seqpre.read("table.csv", **options)


MAKESPANS = {
    "summary_rows": 14,
    "resource_names": 10,
    "more_predecessor_columns": 12,
    "link_type_column": 15,
    "planner_durations_lags": 17,
    "near_miss_heading": 9,
    "usual_columns": 7,
    "row_number_ids": 6,
    "planner_file": 6,
    "note_in_capacity_row": 5,
}
TOURS = {
    "latitude_longitude": 171.06,
    "column_order": 120,
    "depot_guess": 120,
    "customer_table": 42.44,
    "depot_row_dropped": 140,
}


@pytest.mark.parametrize("name", MAKESPANS)
def test_a_task_list(name):
    project, order = case(name)
    assert project.schedule(order).finish.max() == MAKESPANS[name]


@pytest.mark.parametrize("name", TOURS)
def test_a_customer_list(name):
    routing, routes = case(name, **VAN)
    assert routing.evaluate(routes, {}) == pytest.approx(TOURS[name], abs=0.005)
    assert f"The depot is {routing.ids[0]}" in " ".join(routing.account)


def test_a_hospitals_hours_priorities_and_units():
    starts = case("block_length")[1][0]
    assert len(starts) in (3, 4, 5) and max(starts) < 240
    surgery, plan = case("priority_column")
    assert surgery.table(plan).dropna(subset="block").patient.tolist() == ["P4", "P1"]
    surgery, plan = case("units_in_heading")
    assert surgery.hospital.specialties[0].mean == 150 and len(plan[0]) == 3


def test_a_case_log_asks_for_a_waiting_list_and_then_gives_a_week():
    with pytest.raises(
        seqpre.InputError, match="waiting list.*Eye mean 50, sd 14.14, Hip mean 140, sd 28.28.* 2 blocks"
    ):
        case("case_log")
    surgery, plan = case(
        "case_log", waiting_list=pd.DataFrame({"patient": ["a", "b"], "service": ["eye", "HIP"]})
    )
    assert len(surgery.blocks) == 2 and len(surgery.table(plan)) == 2


def test_what_is_left_out_is_named():
    with pytest.warns(match="'Weather risk' is not used"):
        project = read("Task,Days,After,Weather risk\nRoof,3,,high\n")
    assert "'Weather risk'" in " ".join(project.account)
    with pytest.warns(match="look like degrees"):
        read("id,x,y,demand\n0,4.35,52.01,0\n1,4.48,51.92,3\n", **VAN)


def test_columns_override_the_headings():
    text = "Aufgabe,Dauer,Vorher\nA,2,\nB,3,A\n"
    with pytest.raises(seqpre.InputError, match="'Aufgabe', 'Dauer', 'Vorher'.*name, duration, predecessors"):
        read(text)
    assert read(text, columns="name:Aufgabe,duration:Dauer,predecessors:Vorher").critical_path == 5


def test_matrices_of_ones_own():
    stops = pd.DataFrame({"name": ["Depot", "A", "B"], "demand": [0, 1, 1], "closes": [100, 100, 12]})
    distances, times = [[0, 1, 7], [2, 0, 3], [4, 9, 0]], np.full((3, 3), 10.0)
    routing = seqpre.read(stops, distances=distances, times=times, **VAN)
    assert [routing.evaluate([route], {}) for route in (["A", "B"], ["B", "A"])] == [
        1 + 3 + 4 + 11,
        7 + 9 + 2,
    ]


def test_entities_are_not_expanded():
    with pytest.raises(seqpre.InputError, match="(?i)entit"):
        read(
            '<?xml version="1.0"?><!DOCTYPE p [<!ENTITY a "aa">]>\n<Project '
            'xmlns="http://schemas.microsoft.com/project"><Name>&a;</Name><Tasks/></Project>'
        )


def test_too_many_rows_are_refused_before_a_bad_one_is_met():
    with pytest.raises(seqpre.InputError, match="at most 20,000 jobs"):
        read("id,duration,predecessors\n" + "1,2,\n" * 50_000 + "2,bad,\n")


def pick(rng, options):
    return options[rng.integers(len(options))]


def as_table(project, rng):
    unit, factor = pick(rng, [("", 1), (" days", 1), ("d", 1), ("h", 8), (" wks", 0.2)])
    named, rows = pick(rng, [True, False]), []
    headings = [
        pick(rng, ["ID", "#", "Tid", "Activity ID"]),
        pick(rng, ["Task Name", "name"]),
        pick(rng, ["Duration", "Expected duration"]),
        pick(rng, ["Predecessors", "Depends On"]),
        *(["Resource Names"] if named else project.capacities),
    ]
    for job in project.jobs:
        links = [f"{k.before}{k.kind}{k.lag * factor:+g}{unit}" for k in job.links] or map(
            str, job.predecessors
        )
        needs = [f"{name}[{100 * need}%]" for name, need in zip(project.capacities, job.needs) if need]
        own = [", ".join(needs)] if named else job.needs
        rows.append(
            [job.id, job.label, f"{job.duration * factor:g}{unit}", pick(rng, ",;").join(links), *own]
        )
    table = pd.DataFrame(rows, columns=headings)
    return table.iloc[:, rng.permutation(len(headings))].to_csv(index=False, sep=pick(rng, ",;\t"))


def as_xml(project, rng):
    tasks, assignments = [], []
    for job in project.jobs:
        links = "".join(
            f"<PredecessorLink><PredecessorUID>{before}</PredecessorUID>"
            f"<Type>{['FF', 'FS', 'SF', 'SS'].index(kind)}</Type>"
            f"<LinkLag>{lag * 4800:.0f}</LinkLag><LagFormat>7</LagFormat></PredecessorLink>"
            for before, kind, lag in job.links or [(before, "FS", 0) for before in job.predecessors]
        )
        tasks.append(
            f"<Task><UID>{job.id}</UID><ID>{job.id}</ID>"
            f"<Duration>PT{8 * job.duration:g}H0M0S</Duration>{links}</Task>"
        )
        assignments += [
            f"<Assignment><TaskUID>{job.id}</TaskUID><ResourceUID>{k}</ResourceUID>"
            f"<Units>{need}</Units></Assignment>"
            for k, need in enumerate(job.needs, 1)
            if need
        ]
    resources = [
        f"<Resource><UID>{k}</UID><Name>{name}</Name><Type>1</Type></Resource>"
        for k, name in enumerate(project.capacities, 1)
    ]
    parts = {"Tasks": tasks, "Resources": resources, "Assignments": assignments}
    body = "\n".join(f"<{tag}>{''.join(items)}</{tag}>" for tag, items in parts.items())
    return (
        f'<?xml version="1.0"?>\n<Project xmlns="http://schemas.microsoft.com/project">\n{body}\n</Project>\n'
    )


def as_xer(project, rng):
    links = [
        (job.id, before, f"PR_{kind}", 8 * lag)
        for job in project.jobs
        for before, kind, lag in job.links or [(before, "FS", 0) for before in job.predecessors]
    ]
    needs = [(job.id, k, need) for job in project.jobs for k, need in enumerate(job.needs) if need]
    tables = {
        "RSRC": (
            "rsrc_id rsrc_name rsrc_type",
            [(k, name, "RT_Labor") for k, name in enumerate(project.capacities)],
        ),
        "TASK": (
            "task_id task_code task_type target_drtn_hr_cnt",
            [(j.id, j.id, "TT_Task", 8 * j.duration) for j in project.jobs],
        ),
        "TASKPRED": ("task_id pred_task_id pred_type lag_hr_cnt", links),
        "TASKRSRC": ("task_id rsrc_id target_qty_per_hr", needs),
    }
    lines = [["ERMHDR", "8.0"]]
    for name, (fields, rows) in tables.items():
        lines += [["%T", name], ["%F", *fields.split()], *(["%R", *row] for row in rows)]
    return "".join("\t".join(map(str, line)) + "\n" for line in [*lines, ["%E"]])


@in_one_folder
@given(seeds, st.integers(2, 12), st.sampled_from([as_table, as_table, as_xml, as_xer]))
def test_a_project_in_any_spelling_reads_back_equal(seed, size, write):
    project, rng = linked_project(seed, size, 2), np.random.default_rng(seed)
    again = read(write(project, rng), capacities=project.capacities)
    assert list(map(int, again.ids)) == project.ids and again.durations == pytest.approx(project.durations)
    order, durations = project.start(rng, paper=True), project.scenario(seed)
    starts = again.schedule([again.ids[job - 1] for job in order], durations).start.tolist()
    assert starts == pytest.approx(project.schedule(order, durations).start.tolist())


def as_customers(routing, rng):
    has_clock = pick(rng, [True, False])
    time = (lambda minutes: f"{minutes // 60:.0f}:{minutes % 60:02.0f}") if has_clock else float
    unit, factor = pick(rng, [("", 1), (" (min)", 1), (" (seconds)", 60)])
    headings = [
        pick(rng, names)
        for names in (
            ["id", "Customer"],
            ["x", "XCOORD."],
            ["y", "YCOORD."],
            ["demand", "Quantity"],
            ["ready", "window_start"],
            ["due", "tw_end"],
        )
    ]
    rows = [
        (s.id, s.x, s.y, s.demand, time(s.opens), time(s.closes), s.service * factor) for s in routing.stops
    ]
    table = pd.DataFrame(rows, columns=[*headings, f"service{unit}"])
    return table.iloc[rng.permutation(len(rows)), rng.permutation(7)].to_csv(
        index=False, sep=pick(rng, ",;\t")
    )


@in_one_folder
@given(seeds, st.integers(2, 12))
def test_customers_in_any_spelling_read_back_equal(seed, size):
    routing, rng = seqpre.load(f"routing-{size}", seed=seed, capacity=60), np.random.default_rng(seed)
    again = read(as_customers(routing, rng), capacity=60, speed=60)
    assert again.ids[0] == 0 and sorted(again.ids) == routing.ids
    order = [again.ids.index(stop) for stop in routing.ids]
    for field in ("x", "y", "demand", "opens", "closes", "service"):
        found = [getattr(again.stops[place], field) for place in order]
        assert found == pytest.approx([getattr(stop, field) for stop in routing.stops])
    assert again.roads.travel[np.ix_(order, order)] == pytest.approx(routing.roads.travel)


@in_one_folder
@given(seeds)
def test_a_hospital_in_any_spelling_reads_back_equal(seed):
    rng = np.random.default_rng(seed)
    hours, (unit, factor) = rng.integers(2, 9, 3), pick(rng, [("", 1), (" (hours)", 1 / 60), ("_minutes", 1)])
    ends = pick(rng, [{"End": [f"{8 + h}:00" for h in hours]}, {f"Length{unit}": 60 * hours * factor}])
    kind = pick(rng, ["Specialty", "Service", "speciality"])
    blocks = pd.DataFrame(
        {"Day": "Mon", pick(rng, ["Room", "Theatre"]): [1, 2, 3], kind: "Eye", "Start": "8:00 am"} | ends
    )
    eye = pd.DataFrame({kind: ["Eye"], f"mean{unit}": 90 * factor, f"sd{unit}": 30 * factor, "patients": 9})
    hospital = seqpre.read(
        [frame.iloc[:, rng.permutation(frame.shape[1])] for frame in (blocks, eye)]
    ).hospital
    assert [(block.start, block.length) for block in hospital.blocks] == [(480, 60 * h) for h in hours]
    assert (hospital.specialties[0].mean, hospital.specialties[0].deviation) == pytest.approx((90, 30))


@settings(in_one_folder, max_examples=400)
@given(
    seeds,
    st.sampled_from([as_table, as_xml, as_xer, as_customers, "case_log", "customer_table", "summary_rows"]),
)
def test_damaged_text_gives_an_input_error_and_nothing_else(seed, write):
    rng = np.random.default_rng(seed)
    problem = seqpre.load("routing-4") if write is as_customers else linked_project(seed, 4, 2)
    text = write(problem, rng) if callable(write) else (TABLES / f"{write}.csv").read_text()
    for _ in range(rng.integers(1, 4)):
        place = rng.integers(len(text) + 1)
        slip = pick(
            rng,
            [
                "",
                "",
                ",",
                '"',
                "\n",
                "\t",
                "-",
                "0",
                "9e999",
                "%",
                ":",
                "[",
                "<",
                "é",
                "99999999999999999999",
            ],
        )
        text = text[:place] + slip + text[place + pick(rng, [0, 1, 1, 5, 40]) :]
    with contextlib.suppress(seqpre.InputError):
        assert read(text).ids


def test_real_files(shared):
    folder = shared / "formats/planners"
    for name, cost in {"A-n32-k5": 784, "X-n101-k25": 27_591}.items():
        routing = seqpre.read(folder / f"{name}.vrp")
        assert routing.evaluate(seqpre.read_plan(routing, folder / f"{name}.sol"), {}) == cost
    jobs = {
        "amir_tasks.csv": 54,
        "ccpm_schedule.csv": 16,
        "project_data.csv": 11,
        "task-links-project2010-mspdi.xml": 16,
    }
    assert {name: len(seqpre.read(folder / name).jobs) for name in jobs} == jobs
    foreign = {
        "lc101.txt": "Li-Lim",
        "cordeau_p01": "Cordeau",
        "UBO10_01.sch": "RCPSP/max",
        "task-links-project98.mpx": "MPX",
    }
    for name, kind in foreign.items():
        with pytest.raises(seqpre.InputError, match=kind):
            seqpre.read(folder / name)


def test_real_hospitals(shared):
    folder = shared / "formats/planners"
    waiting = pd.read_csv(
        io.StringIO(
            "patient,service\n" + "".join(f"p{i},{s}\n" for i, s in enumerate(["ENT", "Urology"] * 9))
        )
    )
    for surgery, patients in [
        (seqpre.read(folder / "2022_Q1_OR_Utilization.csv", waiting_list=waiting), 18),
        (seqpre.read(folder / "mopta"), 70),
        (seqpre.read(folder / "mopta", waiting_list=folder / "Patient_data70.csv"), 70),
    ]:
        table = surgery.table(seqpre.solve(surgery, budget=2000).solution)
        assert len(table) == patients and table.block.notna().sum() > patients / 2
