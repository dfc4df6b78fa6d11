"""`samaritan bounds`"""

import argparse
import textwrap
from typing import Any

from dashboard.cli import common
from dashboard.scenario import FIELDS, read_scenario
from solver import bounds


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "bounds",
        help="find the range of sigma in which the equilibrium exists",
        description="Find the range of sigma in which the equilibrium exists once wealth has outgrown income.",
        epilog="Exit status: 0 if there is such a range, 1 if there is none, 2 for bad input.",
    )
    names = ("alpha", "alpha_prime", "a", "a_prime", "gamma", "rho", "r")
    common.add_fields(parser, {name: FIELDS[name] for name in names})
    parser.add_argument("--neutral", action="store_true", help="Leave out the portfolio effect.")
    common.add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    parameters = read_scenario(common.given_fields(options)).parameters
    common.get_ready()
    band = bounds(parameters, neutral=options.neutral)
    if options.json:
        common.print_json({"lower": band.lower, "upper": band.upper, "notes": list(band.notes)})
    else:
        for line in (f"The equilibrium exists for {band}.", *band.notes):
            print(textwrap.fill(line, 100))
    return common.NOT_VERIFIED if band.lower is None else common.DONE
