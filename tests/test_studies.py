"""Studies: the same figures anywhere, and no run lost or repeated."""

import json
import os
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import SEQPRE, wait_for
from distributed import Client, LocalCluster
from examples import shop, slow_stock_cost, stock_cost

import seqpre


def figures(runs):
    return runs.drop(columns="seconds")


def stored_lines(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []


def test_processes_and_a_cluster_that_loses_a_worker_agree():
    study = {
        "problems": [shop(slow_stock_cost), "project-20"],
        "methods": "paired",
        "budgets": 300,
        "seeds": 10,
    }
    local = seqpre.compare(**study, store=None, workers=2)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        victim, pid = min(client.run(os.getpid).items())
        finished_at_kill = []

        def kill():
            wait_for(lambda: len(stored_lines("cluster.jsonl")) >= 2)
            os.kill(pid, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            finished_at_kill.append(len(stored_lines("cluster.jsonl")))

        (killer := threading.Thread(target=kill)).start()
        remote = seqpre.compare(**study, store="cluster.jsonl", client=client)
        killer.join()
        assert finished_at_kill[0] < 20 and victim not in client.run(os.getpid)
        by_address = seqpre.compare(**study | {"seeds": 1}, store=None, client=cluster.scheduler_address)
        batched = seqpre.solve(shop(), budget=100, executor=client)
    assert figures(remote).equals(figures(local)) and len(stored_lines("cluster.jsonl")) == 20
    assert by_address.test.tolist() == local.query("seed == 0").test.tolist()
    assert batched.history.equals(seqpre.solve(shop(), budget=100, batch=4).history)


def test_a_killed_study_resumes():
    arguments = [
        "compare",
        "project-20",
        "--methods",
        "paired",
        "--budgets",
        "60k",
        "--seeds",
        "12",
        "--workers",
        "1",
    ]
    store = Path("seqpre-study.jsonl")
    with subprocess.Popen([*SEQPRE, *arguments]) as process:
        wait_for(lambda: len(stored_lines(store)) >= 3)
        process.kill()
    store.write_bytes(store.read_bytes()[:-40])  # as if the kill had come in the middle of a write
    *kept, torn = stored_lines(store)
    resumed = seqpre.compare("project-20", "paired", 60_000, 12, workers=1)
    assert (
        len(kept) < 11
        and stored_lines(store)[: len(kept) + 1] == [*kept, torn]
        and len(stored_lines(store)) == 13
    )
    assert figures(resumed).equals(
        figures(seqpre.compare("project-20", "paired", 60_000, 12, workers=1, store=None))
    )
    assert json.loads(kept[0]).keys() >= {"format", "version", "settings", "solution"}


def test_runs_with_other_settings_are_never_mixed_in():
    def dearer(stock, demand):
        return 2 * stock_cost(stock, demand)

    project = seqpre.load("project-20")
    studies = [
        {"problems": project},
        {"problems": project, "test_size": 50},
        {"problems": project, "initial": project.start(np.random.default_rng(0), paper=True)},
        {"problems": seqpre.load("project-20", seed=1)},
        {"problems": seqpre.load("project-20", distribution="u1")},
        {"problems": shop()},
        {"problems": shop(dearer)},
    ]
    for _ in range(2):
        tests = {
            seqpre.compare(**study, methods="paired", budgets=200, seeds=1, workers=1).test[0]
            for study in studies
        }
        assert len(tests) == len(stored_lines("seqpre-study.jsonl")) == len(studies)


def test_a_study_is_checked_before_it_starts():
    with pytest.raises(ValueError, match="too small for des100"):
        seqpre.compare("project-20", ["det", "des100"], [5000, 100])
    assert not Path("seqpre-study.jsonl").exists()


def test_best_and_star():
    noise = np.tile([0.0, 10, 20, 30], 3)
    runs = pd.DataFrame(
        {"method": np.repeat(list("abc"), 4), "seed": [0, 1, 2, 3] * 3, "train": 0.0, "seconds": 1.0}
    )
    runs = runs.assign(
        problem="p", budget=10, test=noise + [100, 100, 100, 100, 101, 101.1, 101, 100.9, 150, 60, 150, 60]
    )
    cells = seqpre.Analysis(runs).cells
    # Only pairing can show that.
    assert cells.best.tolist() == cells.significant.tolist() == [True, False, False]
    assert cells.stderr[0] == pytest.approx(np.std([0, 10, 20, 30], ddof=1) / 2)
    cells = seqpre.Analysis(runs.assign(maximize=True)).cells
    assert cells.best.tolist() == [False, False, True] and not cells.significant.any()
    assert seqpre.Analysis(runs.assign(optimum=100.0)).cells.test[0] == pytest.approx(15)


def test_reproduce_goes_on_without_the_benchmark_files():
    with pytest.warns(match="part is left out") as caught:
        runs = seqpre.reproduce(quick=True, workers=1)
    assert len(caught) == 2 and len(runs) == 4 * 5 * 2 * 3
    with pytest.raises(ValueError, match="j301_1.sm is needed"):
        seqpre.reproduce("project")
