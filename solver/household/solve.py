"""One household (section S.1), from its parameters to a verified solution, and its paths through time."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from solver.core.convergence import checked
from solver.core.declaration import or_default
from solver.household.bewley import (
    Problem,
    check_work,
    marching,
)
from solver.household.convergence import HouseholdGrids
from solver.household.parameters import HouseholdParameters, Scheme, unscaled_shock
from solver.household.solution import HouseholdSolution, problem_on, solve_problem
from solver.numerics import Array
from solver.numerics.clock import clock
from solver.numerics.errors import tolerant
from solver.numerics.forward_equation import YEARS
from solver.numerics.grids import one_beyond
from solver.numerics.progress import Progress, silent

HEADLINES = {
    "mean_wealth": "mean wealth",
    "broke": "the share that is broke",
    "median_wealth": "median wealth",
    "gini": "the Gini",
}
"""These statistics are checked on better grids with every solve."""


def problem_of(p: HouseholdParameters, scheme: Scheme) -> Problem:
    problem = problem_on(p, scheme.levels(p))._replace(centred=scheme.differences == "centred")
    return problem._replace(beyond=one_beyond(problem.w)[1]) if scheme.top == "extrapolate" else problem


def check_household(parameters: HouseholdParameters, scheme: Scheme) -> None:
    problem = problem_of(parameters, scheme)
    if scheme.method == "march":
        check_work(problem, scheme.courant)


@tolerant
def solve_household(
    parameters: HouseholdParameters | None = None, scheme: Scheme | None = None, *, progress: Progress = silent
) -> HouseholdSolution:
    """Solve the saving problem of a household with these `parameters` by this `scheme`. The verdict reports a failure.

    >>> import samaritan
    >>> samaritan.solve_household(scheme=samaritan.Scheme(nodes=51)).consumption.shape  # [w, y], per year
    (51, 2)
    """
    p, scheme = or_default("parameters", HouseholdParameters, parameters), or_default("scheme", Scheme, scheme)
    started, found = clock(), solve_problem(p, scheme, problem_of(p, scheme), progress)
    found = dataclasses.replace(found, verdict=found.verdict.warned(*unscaled_shock(p)))
    return checked(found, lambda: HouseholdGrids(p, splits=(2, 4, 8, 16, 32, 64)), HEADLINES, started)


FRAMES = 40


@dataclass(frozen=True, eq=False)
class Spread:
    """Households' mass `[year, w]` as years pass. There are no years if the household could not be solved."""

    years: Array
    mass: Array


def spread(
    parameters: HouseholdParameters, scheme: Scheme, w: float, level: int, *, progress: Progress = silent
) -> Spread:
    """Follow the distribution of households from one state. A start above the grid is taken to be at its top."""
    found = solve_problem(parameters, scheme, problem_of(parameters, scheme), progress)
    if not found.verdict.is_solved:
        return Spread(np.zeros(0), np.zeros((0, found.w.size)))
    return Spread(np.array(YEARS, dtype=float), found.density(YEARS, w=min(w, found.w[-1]), level=level).sum(axis=2))


@dataclass(frozen=True, eq=False)
class March:
    """A record of FRAMES to twice as many moments, evenly spaced in steps, and the last. `years` count backward."""

    years: Array
    residual: Array
    consumption: Array
    """Consumption at each moment, as `[moment, w, y]`."""
    steps: int


def march(parameters: HouseholdParameters, scheme: Scheme, *, progress: Progress = silent) -> March:
    """Record the explicit steps that solve a household, whichever method the scheme names."""
    problem = problem_of(parameters, dataclasses.replace(scheme, method="march"))
    kept, every = [], 1
    for years, (_, policy, residual, steps) in marching(problem, scheme.courant, progress):
        if steps % every == 0:
            kept.append((years, residual, policy.consumption.copy()))
        if len(kept) > 2 * FRAMES:
            kept, every = kept[::2], 2 * every
    if kept[-1][0] != years:
        kept.append((years, residual, policy.consumption))
    times, residuals, consumption = map(np.array, zip(*kept, strict=True))
    return March(times, residuals, consumption, steps)
