"""Retake the README's picture."""

from pathlib import Path

from benchmarks.harness import browser, server, settle

PICTURE = Path(__file__).parent.parent / "docs" / "dashboard.png"


def main() -> None:
    with server() as address, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1440, "height": 860})
        page.goto(f"{address}/?view=consumption")
        settle(page)
        page.wait_for_timeout(4000)
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
