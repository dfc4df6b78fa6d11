"""A real server and a real browser, for the benchmarks, the browser tests and the manual's pictures."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

QUIET = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL in software, for the surfaces
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    on_a_mac = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    return next(filter(None, map(shutil.which, (*names, on_a_mac))), None)


@contextlib.contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextlib.contextmanager
def server(*flags: str) -> Iterator[str]:
    """Run `samaritan serve` on loopback with an empty cache, and yield its address."""
    command = [sys.executable, "-m", "dashboard.cli", "serve", "--port", "0", *flags]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"SAMARITAN_CACHE_DIR": cache}
        root = Path(__file__).parent.parent
        with subprocess.Popen(command, cwd=root, env=environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                address = re.search(r"http://\S+", process.stdout.readline() if process.stdout else "")
                if address is None:
                    raise RuntimeError("The server did not start.")
                yield address[0]
            finally:
                process.terminate()


def settle(page: Page) -> None:
    """Wait until the page has its answer, and has drawn it."""
    page.wait_for_selector('#page[data-busy="false"]', timeout=90_000)
    page.wait_for_function(
        """() => {
            const wanted = window.dash_component_api.getLayout("figure").props.figure;
            const drawn = document.querySelector("#figure .js-plotly-plot");
            return document.querySelector("#board").hidden || (drawn?._fullLayout && drawn.data === wanted.data);
        }"""
    )
