"""Time each model's converged statistics at its defaults, on three grids and to a precision of 2%."""

import sys
from collections.abc import Callable
from typing import Any

import samaritan
from dashboard.export.tables import table
from solver.warm_up import warm_up

MOST_SECONDS = 10
"""The target for the game at baseline."""
MODELS: dict[str, Callable[[], Any]] = {
    "The game": samaritan.solve,
    "Risk-taking": lambda: samaritan.solve(risk_taking=True),
    "Labour supply": lambda: samaritan.solve(labour=samaritan.Labour()),
    "Generations": samaritan.solve_generations,
    "Finite horizon": samaritan.solve_finite_horizon,
    "One household": samaritan.solve_household,
    "Two assets": samaritan.solve_two_asset,
    "Huggett": samaritan.assess_huggett,
    "A family's welfare": samaritan.assess_family,
}


def main() -> int:
    warm_up()
    rows, results = [["Model", *["Finest grid", "Largest error", "Seconds"] * 2]], []
    for name, solve in MODELS.items():
        results.append(found := [samaritan.converge(solve(), precision=precision) for precision in (None, 0.02)])
        cells = [(f"{each.nodes[-1]:,}", f"{each.precision:.1%}", f"{each.seconds:.2g}") for each in found]
        rows.append([name, *cells[0], *cells[1]])
    print(table(rows))
    game = results[0][1]
    return int(game.seconds > MOST_SECONDS or "precision_not_reached" in game.verdict.warning_codes)


if __name__ == "__main__":
    sys.exit(main())
