"""Whether the economy has a long run to report. A finite grid always yields one, so theory has to decide."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solver.game.parameters import Parameters
from solver.numerics.arrays import Array

TOP_MASS = 0.002
"""More long-run mass than this in the top sixth of the grid, where reflection bends policies, gets a warning."""
TOP_WEALTH = 0.1
"""So does a larger share of wealth than this in the top half: a fat tail holds much wealth in little mass."""
COARSE_YEARS = 4
"""So does a first cell wider than this many years of mean income. The `paper` grid's is 1.6."""


class LongRun(NamedTuple):
    has_law: bool
    has_mean: bool
    warnings: tuple[str, ...] = ()
    tail_index: float = 0.0
    """Far up, the chance of wealth above w falls as w to minus this power."""


def long_run(p: Parameters, sigma: float) -> LongRun:
    """Judge by a rich household with volatility `sigma`, for whom income no longer matters.

    Its wealth grows at (r - rho)/gamma + (gamma - 1) sigma^2/2 on average, and log wealth at sigma^2/2 less.
    """
    growth = (p.r - p.rho) / p.gamma + (p.gamma - 1) * sigma**2 / 2
    if growth - sigma**2 / 2 >= 0:
        cause = "r is not below rho" if p.r >= p.rho else "precaution against wealth shocks outweighs impatience"
        return LongRun(False, False, (
            f"There is no ergodic law: wealth grows without bound, because {cause}. "
            "Long-run statistics are undefined; the policies do not depend on them.",
        ))  # fmt: skip
    if p.xi == 0 or p.xi_prime == 0:
        return LongRun(False, False, (
            "The ergodic law is not unique: an income that never switches stays where it starts. "
            "Long-run statistics are undefined; the policies do not depend on them.",
        ))  # fmt: skip
    tail_index = 1 - 2 * growth / sigma**2 if sigma > 1e-9 else math.inf
    if growth >= 0:
        return LongRun(True, False, (
            "Mean wealth is infinite: at these values of gamma, sigma, r and rho, the ergodic law has too fat a tail.",
        ), tail_index)  # fmt: skip
    return LongRun(True, True, (), tail_index)


def top_mass(w: Array, mass: Array) -> float:
    """The long-run chance that either player is in the top sixth of the grid."""
    below = w < w[-1] * 5 / 6
    return max(0.0, 1 - float(mass[below][:, below].sum()))


def top_wealth(w: Array, mass: Array) -> float:
    """The share of the family's mean wealth that is held in the top half of the grid."""
    held = w * (mass.sum(axis=(1, 2, 3)) + mass.sum(axis=(0, 2, 3)))
    return float(held[w > w[-1] / 2].sum() / max(held.sum(), 1e-9 * w[1]))


def grid_warnings(p: Parameters, w: Array, mass: Array | None, run: LongRun) -> Iterator[str]:
    """Ways in which the grid, rather than the model, makes the long run."""
    if mass is not None and (share := top_mass(w, mass)) > TOP_MASS:
        yield (
            f"{share:.1%} of the ergodic mass lies in the top sixth of the grid, whose edge then shapes the "
            f"statistics. Raise the top of the grid (w_max) above {w[-1]:,.6g}."
        )
    elif mass is not None and run.has_mean and (share := top_wealth(w, mass)) > TOP_WEALTH:
        yield (
            f"{share:.0%} of mean wealth is held in the top half of the grid, so the grid's edge holds mean wealth "
            f"down. Raise the top of the grid (w_max) above {w[-1]:,.6g}."
        )
    if (years := w[1] / ((p.y_low + p.y_high) / 2)) > COARSE_YEARS:
        yield (
            f"The grid is very coarse: its first step of wealth is {years:,.3g} years of mean income, so the "
            "statistics are rough at best. Use more nodes."
        )
