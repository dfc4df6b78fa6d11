"""The ways to find the equilibrium, by name."""

from solver.game.fast import iterate, solve_fast
from solver.game.iteration import Iterate
from solver.game.march import march, solve_marching
from solver.game.model import Model
from solver.game.portfolio import play_with_portfolios
from solver.progress import Progress, part

METHODS = {"fast": (solve_fast, iterate), "march": (solve_marching, march)}
"""Each method from a cold start, and from given values."""


def find_equilibrium(model: Model, method: str, risk_taking: bool, progress: Progress) -> Iterate:
    from_cold, from_values = METHODS[method]
    if not risk_taking:
        return from_cold(model, progress)
    # The game with background noise has its seams in about the right place, which a smooth guess has not.
    start = from_cold(model, part(progress, 0, 0.3)).v
    return from_values(model, start, part(progress, 0.3, 1), play_with_portfolios)
