"""Run Quarto: the one on the PATH, or else a pinned one that is fetched into this environment.

`make` puts a `quarto` that calls this into .venv/bin. Without one, nbdev would install Quarto with sudo.
Usage: python tools/quarto.py ARGUMENT...
"""

import os
import shutil
import sys
from pathlib import Path

from conda_forge import fetched

QUARTO = "quarto==1.9.38"
# Quarto finds its helpers only through the variables that conda's activation scripts set.
ACTIVATED = 'for script in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$script"; done; exec "$@"'


def main() -> None:
    own = Path(sys.executable).parent
    elsewhere = [folder for folder in os.get_exec_path() if Path(folder).resolve() != own.resolve()]
    os.environ["QUARTO_PYTHON"] = sys.executable
    if installed := shutil.which("quarto", path=os.pathsep.join(elsewhere)):
        os.execv(installed, [installed, *sys.argv[1:]])
    prefix = fetched(QUARTO)
    os.environ["CONDA_PREFIX"] = str(prefix)
    os.execvp("sh", ["sh", "-c", ACTIVATED, "sh", str(prefix / "bin/quarto"), *sys.argv[1:]])


if __name__ == "__main__":
    main()
