"""Put KaTeX beside the pages, so that formulas need no network. Quarto runs this before it renders."""

import shutil
from pathlib import Path

from conda_forge import fetched

KATEX = "katex==0.16.9"


def main() -> None:
    target = Path("katex")
    if target.exists():
        return
    package = fetched(KATEX, alone=True) / "lib/node_modules/katex"
    shutil.copytree(
        package / "dist/fonts", target / "fonts", ignore=shutil.ignore_patterns("*.ttf", "*.woff")
    )
    for name in ("LICENSE", "dist/katex.min.js", "dist/katex.min.css"):
        shutil.copy(package / name, target)


if __name__ == "__main__":
    main()
