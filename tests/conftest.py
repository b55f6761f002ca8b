import contextlib
import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]
SEQPRE = [sys.executable, "-c", "import sys; from seqpre.cli.main import main; sys.exit(main())"]

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.server.requests.append(self.path)
        super().do_GET()


@contextlib.contextmanager
def serving(folder):
    """A web server for `folder` on loopback, with its `url` and the `requests` that it got."""
    handler = functools.partial(QuietHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def empty_mirror(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("mirror")) as server:
        yield server.url


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch, empty_mirror):
    """Each test has its own working folder and download cache, and no way to the real data address."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SEQPRE_DATA", raising=False)
    monkeypatch.setenv("SEQPRE_DATA_URL", empty_mirror)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), str(ROOT / "tests")]))


@pytest.fixture(scope="session")
def shared():
    if not (folder := ROOT.parent / "shared").is_dir():
        pytest.skip("needs the benchmark and reference files in ../shared, which belong to others")
    return folder


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def command(*args):
    """Run the command line as a process."""
    return subprocess.run([*SEQPRE, *map(str, args)], capture_output=True, text=True, timeout=300)


@contextlib.contextmanager
def browser_page():
    """A page in Chromium that can reach nothing but loopback."""
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not chromium and not os.environ.get("CI"):
        pytest.skip("needs Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(
            executable_path=chromium, args=[offline, "--no-proxy-server"]
        ).new_page()
