"""Measure speed and memory, for nbs/experiments/speed.ipynb. Linux or macOS, on an idle machine.

Usage: python tools/bench.py [SECTION...]   (by default all; other sections keep their stored figures)
"""

import json
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import stats

import seqpre
from seqpre.core.jit import compiled, implements
from seqpre.core.storage import header
from seqpre.method.protocol import evaluate, propose, settle
from seqpre.problems.builtin import incumbent_costs
from seqpre.problems.datasets import MissingData
from seqpre.search.annealing.loop import anneal
from seqpre.solving.run import Run
from seqpre.solving.settings import prepare
from seqpre.studies.testbed import generate

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
import oracles  # noqa: E402

METHODS = ["det", "des10", "des100", "seqdif", "seqpre", "paired"]
BUDGET, ROUNDS, RATE_ROUNDS = 250_000, 5, 15


def problems() -> list[Any]:
    """The paper's first instances, or generated ones where their files are not at hand."""

    def either(name: str, stand_in: str) -> Any:
        try:
            return seqpre.load(name, download=False)
        except MissingData:
            print(f"{name} is not on this machine, so {stand_in} is measured instead.")
            return seqpre.load(stand_in)

    return [
        p.for_paper()
        for p in (either("j301_1", "project-30"), seqpre.load("surgery-70"), either("R101", "routing-100"))
    ]


def timed(work: Callable[..., Any], *args: Any, **options: Any) -> float:
    started = time.perf_counter()
    work(*args, **options)
    return time.perf_counter() - started


def medians(measure: Callable[[int], dict[str, float]], rounds: int = ROUNDS) -> dict[str, float]:
    """Each figure's median over several rounds, after one round to warm up."""
    taken = [measure(seed) for seed in range(rounds + 1)][1:]
    return {name: statistics.median(figures[name] for figures in taken) for name in taken[0]}


def machine() -> dict[str, Any]:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}, Numba {numba.__version__}"
    processor = f"{name[1] if name else platform.machine()}, {os.cpu_count()} cores"
    return {"Processor": processor, "System": platform.system(), "Software": versions}


def rates() -> dict[str, Any]:
    """Each rate's 10th, 50th and 90th percentile over the rounds."""

    def measure(problem: Any, seed: int) -> dict[str, float]:
        results = [seqpre.solve(problem, method, BUDGET, seed, setup="paper") for method in METHODS]
        solution, scenarios = results[-2].solution, problem.sample(2000, np.random.default_rng(seed))
        plain = [problem.unpack(scenarios, index) for index in range(50)]
        return {result.method: result.evaluations / result.seconds for result in results} | {
            "Bare kernel": 2000 / timed(incumbent_costs, touched(problem.model(solution, scenarios)), 2000),
            "Plain Python": 50
            / timed(lambda: [oracles.cost(problem, solution, scenario) for scenario in plain]),
        }

    # The problems take turns, so that a busy minute on a shared machine does not fall on one of them.
    chosen = problems()
    rounds = [[measure(problem, seed) for problem in chosen] for seed in range(RATE_ROUNDS + 1)][1:]
    return {
        problem.name: {name: statistics.quantiles([r[name] for r in taken], n=10)[::4] for name in taken[0]}
        for problem, taken in zip(chosen, zip(*rounds))
    }


def touched(state: Any) -> Any:
    """`state` with its memory paged in, which is no part of the kernel's work."""
    if isinstance(state, np.ndarray):
        state[...] = state.copy()
    for part in state if isinstance(state, tuple) else ():
        touched(part)
    return state


class Replay(NamedTuple):
    """A model that plays back recorded costs."""

    tape: np.ndarray
    position: np.ndarray


class Recorder(NamedTuple):
    """A model that records another's costs. Its moves have their own generator, as a replay has none."""

    model: Any
    rng: np.random.Generator
    replay: Replay


@implements(evaluate, Replay)
def play(replay: Replay, who: int, scenario: int) -> float:
    replay.position[0] += 1
    return replay.tape[replay.position[0]]


@implements(evaluate, Recorder)
def record(recorder: Recorder, who: int, scenario: int) -> float:
    recorder.replay.tape[recorder.replay.position[0] + 1] = evaluate(recorder.model, who, scenario)
    return evaluate(recorder.replay, who, scenario)


implements(propose, Replay)(lambda replay, rng: True)
implements(settle, Replay)(lambda replay, accepted: None)
implements(propose, Recorder)(lambda recorder, rng: propose(recorder.model, recorder.rng))
implements(settle, Recorder)(lambda recorder, accepted: settle(recorder.model, accepted))


