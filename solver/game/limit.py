"""The game once wealth has outgrown income (section 5), which decides whether the equilibrium exists.

Values are then homogeneous: v = W^(1 - gamma) f(P), with family wealth W and her share of it P. Put
F = (1 - gamma) f, and let k and K be his. Consumption over W is C = I(F + (1 - P) f_P) for her and
C' = I(K - P k_P) for him, where I inverts marginal felicity, and

    rho f = u(C) + alpha u(C') + F growth + f_P drift + (sigma P (1 - P))^2 f_PP
    growth = r - C - C' - gamma sigma^2 (P^2 + (1 - P)^2) / 2
    drift = P C' - (1 - P) C + gamma sigma^2 P (1 - P) (1 - 2 P)

The gamma sigma^2 terms are the portfolio effect: wealth held by two is safer than wealth held by one.
At P = 0 and 1 one player owns everything for ever, which has a closed form. Arrays are `[node, player]`.

With unequal volatilities, sigma is their root mean square, and P^2 and (1 - P)^2 are weighted by the variances.
If she dies at the rate delta, he becomes a parent who owns everything: rho gains delta, her equation gains
delta alpha f(1), and his delta f(1).
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgbsv
from scipy.optimize import brentq

from solver.game.model import HER, HIS, lasting_weights
from solver.numerics.arrays import Array
from solver.numerics.crra import NEAR_LOG, felicities, steady_consumption, wished_consumption
from solver.numerics.jit import kernel

TOLERANCE = 1e-7
BAND = 3
"""Diagonals on each side of the Jacobian: two players at three nodes."""


class Limit(NamedTuple):
    altruism: tuple[float, float]
    gamma: float
    rho: float
    r: float
    sigma: float
    portfolio_effect: bool
    variances: tuple[float, float] = (1.0, 1.0)
    """Hers and his, over their mean."""
    death: float = 0.0

    @property
    def risk_cost(self) -> float:
        return self.gamma * self.sigma**2 if self.portfolio_effect else 0.0

    @property
    def discount(self) -> float:
        return self.rho + self.death


@functools.cache
def shares(nodes: int) -> Array:
    """Nodes for P, crowded at both ends: with little altruism, all the action is close to them."""
    return np.sin(np.linspace(0, np.pi / 2, nodes)) ** 2


def solve_limit(limit: Limit, start: Array, dt: float = math.inf, steps: int = 40) -> Array | None:
    """Newton's method from `start`, damped at first by pseudo-time steps of `dt` years; None if it fails."""
    f = with_ends(limit, start)
    error, jacobian, size = linearise(limit, f)
    for _ in range(steps):
        if size < TOLERANCE or math.isinf(size):
            break
        trial = step_back(f, error, jacobian, dt)
        outcome = linearise(limit, trial)
        if outcome[2] < 2 * size:
            dt *= 2 if outcome[2] < size else 1
            f, (error, jacobian, size) = trial, outcome
        else:
            dt = min(dt / 4, 1 / limit.rho)
    return f if size < TOLERANCE else None


def step_back(f: Array, error: Array, jacobian: Array, dt: float) -> Array:
    """The values `dt` years earlier, by one linearly implicit step."""
    system, earlier = -jacobian, f.copy()
    system[2 * BAND] += 1 / dt
    earlier[1:-1] += dgbsv(BAND, BAND, system, error, overwrite_ab=True)[2].reshape(-1, 2)
    return earlier


def first_guess(limit: Limit, nodes: int) -> Array:
    """Values whose consumption equivalents run straight from one end to the other."""
    weight = np.array(lasting_weights(limit.altruism, limit.discount, limit.death))
    his, hers = steady_consumption(_sole_ownership(limit) / weight, limit.gamma)
    return weight * felicities(his + shares(nodes)[:, np.newaxis] * (hers - his), limit.gamma)


def with_ends(limit: Limit, f: Array) -> Array:
    """Values for nearby parameters, scaled and shifted to meet this limit's closed form at both ends."""
    ends = _sole_ownership(limit)
    share = shares(len(f))[:, np.newaxis]
    if abs(1 - limit.gamma) < NEAR_LOG:
        return f + (1 - share) * (ends[0] - f[0]) + share * (ends[1] - f[-1])
    return f * ((1 - share) * ends[0] / f[0] + share * ends[1] / f[-1])


def largest_motive(limit: Limit, f: Array) -> float:
    """The largest transfer motive of either player. It is negative if f rises and k falls throughout."""
    nodes = shares(len(f))
    share, slope = (nodes[1:] + nodes[:-1]) / 2, np.diff(f, axis=0) / np.diff(nodes)[:, np.newaxis]
    marginal = np.array(_log_terms(limit)) + (1 - limit.gamma) * (f[1:] + f[:-1]) / 2
    hers = -slope[:, 0] / np.abs(marginal[:, 0] + (1 - share) * slope[:, 0])
    his = slope[:, 1] / np.abs(marginal[:, 1] - share * slope[:, 1])
    return float(max(hers.max(), his.max()))


def _log_terms(limit: Limit) -> tuple[float, float]:
    """What F and K hold beyond (1 - gamma) times the value, where `crra.felicity` is close to the log."""
    near = abs(1 - limit.gamma) < NEAR_LOG
    hers, his = lasting_weights(limit.altruism, limit.discount, limit.death)
    return near * hers, near * his


