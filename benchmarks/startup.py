"""How soon a command answers, and how soon a server that has nothing compiled has its first figure.

Name the folders of other checkouts to time them in the same run. Each starts with no kernels, and with Python's
bytecode in place, as pip leaves it.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.servers import PATIENCE, ROOT
from dashboard.export.tables import table

REPEATS = 3
TARGETS = {
    "samaritan --help, s": "at most 0.3",
    "samaritan solve, s": "at most 1.2",
    "first figure with nothing compiled, s": "at most 20",
    "first figure after a restart, s": "",
}
FIRST_FIGURE = """
import time
from benchmarks import servers, student

started = time.perf_counter()
with servers.dashboard() as server:
    assert student.Student(server.address).visit("")
    print(time.perf_counter() - started)
"""
"""Each checkout runs this with its own visitor, who knows that version's requests."""


def measure(checkout: Path, scratch: Path) -> list[float]:
    """Return the seconds of each of TARGETS. Those of a command are the median of REPEATS."""
    environment = os.environ | {
        "PYTHONPATH": str(checkout),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
        "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch),
    }

    def python(*arguments: str) -> bytes:
        return subprocess.check_output([sys.executable, *arguments], cwd=checkout, env=environment, timeout=PATIENCE)

    def seconds(*arguments: str) -> float:
        started = time.perf_counter()
        python("-m", "samaritan", *arguments)
        return time.perf_counter() - started

    python("-c", "import dashboard.cli.solve, dashboard.web.application")  # this writes the bytecode
    cold, warm = (float(python("-c", FIRST_FIGURE)) for _ in range(2))
    commands = [statistics.median(seconds(word) for _ in range(REPEATS)) for word in ("--help", "solve")]
    return [*commands, cold, warm]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        columns = [measure(Path(checkout).resolve(), Path(scratch)) for checkout in (str(ROOT), *sys.argv[1:])]
    rows = [
        [label, *(f"{seconds:.2f}" for seconds in measured), target]
        for (label, target), *measured in zip(TARGETS.items(), *columns, strict=True)
    ]
    print(table([["", "measured", *sys.argv[1:], "target"], *rows]))


if __name__ == "__main__":
    main()
