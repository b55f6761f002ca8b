"""The command line, as a process."""

import contextlib
import functools
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from conftest import SEQPRE, command, wait_for

import seqpre
from seqpre.cli.main import main


def test_json_is_one_object_and_matches_the_library():
    done = command(
        "solve",
        "surgery-70",
        "--setup",
        "paper",
        "--method",
        "seqpre",
        "--budget",
        "2k",
        "--seed",
        3,
        "--json",
    )
    printed = json.loads(done.stdout)
    result = seqpre.solve(seqpre.load("surgery-70"), "seqpre", 2000, 3, setup="paper")
    assert printed["solution"] == {str(block): starts for block, starts in result.solution.items()}
    for name in ("problem", "method", "seed", "evaluations", "train", "test", "stderr"):
        assert printed[name] == getattr(result, name)


def test_template_solve_score_and_warm_start():
    assert command("template", "surgery-40", "week.xlsx").returncode == 0
    solved = command(
        "solve", "week.xlsx", "--set", "day_length=420", "--plan", "plan.csv", "--save", "run.json"
    )
    assert "unseen scenarios" in solved.stdout
    week, result = seqpre.read("week.xlsx", day_length=420), seqpre.Result.load("run.json")
    assert seqpre.read_plan(week, "plan.csv") == result.solution
    scored = json.loads(command("score", "week.xlsx", "plan.csv", "--set", "day_length=420", "--json").stdout)
    assert scored["mean"] == seqpre.score(week, result).mean
    assert command("solve", "week.xlsx", "--initial", "plan.csv", "--budget", 500).returncode == 0


def test_compare_writes_where_it_is_told():
    done = command(
        "compare", "project-20", "--methods", "paired", "--budgets", 300, "1k", "--seeds", 2, "--out", "a/b"
    )
    assert "test at 1k" in done.stdout
    assert sorted(path.suffix for path in Path("a/b").iterdir()) == [".csv", ".jsonl", ".png", ".tex"]
    assert pd.read_csv("a/b/seqpre-study.csv").runs.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.sm", "missing.sm: can't read the file"),
        ("solve surgery70", "Names look like surgery-70"),
        ("solve R101", "R101.txt is needed"),
        ("solve project-9 --method sa", "choose from det"),
        ("solve project-9 --set policy=x", "choose from resource, activity"),
        ("solve project-9 --set model=published", "unknown option 'model'; choose from"),
        ("solve project-9 --budget lots", "expected a whole number"),
        ("solve project-9 --plan plan.sol", "can be written as .csv or .xlsx"),
        ("solve routing-99999999", "from 1 to 5,000"),
        ("reproduce tables", "choose from surgery, project, routing"),
    ],
)
def test_bad_input_is_a_sentence_and_exit_code_2(arguments, message):
    done = command(*arguments.split())
    assert (
        (done.returncode, done.stdout) == (2, "")
        and message in done.stderr
        and "Traceback" not in done.stderr
    )


def test_help_and_solve_import_no_more_than_they_need():
    def imported(arguments):
        report = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
        script = f"{report}; from seqpre.cli.main import main; main({arguments})"
        return set(
            subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
        )

    assert {"argparse", "numpy"} & imported(["--help"]) == {"argparse"}
    assert {"numba", "pandas", "matplotlib", "scipy.stats"} & imported(["solve", "surgery-70"]) == {"numba"}


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_on_the_compiled_path_prints_the_result_so_far():
    arguments = ["solve", "project-20", "--budget", "10000M", "--checkpoint", "run", "--json"]
    listen = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen([*SEQPRE, *arguments], stdout=subprocess.PIPE, preexec_fn=listen) as process:
        wait_for(Path("run").exists)
        first = Path("run").read_bytes()
        wait_for(lambda: Path("run").read_bytes() != first)  # the search is under way
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate()[0])
    assert (process.returncode, printed["stopped"]) == (130, "interrupted") and printed["test"] > 0


def test_a_long_run_shows_a_bar_on_a_terminal_and_keeps_it_out_of_the_json(monkeypatch):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    arguments = [*SEQPRE, "solve", "surgery-70", "--time-limit", "3", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the terminal has closed
            while more := os.read(screen, 4096):
                shown += more
        os.close(screen)
        assert json.load(process.stdout)["problem"] == "surgery-70"
    assert re.search(rb"surgery-70: +\d+%\|.*evaluations", shown)


@pytest.mark.parametrize(("kind", "example"), [("project", "shutdown"), ("routing", "greengrocer")])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_template_is_a_real_example_with_something_to_gain(kind, example, suffix):
    assert main(["template", kind, f"mine.{suffix}"]) == 0
    problem = seqpre.read(f"mine.{suffix}")
    result = seqpre.solve(problem)
    assert result.test == seqpre.solve(seqpre.load(example)).test
    assert result.briefing["baseline"]["low"] > 0.03 * result.test
    assert "on no route" not in result.facts().get("Caution", "")
