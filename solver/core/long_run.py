"""Whether the economy has a long run to report. A finite grid always yields one, so theory has to decide."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from solver.core.verdict import Caveat, WarningCode
from solver.numerics import Array

TOP_MASS = 0.002
"""More long-run mass than this in the top sixth of the grid, where reflection bends policies, gets a warning."""
CUT_OFF = 0.03
"""A larger share of mean wealth than this beyond the top gets a warning: a fat tail holds much in little mass."""

_INFINITE_MEAN = (
    "Mean wealth is infinite: at these values of gamma, sigma, r and rho, the ergodic law has too fat a tail."
)


class Savers(Protocol):
    """The parameters of one household or of two."""

    @property
    def gamma(self) -> float: ...
    @property
    def rho(self) -> float: ...
    @property
    def r(self) -> float: ...
    @property
    def income_scale(self) -> float: ...
    @property
    def has_one_long_run(self) -> bool: ...


class LongRun(NamedTuple):
    has_law: bool
    has_mean: bool
    caveats: tuple[Caveat, ...] = ()
    tail_index: float = 0.0
    """Far up, the chance of wealth above w falls as w to minus this power."""
    obstacle: str = ""
    """The sentence that says why there is no law."""


def _lawless(code: WarningCode, obstacle: str) -> LongRun:
    caveat = Caveat(code, f"{obstacle} Long-run statistics are undefined; the policies do not depend on them.")
    return LongRun(False, False, (caveat,), obstacle=obstacle)


def long_run(p: Savers, sigma: float, *, mortality: float = 0.0, redrawn: bool = False) -> LongRun:
    """Decide whether there is a long run, from a rich household with volatility `sigma`, to whom income is nothing.

    Its wealth grows at (r - rho)/gamma + (gamma - 1) sigma^2/2 on average, and log wealth at sigma^2/2 less.
    `mortality` adds to rho. If incomes are `redrawn` now and then, it does not matter whether they switch.
    """
    growth = (p.r - p.rho - mortality) / p.gamma + (p.gamma - 1) * sigma**2 / 2
    if growth - sigma**2 / 2 >= 0:
        limit = f"{p.rho + mortality:.2%}, a parent's rate of discount" if mortality else "rho"
        patient = p.r >= p.rho + mortality
        cause = f"r is not below {limit}" if patient else "precaution against wealth shocks outweighs impatience"
        return _lawless("unbounded_wealth", f"There is no ergodic law: wealth grows without bound, because {cause}.")
    if not (redrawn or p.has_one_long_run):
        obstacle = "The ergodic law is not unique: an income that never switches stays where it starts."
        return _lawless("law_not_unique", obstacle)
    tail_index = 1 - 2 * growth / sigma**2 if sigma > 1e-9 else math.inf
    if growth >= 0:
        return LongRun(True, False, (Caveat("infinite_mean", _INFINITE_MEAN),), tail_index)
    return LongRun(True, True, (), tail_index)


def top_mass(w: Array, mass: Array) -> float:
    """Return the chance that anyone is in the top sixth of the grid. `mass` is `[w, y]` or `[w, w', y, y']`."""
    below = w < w[-1] - (w[-1] - w[0]) / 6
    return max(0.0, 1 - float((mass[below] if mass.ndim == 2 else mass[below][:, below]).sum()))


def crowded_top(w: Array, mass: Array, name: str) -> list[Caveat]:
    """Return a warning if too much mass lies near the top of the grid. `name` is that of the setting for the top."""
    if (share := top_mass(w, mass)) <= TOP_MASS:
        return []
    text = (
        f"{share:.1%} of the ergodic mass lies in the top sixth of the grid, whose edge then shapes the "
        f"statistics. Raise the top of the grid ({name}) above {w[-1]:,.6g}."
    )
    return [Caveat("crowded_top", text)]


def _people(mass: Array) -> Array:
    """Return everyone's mass at each level of wealth."""
    return mass.sum(axis=1) if mass.ndim == 2 else mass.sum(axis=(1, 2, 3)) + mass.sum(axis=(0, 2, 3))


def beyond_the_top(w: Array, mass: Array, run: LongRun, moment: int) -> float:
    """Return the mass (moment 0) or wealth (moment 1) of everyone that the top of the grid cuts off.

    The tail is Pareto, so each octave beyond the top holds a fixed fraction of what the one before does.
    """
    held = w**moment * _people(mass)
    return float(held[w > w[-1] / 2].sum()) / math.expm1(math.log(2) * min(run.tail_index - moment, 50))


def grid_warnings(w: Array, mass: Array | None, run: LongRun) -> Iterator[Caveat]:
    """Yield a warning for each way in which the grid's top, rather than the model, makes the long run."""
    if mass is not None and (crowded := crowded_top(w, mass, "w_max")):
        yield from crowded
    elif mass is not None and run.has_mean:
        missing, seen = beyond_the_top(w, mass, run, 1), w @ _people(mass)
        if missing > CUT_OFF * seen + 1e-6 * w[1]:
            yield Caveat(
                "fat_tail",
                f"The law's tail is fat, and about {missing / (missing + seen):.0%} of mean wealth lies beyond the top "
                f"of the grid (w_max = {w[-1]:,.6g}). Mean wealth is understated by that much.",
            )
