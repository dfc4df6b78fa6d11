import functools
import signal

import pytest
from hypothesis import settings

from solver import Grid, Parameters, solve
from solver.warm_up import warm_up

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A background job ignores Ctrl-C, and one under nohup a hang-up. The commands that the tests stop would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    if not session.config.option.collectonly and not hasattr(session.config, "workerinput"):
        print("Loading the solver. The first time, compiling it takes under a minute.", flush=True)
        warm_up()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In parallel, one process has the browser throughout, and the other goes through the rest file by file."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("browser" if item.path.parent.name == "browser" else item.path.stem))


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
