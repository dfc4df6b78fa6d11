"""A visitor without a browser, who makes the requests that assets/page.js makes."""

import re
import secrets
import time
from typing import Any
from urllib.parse import urljoin

import requests

LAZY = ("plotly/package_data/plotly.min.js", "dash/dcc/async-graph.js")
"""The scripts that the page loads for itself."""
TIMEOUT = 60


class Student:
    def __init__(self, address: str) -> None:
        self._address, self._page, self._session = address, secrets.token_hex(8), requests.Session()
        self._session.headers["Accept-Encoding"] = "gzip, deflate"  # all that a browser offers without TLS
        self.link = ""
        self.reply: dict[str, Any] = {"link": ""}
        self.requests = 0

    def load_the_page(self) -> None:
        page = self._session.get(f"{self._address}/", timeout=TIMEOUT)
        parts = [*re.findall('(?:src|href)="([^"]*)"', page.text), "_dash-layout", "_dash-dependencies"]
        for part in (*parts, *(f"_dash-component-suites/{name}" for name in LAZY)):
            with self._session.get(urljoin(page.url, part), timeout=TIMEOUT, stream=True) as response:
                response.raise_for_status()
                response.raw.read()  # unpacking it is the browser's work

    def visit(self, link: str) -> dict[str, Any] | None:
        """The figure, once there is one. None if `reply` has an error."""
        self.link, figure = link, None
        while figure is None:
            figure = self.ask()
            if "error" in self.reply:
                break
        return figure

    def linger(self, seconds: float = TIMEOUT) -> None:
        """Ask after what fills in later, until it has or the time is up."""
        deadline = time.monotonic() + seconds
        while "again_in" in self.reply and time.monotonic() + self.reply["again_in"] < deadline:
            time.sleep(self.reply["again_in"])
            self.ask(self.reply.get("drawn"))

    def ask(self, drawn: int | None = None) -> dict[str, Any] | None:
        self.requests += 1
        value = {
            "page": self._page,
            "serial": self.requests,
            "link": self.link,
            "last_good": self.reply["link"],
            "screen": {"width": 1000, "webgl": True, "cameras": {}},
            "drawn": drawn,
            "stopped": "",
            "panel": self.reply.get("modes", {}).get("model", ""),
        }
        body: dict[str, Any] = {
            "output": "..figure.figure...reply.data..",
            "outputs": [{"id": "figure", "property": "figure"}, {"id": "reply", "property": "data"}],
            "inputs": [{"id": "request", "property": "data", "value": value}],
            "changedPropIds": ["request.data"],
        }
        response = self._session.post(f"{self._address}/_dash-update-component", json=body, timeout=TIMEOUT)
        response.raise_for_status()
        outputs = response.json()["response"]
        self.reply = outputs["reply"]["data"]
        return outputs.get("figure", {}).get("figure")
