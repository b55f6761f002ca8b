"""Programs from conda-forge, without conda."""

import asyncio
import sys
from pathlib import Path


async def _install(package: str, prefix: Path, alone: bool) -> None:
    from rattler import VirtualPackage, install, solve

    records = await solve(["conda-forge"], [package], virtual_packages=VirtualPackage.detect())
    if alone:
        records = [record for record in records if record.name.normalized == package.partition("=")[0]]
    await install(records, prefix, show_progress=False)


def fetched(package: str, alone: bool = False) -> Path:
    """The folder in this environment that holds `name==version`, with what it needs unless `alone`."""
    prefix = Path(sys.prefix, "conda-forge", package.replace("==", "-"))
    if not (mark := prefix / "complete").exists():
        print(f"Fetching {package} from conda-forge.", file=sys.stderr)
        asyncio.run(_install(package, prefix, alone))
        mark.touch()
    return prefix
