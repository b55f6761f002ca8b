"""The package as users get it: from a wheel or git, read-only, and as the README shows it."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT, command

import seqpre
from seqpre.studies.reproduce import GROUPS

EXTRAS = ["alns", "dask", "distributed", "fastcore", "IPython", "nbdev", "optuna", "simpy"]
# No extra can be imported, no socket opened, and nothing written inside the installed package.
CONFINED = f"""
import os, sys
sys.modules.update(dict.fromkeys({EXTRAS}))
def confine(event, args):
    writes = event == "os.mkdir" or (event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR))
    if event == "socket.connect" or (writes and str(args[0]).startswith(os.environ["PYTHONPATH"])):
        raise PermissionError(event)
sys.addaudithook(confine)
import seqpre
from seqpre.cli.main import main
assert seqpre.__file__.startswith(os.environ["PYTHONPATH"])
sys.exit(main(["solve", "project-10", "--method", "det", "--budget", "500", "--json"]))
"""


def run(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def copy_project(target):
    shutil.copytree(ROOT / "seqpre", target / "seqpre", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, target)
    return target


def install(source, target):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "-t",
        target,
        source,
    )
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return environment | {"PYTHONPATH": str(target)}


def test_a_wheel_works_read_only_and_never_runs_stale_code(tmp_path):
    run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "-o",
        "dist",
        copy_project(tmp_path / "source"),
    )
    [wheel] = Path("dist").glob("*.whl")
    names = " ".join(zipfile.ZipFile(wheel).namelist())
    assert all(
        name in names
        for name in ["seqpre/py.typed", "seqpre/data/greengrocer.csv", "seqpre/data/checksums.txt", "LICENSE"]
    )
    environment = install(wheel, tmp_path / "site")
    cold, warm = (run(sys.executable, "-c", CONFINED, env=environment) for _ in range(2))
    assert "compiling" in cold.stderr and warm.stderr == ""
    assert json.loads(warm.stdout)["test"] == json.loads(cold.stdout)["test"] > 0

    run_the_readme_example(environment)

    callee = tmp_path / "site/seqpre/problems/project/policies/basic.py"
    callee.write_text(
        callee.read_text("utf-8").replace("    return makespan(", "    return 1000 + makespan("), "utf-8"
    )
    assert json.loads(run(sys.executable, "-c", CONFINED, env=environment).stdout)["test"] > 1000


def run_the_readme_example(environment):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    report = "seqpre.write_report(shop, result, 'shop.html')"
    printed = run(sys.executable, "-c", code + report, env=environment).stdout
    assert printed.startswith(code.rpartition("# ")[2].strip("…\n"))
    assert "<td>35</td>" in Path("shop.html").read_text("utf-8")


def test_an_install_from_git(tmp_path):
    source = copy_project(tmp_path / "source")
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "copy"],
    ):
        run("git", *arguments, cwd=source)
    environment = install(f"git+{source.as_uri()}", tmp_path / "site")
    assert json.loads(run(sys.executable, "-c", CONFINED, env=environment).stdout)["evaluations"] == 500
    assert "seqpre 0." in run(tmp_path / "site/bin/seqpre", "--version", env=environment).stdout
    run_the_readme_example(environment)


@pytest.mark.parametrize(
    "line", re.findall(r"^seqpre ((?:solve|compare) .*?)\s+#", (ROOT / "README.md").read_text("utf-8"), re.M)
)
def test_the_readme_commands(line):
    assert "Test" in command(*shlex.split(line)).stdout


def test_the_readme_quotes_the_stored_runs():
    runs = seqpre.read_runs(ROOT / "nbs/experiments/results/default.jsonl.gz")
    figures = seqpre.Analysis(runs, GROUPS).cells.set_index(["problem", "budget"]).test
    readme = (ROOT / "README.md").read_text("utf-8")
    for cell in [("project", 10_000), *((f"surgery-{n}", 25_000) for n in (70, 100, 150, 200))]:
        assert f"{figures[cell]:.1f} at {cell[1]:,}" in readme


def test_the_readme_quotes_the_comparisons():
    def table(name):
        stored = json.loads((ROOT / f"nbs/experiments/results/{name}.json").read_text())
        return pd.DataFrame(stored["data"], columns=stored["columns"])

    simopt, j120, pyvrp = table("simopt"), table("j120"), table("routes").merge(table("pyvrp"))
    left, gaps = simopt.query("share == 1").groupby("solver").gap.mean(), 100 * (pyvrp.auto / pyvrp.PyVRP - 1)
    gains = (j120["list"] - j120["25,000"]).groupby(j120.distribution).mean()
    figures = [f"{left[solver]:.3f}" for solver in ("seqpre", "Optuna", "cma", "ASTRO-DF")]
    figures += [f"{gains.min():.1f} to {gains.max():.1f} points", f"{-gaps.mean():.1f}% less"]
    fleets = table("fleets")
    testbed = table("testbed").query("solver == 'seqpre' and budget == 3000 and family != 'impossible limit'")
    excess = testbed.groupby("family").excess.mean()
    figures += [
        f"{1 - (fleets.auto / fleets.PyVRP).mean():.1%} less",
        f"{excess.min():.1%} to {excess.max():.1%}",
    ]
    assert gaps.max() < 0.05 and (pyvrp["auto's seconds"] < pyvrp["PyVRP's seconds"]).all()
    assert [figure for figure in figures if figure not in (ROOT / "README.md").read_text("utf-8")] == []


def test_the_readme_quotes_the_benchmark():
    rates = json.loads((ROOT / "nbs/experiments/results/speed.json").read_text())["rates"]
    medians = [by_method["seqpre"][1] / 1e6 for by_method in rates.values()]
    assert f"{min(medians):.2f} to {max(medians):.2f} million" in (ROOT / "README.md").read_text("utf-8")


def test_the_readme_links():
    links = re.findall(r"\]\((?!http)([^)]+)\)", (ROOT / "README.md").read_text("utf-8"))
    assert links and [link for link in links if not (ROOT / link).exists()] == []


def breaking(member):
    return f"import seqpre.core.jit_speedups as speedups; speedups.{member} = lambda *args: 1 / 0"


@pytest.mark.parametrize(
    "fault",
    [
        "import numba.core.typed_passes; del numba.core.typed_passes.BaseNativeLowering",
        breaking("_LeanLower.delvar"),
        breaking("_ForLinking._get_module_for_linking"),
        breaking("_OptimisedOnce._optimize_final_module"),
    ],
)
def test_compiling_does_without_numbas_internals(fault, tmp_path):
    script = f"""{fault}
import numpy as np
from seqpre.core.jit import _SPEEDUPS, compiled
from seqpre.method.protocol import Ledger, Pair, simulate
from seqpre.core.jit import for_numba
costs = np.zeros(2)
compiled(simulate, Pair(np.array([[5.0, 7], [4, 8]])), for_numba(Ledger(4, 4)), 1, np.arange(2), 0, 2, costs)
print(costs.tolist(), _SPEEDUPS.entry)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout == "[4.0, 8.0] None\n", done.stderr
