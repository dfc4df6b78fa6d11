"""Risk-taking (section 4.2 and S.3.3): the poorer player may put wealth into a fair gamble.

This is a separate equilibrium. There is no background noise: a player who stakes the share z of her wealth
bears the variance (z sigma w)^2. She stakes all of it where her value is convex, which is where her
consumption falls with her own wealth. A logistic curve smooths that bang-bang rule:

    z = 1 / (1 + exp(SHARPNESS c_w / rho))
"""

import math

import numpy as np

from solver.game.discretisation import (
    HER,
    HIS,
    VISCOSITIES,
    DiscreteGame,
    variance_from_the_other,
    variance_on_high_incomes,
)
from solver.game.stage import Stage, find_wishes, follow_wishes
from solver.numerics import Array
from solver.numerics.jit import inline, kernel

SHARPNESS = 10.0
VISCOSITY = 0.25
"""The richer player's safe wealth keeps the variance VISCOSITY rho w h, which vanishes with the spacing h.

It is what upwinding adds at a drift of a quarter of consumption. Where the drift is nil, upwinding adds none,
and the noiseless game then breaks into a chequerboard that no smoothing of z removes.
"""


def play_with_portfolios(model: DiscreteGame, v: Array, stage: Stage) -> float:
    """Play the stage game as `stage.play` does, with the variance of each player's wealth chosen as well."""
    find_wishes(model, v, stage.wish, stage.wish_felicity)
    _set_variance(model, stakes(model, stage.wish), stage.variance)
    if model.viscosity > VISCOSITIES[0]:  # VISCOSITY alone serves until cells are very fine
        np.add(stage.variance, variance_on_high_incomes(model), out=stage.variance)
    if model.gift_viscosity:
        np.add(stage.variance, variance_from_the_other(model), out=stage.variance)
    return follow_wishes(model, v, stage)


@inline
def stake(model: DiscreteGame, wish: Array, node: int) -> float:
    """Return the share z that is staked at a node, given the wishes along own wealth.

    Wishes live between nodes, so their differences never cross the jump at zero wealth. c_w is averaged over
    three nodes, because the tail of the logistic curve would otherwise feed a ripple from node to node.
    """
    c_w = 0.0
    for step in range(-1, 2):
        at = min(max(node + step, 1), wish.size - 2)
        c_w += (2 - abs(step)) / 4 * (wish[at] - wish[at - 1]) / ((model.above[at] + model.below[at]) / 2)
    return 1 / (1 + math.exp(SHARPNESS * c_w / model.rho))


@kernel
def stakes(model: DiscreteGame, wish: Array) -> Array:
    z = np.zeros_like(wish)
    for rich in range(2, model.w.size):
        for s in range(len(model.switching)):
            hers, his = wish[:, rich, s, HER], wish[rich, :, s, HIS]
            for poor in range(1, rich):
                z[poor, rich, s, HER], z[rich, poor, s, HIS] = stake(model, hers, poor), stake(model, his, poor)
    return z


@kernel
def _set_variance(model: DiscreteGame, z: Array, variance: Array) -> None:
    w = model.w
    for i in range(w.size):
        for j in range(w.size):
            for player, own, other in ((HER, i, j), (HIS, j, i)):
                safe = (own >= other) * VISCOSITY * model.rho * w[own] * (model.above[own] + model.below[own]) / 2
                for s in range(len(model.switching)):
                    variance[i, j, s, player] = safe + (z[i, j, s, player] * model.sigma[player] * w[own]) ** 2
