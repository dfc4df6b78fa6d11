"""`samaritan sweep`"""

import argparse
import sys

from dashboard.cli import common
from dashboard.cli.parser import DONE, NOT_VERIFIED
from dashboard.export.tables import as_csv
from dashboard.inputs.sweeps import plan, read_axis
from dashboard.models import MODELS
from dashboard.service.pool import BusyError
from dashboard.sweeping import describe_sweep, solve_points


def define(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Solve at every combination of the varied values, on all cores. Solved points are cached, so "
        "the same command resumes after an interruption."
    )
    parser.epilog = (
        "Exit status: 0 once the file is written, whatever its status column says; 1 if the solver failed at "
        "some point, or its workers are out of reach; 2 for bad input."
    )
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=FROM:TO:POINTS",
        help="Such as alpha=0.1:0.5:9. Repeat it to vary more.",
    )
    parser.add_argument("--out", required=True, metavar="FILE.csv", help="Gets one row for each point.")
    parser.add_argument(
        "--decimal-comma",
        action="store_true",
        help="Write a half as 0,5 and part the columns with semicolons, as Excel expects in much of the world.",
    )
    common.add_any_scenario(parser, MODELS)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    scenario = common.any_scenario(options, MODELS)
    planned = plan(scenario, [read_axis(scenario.model, text) for text in options.vary])
    planned.check_some_valid()
    try:
        with common.writing(options.out, options.scenario) as file:
            sweep = solve_points(planned, tell_cached=True)
            encoding = "utf-8-sig" if options.decimal_comma else "utf-8"  # Excel needs the mark; other programs do not
            table = describe_sweep(scenario, sweep).labelled(sweep.columns())
            file.write(as_csv([table], options.decimal_comma).encode(encoding))
    except BusyError as error:
        print(f"samaritan: {error} The same command will go on from the points in the cache.", file=sys.stderr)
        return NOT_VERIFIED
    print(f"Wrote {options.out}: {sweep.tally}.")
    return NOT_VERIFIED if any(point.status == "failed" for point in sweep.points) else DONE
