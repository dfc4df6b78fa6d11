"""The paper's method (section 4.1): explicit steps backward in time, until the values stop changing.

Each step is the Markov chain over a short interval, so the result is the limit of ever longer finite games.
That is the paper's rule for selecting an equilibrium, and so the reference for the fast method.
"""

import math

from solver.game.iteration import Iterate, Search
from solver.game.model import Model, first_guess
from solver.game.stage import new_stage
from solver.numerics.arrays import Array
from solver.numerics.chain import exit_rates
from solver.progress import digits_gained

COURANT = 0.9
"""The share that a step takes of the longest one that keeps every probability positive."""
PATIENCE = 5.0
"""How long the residual may go without halving, in units of 1/rho. Discounting alone halves it in 0.7."""


def solve_marching(model: Model, start: Array | None, search: Search) -> Iterate:
    v, stage = first_guess(model) if start is None else start.copy(), new_stage(model)
    mark, waited, steps = math.inf, 0.0, 0
    while True:
        residual = search.respond(model, v, stage)
        mark, waited = (residual, 0.0) if residual < mark / 2 else (mark, waited)
        if residual < search.tolerance or math.isinf(residual) or waited * model.rho > PATIENCE:
            return Iterate(v, stage, residual, steps)
        search.progress(digits_gained(mark, search.tolerance))
        dt = COURANT / (model.rho + exit_rates(stage.chain).max())
        v += dt * stage.residual
        waited, steps = waited + dt, steps + 1
