"""The law of a Markov chain as time passes: dm/dt = A'm."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from solver.core.declaration import InputError, Quantity
from solver.numerics.acceleration import Anderson
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain
from solver.numerics.forward_equation import Renewal, banded_resolvent, normalised
from solver.numerics.multigrid import Multigrid
from solver.numerics.progress import Progress, silent

YEARS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 400, 500, 1000)
"""Those at which animations show a law."""
SUBSTEPS = 4
MEAN_STEPS = 20
BANDED_SUBSTEPS = 200
TOLERANCE = 1e-5
"""The mass that one step may misplace."""
MOST_CYCLES = 200
_YEAR = Quantity("Year", "", "", low=0, high=1e6, slider=(0, 100, 1))


def check_years(years: Iterable[float]) -> Array:
    """Those at which a user asks for a law."""
    if not isinstance(years, Iterable):
        raise InputError(f"years must be a list, such as [1, 10]; got {years!r}.", "years")
    times = np.array([_YEAR.check("Each year", year) for year in years])
    if (np.diff(times) < 0).any():
        raise InputError("years must not decrease.", "years")
    return times


def evolve(chain: Chain, mass: Array, times: Array) -> Iterator[Array]:
    """The masses `[i, j, s]` at each of `times`, given those at the first.

    Steps are implicit, so they keep mass positive and may be long on any grid. They are of first order.
    """
    equations = Multigrid(mass.shape, sides=1, transposed=True)
    yield mass
    for earlier, later in itertools.pairwise(times):
        rate = SUBSTEPS / (later - earlier)
        equations.set_operator(chain, rate)
        for _ in range(SUBSTEPS):
            mass = _step(equations, rate, mass[..., np.newaxis])[..., 0]
        yield mass


def mean_over_time(
    chain: Chain, mass: Array, years: float, renewal: Renewal | None = None, progress: Progress = silent
) -> Array:
    """The mean of the masses `[i, j, s]` over so many years, given those at the start.

    An implicit step lasts a random time, so the mean of the steps is that up to a random date. Weighting the last
    two steps as below takes off, to second order, what the variance of that date adds.
    """
    rate, masses = MEAN_STEPS / years, [mass[..., np.newaxis]]
    equations = Multigrid(mass.shape, sides=1, transposed=True).set_operator(
        chain, rate + (renewal.rate if renewal else 0)
    )
    total = np.zeros_like(masses[0])
    for step in range(MEAN_STEPS):
        progress(step / MEAN_STEPS)
        masses = [masses[-1], _step(equations, rate, masses[-1], renewal)]
        total += masses[-1] / MEAN_STEPS
    return normalised(total - (masses[1] - masses[0]) / 2)[..., 0]


def evolve_banded(bands: Array, mass: Array, times: Array) -> Iterator[Array]:
    """The same on a line, at each of `times` after the first. Steps are solved exactly, and so keep the total."""
    for span in np.diff(times):
        if span > 1e-12:
            rate = BANDED_SUBSTEPS / span
            step = banded_resolvent(bands, rate)
            for _ in range(BANDED_SUBSTEPS):
                mass = step(rate * mass)
        yield mass


def _step(equations: Multigrid, rate: float, before: Array, renewal: Renewal | None = None) -> Array:
    after, weight, mixer = before.copy(), np.ones(before.shape), Anderson(before.size)
    for _ in range(MOST_CYCLES):
        error = rate * before - equations.apply(after)
        if renewal:
            error += renewal.rate * (after.ravel() @ renewal.chances).reshape(after.shape)
        if (misplaced := np.abs(error).sum() / rate) < TOLERANCE:
            return normalised(after)
        mixer.advance(after, equations.solve(error), weight)
    raise ArithmeticError(f"A step of the forward equation stalled at {misplaced:.1e}; it needs {TOLERANCE:.0e}.")