def _sole_ownership(limit: Limit) -> Array:
    """Both values `[end, player]` when he (P = 0) or she (P = 1) owns everything and dictates the split."""
    gamma, altruism, death = limit.gamma, np.array(limit.altruism), limit.death
    (a, a_prime), log_terms = altruism ** (1 / gamma), np.array(_log_terms(limit))
    returns = limit.r - limit.risk_cost * np.array(limit.variances) / 2
    # She discounts by the part of her estate that she does not care about.
    hers = (limit.discount - altruism[HER] * death - (1 - gamma) * returns[HER]) / gamma

    def values(owner: int, spent: float, inherited: float | None) -> Array:
        split = np.array([1, a]) / (1 + a) if owner == HER else np.array([a_prime, 1]) / (1 + a_prime)
        u, growth = felicities(spent * split, gamma), returns[owner] - spent
        flow, rate = u + altruism * u[::-1] + log_terms * growth, limit.discount - (1 - gamma) * growth
        inherited = flow[HER] / (rate - altruism[HER] * death) if inherited is None else inherited
        return (flow + death * np.array([altruism[HER], 1]) * inherited) / rate

    when_hers = values(HER, hers, None)
    his = (limit.discount - (1 - gamma) * returns[HIS]) / gamma
    if death:
        # The marginal value m = (c/W)^-gamma (1 + a')^gamma solves gamma his m = gamma spent m + death F(1).
        pull = death * (log_terms[HER] + (1 - gamma) * when_hers[HER]) / (gamma * (1 + a_prime) ** gamma)
        his = brentq(lambda spent, whole: spent + pull * spent**gamma - whole, 0, his, args=(his,), xtol=1e-15)
    return np.array([values(HIS, his, when_hers[HER]), when_hers])


def linearise(limit: Limit, f: Array) -> tuple[Array, Array, float]:
    return _equations(limit, limit.risk_cost, _log_terms(limit), shares(len(f)), f)


@kernel
def _equations(
    limit: Limit, risk_cost: float, log_terms: tuple[float, float], nodes: Array, f: Array
) -> tuple[Array, Array, float]:
    """Errors at the inner nodes, their Jacobian in LAPACK's band storage, and the largest relative error.

    Differences are centred, with just enough added diffusion to keep the scheme monotone.
    """
    inner, gamma, rho = len(f) - 2, limit.gamma, limit.rho + limit.death
    legacy = (limit.death * limit.altruism[0] * f[-1, 0], limit.death * f[-1, 0])
    error, jacobian, size = np.empty(2 * inner), np.zeros((2 * inner, 3 * BAND + 1)), 0.0
    for node in range(1, inner + 1):
        share, below, above = nodes[node], nodes[node] - nodes[node - 1], nodes[node + 1] - nodes[node]
        span = below + above
        lever = (1 - share, -share)  # how P moves with each player's own wealth
        slope = ((f[node + 1, 0] - f[node - 1, 0]) / span, (f[node + 1, 1] - f[node - 1, 1]) / span)
        level = (log_terms[0] + (1 - gamma) * f[node, 0], log_terms[1] + (1 - gamma) * f[node, 1])
        marginal = (level[0] + lever[0] * slope[0], level[1] + lever[1] * slope[1])
        if not (marginal[0] > 0 and marginal[1] > 0):
            return error, jacobian.T, math.inf
        hers = wished_consumption(marginal[0], math.inf, gamma)
        his = wished_consumption(marginal[1], math.inf, gamma)
        c, u = (hers[0], his[0]), (hers[1], his[1])
        exposure = (limit.variances[0] * share, limit.variances[1] * (1 - share))
        growth = limit.r - c[0] - c[1] - risk_cost * (exposure[0] * share + exposure[1] * (1 - share)) / 2
        drift = -lever[0] * c[0] - lever[1] * c[1] + risk_cost * share * (1 - share) * (exposure[1] - exposure[0])
        diffusion, upwinding = (limit.sigma * share * (1 - share)) ** 2, (below if drift > 0 else -above) / 2
        diffusion, upwinding = (drift * upwinding, upwinding) if drift * upwinding > diffusion else (diffusion, 0)
        slope_weights = (-1 / span, 0.0, 1 / span)
        bend_weights = (2 / (below * span), -2 / (below * above), 2 / (above * span))

        for me in range(2):
            row, here = 2 * (node - 1) + me, f[node, me]
            bend = bend_weights[0] * (f[node - 1, me] - here) + bend_weights[2] * (f[node + 1, me] - here)
            payoff = u[me] + limit.altruism[me] * u[1 - me] + legacy[me]
            error[row] = payoff + level[me] * growth + slope[me] * drift + diffusion * bend - rho * here
            size = max(size, abs(error[row]) / (c[me] * marginal[me] + abs(level[me]) * rho))
            for player in range(2):
                # Each player's values set that player's consumption, which enters my equation.
                weight = 1.0 if player == me else limit.altruism[me]
                effect = weight * marginal[player] - level[me] - lever[player] * (slope[me] + upwinding * bend)
                effect *= -c[player] / (gamma * marginal[player])
                own = player == me
                by_level = effect * (1 - gamma) + own * ((1 - gamma) * growth - rho)
                by_slope, by_bend = effect * lever[player] + own * drift, own * diffusion
                for k in range(3):
                    column = 2 * (node + k - 2) + player
                    if 0 <= column < 2 * inner:
                        entry = by_slope * slope_weights[k] + by_bend * bend_weights[k] + (k == 1) * by_level
                        jacobian[column, 2 * BAND + row - column] = entry
    return error, jacobian.T, size
