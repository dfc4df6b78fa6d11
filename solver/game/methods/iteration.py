"""What the methods have in common, and the implicit time stepping that two of them share.

A step solves ((rho + 1/dt) I - A) d = residual and adds d to the values: an implicit step of dt years backward
in time. Long steps are quick, but each ignores the other player's reaction and they can cycle; then shorter
ones, which stay closer to the paper's marching, take over.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from solver.core.verdict import TOLERANCE
from solver.game.discretisation import DiscreteGame
from solver.game.stage import Play, Stage, new_stage, play
from solver.numerics.arrays import Array
from solver.numerics.progress import Progress, digits_gained, silent

TIME_STEPS = ((1000.0, 10), (10.0, 25), (2.0, 60), (0.4, 200))
"""Each step length in years, and how many steps it may take without halving the residual."""


class Search(NamedTuple):
    """What is sought, and how hard."""

    respond: Play = play
    progress: Progress = silent
    tolerance: float = TOLERANCE
    patient: bool = True
    """False where a stall is not worth fighting: theory has ruled an equilibrium out, or another scheme is to hand."""
    is_local: bool = True
    """False if `respond` ties a state to more than its neighbours, which Newton's Jacobian does not cover."""


class Iterate(NamedTuple):
    """Where a method stopped: values, the play that follows from them, and their residual."""

    v: Array
    stage: Stage
    residual: float
    steps: int

    @property
    def converged(self) -> bool:
        return self.residual < TOLERANCE


Step = Callable[[Array, Stage, float, float], None]
"""Given values, their stage, their residual and dt, improve the values in place."""


def step_back(model: DiscreteGame, start: Array, search: Search, step: Step) -> Iterate:
    """Step from `start` until the residual is within the tolerance, or every step length has stalled."""
    stage, best, least, steps = new_stage(model), start.copy(), math.inf, 0
    for dt, patience in TIME_STEPS if search.patient else TIME_STEPS[:2]:
        v, mark, waited = best.copy(), math.inf, 0
        while waited < patience:
            residual = search.respond(model, v, stage)
            if residual < search.tolerance:
                return Iterate(v, stage, residual, steps)
            if math.isinf(residual):
                break
            if residual < least:
                best[:], least = v, residual
            mark, waited = (residual, 0) if residual < mark / 2 else (mark, waited + 1)
            search.progress(digits_gained(least, search.tolerance))
            step(v, stage, residual, dt)
            steps += 1
    return Iterate(best, stage, search.respond(model, best, stage), steps)
