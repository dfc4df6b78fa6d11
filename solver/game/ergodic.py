"""The game's long-run law."""

import math

import numpy as np

from solver.game.discretisation import HER, HIS, DiscreteGame, by_income, earnings, wealth
from solver.game.stage import Stage, early_drift
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, make_positive
from solver.numerics.forward_equation import Renewal, lattice_law
from solver.numerics.progress import Progress
from solver.numerics.tail import blend_second_order, centred_consumption


def ergodic_law(model: DiscreteGame, stage: Stage, progress: Progress, renewal: Renewal | None = None) -> Array:
    """Masses `[w, w', y, y']`."""
    return by_income(model, lattice_law(forward_chain(model, stage), progress, renewal))


def forward_chain(model: DiscreteGame, stage: Stage) -> Chain:
    """The chain that moves families."""
    if math.isinf(model.tail) and not model.centred:
        return stage.chain
    chain = stage.chain._replace(up=stage.chain.up.copy(), down=stage.chain.down.copy())
    cash = model.r * wealth(model) + earnings(model, stage.consumption)
    if model.gift_speed:
        cash += early_drift(model, stage.early_gift)
    arrays = chain.up, chain.down, cash, stage.wish, stage.consumption, stage.gift
    for player in (HER, HIS):
        # Views with the player's own wealth first.
        up, down, cash, wish, c, gift, variance = (
            a[..., player].swapaxes(0, player) for a in (*arrays, stage.variance)
        )
        if model.centred:
            make_positive(model.w, up, down)
            continue
        centred = centred_consumption(model.w, wish, model.gamma)
        gift = gift[1:-1] + (gift[1:-1] > 0) * model.generosity[player] * (centred - c[1:-1])
        blend_second_order(model.w, up, down, cash[1:-1] - centred - gift, variance[1:-1], model.tail)
        if model.gift_speed:
            # Upwinding over the last long stride can leave the rich at rest under an open top, which would trap them.
            np.maximum(down[-1], down[-2] * model.below[-2] / model.below[-1], out=down[-1])
    return chain
