"""From a click on a slider to the redrawn figure, in Chromium against gunicorn, on the `paper` grid."""

import statistics

from playwright.sync_api import Page

from benchmarks.harness import browser, settle
from benchmarks.servers import dashboard
from dashboard.export.tables import table
from dashboard.models import GAME

CLICKS = 9
TARGETS = {"uncached": 0.4, "cached": 0.15}
UNTIMED = ("model", "sweep", "means-tested")
"""Altruism moves no figure there, or only a marker."""
STOPWATCH = """() => {
    window.lap = new Promise((resolve) => {
        document.addEventListener("pointerdown", (event) => {
            document.querySelector("#figure .js-plotly-plot").once("plotly_afterplot", () =>
                requestAnimationFrame(() => resolve((performance.now() - event.timeStamp) / 1000)));
        }, { once: true, capture: true });
    });
}"""


def click_along(page: Page) -> list[float]:
    """Seconds for each of CLICKS values of her altruism. The clock starts at the press, ahead of the release."""
    box = page.locator("#slider-alpha").bounding_box()
    assert box is not None
    laps = []
    for click in range(CLICKS):
        page.evaluate(STOPWATCH)
        share = 0.5 - 0.015 * click - 0.25 * (click % 2)  # each well clear of the handle
        page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        laps.append(page.evaluate("window.lap"))
        settle(page)
        page.wait_for_timeout(150)
    return laps


def main() -> None:
    rows = [["seconds: median (worst)", *(f"{name}, target {target}" for name, target in TARGETS.items())]]
    with dashboard() as server, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 900})
        for index, view in enumerate(name for name in GAME.views if name not in UNTIMED):
            page.goto(
                f"{server.address}/?view={view}&alpha=0.1&xi={0.1 + index / 1000}"
            )  # no view reuses another's solves
            settle(page)
            page.wait_for_timeout(1000)
            rounds = [click_along(page)]
            page.locator("#slider-alpha [role=slider]").press("Home")
            settle(page)
            rounds.append(click_along(page))
            rows.append([view, *(f"{statistics.median(laps):.3f} ({max(laps):.3f})" for laps in rounds)])
    print(table(rows))


if __name__ == "__main__":
    main()
