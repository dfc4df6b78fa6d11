import os

import pytest
from playwright.sync_api import expect

from benchmarks import harness, servers
from tests.browser.visitor import Visitor

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    if harness.find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with harness.browser() as browser:
        yield browser


@pytest.fixture(scope="package")
def address(browser):
    with servers.dashboard() as server:
        yield server.address


@pytest.fixture(scope="package")
def context(browser):
    """Shared, so that the scripts are cached. The page keeps nothing else in the browser."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        yield context


@pytest.fixture
def visitor(context, address):
    """Every test also checks that the console has no error, and that no request leaves the server."""
    with context.new_page() as page:
        visitor = Visitor(page, address)
        yield visitor
    assert visitor.errors == []
    assert [url for url in visitor.requests if not url.startswith((address, "data:", "blob:"))] == []
