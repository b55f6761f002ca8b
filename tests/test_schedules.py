"""Dates from planning tools' files. Each answer is counted on a calendar by hand, or by an hourly oracle."""

import datetime
import gzip
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import seqpre

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START = datetime.datetime(2027, 3, 1)  # a Monday


def tags(**fields):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in fields.items())


def task(number, days, *links, more="", **fields):
    """Each link is a predecessor, a type, a lag in tenths of a minute, and its format."""
    names = ("PredecessorUID", "Type", "LinkLag", "LagFormat")
    before = "".join(tags(PredecessorLink=tags(**dict(zip(names, link)))) for link in links)
    usual = {"UID": number, "ID": number, "OutlineLevel": 1, "Duration": f"PT{8 * days}H0M0S"}
    return tags(Task=tags(**usual | fields) + before + more)


def xml(*tasks, more=""):
    head = tags(StartDate="2027-03-01T08:00:00", CalendarUID=1)
    Path("plan.xml").write_text(tags(Project=head + more + tags(Tasks="".join(tasks))))
    return "plan.xml"


def calendar(uid=1, saturdays=False, exceptions="", base=-1):
    week = tags(WeekDay=tags(DayType=7, DayWorking=1)) * saturdays
    return tags(Calendar=tags(UID=uid, BaseCalendarUID=base, WeekDays=week, Exceptions=exceptions))


