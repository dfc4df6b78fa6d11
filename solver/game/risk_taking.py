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
from solver.game.stage import (
    Stage,
    find_wishes,
    follow_wishes,
    lanes_of,
    marginal_values,
    slopes_at,
    spacing_at,
    spacing_table,
)
from solver.numerics import Array
from solver.numerics.acceleration import Operator
from solver.numerics.jit import kernel
from solver.numerics.simd import Count, alternate, load, store, swap_pairs

SHARPNESS = 10.0
TRUST_REGION = 0.25
"""A small change in the values can flip a stake, so Newton's steps are shorter than in the game without gambles."""
VISCOSITY = 0.25
"""The richer player's safe wealth keeps the variance VISCOSITY rho w h, which vanishes with the spacing h.

It is what upwinding adds at a drift of a quarter of consumption. Where the drift is nil, upwinding adds none,
and the noiseless game then breaks into a chequerboard that no smoothing of z removes.
"""


def play_with_portfolios(model: DiscreteGame, v: Array, stage: Stage) -> float:
    """Play the stage game as `stage.play` does, with the variance of each player's wealth chosen as well."""
    find_wishes(model, v, stage.wish, stage.wish_felicity)
    _set_variance(model, stakes(model, stage.wish), stage.variance, lanes_of(model))
    if model.viscosity > VISCOSITIES[0]:  # VISCOSITY alone serves until cells are very fine
        np.add(stage.variance, variance_on_high_incomes(model), out=stage.variance)
    if model.gift_viscosity:
        np.add(stage.variance, variance_from_the_other(model), out=stage.variance)
    return follow_wishes(model, v, stage)


def stakes(model: DiscreteGame, wish: Array) -> Array:
    """Return the share z that each player stakes at each state."""
    _log_odds(model, wish, math.inf, z := np.empty_like(wish), lanes_of(model))
    with np.errstate(over="ignore"):
        np.exp(z, out=z)
    z += 1
    return np.divide(1, z, out=z)


@kernel
def _log_odds(model: DiscreteGame, wish: Array, barred: float, odds: Array, lanes: Count) -> None:
    """Fill in SHARPNESS c_w / rho, or `barred` for a player who is broke or is not the poorer.

    Wishes live between nodes, so their differences never cross the jump at zero wealth. c_w is averaged over
    three nodes, because the tail of the logistic curve would otherwise feed a ripple from node to node.
    """
    n, per_width = model.w.size, 2 * SHARPNESS / model.rho / (model.above + model.below)
    for i in range(n):
        for j in range(n):
            total = neither = load(wish, (0, 0), lanes) * 0.0
            for step in range(-1, 2):
                node = min(max(min(i, j) + step, 1), n - 2)
                high, low = ((node, j), (node - 1, j)) if i < j else ((i, node), (i, node - 1))
                weight = (2 - abs(step)) / 4 * per_width[node]
                total = total + (load(wish, high, lanes) - load(wish, low, lanes)) * weight
            neither = neither + barred
            store(odds, (i, j), alternate(total if 0 < i < j else neither, total if 0 < j < i else neither))


@kernel
def _set_variance(model: DiscreteGame, z: Array, variance: Array, lanes: Count) -> None:
    w, safe = model.w, VISCOSITY * model.rho * model.w * (model.above + model.below) / 2
    for i in range(w.size):
        for j in range(w.size):
            stake = load(z, (i, j), lanes)
            hers = stake * stake * (model.sigma[HER] * w[i]) ** 2 + (i >= j) * safe[i]
            his = stake * stake * (model.sigma[HIS] * w[j]) ** 2 + (j >= i) * safe[j]
            store(variance, (i, j), alternate(hers, his))


def linearise_portfolios(model: DiscreteGame, v: Array, stage: Stage) -> Operator:
    """Return the map from a change in the values to what the change in the stakes adds to both residuals.

    A stake follows a difference of wishes over four nodes, so these terms reach beyond a state's neighbours.
    """
    lanes, (by_slope, wishes, odds) = lanes_of(model), (np.empty_like(v) for _ in range(3))
    marginal_values(model, v, by_slope, lanes)
    np.divide(stage.wish, -model.gamma * by_slope, out=by_slope)
    z = stakes(model, stage.wish)

    def respond(change: Array) -> Array:
        marginal_values(model, change, wishes, lanes)
        _log_odds(model, np.multiply(wishes, by_slope, out=wishes), 0.0, odds, lanes)
        _price_risk(model, v, z, odds, lanes)
        return odds

    return respond


@kernel
def _price_risk(model: DiscreteGame, v: Array, z: Array, odds: Array, lanes: Count) -> None:
    """Overwrite a change in the log odds with what it adds to both residuals, through the variance of wealth."""
    table, (her_sigma, his_sigma) = spacing_table(model, lanes), model.sigma
    for i in range(len(v)):
        for j in range(len(v)):
            w, per_above, per_below = spacing_at(table, i, j, lanes)
            slopes, stake = slopes_at(v, i, j, per_above, per_below, lanes), load(z, (i, j), lanes)
            risk = stake * alternate(w * her_sigma, w * his_sigma)
            variance = 2.0 * risk * risk * (stake - 1.0) * load(odds, (i, j), lanes)
            noise = variance * per_above * per_below / (per_above + per_below)
            own, others = slopes.own_up - slopes.own_down, slopes.other_up - slopes.other_down
            store(odds, (i, j), noise * own + swap_pairs(noise) * others)
