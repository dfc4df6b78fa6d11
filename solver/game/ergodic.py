"""The game's long-run law."""

import math

from solver.game.model import HER, HIS, Model, by_income, wealth
from solver.game.stage import Stage
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain
from solver.numerics.stationary import lattice_law
from solver.numerics.tail import centred_consumption, sharpen
from solver.progress import Progress


def ergodic_law(model: Model, stage: Stage, progress: Progress) -> Array:
    """Masses `[w, w', y, y']`."""
    return by_income(lattice_law(forward_chain(model, stage), progress))


def forward_chain(model: Model, stage: Stage) -> Chain:
    """The chain that moves families."""
    return stage.chain if math.isinf(model.tail) else _sharpened(model, stage)


def _sharpened(model: Model, stage: Stage) -> Chain:
    chain = stage.chain._replace(up=stage.chain.up.copy(), down=stage.chain.down.copy())
    arrays = chain.up, chain.down, model.r * wealth(model) + model.income, stage.wish, stage.consumption, stage.gift
    for player in (HER, HIS):
        # Views with the player's own wealth first.
        up, down, cash, wish, c, gift, variance = (
            a[..., player].swapaxes(0, player) for a in (*arrays, stage.variance)
        )
        centred = centred_consumption(model.w, wish, model.gamma)
        gift = gift[1:-1] + (gift[1:-1] > 0) * model.generosity[player] * (centred - c[1:-1])
        sharpen(model.w, up, down, cash[1:-1] - centred - gift, variance[1:-1], model.tail)
    return chain
