"""Run the notebooks, each in a fresh kernel. With --refresh, store their outputs.

Usage: python tools/notebooks.py [--refresh] [NOTEBOOK...]
"""

import argparse
import base64
import io
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from PIL import Image

ROOT = Path(__file__).parents[1]


def shrink(png: str) -> str:
    """A plot in 256 colours, at about a third of the size."""
    image, packed = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    image.quantize(256, dither=Image.Dither.NONE).save(packed, "png", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def clean(notebook: nbformat.NotebookNode) -> None:
    """Drop what differs from run to run or machine to machine: counts, notices and kernel details."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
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


def run(path: Path, refresh: bool) -> tuple[float, str | None]:
    """The seconds that a notebook took, and its error if it failed."""
    notebook, started = nbformat.read(path, 4), time.monotonic()
    client = NotebookClient(notebook, resources={"metadata": {"path": path.parent}}, coalesce_streams=True)
    try:
        client.execute(stderr=open(os.devnull, "w"))  # noqa: SIM115
    except (CellExecutionError, DeadKernelError) as error:
        return time.monotonic() - started, str(error)
    if refresh:
        clean(notebook)
        nbformat.write(notebook, path)
        if path.name == "index.ipynb":  # the README shows its picture
            outputs = (
                output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
            )
            [picture] = (data["image/png"] for data in outputs if "image/png" in data)
            path.with_name("front.png").write_bytes(base64.b64decode(picture))
    return time.monotonic() - started, None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path)
    parser.add_argument("--refresh", action="store_true")
    args, failed = parser.parse_args(), 0
    paths = args.notebooks or [
        p for p in sorted(ROOT.glob("nbs/**/*.ipynb")) if "checkpoints" not in p.parent.name
    ]
    os.environ["TQDM_DISABLE"] = "1"
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for path, (seconds, error) in zip(paths, pool.map(run, paths, [args.refresh] * len(paths))):
            print(f"{'FAILED' if error else 'ok':6} {seconds:5.1f} s  {os.path.relpath(path)}", flush=True)
            if error:
                failed += 1
                print(error)
    print(f"notebooks: {len(paths) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