def off(first, last, **rule):
    period = tags(FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")
    return tags(Exception=tags(TimePeriod=period, DayWorking=0, **rule))


def calendars(*each):
    return tags(Calendars="".join(each))


def staff(work="PT80H0M0S", **resource):
    person = tags(Resource=tags(UID=1, Name="Ann", Type=1, **resource))
    assigned = [tags(Assignment=tags(TaskUID=n, ResourceUID=1, Units=1, Work=work)) for n in (1, 2)]
    return tags(Resources=person, Assignments="".join(assigned))


def finish(path, **options):
    project = seqpre.read(path, distribution="fixed", **options)
    plan = project.start(np.random.default_rng(0))
    return seqpre.score(project, plan, 2, baseline=False).briefing["figures"]["finish_dates"]["P80"][5:]


def at(day, hour=8):
    return f"2027-{day}T{hour:02}:00:00"


FIRST, SUMMARY = task(1, 10), {"Summary": 1}
MS_PROJECT = {
    "plain": ([FIRST], "", "03-12"),
    "days in the duration": ([task(1, 0, Duration="P0DT16H0M0S")], "", "03-02"),
    "lag": ([FIRST, task(2, 1, (1, 1, 9600, 7))], "", "03-17"),
    "lead": ([FIRST, task(2, 5, (1, 1, -9600, 7))], "", "03-17"),
    "percent lag": ([FIRST, task(2, 1, (1, 1, 30, 19))], "", "03-18"),
    "elapsed lag": ([FIRST, task(2, 1, (1, 1, 2 * 14_400, 8))], "", "03-15"),
    "elapsed duration": ([task(1, 30, DurationFormat=8)], "", "03-11"),
    "start to start": ([FIRST, task(2, 10, (1, 3, 4800, 7))], "", "03-15"),
    "finish to finish": ([FIRST, task(2, 3, (1, 0, 4800, 7))], "", "03-15"),
    "start to finish": ([FIRST, task(2, 3, (1, 2, 12 * 4800, 7))], "", "03-16"),
    "from a summary's start": (
        [
            task(1, 10, **SUMMARY),
            task(2, 4, OutlineLevel=2),
            task(3, 6, (2, 1), OutlineLevel=2),
            task(4, 10, (1, 3, 50, 19)),
        ],
        "",
        "03-19",
    ),
    "a summary's constraint": (
        [task(1, 0, ConstraintType=4, ConstraintDate=at("04-05"), **SUMMARY), task(2, 2, OutlineLevel=2)],
        "",
        "04-06",
    ),
    "inactive": ([FIRST, task(2, 3, (1, 1), Active=0), task(3, 1, (2, 1))], "", "03-15"),
    "start no earlier": ([task(1, 2, ConstraintType=4, ConstraintDate=at("04-05"))], "", "04-06"),
    "finish no earlier": ([task(1, 2, ConstraintType=6, ConstraintDate=at("04-05", 17))], "", "04-05"),
    "must start": ([FIRST, task(2, 9, (1, 1), ConstraintType=2, ConstraintDate=at("03-08"))], "", "03-18"),
    "a morning's milestone": ([task(1, 0, ConstraintType=4, ConstraintDate=at("04-05"))], "", "04-05"),
    "manual": ([FIRST, task(2, 9, (1, 1), Manual=1, Start=at("03-08"))], "", "03-18"),
    "levelling delay": ([task(1, 1, LevelingDelay=2 * 14_400)], "", "03-03"),
    "done, with a lag": (
        [
            task(1, 10, PercentComplete=100, ActualStart=at("03-01"), ActualFinish=at("03-03", 17)),
            task(2, 1, (1, 1, 4800, 7)),
        ],
        "",
        "03-05",
    ),
    "under way": (
        [task(1, 10, ActualStart=at("03-01"), RemainingDuration="PT24H0M0S", Resume=at("04-05"))],
        "",
        "04-07",
    ),
    "hours of a day": ([task(1, 10)], tags(MinutesPerDay=600), "03-10"),
    "six days": ([FIRST], calendars(calendar(saturdays=True)), "03-11"),
    "holiday": ([FIRST], calendars(calendar(exceptions=off("2027-03-08", "2027-03-09", Type=1))), "03-16"),
    "every Friday": (
        [FIRST],
        calendars(calendar(exceptions=off("2027-01-01", "2027-12-31", Type=6, DaysOfWeek=32))),
        "03-16",
    ),
    "every 2 March": (
        [FIRST],
        calendars(calendar(exceptions=off("2020-03-02", "2030-03-02", Type=2, Month=2, MonthDay=2))),
        "03-15",
    ),
    "task calendar": (
        [task(1, 6, CalendarUID=2), task(2, 1, (1, 1))],
        calendars(calendar(), calendar(2, True)),
        "03-08",
    ),
    "one person": ([FIRST, task(2, 10)], staff(), "03-26"),
    "two people": ([FIRST, task(2, 10)], staff(MaxUnits=2), "03-12"),
    "short assignments": ([FIRST, task(2, 10)], staff("PT8H0M0S"), "03-12"),
    "on leave": (
        [FIRST],
        staff(CalendarUID=2) + calendars(calendar(), calendar(2, False, off("2027-03-01", "2027-03-05"), 1)),
        "03-19",
    ),
}


@pytest.mark.parametrize(("tasks", "more", "expected"), MS_PROJECT.values(), ids=MS_PROJECT)
def test_each_field_of_ms_project(tasks, more, expected):
    assert finish(xml(*tasks, more=more)) == expected


def shifts(days, hours=8, holidays=()):
    shift = f"(0||0(s|08:00|f|{8 + hours}:00)())"
    week = "".join(f"(0||{day}()({shift * bool((day - 2) % 7 < days)}))" for day in range(1, 8))
    closed = "".join(f"(0||{i}(d|{46447 + day})())" for i, day in enumerate(holidays))
    return {"day_hr_cnt": hours, "clndr_data": f"(0||DaysOfWeek()({week}))(0||Exceptions()({closed}))"}


def xer(tasks, links=(), calendars=None, data_date="03-01", **tables):
    """A task is its hours and more fields, and a link its predecessor, successor, type and lag."""
    usual = {"proj_id": 1, "clndr_id": 0, "task_type": "TT_Task"}
    names = ("pred_task_id", "task_id", "pred_type", "lag_hr_cnt")
    tables |= {
        "PROJECT": [
            usual | {"plan_start_date": "2027-03-01 00:00", "last_recalc_date": f"2027-{data_date} 00:00"}
        ],
        "CALENDAR": [own | {"clndr_id": key} for key, own in enumerate(calendars or [shifts(5)])],
        "TASK": [
            usual | {"task_id": i, "task_code": f"A{i}", "target_drtn_hr_cnt": h} | more
            for i, (h, more) in enumerate(tasks)
        ],
        "TASKPRED": [dict(zip(names, link)) for link in links],
    }
    lines = ["ERMHDR\t20.12"]
    for name, rows in tables.items():
        fields = list(dict.fromkeys(field for row in rows for field in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *fields])]
        lines += ["\t".join(["%R", *(str(row.get(field, "")) for field in fields)]) for row in rows]
    Path("plan.xer").write_text("\n".join([*lines, "%E\n"]))
    return "plan.xer"


