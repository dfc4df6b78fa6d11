"""The default method: policy iteration by multigrid, with Anderson mixing, from coarse grids to fine.

A step solves ((rho + 1/dt) I - A) d = residual approximately and adds d to the values: an implicit step of
dt years backward in time. Long steps are quick, but each ignores the other player's reaction and they can
cycle; then shorter ones, which stay closer to the paper's marching, take over.
"""

import math

import numpy as np

from solver.game.iteration import Iterate
from solver.game.model import Model, first_guess, on_nodes
from solver.game.stage import Play, new_stage, play
from solver.numerics.anderson import Anderson
from solver.numerics.arrays import Array
from solver.numerics.grids import interpolate_square
from solver.numerics.multigrid import Multigrid
from solver.progress import Progress, digits_gained, silent
from solver.verdict import TOLERANCE

TIME_STEPS = ((1000.0, 15), (10.0, 40), (2.0, 150))
"""Each step length in years, and how many steps it may take without halving the residual."""
MIX_BELOW = 0.1
"""Mixing assumes that the map is nearly linear, which it is only this close to the solution."""
COARSEST = 30
ROUGHLY = 1e-3
"""A coarse solution is only a start, so this residual is enough."""


def solve_fast(model: Model, progress: Progress = silent, tolerance: float = TOLERANCE) -> Iterate:
    start = first_guess(model)
    if model.w.size > COARSEST:
        coarse = on_nodes(model, np.append(model.w[:-1:2], model.w[-1]))
        rough = solve_fast(coarse, lambda _: progress(0.0), ROUGHLY)
        if rough.residual < ROUGHLY:
            start = interpolate_square(rough.v, coarse.w, model.w)
    return iterate(model, start, progress, tolerance=tolerance)


def iterate(
    model: Model,
    start: Array,
    progress: Progress,
    respond: Play = play,
    tolerance: float = TOLERANCE,
) -> Iterate:
    """Step from `start` until the residual is below `tolerance`, or every step length has stalled."""
    stage, mixer, inverse = new_stage(model), Anderson(start.size), Multigrid(model.shape, sides=2)
    best, least, steps = start, math.inf, 0
    for dt, patience in TIME_STEPS:
        v, mark, waited = best.copy(), math.inf, 0
        mixer.forget()
        while waited < patience:
            residual = respond(model, v, stage)
            if residual < tolerance:
                return Iterate(v, stage, residual, steps)
            if math.isinf(residual):
                break
            if residual < least:
                best, least = v.copy(), residual
            mark, waited = (residual, 0) if residual < mark / 2 else (mark, waited + 1)
            progress(digits_gained(least, tolerance))
            if residual > MIX_BELOW:
                mixer.forget()
            mixer.advance(v, inverse.aim(stage.chain, model.rho + 1 / dt).solve(stage.residual), stage.weight)
            steps += 1
    return Iterate(best, stage, respond(model, best, stage), steps)
