"""Export the notebooks to seqpre/. With --check, only fail if seqpre/ is not what that would give."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def modules(project: Path) -> dict[str, str]:
    return {
        str(path.relative_to(project)): path.read_text("utf-8") for path in project.glob("seqpre/**/*.py")
    }


def fresh_export() -> dict[str, str]:
    """The modules that the notebooks give in an empty folder, where nothing stale can linger."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "nbs", Path(folder, "nbs"), ignore=shutil.ignore_patterns("results", ".*"))
        shutil.copy(ROOT / "settings.ini", folder)
        subprocess.run([Path(sys.executable).with_name("nbdev_export")], cwd=folder, check=True)
        return modules(Path(folder))


def main() -> None:
    fresh, present = fresh_export(), modules(ROOT)
    stale = sorted(name for name in fresh | present if fresh.get(name) != present.get(name))
    if stale and "--check" in sys.argv:
        sys.exit(f"These differ from the notebooks; run `make export`: {', '.join(stale)}")
    for name in stale:
        if name in fresh:
            (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
            (ROOT / name).write_text(fresh[name], "utf-8")
        else:
            (ROOT / name).unlink()


if __name__ == "__main__":
    main()
