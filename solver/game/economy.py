"""A solution as simulations need it: policies at any wealth, and the chances of an income switch in one step."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from solver.game.result import Equilibrium
from solver.numerics.arrays import Array
from solver.numerics.jit import inline

CONSUMPTION, GIFT, RISKY_SHARE, EARLY_GIFT = range(4)


class Dynamics(NamedTuple):
    w: Array
    policies: Array
    """`[i, j, y, y', policy, player]`"""
    incomes: tuple[Array, Array]
    """Each player's levels."""
    moves: tuple[Array, Array]
    """Each player's chances `[from, to]` of a level of income after one step."""
    r: float
    sigma: tuple[float, float]
    dt: float
    gift_speed: float


def dynamics_of(eq: Equilibrium, dt: float) -> Dynamics:
    p, (hers, his) = eq.parameters, eq.parameters.processes
    sides = [np.stack([x.consumption, x.gift, x.risky_share, x.early_gift], axis=-1) for x in (eq.her, eq.his)]
    moves = np.ascontiguousarray(expm(dt * hers.generator)), np.ascontiguousarray(expm(dt * his.generator))
    return Dynamics(eq.w, np.stack(sides, axis=-1), (hers.levels, his.levels), moves, p.r, p.sigmas, dt, eq.gift_speed)


@inline
def next_level(chances: Array, level: int, luck: float) -> int:
    """Where `luck`, from 0 to 1, takes an income. Low luck is a change, so that one seed serves any rates."""
    for other in range(len(chances)):
        luck -= chances[level, other] * (other != level)
        if luck < 0:
            return other
    return level


@inline
def early_gift_and_cost(dynamics: Dynamics, wished: float, wealth: float) -> tuple[float, float]:
    """An early gift a year, and what it costs on top of that. One step hands over at most half the donor's wealth."""
    if wished <= 0 or wealth <= 0:
        return 0.0, 0.0
    cost = wished**2 / (2 * dynamics.gift_speed * max(wealth, dynamics.w[1]))
    share = min(1.0, wealth / (2 * dynamics.dt * (wished + cost)))
    return share * wished, share * cost


@inline
def place(w: Array, wealth: float, node: int, nearest: bool) -> tuple[int, float]:
    """The node below `wealth`, sought from `node`, and the weight of the one above.

    Policies jump at zero wealth, so any wealth within the first cell counts as its upper node.
    """
    while node > 0 and w[node] > wealth:
        node -= 1
    while node < w.size - 2 and w[node + 1] <= wealth:
        node += 1
    share = (wealth - w[node]) / (w[node + 1] - w[node]) if node else 1.0 * (wealth > 0)
    return node, 1.0 * (share > 0.5) if nearest else share


@inline
def read(policies: Array, i: int, a: float, j: int, b: float, y: int, y_prime: int, policy: int, who: int) -> float:
    below = (1 - b) * policies[i, j, y, y_prime, policy, who] + b * policies[i, j + 1, y, y_prime, policy, who]
    above = (1 - b) * policies[i + 1, j, y, y_prime, policy, who] + b * policies[i + 1, j + 1, y, y_prime, policy, who]
    return (1 - a) * below + a * above
