import functools

import pytest
from hypothesis import settings

from solver import Grid, Parameters, solve
from solver.warm_up import is_compiled, warm_up

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish(session):
    if not is_compiled() and not session.config.option.collectonly:
        reporter = session.config.pluginmanager.get_plugin("terminalreporter")
        reporter.write_line("Compiling the solver for this machine. This happens once, in about half a minute.")
        warm_up()


def pytest_terminal_summary(terminalreporter):
    skipped = [r for r in terminalreporter.stats.get("skipped", []) if r.nodeid.startswith("tests/browser")]
    if skipped:
        terminalreporter.section("BROWSER TESTS DID NOT RUN", sep="!", red=True, bold=True)
        terminalreporter.write_line(f"{len(skipped)} tests need Chromium. On Debian: apt-get install chromium")


@pytest.fixture(scope="session")
def solved():
    """`solved(grid, risk_taking=False, **parameters)`, shared between tests, which must not change the result."""

    @functools.cache
    def solved(grid=None, risk_taking=False, **parameters):
        return solve(Parameters(**parameters), grid or Grid(), risk_taking=risk_taking)

    return solved


@pytest.fixture(scope="session")
def baseline(solved):
    return solved()
