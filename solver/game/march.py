"""The paper's method (section 4.1): explicit steps backward in time, until the values stop changing.

Each step is the Markov chain over a short interval, so the result is the limit of ever longer finite games.
That is the paper's rule for selecting an equilibrium, and so the reference for the fast method.
"""

import numpy as np

from solver.game.discretisation import HER, HIS, DiscreteGame, first_guess
from solver.game.methods.iteration import Iterate, Search
from solver.game.stage import Stage, new_stage
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, exit_rates
from solver.numerics.marching import StoppingRule
from solver.numerics.progress import digits_gained

COURANT = 0.9
"""The share that a step takes of the longest one that keeps every probability positive."""


def time_step(model: DiscreteGame, stage: Stage) -> float:
    up, down, switching = stage.chain
    chain = Chain(np.abs(up), np.abs(down), switching) if model.centred else stage.chain
    return COURANT / (model.rho + float(exit_rates(chain).max()) + _gift_response(model, stage))


def _gift_response(model: DiscreteGame, stage: Stage) -> float:
    """The yearly rate at which an early gift answers a change in the values. Longer steps would overshoot."""
    if not model.gift_speed:
        return 0.0
    per_cell = model.w[:, np.newaxis] * np.add.outer(1 / model.below, 1 / model.above)  # [donor's node, other's]
    giving = (stage.early_gift[..., HER] > 0).any(axis=2) | (stage.early_gift[..., HIS] > 0).any(axis=2).T
    return model.gift_speed * float(per_cell[giving].max(initial=0))


def solve_marching(model: DiscreteGame, start: Array | None, search: Search) -> Iterate:
    v, stage = first_guess(model) if start is None else start.copy(), new_stage(model)
    watch, steps = StoppingRule(model.rho - model.altruism[0] * model.death, search.tolerance), 0
    while True:
        residual, dt = search.respond(model, v, stage), time_step(model, stage)
        if not watch.goes_on(residual, dt):
            return Iterate(v, stage, residual, steps)
        search.progress(digits_gained(watch.least, search.tolerance))
        v += dt * stage.residual
        steps += 1
