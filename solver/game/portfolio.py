"""Risk-taking (section 4.2 and S.3.3): the poorer player may put wealth into a fair gamble.

This is a separate equilibrium. There is no background noise: a player who stakes the share z of her wealth
bears the variance (z sigma w)^2. She stakes all of it where her value is convex, which is where her
consumption falls with her own wealth. A logistic curve smooths that bang-bang rule:

    z = 1 / (1 + exp(SHARPNESS c_w / rho))
"""

import math

import numpy as np

from solver.game.model import HER, HIS, Model
from solver.game.stage import Stage, act, find_residual, find_wishes
from solver.numerics.arrays import Array
from solver.numerics.jit import kernel

SHARPNESS = 10.0
VISCOSITY = 0.2
"""Safe wealth keeps the variance VISCOSITY rho w h, which vanishes with the spacing h.

It is what upwinding adds at a drift of a fifth of consumption. Where the drift is nil, upwinding adds none,
and the noiseless game then breaks into a chequerboard that no damping of z removes.
"""


def play_with_portfolios(model: Model, v: Array, stage: Stage) -> float:
    """`stage.play`, with the variance of each player's wealth chosen as well."""
    find_wishes(model, v, stage.wish, stage.wish_felicity)
    _set_variance(model, stakes(model, stage.wish), stage.variance)
    act(model, stage)
    return find_residual(model, v, stage)


@kernel
def stakes(model: Model, wish: Array) -> Array:
    """Each player's z. Wishes live between nodes, so their difference never crosses the jump at zero wealth."""
    z = np.zeros_like(wish)
    for rich in range(2, model.w.size):
        for poor in range(1, rich):
            scale = SHARPNESS / (model.rho * (model.above[poor] + model.below[poor]) / 2)
            for s in range(len(model.switching)):
                hers = scale * (wish[poor, rich, s, HER] - wish[poor - 1, rich, s, HER])
                his = scale * (wish[rich, poor, s, HIS] - wish[rich, poor - 1, s, HIS])
                z[poor, rich, s, HER], z[rich, poor, s, HIS] = 1 / (1 + math.exp(hers)), 1 / (1 + math.exp(his))
    return z


@kernel
def _set_variance(model: Model, z: Array, variance: Array) -> None:
    risky = (model.sigma * model.w) ** 2
    safe = VISCOSITY * model.rho * model.w * (model.above + model.below) / 2
    for i in range(model.w.size):
        for j in range(model.w.size):
            for s in range(len(model.switching)):
                variance[i, j, s, HER] = safe[i] + z[i, j, s, HER] ** 2 * max(risky[i] - safe[i], 0.0)
                variance[i, j, s, HIS] = safe[j] + z[i, j, s, HIS] ** 2 * max(risky[j] - safe[j], 0.0)
