"""Run the notebooks, each in a fresh process. With --refresh, store their outputs.

Usage: python tools/notebooks.py [--refresh] [NOTEBOOK...]
"""

import argparse
import base64
import contextlib
import io
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from PIL import Image

ROOT = Path(__file__).parents[1]
LIBRARIES = ["nbdev.test", "nbclient", "numba", "pandas", "scipy.stats", "matplotlib.pyplot"]


def shrink(png: str) -> str:
    """A plot in 256 colours, at about a third of the size."""
    image, packed = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    image.quantize(256, dither=Image.Dither.NONE).save(packed, "png", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def clean(notebook: nbformat.NotebookNode) -> None:
    """Drop what differs from run to run or machine to machine: counts, notices and kernel details."""
    # As nbdev_clean names the kernel.
    notebook.metadata = {"kernelspec": {"display_name": "python3", "language": "python", "name": "python3"}}
    for cell in notebook.cells:
        cell.metadata = {}
        if cell.cell_type == "code":
            cell.execution_count = None
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = None
                if "image/png" in output.get("data", {}):
                    output.data["image/png"] = shrink(output.data["image/png"])


def refresh(path: Path) -> tuple[float, str | None]:
    """Run a notebook in a Jupyter kernel and store its outputs. Returns the seconds, and its error if any."""
    notebook, started = nbformat.read(path, 4), time.monotonic()
    client = NotebookClient(notebook, resources={"metadata": {"path": path.parent}}, coalesce_streams=True)
    try:
        client.execute(stderr=open(os.devnull, "w"))  # noqa: SIM115
    except (CellExecutionError, DeadKernelError) as error:
        return time.monotonic() - started, str(error)
    clean(notebook)
    nbformat.write(notebook, path)
    return time.monotonic() - started, None


def as_nbdev_test(path: Path) -> tuple[float, str | None]:
    """Run a notebook in this process, as `nbdev_test` does."""
    from nbdev.test import test_nb

    with contextlib.redirect_stderr(io.StringIO()) as said:
        passed, seconds = test_nb(path.absolute())
    for worker in multiprocessing.active_children():  # an idle pool would hold up the exit for minutes
        worker.terminate()
    return seconds, None if passed else said.getvalue() or "It failed."


def check(path: Path) -> tuple[float, str | None]:
    """Run a notebook in a process of its own. Where that can be forked, the libraries are loaded already."""
    method = "forkserver" if sys.platform == "linux" else "spawn"
    context = multiprocessing.get_context(method)
    context.set_forkserver_preload(LIBRARIES)
    with ProcessPoolExecutor(1, context) as process:
        return process.submit(as_nbdev_test, path).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path)
    parser.add_argument("--refresh", action="store_true")
    args, failed = parser.parse_args(), 0
    paths = args.notebooks or [
        p for p in sorted(ROOT.glob("nbs/**/*.ipynb")) if "checkpoints" not in p.parent.name
    ]
    os.environ["TQDM_DISABLE"] = "1"
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for path, (seconds, error) in zip(paths, pool.map(refresh if args.refresh else check, paths)):
            print(f"{'FAILED' if error else 'ok':6} {seconds:5.1f} s  {os.path.relpath(path)}", flush=True)
            if error:
                failed += 1
                print(error)
    print(f"notebooks: {len(paths) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
