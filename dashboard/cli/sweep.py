"""`samaritan sweep`"""

import argparse
import collections
import contextlib
import sys
from typing import Any

from dashboard.cli import common
from dashboard.scenario import read_scenario
from dashboard.spreadsheet import as_csv
from dashboard.sweep import Sweep, plan, read_axis
from solver import InputError


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "sweep",
        help="solve over a range of parameters, and write the statistics as CSV",
        description="Solve at every combination of the varied values, on all cores. Solved points are cached, so "
        "the same command resumes after an interruption.",
        epilog="Exit status: 0 once the file is written, whatever its status column says; 1 if the solver failed at "
        "some point, or its workers are out of reach; 2 for bad input.",
    )
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=FROM:TO:POINTS",
        help="Such as alpha=0.1:0.5:9. Repeat it to vary more.",
    )
    parser.add_argument("--out", required=True, metavar="FILE.csv", help="Gets one row for each point.")
    common.add_scenario(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.service import BusyError

    texts = common.game_texts(options)
    sweep = plan(read_scenario(texts), [read_axis(text) for text in options.vary])
    if not any(point.scenario for point in sweep.points):
        raise InputError(f"No point of the sweep is valid. At the first, {sweep.points[0].problem}")
    try:
        with common.writing(options.out, options.scenario) as file:
            sweep = _solved(sweep)
            file.write(as_csv([sweep.columns()]).encode())
    except BusyError as error:
        print(f"samaritan: {error} The same command will go on from the points in the cache.", file=sys.stderr)
        return common.NOT_VERIFIED
    counts = collections.Counter(point.status for point in sweep.points)
    print(f"Wrote {options.out}: " + ", ".join(f"{count} {status}" for status, count in counts.most_common()) + ".")
    return common.NOT_VERIFIED if counts["failed"] else common.DONE


def _solved(sweep: Sweep) -> Sweep:
    from tqdm import tqdm

    from dashboard.gather import Planned
    from dashboard.service import for_a_batch
    from dashboard.settings import read_settings

    planned = Planned.of(sweep)
    service = for_a_batch(read_settings(), len(planned.tasks))
    outcomes = service.peek(planned.tasks)
    left = [index for index, outcome in enumerate(outcomes) if not outcome.finished]
    if cached := len(outcomes) - len(left):
        print(f"{cached} of {len(outcomes)} points are in the cache.", file=sys.stderr)
    if left:
        common.get_ready()
        with contextlib.closing(service), tqdm(total=len(outcomes), initial=cached, unit="point", disable=None) as bar:
            for index, outcome in service.each("sweep", [planned.tasks[index] for index in left]):
                outcomes[left[index]] = outcome
                bar.update()
    return planned.filled(outcomes)