def sampler_share() -> dict[str, Any]:
    def share(problem: Any, method: str, seed: int) -> float:
        setting = prepare(problem, method=method, budget=BUDGET, seed=seed, setup="paper")
        real, again = (Run(*setting, None, None, True).search for _ in range(2))
        replay = Replay(np.ones(BUDGET + 1), np.zeros(1, np.int64))
        recorder = Recorder(real.model, np.random.default_rng(seed), replay)
        whole = timed(compiled, anneal, recorder, real.sampler, real.loop, BUDGET, real.rng)
        replay.position[0] = 0
        alone = timed(compiled, anneal, replay, again.sampler, again.loop, BUDGET, again.rng)
        assert again.loop.progress.accepted == real.loop.progress.accepted
        return alone / whole

    return {
        p.name: medians(lambda seed, p=p: {m: share(p, m, seed) for m in METHODS[-2:]}) for p in problems()
    }


def python_overhead() -> dict[str, float]:
    def cost(x: list[float], s: float) -> float:
        return 10 + (x[0] - s) ** 2

    def neighbor(x: list[float], rng: np.random.Generator) -> list[float]:
        x[1], x[0] = x[0], x[0] + rng.random() - 0.5  # never the same solution twice, so nothing is recalled
        return x

    def measure(seed: int) -> dict[str, float]:
        rng, x = np.random.default_rng(seed), [0.0] * 20
        per_cost = timed(lambda: [cost(x, 1.5) for _ in range(10_000)]) / 10_000
        per_move = timed(lambda: [neighbor(x, rng) for _ in range(10_000)]) / 10_000
        problem = seqpre.Problem(cost, neighbor, [0.0] * 20, stats.norm(9, 3))
        results = [seqpre.solve(problem, method, 30_000, seed) for method in METHODS]
        return {
            r.method: 1e6 * ((r.seconds - r.decisions * per_move) / r.evaluations - per_cost) for r in results
        }

    return medians(measure)


def model_overhead() -> dict[str, float]:
    """The milliseconds a call that the surrogate takes, on generated problems that cost almost nothing."""

    def per_call(family: str, budget: int, number: int) -> float:
        result = seqpre.solve(generate(family, number).problem, "surrogate", budget, test_size=0)
        return 1000 * result.seconds / result.evaluations

    families = ["no limit", "chance limit", "several limits", "mixed, with a limit"]
    return {
        f"{family}|{budget}": statistics.median(per_call(family, budget, number) for number in range(7))
        for family in families
        for budget in (50, 300, 3000)
    }


def busy_cost(x: float, s: float) -> float:
    end = time.process_time() + 0.02
    while time.process_time() < end:
        pass
    return 10 + (x - s) ** 2


def two_workers() -> dict[str, float]:
    problem = seqpre.Problem(busy_cost, lambda x, rng: x + rng.normal(), 0.0, stats.norm(3))

    def rate(method: str, **options: Any) -> float:
        result = seqpre.solve(problem, method, 160, test_size=0, **options)
        return result.evaluations / result.seconds

    with ProcessPoolExecutor(2) as workers:
        list(workers.map(busy_cost, [0, 0], [0, 0]))
        methods = ["des10", "seqpre", "paired"]
        return medians(
            lambda seed: {m: rate(m, seed=seed, executor=workers) / rate(m, seed=seed) for m in methods}, 3
        )


def sleepy_cost(x: list[float], seed: int) -> float:
    time.sleep(0.5)
    return float(np.sum((np.array(x) - 3) ** 2) * np.random.default_rng(seed).lognormal(0, 0.5))


def sixteen_workers() -> dict[str, float]:
    """The speed-up of a search on variables, with a simulator that sleeps."""
    from distributed import Client

    problem = seqpre.Problem(sleepy_cost, variables=[seqpre.Real(0, 10)] * 4)

    def speed_up(executor: Any) -> float:
        seqpre.solve(problem, budget=32, test_size=0, executor=executor)
        result = seqpre.solve(problem, budget=1000, test_size=0, executor=executor)
        return 0.5 * result.evaluations / result.seconds

    with (
        ThreadPoolExecutor(16) as threads,
        Client(n_workers=2, threads_per_worker=8, dashboard_address=None) as client,
    ):
        return {"threads": speed_up(threads), "a local Dask cluster": speed_up(client)}


def uneven_cost(x: list[float], seed: int) -> dict[str, float]:
    seconds = 0.3 * np.random.default_rng([seed, int(1e6 * sum(x))]).lognormal(0, 1)
    time.sleep(seconds)
    cost = np.sum((np.array(x) - 3) ** 2) * np.random.default_rng(seed).lognormal(0, 0.5)
    return {"cost": float(cost), "seconds": seconds}


def uneven_workers() -> dict[str, float]:
    """The share of the time that 32 of Dask's workers are busy, with a simulator whose sleep varies."""
    from distributed import Client

    problem = seqpre.Problem(uneven_cost, variables=[seqpre.Real(0, 10)] * 4)
    with Client(n_workers=2, threads_per_worker=16, dashboard_address=None) as client:
        result = seqpre.solve(problem, budget=10_000, test_size=0, executor=client, batch=32)
    return {"calls": result.evaluations, "busy": result.trials.seconds.sum() / 32 / result.seconds}


