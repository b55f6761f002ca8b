"""Files as people keep them, and files that must be refused. The samples here are our own."""

import hashlib
import warnings
from pathlib import Path

import pandas as pd
import pytest
from conftest import serving

import seqpre
from seqpre.problems import datasets

STARS = "*" * 40 + "\n"
SM = f"""{STARS}jobs (incl. supersource/sink ):  5
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
{STARS}PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
{STARS}REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------
  1      1     0       0    0
  2      1     2.5     4    0
  3      1     4       3    1
  4      1     6       0    12
  5      1     0       0    0
{STARS}RESOURCEAVAILABILITIES:
  R 1  R 2
    5   12
{STARS}"""
RCP = "5 2\n5 12\n0 0 0 2 2 3\n2.5 4 0 1 4\n4 3 1 1 5\n6 0 12 1 5\n0 0 0 0\n"
TASKS = """id,name,duration,predecessors,R1,R2
1,Début,0,,0,0
2,Façade,2.5,1,4,
3,Küche,4,1,3,1
4,Roof,6,2,0,12
5,End,0,3 4,0,0
,capacity,,,5,12
"""
SOLOMON = """day

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME
  1   35    35      0     0   230    0
  2   45.5  40.00  10    61   171   10
  3   20    17      7    50    60   10
"""
VRP = """NAME : day
TYPE : CVRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 50
SERVICE_TIME : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 35 35
2 45.5 40
3 20 17
DEMAND_SECTION
1 0
2 10
3 7
TIME_WINDOW_SECTION
1 0 230
2 61 171
3 50 60
DEPOT_SECTION
1
-1
EOF
"""
SAMPLES = {"sm": SM, "rcp": RCP, "tasks": TASKS, "solomon": SOLOMON, "vrp": VRP}


