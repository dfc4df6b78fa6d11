"""Huggett's (1993) economy with a tax on saving: bonds are in zero net supply, and the interest rate clears the market.

    da/dt = (1 - theta)(r a + z - c),    a >= a_min

In terms of w = (a - a_min) / (1 - theta), that is Bewley's problem with no tax, an interest rate of (1 - theta) r and
an income of z + r a_min. So `solver.household.bewley` solves it, and u'(c) = (1 - theta) V_a holds by construction.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solver.core.income import Process
from solver.household import bewley
from solver.numerics.arrays import Array

LOWEST_RATE = -50.0
CLOSEST = 1e-9
"""How near r may come to its ceiling, as a share of it."""


class Market(NamedTuple):
    """Households at one interest rate. Arrays are indexed `[a, z]`."""

    r: float
    households: bewley.Household
    policy: bewley.Policy
    demand: float
    """For bonds: mean wealth."""


def at_rate(a: Array, income: Process, gamma: float, rho: float, theta: float, r: float) -> Market:
    w, no_noise = (a - a[0]) / (1 - theta), np.zeros((a.size, income.levels.size))
    problem = bewley.Problem(w, income.levels + r * a[0], income.rates, no_noise, gamma, rho, (1 - theta) * r)
    households, policy = bewley.solve_closely(problem)
    return Market(r, households, policy, float(a @ households.mass.sum(axis=1)))


def clear_market(
    a: Array, income: Process, gamma: float, rho: float, theta: float, near: float | None = None
) -> Market:
    """At the rate that clears it, to the last digits. If none does, at the one that came closest.

    The rate is below rho / (1 - theta), where saving would have no end, and below that at which the interest on
    a_min would take all of the lowest income.
    """
    market = functools.cache(functools.partial(at_rate, a, income, gamma, rho, theta))
    ceiling = min(rho / (1 - theta), income.levels[0] / -a[0])
    ratio, gap = (2.0, ceiling / 2) if near is None else (1.001, max(ceiling - near, CLOSEST * ceiling))
    too_high = market(ceiling - gap).demand > 0
    while math.isfinite(market(ceiling - gap).demand) and CLOSEST * ceiling < gap < -LOWEST_RATE:
        last, gap, ratio = gap, gap * ratio if too_high else gap / ratio, min(ratio**4, 4)
        if (market(ceiling - gap).demand * market(ceiling - last).demand) <= 0:
            ends = ceiling - last, ceiling - gap
            return market(brentq(lambda r: np.nan_to_num(market(r).demand), *ends, xtol=1e-15, disp=False))
    return market(ceiling - gap)
