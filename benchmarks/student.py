"""A visitor without a browser, who makes the requests that assets/page.js makes."""

import contextlib
import re
import secrets
import time
from typing import Any
from urllib.parse import urljoin

import requests

PLOTLY = "_dash-component-suites/plotly/package_data/plotly.min.js"
"""The page loads this script for itself."""
TIMEOUT = 60


class Student:
    def __init__(self, address: str) -> None:
        self._address, self._page, self._session = address, secrets.token_hex(8), requests.Session()
        self._session.headers["Accept-Encoding"] = "gzip, deflate"  # all that a browser offers without TLS
        self.link = ""
        self.reply: dict[str, Any] = {"link": ""}

    def load_the_page(self) -> None:
        page = self._session.get(f"{self._address}/", timeout=TIMEOUT)
        parts = [*re.findall('(?:src|href)="([^"]*)"', page.text), "_dash-layout", "_dash-dependencies"]
        for part in (*parts, PLOTLY):
            with self._session.get(urljoin(page.url, part), timeout=TIMEOUT, stream=True) as response:
                response.raise_for_status()
                response.raw.read()  # unpacking it is the browser's work

    def visit(self, link: str, seconds: float = 2 * TIMEOUT) -> dict[str, Any] | None:
        """Return the figure; None if `reply` has an error, or if the visitor moves on after `seconds`."""
        self.link, deadline = link, time.monotonic() + seconds
        self.reply = {key: x for key, x in self.reply.items() if key in ("link", "modes")}
        with contextlib.suppress(requests.ReadTimeout):
            while "error" not in self.reply and (left := deadline - time.monotonic()) > 0:
                if figure := self.ask(None, left):
                    return figure
        return None

    def linger(self, seconds: float = TIMEOUT) -> None:
        """Ask after what fills in later, until it has or the time is up."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(requests.ReadTimeout):
            while "again_in" in self.reply and (left := deadline - time.monotonic() - self.reply["again_in"]) > 0:
                time.sleep(self.reply["again_in"])
                self.ask(self.reply.get("drawn"), left)

    def ask(self, drawn: int | None = None, seconds: float = TIMEOUT) -> dict[str, Any] | None:
        """Make one request, and return the reply's figure if it has one."""
        request: dict[str, Any] = {
            "page": self._page,
            "link": self.link,
            "last_good": self.reply["link"],
            "screen": {"width": 1000, "webgl": True, "cameras": {}},
            "drawn": drawn,
            "seen": self.reply.get("seen", 0),
            "stopped": "",
            "panel": self.reply.get("modes", {}).get("model", ""),
        }
        response = self._session.post(f"{self._address}/_reply", json=request, timeout=(TIMEOUT, seconds))
        response.raise_for_status()
        if not response.content:  # a request that was given up reached the server after this one
            return None
        self.reply = response.json()
        return self.reply.pop("figure", None)
