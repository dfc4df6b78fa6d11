"""`samaritan solve`"""

import argparse
import contextlib
from typing import Any

from dashboard import report
from dashboard.cli import common
from dashboard.scenario import Scenario, idle, idle_gift_speed, read_scenario
from dashboard.solve_options import FRISCH, KEYS, SolveOptions, read_options
from solver import Labour, converge, save, simulate
from solver.game.first_century import with_first_century
from solver.game.methods import METHODS
from solver.progress import part
from solver.scheme import DIFFERENCES, TOP


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "solve",
        help="solve the game, and print the verdict and statistics",
        description="Solve the game. Rates are fractions a year: write 0.03 or 3%.",
        epilog="Exit status: 0 for an equilibrium, 1 if the result is not a verified one, 2 for bad input.",
    )
    common.add_scenario(parser)
    parser.add_argument(
        "--method",
        choices=list(METHODS),
        help="By default `fast`. `march` is the paper's backward marching, and `implicit` policy iteration.",
    )
    parser.add_argument(
        "--risk-taking",
        action="store_true",
        help="Replace wealth shocks by a gamble of volatility sigma, which the poorer player may choose.",
    )
    parser.add_argument("--labour", action="store_true", help="Let her choose her hours. Her income is then a wage.")
    common.add_fields(parser, {"frisch": FRISCH}, vars(Labour()))
    scheme = {"differences": DIFFERENCES, "top": TOP}
    common.add_fields(
        parser.add_argument_group("with --method march"), scheme, {"differences": "upwind", "top": "reflect"}
    )
    checks = parser.add_argument_group("checks")
    checks.add_argument("--converged", action="store_true", help="Add each statistic's limit as the grid is refined.")
    checks.add_argument("--simulate", action="store_true", help="Add the shares in a million simulated years.")
    checks.add_argument("--seed", type=int, metavar="N", help="The simulation's seed; by default 0.")
    common.add_out(parser)
    common.add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    texts = common.scenario_texts(options)
    scenario = read_scenario(texts)
    how = read_options(texts | common.given_fields(options, KEYS), scenario)
    common.note_idle(options, idle(scenario.given) | idle_gift_speed(scenario.gifts))
    with common.writing(options.out, options.scenario) if options.out else contextlib.nullcontext() as file:
        findings = _find(scenario, how)
        if file:
            save(findings.equilibrium, file)
    if options.json:
        common.print_json(report.as_json(findings))
    else:
        print(report.as_text(findings))
    verified = all(each.verdict.is_equilibrium for each in (findings.equilibrium, findings.converged) if each)
    return common.DONE if verified else common.NOT_VERIFIED


def _find(scenario: Scenario, options: SolveOptions) -> report.Findings:
    common.get_ready()
    with common.progress_line() as progress:
        stop = 0.5 if options.converged or options.simulate else 1
        eq = options.function(scenario.parameters, scenario.grid, **options.arguments, progress=part(progress, 0, stop))
        eq, converged = with_first_century(eq), None
        if options.converged:
            converged = converge(eq.parameters, **scenario.gift_options, progress=part(progress, stop, 0.8))
        simulated = simulate(eq, seed=options.seed, progress=part(progress, 0.8, 1)) if options.simulate else None
    return report.Findings(eq, converged, simulated)