def read(content, **options):
    Path("input.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
    return seqpre.read("input.dat", **options)


def european(text):
    separated = (
        text.replace(",", ";") if "," in text else "\n".join(";".join(s.split()) for s in text.split("\n"))
    )
    return separated.replace(".5", ",5").replace(".00", ",00")


VARIANTS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: ("Année\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace("," if "," in text else " ", "\t"),
    "lower": str.lower,
    "upper": str.upper,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "title": lambda text: "Plan for spring, version 2\n\n" + text,
    "decimal commas": european,
    "no last line end": lambda text: text.rstrip("\n"),
}


def test_the_samples_hold_what_they_say():
    project, routing = read(SM), read(SOLOMON)
    assert project.durations.tolist() == [0, 2.5, 4, 6, 0] and project.capacities == {"R1": 5, "R2": 12}
    assert [job.predecessors for job in project.jobs] == [[], [1], [1], [2], [3, 4]]
    assert (routing.ids, routing.stops[1].x, routing.stops[1].y, routing.vehicles) == ([1, 2, 3], 45.5, 40, 2)
    assert read(RCP).fingerprint() == read(TASKS).fingerprint() == project.fingerprint()
    assert read(VRP, rounding="none").fingerprint() == routing.fingerprint()


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_variant_reads_like_the_clean_file(sample, variant):
    assert read(VARIANTS[variant](SAMPLES[sample])).fingerprint() == read(SAMPLES[sample]).fingerprint()


def test_a_file_that_mixes_encodings():
    with pytest.warns(match="Windows-1252"):
        project = read(TASKS.encode().replace(b"Roof", "Toît".encode("cp1252")))
    assert [job.label for job in project.jobs[2:4]] == ["Küche", "Toît"]


def test_a_hospital_is_not_misread_in_silence():
    surgery = seqpre.load("surgery-20")
    seqpre.write_template(surgery, "week")
    blocks, specialties = Path("week/blocks.csv"), Path("week/specialties.csv")
    blocks.write_bytes(blocks.read_bytes().replace(b"3,Monday,5", b"3,mon.,5.0"))
    specialties.write_bytes(specialties.read_bytes() + b"Total,598,349\n")
    assert seqpre.read("week").hospital == surgery.hospital
    Path("week/settings.csv").write_text("day_length,420\n")
    with pytest.raises(seqpre.InputError, match="settings.csv: the settings need the columns"):
        seqpre.read("week")


def test_accents_survive_a_code_page():
    with pytest.warns(match="Windows-1252"):
        assert read(TASKS.encode("cp1252")).jobs[1].label == "Façade"


def test_psplib_without_stars_or_in_another_order():
    lines = SM.splitlines(keepends=True)
    lines[9], lines[10], lines[18], lines[20] = lines[10], lines[9], lines[20], lines[18]
    for text in (SM.replace(STARS, ""), "".join(lines)):
        assert read(text).fingerprint() == read(SM).fingerprint()


@pytest.mark.parametrize("sample", ["sm", "rcp", "vrp"])
def test_a_file_cut_anywhere_is_refused_or_whole(sample):
    text, refused = SAMPLES[sample], 0
    whole = read(text).fingerprint()
    for cut in range(len(text)):
        try:
            assert read(text[:cut]).fingerprint() == whole, text[:cut]
        except seqpre.InputError as error:
            assert "input.dat" in str(error)
            refused += 1
    assert refused > 0.85 * len(text)


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [
        (
            "sm",
            "   5        1          0",
            "   5  1  1  2",
            "line 13: the precedences form a cycle: 2 → 4 → 5 → 2",
        ),
        ("sm", "1          1           4", "1 1 9", "line 10: job 2 has the unknown successor 9"),
        ("sm", "1          1           4", "1 2 4", "line 10: job 2 needs its modes"),
        ("sm", "1          1           4", "3 1 4", "line 10: job 2 has 3 modes"),
        ("sm", "4       3    1", "4 6 1", "line 20: job 3 needs 6 of R1, above its capacity of 5"),
        ("sm", "4       3    1", "-4 3 1", "line 20: job 3 has a negative duration"),
        ("sm", "4       3    1", "4 3", "line 20: job 3 has 4 columns"),
        ("sm", "4       3    1", "four 3 1", "line 20: the value 'four' is not a number"),
        ("sm", "  3      1     4", "  2 1 4", "line 20: duplicate id"),
        ("sm", "):  5", "): 5000000", "line 2: a project may have 1 to 20,000 jobs"),
        ("rcp", "4 3 1 1 5", "4 3 1 5", "line [5-7]: "),
        ("rcp", "0 0 0 0\n", "0 0 0 0\n1 1 1 0\n", "line 8: the 5 jobs that the file announces are over"),
        ("rcp", "5 2\n", "999999999 2\n", "line 1: a project may have"),
        ("tasks", "6,2,0", "6,7,0", "line 5: job 4 has the unknown predecessor '7'"),
        ("tasks", "2.5,1", "2.5,4", "line 5: the precedences form a cycle: 2 → 4 → 2"),
        ("tasks", "4,Roof", "3,Roof", "line 5: duplicate id"),
        ("tasks", "Roof,6", "Roof,", "line 5: the duration is missing"),
        ("tasks", "Roof,6", "Roof,6 tiles", "line 5: the duration '6 tiles' is not a number"),
        ("tasks", "3 4", "3,4", "line 6: this row has 7 cells"),
        ("tasks", ",5,12\n", ",5,\n", "line 1: the column 'R2' holds numbers but has no capacity"),
        ("tasks", ",5,12\n", ",5", "line 7: the last row is short"),
        ("tasks", "predecessors", "vorgänger", "line 1: there is no column of predecessors"),
        ("solomon", "50    60", "60    50", "line 11: customer 3 has a reversed window"),
        ("solomon", "  3   20", "  2   20", "line 11: customer 2 is a duplicate id"),
        ("solomon", "17      7", "17 70", "line 11: customer 3 has a demand of 70, above the capacity"),
        ("solomon", "60   10\n", "", "line 11: a row needs 7 values.*cut off"),
        ("solomon", "45.5", "nan", "line 10: the value 'nan' is not a number"),
        ("vrp", "3 50 60", "3 60 50", "line 19: customer 3 has a reversed window"),
        ("vrp", "1\n-1", "1\n2\n-1", "line 23: there must be exactly one depot"),
        ("vrp", "EUC_2D", "GEO", "line 7: distances of the type GEO"),
        ("vrp", "SERVICE_TIME", "DISTANCE", "line 6: DISTANCE is not part of the model"),
        ("vrp", "DIMENSION : 3", "DIMENSION : 90000", "line 3: an instance may have 1 to 5,000 customers"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(sample, old, new, message):
    assert SAMPLES[sample].count(old) == 1
    with pytest.raises(seqpre.InputError, match="input.dat, " + message):
        read(SAMPLES[sample].replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"Dear all,\nhello", "not recognised"),
        (bytes(range(256)), "not a text file"),
        (b"PK\3\4x", "xlsx"),
    ],
)
def test_what_is_no_instance(content, message):
    with pytest.raises(seqpre.InputError, match=message):
        read(content)


def test_solomon_without_a_header():
    rows = "".join(SOLOMON.splitlines(keepends=True)[8:])
    with pytest.raises(seqpre.InputError, match="give the options vehicles and capacity"):
        read(rows)
    assert read(rows, vehicles=2, capacity=50).fingerprint() == read(SOLOMON).fingerprint()
    with pytest.warns(match="gives no fleet size"):
        assert read("50\n2\n" + rows).capacity == 50
    with pytest.raises(seqpre.InputError, match="announces 3 customers"):
        read("50\n3\n" + rows)


def test_capacities_may_stand_in_many_places():
    expected, tasks = read(TASKS).fingerprint(), TASKS.removesuffix(",capacity,,,5,12\n")
    lines = tasks.splitlines()
    beside = [f"{a},,{b}" for a, b in zip(lines, ["resource,capacity", "r1,5", "r2,12", ",", ",", ","])]
    for text in (
        tasks + "\nResource,Capacity\nR1,5\nR2,12\n",
        "\n".join(beside),
        TASKS + ",Total,12.5,,7,13\n",
    ):
        assert read(text).fingerprint() == expected
    Path("limits.csv").write_text("resource;capacity\nR1;5\nR2;12\n")
    for capacities in ({"R1": 5, "R2": 12}, "R1:5,R2:12", "limits.csv", pd.Series({"R1": 5, "R2": 12})):
        assert read(tasks, capacities=capacities).fingerprint() == expected
    frame = pd.read_csv("input.dat")
    with pd.ExcelWriter("book.xlsx") as book:
        pd.read_csv("limits.csv", sep=";").to_excel(book, sheet_name="Crew", index=False)
        frame.to_excel(book, sheet_name="Tasks", startrow=2, startcol=1, index=False)
    assert seqpre.read("book.xlsx").fingerprint() == expected
    assert seqpre.read(frame.set_index("id"), capacities="limits.csv").fingerprint() == expected


def test_an_uncalculated_formula_is_not_an_empty_cell():
    pd.DataFrame({"name": ["a"], "duration": 1, "predecessors": "", "crew": "=1+1"}).to_excel(
        "book.xlsx", index=False
    )
    with pytest.raises(seqpre.InputError, match=r"line 2: the crew '=1\+1' is not a number"):
        seqpre.read("book.xlsx", capacities={"crew": 3})


def test_three_point_estimates_give_pert_durations():
    project = read("task,optimistic,most likely,pessimistic,after\na,2,3,10,\n")
    outlook = seqpre.score(project, ["a"], 20_000)
    assert outlook.mean == pytest.approx(4, abs=0.05) and 2 <= outlook.costs.min() < outlook.costs.max() <= 10


def test_a_hospital_from_edited_files():
    seqpre.write_template(seqpre.load("surgery-20"), "week")
    Path("week/settings.csv").write_text("Setting;Value\nDay length;420\nOvertime cost;30,5\n")
    Path("week/waiting_list.csv").write_text(
        "Waiting list\n\nPatient\tSpecialty\nZoë\tcard\n=Bo\tURO\n", "utf-16"
    )
    surgery = seqpre.read("week", emergency_rate=1)
    hospital = surgery.hospital
    assert (hospital.day_length, hospital.overtime_cost, hospital.emergency_rate) == (420, 30.5, 1)
    seqpre.write_plan(surgery, {1: [30]}, "plan.csv")
    assert Path("plan.csv").read_text("utf-8-sig").splitlines()[1:] == [
        "Zoë,CARD,1,Monday,3,30.0,08:30,0.0",
        "'=Bo,URO,,,,,,",
    ]
    assert seqpre.read_plan(surgery, "plan.csv") == surgery.check({1: [30]})
    counted = pd.DataFrame({"specialty": ["GYN"], "count": [7]})
    assert "7 patients" in repr(seqpre.load("surgery-70", waiting_list=counted))
    with pytest.raises(seqpre.InputError, match="may hold your edits"):
        seqpre.write_template(surgery, "week")


@pytest.mark.parametrize(
    ("name", "plan", "message"),
    [
        ("project-1", "job\n1\n3\n2\n", "line 3: job 3 comes before its predecessor 2"),
        ("project-1", "priority,job\n1,1\n1,2\n", "line 3: priority 1 is given twice"),
        ("project-1", "job\n1\n2\n", "leaves out job 3"),
        ("surgery-70", "block,start\n40,0\n", "line 2: there is no block '40'"),
        ("surgery-70", "block,start\n4,500\n", "line 2: the start is above 480"),
        ("surgery-70", "block,start\n" + "16,0\n" * 4, "4 MED patients, but only 3 are waiting"),
        ("routing-4", "Route #1: 1\nRoute #2: 2\n", "2 routes, but there are only 1 vehicles"),
        ("routing-4", "Route #1: 1 5\n", "line 1: customer 5 is not in the instance"),
        ("routing-4", "job\n1\n", "needs the columns route and customer"),
    ],
)
def test_an_infeasible_plan_is_refused(name, plan, message):
    Path("plan.txt").write_text(plan)
    with pytest.raises(seqpre.InputError, match=f"plan.txt.*{message}"):
        seqpre.read_plan(seqpre.load(name), "plan.txt")


def test_a_benchmark_is_downloaded_once_and_verified(tmp_path, monkeypatch):
    (file := tmp_path / "mirror/SRCPSP/j30/j301_1.sm").parent.mkdir(parents=True)
    file.write_text(SM)
    with serving(tmp_path / "mirror") as server:
        monkeypatch.setenv("SEQPRE_DATA_URL", server.url)
        with pytest.raises(ValueError, match="did not have the right checksum"):
            seqpre.load("j301_1")
        with pytest.raises(
            ValueError, match=r"R101.txt is needed.*SVRPTW/Solomon/R101.txt and put it in .*cache"
        ):
            seqpre.load("R101")
        entry = "SRCPSP/j30/j301_1.sm", hashlib.sha256(file.read_bytes()).hexdigest()
        monkeypatch.setitem(datasets._benchmarks(), "j301_1", entry)
        server.requests.clear()
        assert len(seqpre.load("j301_1").jobs) == len(seqpre.load("J301_1").jobs) == 5
        assert server.requests == ["/SRCPSP/j30/j301_1.sm"]
    assert seqpre.load("j301_1").optimum is None  # the name alone does not make it the paper's instance


def test_a_named_folder_comes_first(tmp_path, monkeypatch):
    (tmp_path / "data/deep").mkdir(parents=True)
    (tmp_path / "data/deep/r101.TXT").write_text(SOLOMON)
    assert seqpre.load("R101", data="data").vehicles == 2
    monkeypatch.setenv("SEQPRE_DATA", "data")
    assert seqpre.load("R101", vehicles=1).vehicles == 1


def test_every_benchmark_file_reads_and_has_its_checksum(shared):
    assert {"j12060_10", "j6048_10"} <= datasets._benchmarks().keys()
    for name, (_, checksum) in datasets._benchmarks().items():
        if not checksum:
            continue
        path = datasets.benchmark_file(name, shared / "data", download=False)
        assert hashlib.sha256(path.read_bytes()).hexdigest() == checksum
        if name.startswith("j") and not name.endswith("_1"):
            continue
        problem = seqpre.read(path)
        if name.startswith("j"):
            mpm_time = int(path.read_text().splitlines()[14].split()[-1])
            assert (len(problem.jobs), problem.critical_path) == (
                {"j3": 32, "j6": 62, "j1": 122}[name[:2]],
                mpm_time,
            )
        else:
            routes = seqpre.read_plan(problem, path.with_suffix(".sol"))
            length = sum(problem.roads.distance[[0, *route], [*route, 0]].sum() for route in routes)
            # With legs cut to one decimal.
            best_known = float(path.with_suffix(".sol").read_text().split()[-1])
            assert best_known <= length < best_known + 8


def test_other_peoples_files(shared):
    folder = shared / "formats"
    sizes = {
        "0050_R101.txt": 51,
        "C101.25.3.vrptw": 26,
        "C101_25.txt": 26,
        "C1_2_1.txt": 201,
        "RC208.vrp": 101,
    }
    with warnings.catch_warnings(action="ignore"):
        for name, size in (sizes | {"RG300_1.rcp": 302, "pat1.rcp": 14}).items():
            assert len(seqpre.read(folder / name).ids) == size
    assert seqpre.read(folder / "0050_R101.txt", vehicles=9).capacity == 200
    for name, reason in {
        "m11_1.mm": "multi-mode",
        "j30opt.sm": "optima",
        "RC208.sol": "plan of routes",
    }.items():
        with pytest.raises(seqpre.InputError, match=reason):
            seqpre.read(folder / name)
    vrplib, solomon = (
        seqpre.read(folder / "RC208.vrp", rounding="none"),
        seqpre.load("RC208", data=shared / "data"),
    )
    plans = [seqpre.read_plan(problem, folder / "RC208.sol") for problem in (vrplib, solomon)]
    assert (plans[0][0][0], plans[1][0][0]) == (62, 61)
    assert vrplib.evaluate(plans[0], {}) == solomon.evaluate(plans[1], {})
    seqpre.write_plan(vrplib, plans[0], "again.sol")
    assert Path("again.sol").read_text().startswith("Route #1: 61 42")
