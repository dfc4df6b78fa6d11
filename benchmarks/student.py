"""A visitor without a browser, who makes the requests that assets/page.js makes."""

import contextlib
import gzip
import http.client
import json
import re
import secrets
import time
from collections.abc import Sequence
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

PLOTLY = "_dash-component-suites/plotly/package_data/plotly.min.js"
"""The page loads this script for itself."""
TIMEOUT = 60
FRAME = 0.05
"""A browser takes about this many seconds to draw a figure, and so asks for them no faster."""


class Student:
    """Its requests go through http.client, which takes less of the server's cores than `requests` would."""

    def __init__(self, address: str, screen: tuple[int, int] = (1000, 600)) -> None:
        self._address, self._page, self._screen = address, secrets.token_hex(8), screen
        self._connection = http.client.HTTPConnection(urlsplit(address).netloc)
        self.link, self.requests = "", 0
        self.reply: dict[str, Any] = {"link": ""}

    def __del__(self) -> None:
        self._connection.close()

    def load_the_page(self) -> None:
        with requests.Session() as session:
            session.headers["Accept-Encoding"] = "gzip, deflate"  # all that a browser offers without TLS
            page = session.get(f"{self._address}/", timeout=TIMEOUT)
            parts = [*re.findall('(?:src|href)="([^"]*)"', page.text), "_dash-layout", "_dash-dependencies"]
            for part in (*parts, PLOTLY):
                with session.get(urljoin(page.url, part), timeout=TIMEOUT, stream=True) as response:
                    response.raise_for_status()
                    response.raw.read()  # unpacking it is the browser's work

    def visit(self, link: str, seconds: float = 2 * TIMEOUT) -> dict[str, Any] | None:
        """Return the figure; None if `reply` has an error, or if the visitor moves on after `seconds`."""
        self.link, deadline = link, time.monotonic() + seconds
        self.reply = {key: x for key, x in self.reply.items() if key in ("link", "modes")}
        with contextlib.suppress(TimeoutError):
            while "error" not in self.reply and (left := deadline - time.monotonic()) > 0:
                if figure := self.ask(None, left):
                    return figure
        return None

    def drag(self, links: Sequence[str], seconds: float) -> None:
        """Move a slider evenly through the links in so many seconds, asking for the latest whenever a reply comes."""
        began = time.monotonic()
        with contextlib.suppress(TimeoutError):
            while (spent := time.monotonic() - began) < seconds:
                link = links[int(spent / seconds * len(links))]
                if link != self.link or "pending" in self.reply:
                    self.link = link
                    self.ask(None, seconds - spent, is_moving=True)
                time.sleep(max(began + min(spent + FRAME, seconds) - time.monotonic(), 0))

    def linger(self, seconds: float = TIMEOUT) -> None:
        """Ask after what fills in later, until it has or the time is up."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(TimeoutError):
            while "again_in" in self.reply and (left := deadline - time.monotonic() - self.reply["again_in"]) > 0:
                time.sleep(self.reply["again_in"])
                self.ask(self.reply.get("drawn"), left)

    def leave(self) -> None:
        """Go to a link that is past the server's limits, so that it drops this page's work at once."""
        self.link = "nodes=501"
        self.ask()

    def ask(self, drawn: int | None = None, seconds: float = TIMEOUT, is_moving: bool = False) -> dict[str, Any] | None:
        """Make one request, and return the reply's figure if it has one."""
        request: dict[str, Any] = {
            "page": self._page,
            "link": self.link,
            "last_good": self.reply["link"],
            "screen": {"width": self._screen[0], "height": self._screen[1], "webgl": True, "cameras": {}},
            "drawn": drawn,
            "seen": self.reply.get("seen", 0),
            "is_moving": is_moving,
            "stopped": "",
            "panel": self.reply.get("modes", {}).get("model", ""),
        }
        if not (content := self._post(json.dumps(request).encode(), seconds)):
            return None  # a request that was given up reached the server after this one
        self.reply = json.loads(content)
        return self.reply.pop("figure", None)

    def _post(self, body: bytes, seconds: float) -> bytes:
        self.requests += 1
        connection, headers = self._connection, {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        try:
            connection.request("POST", f"{urlsplit(self._address).path}/_reply", body, headers)
            connection.sock.settimeout(seconds)
            content = (response := connection.getresponse()).read()
        except OSError:
            connection.close()  # the next request opens another
            raise
        if response.status >= 300:
            raise ConnectionError(f"The server answered with status {response.status}.")
        return gzip.decompress(content) if response.getheader("Content-Encoding") else content
