"""Time each model's converged statistics at its defaults, and the game's to a precision of 2%."""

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
    found = {name: samaritan.converge(solve()) for name, solve in MODELS.items()}
    found["The game, to 2%"] = game = samaritan.converge(precision=0.02)
    rows = [[name, f"{x.nodes[-1]:,}", f"{x.precision:.1%}", f"{x.seconds:.2g}"] for name, x in found.items()]
    print(table([["Model", "Finest grid", "Largest error", "Seconds"], *rows]))
    return int(game.seconds > MOST_SECONDS or "precision_not_reached" in game.verdict.warning_codes)


if __name__ == "__main__":
    sys.exit(main())
