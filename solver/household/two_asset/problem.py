"""The two-asset problem in the form that kernels take.

    liquid:    db/dt = y - g(d) - c        y = (1 - xi) w z + rb(b) b        g(d) = d + chi0 |d| + chi1 d^2 / (2a)
    illiquid:  da/dt = d - dbar            dbar = -(ra a + xi w z)

Arrays over the state space are laid out `[b, a, income state]`.
"""

from typing import NamedTuple

import numpy as np

from solver.core.declaration import InputError
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters
from solver.numerics.arrays import Array

LIQUID, ILLIQUID = 0, 1
"""The axes of the chain."""


class TwoAssetProblem(NamedTuple):
    b: Array
    a: Array
    income: Array
    """y, as `[b, income state]`."""
    resting: Array
    """dbar, the withdrawal that holds the illiquid account still, as `[a, income state]`."""
    switching: Array
    gamma: float
    rho: float
    chi0: float
    chi1: float

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.b.size, self.a.size, len(self.switching)


def adjustment_cost(p: TwoAssetParameters, deposit: Array, a: Array) -> Array:
    """g(d) - d. Nothing can be moved in or out of an empty account, so there it is nil."""
    return p.chi0 * np.abs(deposit) + p.chi1 * deposit**2 / (2 * np.where(a > 0, a, np.inf))


def problem_of(parameters: TwoAssetParameters, grid: TwoAssetGrid) -> TwoAssetProblem:
    """Refuses a problem in which some node leaves nothing to consume."""
    p, b, a = parameters, grid.liquid(parameters), grid.illiquid()
    earnings, switching = p.earnings
    income = (1 - p.xi) * earnings + (np.where(b < 0, p.rb_neg, p.rb_pos) * b)[:, np.newaxis]
    resting, pay = -(p.ra * a[:, np.newaxis] + p.xi * earnings), (1 - p.xi) * earnings[0]
    if income[0, 0] <= 0:
        raise InputError(
            f"At the borrowing limit, interest of {p.rb_neg * -p.b_min:.4g} a year takes all of the low take-home "
            f"pay of {pay:.4g}. Raise b_min above {-pay / p.rb_neg:.4g}, or lower rb_neg.",
            *("b_min", "rb_neg", "wage", "z_low", "xi"),
        )
    if income[-1, 0] <= 0:
        raise InputError(
            f"At the top of the grid, the negative return on liquid wealth takes all of the low take-home pay of "
            f"{pay:.4g}. Lower b_max below {-pay / p.rb_pos:.4g}, or raise rb_pos.",
            *("b_max", "rb_pos", "wage", "z_low", "xi"),
        )
    if (income - resting[-1] - adjustment_cost(p, resting[-1], a[-1:])).min() <= 0:
        raise InputError(
            "At a_max, a household must withdraw all that flows into its illiquid account, and the cost of that "
            "leaves it nothing to consume. Lower chi1, ra or xi, or change a_max.",
            *("chi1", "ra", "xi", "a_max", "chi0", "wage", "b_min", "rb_neg"),
        )
    return TwoAssetProblem(b, a, income, resting, switching, p.gamma, p.rho, p.chi0, p.chi1)


def thinned(problem: TwoAssetProblem) -> TwoAssetProblem:
    """On every other node, and the last."""
    i, j = (np.append(np.arange(0, size - 1, 2), size - 1) for size in problem.shape[:2])
    return problem._replace(b=problem.b[i], a=problem.a[j], income=problem.income[i], resting=problem.resting[j])
