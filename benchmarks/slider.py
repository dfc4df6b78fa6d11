"""How closely the figure follows a slider, in Chromium against gunicorn, on loopback, over unsolved values."""

import argparse
import statistics
import time
from typing import NamedTuple

from playwright.sync_api import Page

from benchmarks.harness import browser, settle
from benchmarks.servers import dashboard
from dashboard.export.tables import table

ROUNDS = 3
SECONDS = 2.5
"""A drag lasts this long, and so crosses over 20 values a second wherever the slider has that many."""
MOVES = 60
"""The pointer moves this often in a second."""


class Drag(NamedTuple):
    """The slider `name` goes from `start` to `end`, on the page of `query`. `target` is in figures a second."""

    query: str
    name: str
    start: float
    end: float
    target: int


MAIN_VIEWS = ("transfers", "consumption", "drift", "ergodic", "inefficiency")
DRAGS = {
    **{view: Drag(f"view={view}", "alpha", 0.05, 0.8, 12) for view in MAIN_VIEWS},
    **{f"accurate {view}": Drag(f"view={view}&grid=accurate", "alpha", 0.05, 0.8, 6) for view in MAIN_VIEWS},
    "risk-taking": Drag("view=risk-taking", "alpha", 0.05, 0.8, 4),
    "gamma, above the band": Drag("", "gamma", 4, 8, 6),
    "sigma, below the band": Drag("", "sigma", 0.024, 0, 6),
    "sigma, above the band": Drag("", "sigma", 0.048, 0.08, 6),
}
RECORDER = """() => {
    window.times = { drawn: [] };
    document.addEventListener("figure-drawn", () => times.drawn.push(performance.now()));
    document.addEventListener("pointerup", ({ timeStamp }) => (times.released = timeStamp), { capture: true });
    new MutationObserver(() => {
        const label = document.getElementById("converged-label").textContent;
        if (times.released && label === "Converged") times.converged ??= performance.now();
    }).observe(document.getElementById("statistics"), { childList: true, characterData: true, subtree: true });
}"""


def open_at(page: Page, address: str, drag: Drag, xi: float) -> tuple[float, float, float]:
    """Open the page at rest with the pointer on the handle, and return the drag's ends and height in pixels."""
    page.goto(f"{address}/?{drag.query}&{drag.name}={drag.start}&xi={xi}")
    settle(page)
    page.wait_for_selector('#page[data-refining="false"]', timeout=90_000)
    slider = page.locator(f"#slider-{drag.name} input")
    box, (low, high) = slider.bounding_box(), (float(slider.get_attribute(end) or "") for end in ("min", "max"))
    assert box is not None
    first, last = (box["x"] + 9 + (x - low) / (high - low) * (box["width"] - 18) for x in (drag.start, drag.end))
    page.mouse.move(first, y := box["y"] + box["height"] / 2)
    page.evaluate(RECORDER)
    return first, last, y


def figures_a_second(page: Page, first: float, last: float, y: float) -> float:
    """Drag through Chromium's own protocol, since Playwright's `mouse.move` would take half a core."""
    session = page.context.new_cdp_session(page)
    session.send("Input.dispatchMouseEvent", {"type": "mousePressed", "x": first, "y": y, "button": "left"})
    start = time.monotonic()
    while (moved := time.monotonic() - start) < SECONDS:
        x = first + (last - first) * moved / SECONDS
        session.send("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": x, "y": y, "button": "left", "buttons": 1})
        time.sleep(max(start + moved + 1 / MOVES - time.monotonic(), 0))
    session.send("Input.dispatchMouseEvent", {"type": "mouseReleased", "x": last, "y": y, "button": "left"})
    return page.evaluate("times.drawn.filter((time) => time < times.released).length") / (time.monotonic() - start)


def seconds_after_a_drag(page: Page, first: float, last: float, y: float) -> float:
    """Time the converged statistics, from when a short drag lets go at the last value."""
    page.mouse.down()
    page.mouse.move(last, y, steps=10)
    page.wait_for_timeout(100)
    page.mouse.up()
    page.wait_for_function("() => times.converged", polling=500)
    times = page.evaluate("times")
    return (times["converged"] - times["released"]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("drags", nargs="*", help="The beginnings of the names of those to run; by default all.")
    wanted, incomes = tuple(parser.parse_args().drags or [""]), (0.1 + count / 10_000 for count in range(1000))
    rows = [["figures a second", "median", "least", "target"]]
    with dashboard() as server, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 900})
        for name, drag in ((name, drag) for name, drag in DRAGS.items() if name.startswith(wanted)):
            # Each round has an income process of its own, so that it reuses no solve.
            rates = [figures_a_second(page, *open_at(page, server.address, drag, next(incomes))) for _ in range(ROUNDS)]
            rows.append([name, f"{statistics.median(rates):.1f}", f"{min(rates):.1f}", str(drag.target)])
        drags = (Drag("", "alpha", 0.3, 0.36 + 0.02 * step, 0) for step in range(5))
        laps = [seconds_after_a_drag(page, *open_at(page, server.address, drag, next(incomes))) for drag in drags]
    print(table(rows))
    print(f"From letting go: converged in {statistics.median(laps):.2f} s.")


if __name__ == "__main__":
    main()
