"""The paper's method (section 4.1): explicit steps backward in time, until the values stop changing.

Each step is the Markov chain over a short interval, so the result is the limit of ever longer finite games.
That is the paper's rule for selecting an equilibrium, and so the reference for the fast method.
"""

import math

from solver.game.iteration import Iterate
from solver.game.model import Model, first_guess
from solver.game.stage import Play, new_stage, play
from solver.numerics.arrays import Array
from solver.numerics.chain import exit_rates
from solver.progress import Progress, digits_gained, silent
from solver.verdict import TOLERANCE

COURANT = 0.9
"""The share that a step takes of the longest one that keeps every probability positive."""
PATIENCE = 5.0
"""How long the residual may go without halving, in units of 1/rho. Discounting alone halves it in 0.7."""


def solve_marching(model: Model, progress: Progress = silent) -> Iterate:
    return march(model, first_guess(model), progress)


def march(model: Model, start: Array, progress: Progress, respond: Play = play) -> Iterate:
    v, stage = start.copy(), new_stage(model)
    mark, waited, steps = math.inf, 0.0, 0
    while True:
        residual = respond(model, v, stage)
        mark, waited = (residual, 0.0) if residual < mark / 2 else (mark, waited)
        if residual < TOLERANCE or math.isinf(residual) or waited * model.rho > PATIENCE:
            return Iterate(v, stage, residual, steps)
        progress(digits_gained(mark, TOLERANCE))
        dt = COURANT / (model.rho + exit_rates(stage.chain).max())
        v += dt * stage.residual
        waited, steps = waited + dt, steps + 1