def crew(*limits):
    rates = [
        {"rsrc_id": 1, "max_qty_per_hr": most, "start_date": f"{year}-01-01 00:00"} for year, most in limits
    ]
    needs = [{"task_id": task, "rsrc_id": 1, "target_qty_per_hr": 1} for task in (0, 1)]
    return {"RSRC": [{"rsrc_id": 1, "rsrc_name": "Crew"}], "RSRCRATE": rates, "TASKRSRC": needs}


def lags_on(rule):
    return {
        "SCHEDOPTIONS": [{"sched_calendar_on_relationship_lag": rule}],
        "calendars": [shifts(5), shifts(7)],
    }


WEEK, FS = (40, {}), [(0, 1, "PR_FS", 0)]
BEGUN = (400, {"status_code": "TK_Active", "act_start_date": "2027-03-01 08:00", "remain_drtn_hr_cnt": 16})
DONE = (
    40,
    {"status_code": "TK_Complete", "act_start_date": "2027-03-01 08:00", "act_end_date": "2027-04-02 16:00"},
)
LAGGED = [WEEK, (8, {"clndr_id": 1})], [(0, 1, "PR_FS", 16)]
PRIMAVERA = {
    "numbered link": (([WEEK, WEEK], [(0, 1, "PR_FS1", 0)]), {}, "03-12"),
    "decimal comma": (([("13,125", {})],), {}, "03-02"),
    "ten hours, six days": (([(600, {})],), {"calendars": [shifts(6, 10)]}, "05-08"),
    "holidays": (([WEEK],), {"calendars": [shifts(5, holidays=[1, 2])]}, "03-09"),
    "level of effort": (([WEEK, (800, {"task_type": "TT_LOE"})], FS), {}, "03-05"),
    "done": (([DONE, WEEK], FS), {"data_date": "04-05"}, "04-09"),
    "lag from what is done": (([DONE, WEEK], [(0, 1, "PR_FS", 80)]), {"data_date": "04-12"}, "04-23"),
    "remaining": (([BEGUN],), {"data_date": "04-05"}, "04-06"),
    "retained logic": (([WEEK, BEGUN], FS), {"data_date": "04-05"}, "04-13"),
    "progress override": (
        ([WEEK, BEGUN], FS),
        {"data_date": "04-05", "SCHEDOPTIONS": [{"sched_progress_override": "Y"}]},
        "04-09",
    ),
    "start on or after": (([(8, {"cstr_type": "CS_MSOA", "cstr_date": "2027-06-07 08:00"})],), {}, "06-07"),
    "start on or before": (
        ([WEEK, (8, {"cstr_type": "CS_MSOB", "cstr_date": "2027-03-02 08:00"})], FS),
        {},
        "03-08",
    ),
    "mandatory finish": (
        ([WEEK, (8, {"cstr_type": "CS_MANDFIN", "cstr_date": "2027-03-02 16:00"})], FS),
        {},
        "03-05",
    ),
    "lag of the predecessor": (LAGGED, lags_on("rcal_Predecessor"), "03-10"),
    "lag of the successor": (LAGGED, lags_on("rcal_Successor"), "03-08"),
    "lag of 24 hours": (LAGGED, lags_on("rcal_24Hour"), "03-06"),
    "one in the crew": (([WEEK, WEEK],), crew((2020, 1), (2032, 2)), "03-12"),
    "two in the crew": (([WEEK, WEEK],), crew((2020, 1), (2026, 2), (2032, 1)), "03-05"),
}


