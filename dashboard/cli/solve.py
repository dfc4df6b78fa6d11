"""`samaritan solve`"""

import argparse
from typing import Any

from dashboard import report
from dashboard.cli import common
from dashboard.scenario import GRID, PARAMETERS, read_scenario
from solver import solve
from solver.game.grid import NAMED
from solver.game.methods import METHODS


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "solve",
        help="solve the game, and print the verdict and statistics",
        description="Solve the game. Rates are fractions a year: write 0.03 or 3%.",
        epilog="Exit status: 0 for an equilibrium, 1 if the result is not a verified one, 2 for bad input.",
    )
    common.add_fields(parser.add_argument_group("parameters"), PARAMETERS)
    grid = parser.add_argument_group("grid")
    grid.add_argument("--grid", choices=list(NAMED), default="paper", help="The grid that the next flags adjust.")
    common.add_fields(grid, GRID)
    parser.add_argument(
        "--method", choices=list(METHODS), default="fast", help="`march` is the paper's backward marching."
    )
    parser.add_argument(
        "--risk-taking", action="store_true", help="Replace wealth shocks by a gamble that the poorer may choose."
    )
    common.add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    scenario = read_scenario(common.given_fields(options), options.grid)
    common.get_ready()
    with common.progress_line() as progress:
        equilibrium = solve(
            scenario.parameters,
            scenario.grid,
            method=options.method,
            risk_taking=options.risk_taking,
            progress=progress,
        )
    if options.json:
        common.print_json(report.as_json(equilibrium))
    else:
        print(report.as_text(equilibrium))
    return common.DONE if equilibrium.verdict.is_equilibrium else common.NOT_VERIFIED
