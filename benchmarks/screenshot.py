"""Retake the manual's pictures."""

from pathlib import Path

from benchmarks.harness import browser, settle
from benchmarks.servers import dashboard

FOLDER = Path(__file__).parent.parent / "docs"
PICTURES = {
    "dashboard.png": "view=consumption",
    "lesson.png": "lesson=samaritans-dilemma&step=3&guess=more",
    "presenting.png": "view=history&kind=fan&years=40&year=16&w=700&w_prime=100&present=alpha,sigma",
}


def main() -> None:
    with dashboard() as server, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 860})
        for name, query in PICTURES.items():
            page.goto(f"{server.address}/?{query}")
            settle(page)
            page.wait_for_selector('#page[data-refining="false"]')
            page.wait_for_timeout(500)
            page.screenshot(path=FOLDER / name)


if __name__ == "__main__":
    main()
