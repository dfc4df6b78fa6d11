"""A solution as simulations need it: policies at any wealth, and the chances of an income switch in one step."""

import math
from typing import NamedTuple

import numpy as np

from solver.game.equilibrium import Equilibrium
from solver.numerics.arrays import Array
from solver.numerics.jit import inline

CONSUMPTION, GIFT, RISKY_SHARE = range(3)


class Economy(NamedTuple):
    w: Array
    policies: Array
    """`[i, j, y, y', policy, player]`"""
    incomes: tuple[float, float]
    switch_chance: tuple[float, float]
    """Each player's, in one step."""
    r: float
    sigma: float
    dt: float


def economy_of(eq: Equilibrium, dt: float) -> Economy:
    p = eq.parameters
    sides = [np.stack([one.consumption, one.gift, one.risky_share], axis=-1) for one in (eq.her, eq.his)]
    hers, his = (-math.expm1(-2 * xi * dt) / 2 for xi in (p.xi, p.xi_prime))
    return Economy(eq.w, np.stack(sides, axis=-1), (p.y_low, p.y_high), (hers, his), p.r, p.sigma, dt)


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
