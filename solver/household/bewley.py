"""One household that saves against income and wealth shocks, and cannot borrow (Bewley's problem).

    rho v = max_c u(c) + (r w + y - c) v_w + (sigma w)^2 v_ww / 2 + the expected change as income switches

The scheme is the game's (upwind, with a reflecting top), so that the two can be compared node by node.
Arrays are laid out `[w, income state]`.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded

from solver.numerics.arrays import Array
from solver.numerics.crra import felicities, offset
from solver.numerics.grids import spacings
from solver.numerics.stationary import banded_law
from solver.numerics.tail import centred_consumption, sharpen

TOLERANCE = 1e-9
STEPS = 100
CAP = 1e4
"""Trial consumption is held below this many times yearly resources."""


class Problem(NamedTuple):
    w: Array
    income: Array
    switching: Array
    """Rates from each income state to each other, zero on the diagonal."""
    gamma: float
    rho: float
    r: float
    sigma: float
    tail: float = math.inf
    """The wealth beyond which the stationary law is of second order; see `solver.numerics.tail`."""
    added_variance: Array | float = 0.0

    @property
    def variance(self) -> Array:
        return (self.sigma * self.w[:, np.newaxis]) ** 2 + self.added_variance


@dataclass(frozen=True, eq=False, repr=False)
class Household:
    """A solved household. Arrays are indexed `[w, income state]`; `mass` is its stationary law."""

    w: Array
    value: Array
    consumption: Array
    drift: Array
    mass: Array
    residual: float


class Policy(NamedTuple):
    consumption: Array
    felicity: Array
    up: Array
    down: Array
    wish: Array
    """The consumption that the marginal value calls for, between each node and the next."""


class Solution(NamedTuple):
    """`v` is in the units of `crra.felicity`."""

    v: Array
    policy: Policy
    residual: float


def solve_household(problem: Problem) -> Solution:
    """Howard's policy iteration. With one decision maker and a monotone scheme it converges from any start."""
    w, income, switching, gamma, rho, r, *_ = problem
    v = felicities(max(r, 0.01) * w[:, np.newaxis] + income, gamma) / rho
    for _ in range(STEPS):
        policy = _choose(problem, v)
        change = np.diff(v, axis=0)
        error = policy.felicity - rho * v + ((v[:, np.newaxis] - v[..., np.newaxis]) * switching).sum(axis=2)
        error[:-1] += policy.up[:-1] * change
        error[1:] -= policy.down[1:] * change
        residual = float(np.abs(error * policy.consumption ** (gamma - 1)).max())
        if not residual >= TOLERANCE:
            break
        bands = -_generator_bands(problem, policy)
        bands[income.size] += rho
        v = v + solve_banded((income.size,) * 2, bands, error.ravel(), check_finite=False).reshape(v.shape)
    return Solution(v, policy, residual)


def describe(problem: Problem, solution: Solution) -> Household:
    """Add the drift and the stationary law, and put values in textbook units."""
    v, policy, residual = solution
    if problem.tail < math.inf:
        w, policy = problem.w, policy._replace(up=policy.up.copy(), down=policy.down.copy())
        drift = _cash(problem)[1:-1] - centred_consumption(w, policy.wish, problem.gamma)
        sharpen(w, policy.up, policy.down, drift, problem.variance[1:-1], problem.tail)
    return Household(
        w=problem.w,
        value=v + offset(problem.gamma) / problem.rho,
        consumption=policy.consumption,
        drift=_cash(problem) - policy.consumption,
        mass=banded_law(_generator_bands(problem, policy)).reshape(v.shape),
        residual=residual,
    )


def _cash(problem: Problem) -> Array:
    return problem.r * problem.w[:, np.newaxis] + problem.income


def _choose(problem: Problem, v: Array) -> Policy:
    w, income, _, gamma, rho, r, *_ = problem
    above, below = (gap[:, np.newaxis] for gap in spacings(w))
    cash = _cash(problem)
    cap = CAP * (max(r, rho) * w[1:, np.newaxis] + income.max())
    wish = np.maximum(np.diff(v, axis=0) / above[:-1], cap**-gamma) ** (-1 / gamma)

    # A side that is not active consumes `still`, and so drops out of forward + backward - still.
    still = np.where(cash > 0, cash, 1.0)
    saving, spending = still.copy(), still.copy()
    forward, backward = np.zeros_like(v), np.zeros_like(v)
    forward[:-1], backward[1:] = np.maximum(cash[:-1] - wish, 0), np.minimum(cash[1:] - wish, 0)
    saving[:-1] = np.where(forward[:-1] > 0, wish, still[:-1])
    spending[1:] = np.where(backward[1:] < 0, wish, still[1:])
    u_saving, u_spending, u_still = felicities(np.stack([saving, spending, still]), gamma)

    noise = problem.variance / (above + below)
    up = (noise + forward) / above
    up[-1] = 0
    felicity = np.where(forward > 0, u_saving + (u_spending - u_still), u_spending)
    return Policy(cash - forward - backward, felicity, up, (noise - backward) / below, wish)


def _generator_bands(problem: Problem, policy: Policy) -> Array:
    """The generator in LAPACK's band storage, with states in the order of `array.ravel()`."""
    states = problem.income.size
    bands = np.zeros((2 * states + 1, *policy.up.shape))
    bands[0, 1:], bands[-1, :-1] = policy.up[:-1], policy.down[1:]
    for (origin, target), rate in np.ndenumerate(problem.switching):
        bands[states + origin - target, :, target] += rate
    bands[states] -= policy.up + policy.down + problem.switching.sum(axis=1)
    return bands.reshape(len(bands), -1)
