"""Writing never harms what was read, and a write that fails loses nothing."""

import datetime
import os
from pathlib import Path

import openpyxl
import pytest
from examples import shop

import seqpre
from seqpre.cli.main import main
from seqpre.files.sheets import read_sheets


def solve(*arguments):
    return main(["solve", *map(str, arguments), "--budget", "300", "--test-size", "10"])


@pytest.mark.parametrize("flag", ["--plan", "--save", "--checkpoint"])
def test_no_output_replaces_a_table_of_the_folder(flag):
    seqpre.write_template(seqpre.load("surgery-70"), "hospital")
    table = Path("hospital/waiting_list.csv")
    before = table.read_bytes()
    Path("link.csv").symlink_to(table)
    assert [solve("hospital", flag, path) for path in (table, "link.csv")] == [2, 2]
    assert table.read_bytes() == before


def test_a_plan_in_the_folder_can_be_written_again():
    seqpre.write_template(seqpre.load("surgery-70"), "hospital")
    assert [solve("hospital", "--plan", "hospital/plan.csv") for _ in range(2)] == [0, 0]


def test_a_plan_is_replaced_only_if_it_holds_nothing_else():
    seqpre.write_template(seqpre.load("project-12"), "tasks.xlsx")
    project = seqpre.read("tasks.xlsx")
    result = seqpre.solve(project, budget=300)
    with pytest.raises(seqpre.InputError, match="write to another"):
        seqpre.write_plan(project, result.solution, "tasks.xlsx")
    seqpre.write_plan(project, result.solution, "plan.xlsx")
    assert solve("tasks.xlsx", "--initial", "plan.xlsx", "--plan", "plan.xlsx") == 0
    book = openpyxl.load_workbook("plan.xlsx")
    book.create_sheet("notes").append(["ask the crane driver"])
    book.save("plan.xlsx")
    assert solve("tasks.xlsx", "--initial", "plan.xlsx", "--plan", "plan.xlsx") == 2
    assert "notes" in openpyxl.load_workbook("plan.xlsx")


def test_replacing_keeps_permissions_and_links():
    Path("private.json").touch(0o600)
    Path("link.json").symlink_to("private.json")
    seqpre.solve(shop(), budget=50).save("link.json")
    assert Path("link.json").is_symlink() and Path("private.json").stat().st_mode & 0o777 == 0o600
    assert seqpre.Result.load("private.json").evaluations <= 50


def lock(monkeypatch, is_locked):
    replace = os.replace

    def locked(source, target):
        if is_locked(Path(target).name):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)


def test_a_locked_plan_gets_another_name(monkeypatch, capsys):
    lock(monkeypatch, lambda name: name == "plan.csv")
    assert solve("project-12", "--plan", "plan.csv") == 0
    assert Path("plan (2).csv").exists() and "plan (2).csv instead" in capsys.readouterr().err


def test_a_plan_that_cannot_be_written_loses_nothing_else(monkeypatch, capsys):
    lock(monkeypatch, lambda name: name.endswith(".csv"))
    assert solve("project-12", "--plan", "plan.csv", "--save", "run.json", "--report", "run.html") == 2
    assert "unseen" in capsys.readouterr().out and Path("run.json").exists() and Path("run.html").exists()


def test_a_busy_checkpoint_does_not_end_the_run(monkeypatch):
    lock(monkeypatch, lambda name: Path(name).exists())
    with pytest.warns(UserWarning, match="The run goes on"):
        result = seqpre.solve(shop(), budget=200, checkpoint="run")
    assert result.solution == seqpre.solve(shop(), budget=200).solution


def workbook(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save("table.xlsx")
    return "table.xlsx"


def test_a_merged_resource_binds_every_task_and_a_merged_title_stays_one():
    rows = [
        ["Site plan"],
        ["id", "name", "duration", "resources", "predecessors"],
        [],
        [1, "a", 5, "Crane"],
        [2, "b"],
        [3, "c"],
    ]
    merged = "A1:D1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:E3", "C4:C6", "D4:D6"
    project = seqpre.read(workbook(rows, *merged), distribution="fixed")
    assert project.evaluate([1, 2, 3], project.durations) == 15


def test_midnight_at_the_end_of_a_day():
    [sheet] = read_sheets(workbook([[datetime.datetime(1900, 1, 1)]]))
    assert sheet.rows == [(1, ["24:00"])]
    Path("stops.csv").write_text(
        "name,x,y,demand,open,close\ndepot,0,0,0,08:00,24:00\nshop,3,4,1,09:00,24:00\n"
    )
    assert (
        seqpre.read("stops.csv", capacity=5).stops[1].closes
        - seqpre.read("stops.csv", capacity=5).stops[1].opens
        == 900
    )


@pytest.mark.parametrize("objective", ["cvar:0.95", "quantile:0.99"])
def test_a_test_too_small_for_its_tail_says_so(objective):
    small, large = (
        seqpre.solve(shop(), budget=500, objective=objective, test_size=size) for size in (100, 1000)
    )
    assert "Set test_size to" in " ".join(small.notes) and "test_size to" not in " ".join(large.notes)
    low, high = large.interval()
    assert low <= large.test <= high < 2 * large.test