@pytest.mark.parametrize(("arguments", "tables", "expected"), PRIMAVERA.values(), ids=PRIMAVERA)
def test_each_field_of_primavera(arguments, tables, expected):
    assert finish(xer(*arguments, **tables)) == expected


def hourly_finishes(tasks, links, weeks):
    """Each task's finish, by walking the hours. `weeks` has each calendar's days, hours and holidays."""

    def works(key, hour):
        days, hours, holidays = weeks[key]
        return hour // 24 % 7 < days and hour // 24 not in holidays and 8 <= hour % 24 < 8 + hours

    def after(key, hour, work):
        while work:
            work, hour = work - works(key, hour), hour + 1
        return hour

    ends = []
    for place, (hours, fields) in enumerate(tasks):
        key, start = fields["clndr_id"], 0
        for before, _, kind, lag in (link for link in links if link[1] == place):
            reached = after(tasks[before][1]["clndr_id"], ends[before][kind[3] == "F"], lag)
            left = hours * (kind[4] == "F")
            while left and reached:
                reached -= 1
                left -= works(key, reached)
            start = max(start, reached)
        ends.append((after(key, start, 1) - 1, after(key, start, hours)))
    return [str((START + datetime.timedelta(hours=end - 1)).date()) for _, end in ends]


@pytest.mark.parametrize("seed", range(15))
def test_mixed_calendars_against_the_hourly_oracle(seed):
    rng = np.random.default_rng(seed)
    weeks = [(rng.integers(4, 8), rng.integers(6, 12), rng.integers(60, size=5).tolist()) for _ in range(3)]
    tasks = [(int(rng.integers(1, 90)), {"clndr_id": int(rng.integers(1 + seed % 3))}) for _ in range(14)]
    kinds = ["PR_FS", "PR_FS", "PR_SS", "PR_FF", "PR_SF"]
    links = [(rng.integers(i), i, rng.choice(kinds), rng.choice([0, 0, 5, 30])) for i in [*range(1, 14)] * 2]
    project = seqpre.read(xer(tasks, links, [shifts(*week) for week in weeks]), distribution="fixed")
    assert project.table(project.ids).finish_date.tolist() == hourly_finishes(tasks, links, weeks)


def test_the_check_is_computed_and_a_miss_names_its_first_task():
    agreed = task(1, 5, Name="Dig", Start=at("03-01"), Finish=at("03-05", 17))
    moved = task(2, 5, (1, 1), Name="Pour", Start=at("03-15"), Finish=at("03-19", 17))
    last = task(3, 1, (2, 1), Name="Cure", Start=at("03-22"), Finish=at("03-22", 17))
    facts = seqpre.score(seqpre.read(xml(agreed, moved, last)), [1, 2, 3]).facts()
    assert facts["Check"].startswith(
        "Your file finishes on 2027-03-22. With its own durations we get 2027-03-15."
    )
    assert "2 Pour ends on 2027-03-12 here and 2027-03-19 there (the file starts it later" in facts["Caution"]
    assert "Cure" not in facts["Caution"] and "mild" in facts["Assumed"]
    assert "Caution" not in seqpre.score(seqpre.read(xml(agreed)), [1]).facts()


def test_the_shared_schedules_end_on_their_own_dates(shared):
    paths = list((shared / "formats/schedules").glob("*.x*"))
    for path in paths:
        figures = seqpre.solve(seqpre.read(path, levelling=False), budget=100, test_size=10).briefing[
            "figures"
        ]
        assert figures["own_finish"] == figures["file_finish"], path
    assert len(paths) >= 8


def test_three_points_shrink_with_progress():
    points = "".join(
        tags(ExtendedAttribute=tags(FieldID=188743783 + i, Value=f"PT{h}H0M0S"))
        for i, h in enumerate((64, 80, 160))
    )
    project = seqpre.read(
        xml(task(1, 10, more=points, ActualStart=at("03-01"), RemainingDuration="PT40H0M0S"))
    )
    assert project.jobs[0].estimates == (4, 5, 10) and project.durations.tolist() == [pytest.approx(34 / 6)]


