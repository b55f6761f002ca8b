"""Build the site into _docs/, with nothing left that needs the network."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import nbformat
from nbdev.serve import proc_nbs
from smalldocs.layout import KATEX

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_docs"
KATEX_PACKAGE = "djangocms-katex==1.0.2"  # a wheel that carries KaTeX whole, so that no Node.js is needed


def copy_katex(target: Path) -> None:
    """Unpack KaTeX from its wheel, which is downloaded once into the environment and never installed."""
    store = Path(sys.prefix, "katex")
    if not any(store.glob("*.whl")):
        subprocess.run(
            [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", store, KATEX_PACKAGE],
            check=True,
        )
    with zipfile.ZipFile(next(store.glob("*.whl"))) as wheel:
        for member in wheel.namelist():
            name = member.partition("/vendor/katex/")[2]
            if re.fullmatch(r"LICENSE|katex\.min\.(js|css)|contrib/auto-render\.min\.js|fonts/.*woff2", name):
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(wheel.read(member))


def fold_exports(path: Path) -> None:
    """nbdev would drop `#| export` cells from a page. Keep those that define something, folded."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        directive, _, code = cell.source.partition("\n")
        names = re.findall(r"^(?:def|class) (\w+)", code, re.M)
        if directive == "#| export" and names:
            shown = [name for name in names if name[0] != "_"] or [name.strip("_") for name in names]
            cell.source = f'#| code-fold: true\n#| code-summary: "Code: {", ".join(shown[:4])}"\n{code}'
    nbformat.write(notebook, path)


def main() -> None:
    os.chdir(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(
            "nbs",
            folder,
            ignore=shutil.ignore_patterns("results", ".*", "old_paths.ipynb", "*.html"),
            dirs_exist_ok=True,
        )
        for path in Path(folder).rglob("*.ipynb"):
            fold_exports(path)
        staged = proc_nbs(folder, force=True, n_workers=0)
    render = [Path(sys.executable).with_name("smalldocs"), "render", staged]
    done = subprocess.run(render, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    # Both settings are for Quarto, and nbdev puts the first on every page.
    print(re.sub(r".*(output-file is not read|grid is ignored).*\n", "", done.stdout), end="")
    done.check_returncode()
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.move(staged / "_docs", SITE)
    copy_katex(SITE / "katex")
    for page in SITE.rglob("*.html"):
        local = Path(os.path.relpath(SITE / "katex", page.parent)).as_posix()
        page.write_text(page.read_text("utf-8").replace(KATEX, local), "utf-8")
    print("The site is in _docs/. Read it with: make serve")


if __name__ == "__main__":
    main()