def team() -> list[dict[str, Any]]:
    """Seconds and test cost of `budget="auto"`, by the number of workers."""

    def run(problem: Any, workers: int, seed: int) -> dict[str, Any]:
        started, result = (
            time.perf_counter(),
            seqpre.solve(problem, budget="auto", seed=seed, workers=workers),
        )
        seconds = time.perf_counter() - started
        return {"problem": problem.name, "workers": workers, "seconds": seconds, "test": result.test}

    chosen = [seqpre.load(name) for name in ("project-120", "surgery-150", "routing-100")]
    for problem in chosen:
        seqpre.solve(problem, workers=2)
    return [
        run(problem, workers, seed) for seed in range(RATE_ROUNDS) for problem in chosen for workers in (1, 2)
    ]


def one_evaluation() -> dict[str, float]:
    """Microseconds, by the number of jobs."""
    rng, models = np.random.default_rng(0), {}
    for jobs in (120, 1200, 12_000):
        project, count = seqpre.load(f"project-{jobs}"), 600_000 // jobs
        models[str(jobs)] = project.model(project.start(rng), project.sample(count, rng)), count
    return medians(
        lambda _: {jobs: 1e6 * timed(incumbent_costs, *work) / work[1] for jobs, work in models.items()}
    )


def as_process(arguments: list[str], cache: str) -> tuple[dict[str, float], str]:
    """The seconds and the largest peak memory of a process and its workers, and what it printed."""
    # A child inherits its parent's peak, so a small go-between starts it and reports.
    go_between = (
        "import resource, subprocess, sys, time; t = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True); "
        "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        printed = subprocess.check_output(
            [sys.executable, "-c", go_between, *arguments], cwd=folder, env=environment, text=True
        )
    *output, seconds, peak = printed.split()
    return {
        "seconds": float(seconds),
        "megabytes": int(peak) / (1e6 if sys.platform == "darwin" else 1e3),
    }, " ".join(output)


def commands() -> list[dict[str, Any]]:
    solve, rows = "solve surgery-70 --budget 25000", []
    runs = [(solve, " (cold)", 1), (solve, "", 7), ("--help", "", 7)]
    runs += [
        ("solve project-30", " (cold)", 1),
        ("solve routing-100", " (cold)", 1),
        ("reproduce", " (cold)", 1),
    ]
    with tempfile.TemporaryDirectory() as cache:
        for command, note, rounds in runs:
            arguments = [str(Path(sys.executable).with_name("seqpre")), *command.split()]
            kept = f"{cache}/{command.replace(' ', '')}"
            taken = sorted(
                (as_process(arguments, kept)[0] for _ in range(rounds)), key=lambda t: t["seconds"]
            )
            rows.append({"command": f"seqpre {command}{note}", **taken[rounds // 2]})
    return rows


def growth() -> list[dict[str, Any]]:
    cases = {
        "Jobs": {n: (f"'project-{n}'", 100_000, None) for n in (30, 120, 300, 1200)},
        "Customers": {n: (f"'routing-{n}'", 100_000, None) for n in (100, 300, 1000)},
        "Blocks": {32 * w: (f"'surgery-{150 * w}', weeks={w}", 100_000, None) for w in (1, 3, 10)},
        "Scenarios in the pool": {n: ("'surgery-150'", 100_000, n) for n in (100, 1000, 10_000)},
        "Evaluations": {n: ("'surgery-150'", n, 1000) for n in (10**5, 10**6, 10**7)},
    }
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        for axis, points in cases.items():
            for size, (problem, budget, pool) in [next(iter(points.items())), *points.items()]:
                script = (
                    f"import seqpre, time; seqpre.solve(seqpre.load({problem}), budget=20, test_size=2); "
                    "t = time.perf_counter(); "
                    f"seqpre.solve(seqpre.load({problem}), budget={budget}, pool={pool}); "
                    "print(time.perf_counter() - t)"
                )
                figures, seconds = as_process([sys.executable, "-c", script], cache)
                rows.append(
                    {"axis": axis, "size": size, "seconds": float(seconds), "megabytes": figures["megabytes"]}
                )
            del rows[-len(points) - 1]  # the first run of each axis may have compiled
    return rows


def main() -> None:
    path = ROOT / "nbs/experiments/results/speed.json"
    sections = [machine, rates, sampler_share, python_overhead, model_overhead, two_workers]
    sections += [sixteen_workers, uneven_workers, team, one_evaluation, growth, commands]
    stored = json.loads(path.read_text()) if path.exists() else header("benchmark")
    for section in sections:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            stored[section.__name__] = section()
            print(section.__name__, json.dumps(stored[section.__name__]), flush=True)
            path.write_text(json.dumps(stored, indent=1) + "\n")


if __name__ == "__main__":
    main()
