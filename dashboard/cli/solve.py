"""`samaritan solve`"""

import argparse
from typing import Any

from dashboard import report
from dashboard.cli import common
from dashboard.scenario import GRID, PARAMETERS, read_scenario
from solver import InputError, converge, simulate, solve
from solver.game.grid import NAMED
from solver.game.methods import METHODS
from solver.progress import part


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
        "--method",
        choices=list(METHODS),
        default="fast",
        help="`march` is the paper's backward marching, and `implicit` policy iteration with sparse LU.",
    )
    parser.add_argument(
        "--risk-taking",
        action="store_true",
        help="Replace wealth shocks by a gamble of volatility sigma, which the poorer player may choose.",
    )
    checks = parser.add_argument_group("checks")
    checks.add_argument("--converged", action="store_true", help="Add each statistic's limit as the grid is refined.")
    checks.add_argument("--simulate", action="store_true", help="Add the shares in a million simulated years.")
    checks.add_argument("--seed", type=int, default=0, metavar="N", help="The simulation's seed; by default 0.")
    common.add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    scenario = read_scenario(common.given_fields(options), options.grid)
    if options.converged and options.risk_taking:
        raise InputError("--converged does not cover the risk-taking game; use --grid accurate, or more --nodes.")
    common.get_ready()
    with common.progress_line() as progress:
        stop = 0.5 if options.converged or options.simulate else 1
        eq = solve(
            scenario.parameters,
            scenario.grid,
            method=options.method,
            risk_taking=options.risk_taking,
            progress=part(progress, 0, stop),
        )
        converged = converge(eq.parameters, progress=part(progress, stop, 0.8)) if options.converged else None
        simulated = simulate(eq, seed=options.seed, progress=part(progress, 0.8, 1)) if options.simulate else None
    findings = report.Findings(eq, converged, simulated)
    if options.json:
        common.print_json(report.as_json(findings))
    else:
        print(report.as_text(findings))
    verified = eq.verdict.is_equilibrium and (converged is None or converged.verdict.is_equilibrium)
    return common.DONE if verified else common.NOT_VERIFIED
