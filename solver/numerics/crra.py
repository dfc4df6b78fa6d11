"""Felicity with constant relative risk aversion, u(c) = c^(1 - gamma) / (1 - gamma), and log c at gamma = 1.

Close to gamma = 1 that formula is a huge constant plus the part that matters, and differences of values
drown in rounding. There the solvers work with u(c) - 1/(1 - gamma), which tends to log c; `offset` is the
constant to add back. Far from 1 it is the shifted form that loses digits, so it is used only nearby.
"""

import math

import numpy as np

from solver.numerics import Array
from solver.numerics.jit import inline, kernel

NEAR_LOG = 0.05


def offset(gamma: float) -> float:
    """Return the textbook felicity minus the one that the solvers use."""
    return 1 / (1 - gamma) if 0 < abs(1 - gamma) < NEAR_LOG else 0.0


@inline
def felicity(c: float, gamma: float) -> float:
    if gamma == 1:
        return math.log(c)
    if abs(1 - gamma) < NEAR_LOG:
        return math.expm1((1 - gamma) * math.log(c)) / (1 - gamma)
    return c ** (1 - gamma) / (1 - gamma)


@inline
def wished_consumption(marginal_value: float, cap: float, gamma: float) -> tuple[float, float]:
    """Return the c that solves u_c(c) = marginal_value, at most `cap`, and its felicity.

    The cap only tames trial values that do not yet rise with wealth.
    """
    c = cap
    if marginal_value > 0:
        c = 1 / math.sqrt(marginal_value) if gamma == 2 else math.exp(-math.log(marginal_value) / gamma)
    if c >= cap:
        return cap, felicity(cap, gamma)
    if abs(1 - gamma) < NEAR_LOG:
        return c, felicity(c, gamma)
    return c, c * marginal_value / (1 - gamma)  # u(c) without a second power


def wish_for(marginal_value: Array, gamma: float, c: Array) -> None:
    """Do for an array what `wished_consumption` does with no cap: fill in c, and overwrite the input with its felicity.

    numpy's logarithm and exponential take several elements at once, which numba's do not.
    """
    with np.errstate(all="ignore"):  # c is NaN or infinite where the marginal value is not positive
        np.multiply(np.log(marginal_value, out=c), -1 / gamma, out=c)
        if abs(1 - gamma) < NEAR_LOG:
            marginal_value[:] = c if gamma == 1 else np.expm1((1 - gamma) * c) / (1 - gamma)
            np.exp(c, out=c)
        else:
            marginal_value *= np.exp(c, out=c)
            marginal_value *= 1 / (1 - gamma)


@inline
def unit_weight(u: float, gamma: float) -> float:
    """Return c^(gamma - 1) at the c whose felicity is u. It turns an error in utils into a share of consumption."""
    return 1.0 / ((1 - gamma) * u + (1.0 if abs(1 - gamma) < NEAR_LOG else 0.0))


@kernel
def _felicities(c: Array, gamma: float) -> Array:
    u = np.empty_like(c)
    for k in range(c.size):
        u[k] = felicity(c[k], gamma)
    return u


def felicities(c: Array, gamma: float) -> Array:
    """Return the `felicity` of each element."""
    return _felicities(c.flatten(), gamma).reshape(c.shape)


def steady_consumption(u: Array, gamma: float) -> Array:
    """Return the consumption whose felicity is u: the inverse of `felicities`."""
    if gamma == 1:
        return np.exp(u)
    if abs(1 - gamma) < NEAR_LOG:
        return np.exp(np.log1p((1 - gamma) * u) / (1 - gamma))
    return ((1 - gamma) * u) ** (1 / (1 - gamma))


def equivalents(v: Array, weight: Array | float, gamma: float) -> tuple[Array, Array]:
    """Return the consumption x at which a value is `weight` u(x), and the derivative of the value with respect to x."""
    with np.errstate(all="ignore"):  # x is NaN where a trial value is beyond the range of u
        x = steady_consumption(v / weight, gamma)
        return x, ((1 - gamma) * v + weight * (abs(1 - gamma) < NEAR_LOG)) / x