def test_levelling_gives_both_dates():
    facts = seqpre.score(
        seqpre.read(xml(FIRST, task(2, 10), more=staff()), distribution="fixed"), [1, 2]
    ).facts()
    assert "P80 2027-03-26" in facts["Finish date"] and "without them is 2027-03-12" in facts["Levelling"]
    assert finish("plan.xml", levelling="false") == "03-12"


TABLES = {
    "working week": ({}, {"working_days": "Mon-Sat"}, "03-17"),
    "hours": ({"duration": ["50h", "100h"]}, {"hours_per_day": 10}, "03-19"),
    "holidays": ({}, {"holidays": "2027-03-08..2027-03-12, 2027-03-15"}, "03-29"),
    "progress": ({"% Complete": ["100%", "20%"]}, {"data_date": "2027-09-06"}, "09-15"),
    "shares": ({"progress": [1, 0.2]}, {"data_date": "2027-09-06"}, "09-15"),
    "remaining": (
        {"Status": ["Completed", ""], "Remaining Duration": ["", 3]},
        {"data_date": "2027-09-06"},
        "09-08",
    ),
    "constraint": (
        {"Constraint Type": ["", "Start No Earlier Than"], "Constraint Date": ["", "2027-09-06"]},
        {},
        "09-17",
    ),
    "calendar": ({"calendar": ["", "7 days"]}, {}, "03-15"),
    "its own start": ({"start": ["2027-04-05", "2027-04-12"]}, {"start_date": None}, "04-23"),
    "timedeltas": ({"duration": pd.to_timedelta(["16h", "40h"])}, {}, "03-09"),
}


@pytest.mark.parametrize(("columns", "options", "expected"), TABLES.values(), ids=TABLES)
def test_each_column_and_option_of_a_table(columns, options, expected):
    table = pd.DataFrame({"id": [1, 2], "duration": [5, 10], "predecessors": ["", "1"]} | columns)
    assert finish(table, **{"start_date": "2027-03-01"} | options) == expected


def test_risks_and_correlation_widen_a_chain_as_theory_says():
    chain = pd.DataFrame({"id": range(1, 21), "duration": 10, "predecessors": ["", *range(1, 20)]})
    for rho in (0, 0.4):
        project = seqpre.read(chain, distribution="lognormal:0.1", correlation=rho)
        assert seqpre.score(project, project.ids, 4000).costs.std() == pytest.approx(
            (20 + 380 * rho) ** 0.5, rel=0.05
        )
    risks = pd.DataFrame(
        {"risk": ["Flood", "Strike"], "probability": [50, 10], "delay": [30, 40], "tasks": ["3", "4, 5"]}
    )
    project = seqpre.read({"risks": risks, "tasks": chain}, distribution="fixed")
    outlook = seqpre.score(project, project.ids, 4000)
    assert outlook.mean == pytest.approx(200 + 15 + 8, rel=0.01)
    assert outlook.briefing["figures"]["drivers"]["days_of_p80"] == [30, 0]


def test_a_template_says_what_it_made_up():
    project = seqpre.read(pd.DataFrame({"id": [1, 2], "duration": [5, 0], "predecessors": ["", "1"]}))
    with pytest.warns(UserWarning, match="estimates of task 1 are made up"):
        seqpre.write_template(project, "copy.csv")
    with warnings.catch_warnings(action="error"):
        assert seqpre.read("copy.csv").durations.tolist() == pytest.approx([5, 0])


@pytest.mark.parametrize("name", ["plan.xer", "plan.xml", "tasks.csv", "stops.csv"])
def test_a_released_checkpoint_goes_on_with_its_own_reading(name):
    folder = ROOT / "tests/released/second/readings"
    Path("run").write_bytes(gzip.decompress((folder / f"{name}.checkpoint.gz").read_bytes()))
    result = seqpre.solve(seqpre.read(folder / name), budget=4000, checkpoint="run")
    assert result.test == pytest.approx(float((folder / f"{name}.test").read_text()))
    assert "began with an earlier release" in result.facts()["Caution"]
