"""One household through time, for animations: its density going forward, and marching going backward."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from solver.household.march import marching
from solver.household.parameters import HouseholdParameters, Scheme
from solver.household.solve import problem_of, solve_household
from solver.numerics.arrays import Array
from solver.numerics.evolution import YEARS
from solver.numerics.progress import Progress, silent

FRAMES = 40


@dataclass(frozen=True, eq=False)
class Spread:
    """`mass` is `[year, w]`. There are no years if the household could not be solved."""

    years: Array
    mass: Array


def spread(
    parameters: HouseholdParameters, scheme: Scheme, w: float, level: int, *, progress: Progress = silent
) -> Spread:
    """A start above the grid is taken to be at its top."""
    found = solve_household(parameters, scheme, progress=progress)
    if not found.verdict.is_solved:
        return Spread(np.zeros(0), np.zeros((0, found.w.size)))
    return Spread(np.array(YEARS, dtype=float), found.density(YEARS, w=min(w, found.w[-1]), level=level).sum(axis=2))


@dataclass(frozen=True, eq=False)
class March:
    """Between FRAMES and twice as many moments, evenly spaced in steps, and the last. `years` count backward."""

    years: Array
    residual: Array
    consumption: Array
    """`[moment, w, y]`"""
    steps: int


def march(parameters: HouseholdParameters, scheme: Scheme, *, progress: Progress = silent) -> March:
    """Explicit steps, whichever method the scheme names."""
    problem = problem_of(parameters, dataclasses.replace(scheme, method="march"))
    kept, every = [], 1
    for years, (_, policy, residual, steps) in marching(problem, scheme.courant, progress):
        if steps % every == 0:
            kept.append((years, residual, policy.consumption.copy()))
        if len(kept) > 2 * FRAMES:
            kept, every = kept[::2], 2 * every
    kept += [(years, residual, policy.consumption)] * (kept[-1][0] != years)
    times, residuals, consumption = map(np.array, zip(*kept, strict=True))
    return March(times, residuals, consumption, steps)
