"""What `solve` promises on the built-in problems."""

import random
import signal

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest

import seqpre

METHODS = ["det", "des10", "des100", "seqdif", "seqpre", "paired"]
NAMES = ["project-20", "surgery-70", "routing-20"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", NAMES)
def test_compiled_and_plain_runs_are_the_same(name, method):
    problem = seqpre.load(name)
    setup = None if method == "paired" else "paper"
    fast, plain = (
        seqpre.solve(problem, method, 1237, 3, setup=setup, compiled=flag) for flag in (True, False)
    )
    assert (fast.solution, fast.test, fast.evaluations) == (plain.solution, plain.test, plain.evaluations)
    assert fast.history.equals(plain.history)
    assert 1137 < fast.evaluations <= 1237 and fast.decisions > 0
    assert fast.solution != seqpre.solve(problem, method, 1237, 4, setup=setup).solution


def test_the_window_estimator_is_the_same_on_both_paths():
    options = {"method": "seqpre", "budget": 800, "setup": "paper"}
    project = seqpre.load("project-20")
    fast, plain = (seqpre.solve(project, **options, estimator="window", compiled=c) for c in (True, False))
    assert fast.history.equals(plain.history)
    assert not fast.history.equals(seqpre.solve(project, **options).history)


def test_the_paper_setup_chooses_only_what_the_user_left_open():
    def test_cost(**options):
        return seqpre.solve(seqpre.load("project-20", **options), "det", 200, setup="paper").test

    assert test_cost() == test_cost(policy="activity") != test_cost(policy="resource")


def test_seqpre_ends_where_the_paper_says(shared):
    problems = [seqpre.load(f"j301_{i}", data=shared) for i in range(1, 6)]
    runs = seqpre.compare(problems, "seqpre", [25_000, 1_000_000], 4, setup="paper", store=None, workers=1)
    excess = (100 * (runs.test / runs.optimum - 1)).groupby(runs.budget).mean()
    assert excess.tolist() == pytest.approx([56, 50], abs=2.5)


def test_history_stays_small_and_spans_the_run():
    history = seqpre.solve(seqpre.load("project-20"), "det", 300_000, setup="paper").history
    assert 256 <= len(history) <= 513 and history.evaluations.iloc[-1] == 300_000
    assert history.evaluations.diff().max() < 3000 and history.temperature.iloc[-1] == pytest.approx(0.01)


@pytest.mark.parametrize("method", METHODS)
def test_an_instance_with_no_move_returns_its_only_solution(method):
    chain = pd.DataFrame({"name": list("abc"), "duration": 2, "predecessors": ["", "a", "b"]})
    for problem, only in [
        (seqpre.read(chain), list("abc")),
        (seqpre.load("surgery-0"), {b: [] for b in range(32)}),
    ]:
        result = seqpre.solve(problem, method, setup="paper", compiled=False)
        assert (result.solution, result.stopped) == (only, "no legal move") and result.test > 0


@pytest.mark.parametrize("method", ["det", "des10", "seqpre", "paired"])
def test_a_warm_start_does_not_come_back_worse(method):
    surgery = seqpre.load("surgery-100", model="published")
    good = seqpre.solve(surgery, budget=300_000)
    before = seqpre.score(surgery, good, 3000).mean
    for seed in range(3):
        again = seqpre.solve(
            surgery, method, 5000, seed, initial=good, setup=None if method == "paired" else "paper"
        )
        assert seqpre.score(surgery, again, 3000).mean < 1.015 * before


@pytest.mark.parametrize("setup", ["paper", None])
@pytest.mark.parametrize("name", NAMES)
def test_a_checkpoint_resumes_to_the_same_result(name, setup):
    problem = seqpre.load(name)
    options = {"method": "seqpre" if setup else None, "budget": 9000, "setup": setup}
    part = seqpre.solve(
        problem, **options, checkpoint="run", callback=lambda status: status.evaluations > 3000
    )
    seen = []
    rest = seqpre.solve(problem, **options, checkpoint="run", callback=seen.append)
    whole = seqpre.solve(problem, **options)
    assert part.stopped == "callback" and seen[0].evaluations > part.evaluations
    assert rest.solution == whole.solution and rest.history.equals(whole.history)
    assert seqpre.solve(problem, **options, checkpoint="run").solution == whole.solution


def test_a_foreign_or_damaged_checkpoint_is_refused_and_kept(tmp_path):
    project, path = seqpre.load("project-20"), tmp_path / "run"
    seqpre.solve(project, budget=500, checkpoint=path)
    with pytest.raises(ValueError, match="another problem"):
        seqpre.solve(seqpre.load("project-21"), budget=500, checkpoint=path)
    for content, message in [
        (path.read_bytes()[:-9], "damaged"),
        (b"my notes", "not a whole seqpre checkpoint"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            seqpre.solve(project, budget=500, checkpoint=path)
        assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "seqpred"}, "choose from det, des10, des100, desN, seqdif, seqpre, paired"),
        ({"method": "des0"}, "the N of desN must be a whole number from 1"),
        ({"method": "des100", "budget": 150}, "needs at least 200"),
        ({"budget": -1}, "budget must be a whole number of at least 1"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"setup": "papers"}, "Did you mean 'paper'"),
        ({"budgett": 5}, "Did you mean 'budget'"),
        ({"time_limit": 0}, "time_limit must be a number"),
        ({"objective": "cvar:95"}, "0 < LEVEL < 1"),
        ({"objective": "cvar:0.9", "method": "seqpre"}, "can serve only the mean"),
        ({"initial": [1, 2]}, "leaves out job 3"),
        ({"executor": 2}, "slow simulators of your own"),
    ],
)
def test_bad_options_say_what_is_allowed(options, message):
    with pytest.raises(seqpre.InputError, match=message):
        seqpre.solve(seqpre.load("project-20"), **options)


@pytest.mark.parametrize("name", NAMES)
def test_no_global_state_is_touched_and_plots_return_their_axes(name):
    def state():
        style = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams}
        return random.getstate(), str(np.random.get_state()), signal.getsignal(signal.SIGINT), style  # noqa: NPY002

    before, problem = state(), seqpre.load(name)
    result = seqpre.solve(problem, budget=500)
    for draw in (
        result.plot,
        seqpre.score(problem, result).plot,
        lambda ax: problem.plot(result.solution, ax),
    ):
        ax = matplotlib.figure.Figure().add_subplot()
        assert draw(ax) is ax and ax.get_xlabel() and ax.get_ylabel()
    assert state() == before


def test_names_stay_text_in_plots():
    tasks = pd.DataFrame({"name": [r"$\oops$", "<b>"], "duration": 1, "predecessors": "", "$5 crew$": 1})
    project = seqpre.read(tasks, capacities={"$5 crew$": 1})
    for draw in (project.plot, project.plot_resources):
        ax = draw(project.ids, matplotlib.figure.Figure().add_subplot())
        ax.figure.savefig("plot.png")  # would fail on bad mathematics
        assert r"\$" in ax.get_yticklabels()[0].get_text()
