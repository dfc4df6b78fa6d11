"""The appendix's own method (section S.1): explicit steps backward in time, each a Markov chain on the grid."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.core.declaration import InputError
from solver.core.verdict import TOLERANCE
from solver.household.bewley import HouseholdIterate, Policy, Problem, first_guess, respond, solve_implicitly
from solver.numerics.grids import spacings
from solver.numerics.marching import StoppingRule
from solver.numerics.progress import Progress, digits_gained

MOST_WORK = 1.5e9
"""States times steps: about a minute."""
OVERHEAD = 400
"""What a step costs besides its states, in states."""


class Moment(NamedTuple):
    """The arrays of `solution` are overwritten by the next step."""

    years: float
    solution: HouseholdIterate


def longest_step(problem: Problem, policy: Policy) -> float:
    """The CFL limit: a longer step gives some state a negative weight on its own value."""
    leaving = np.abs(policy.up) + np.abs(policy.down) + problem.switching.sum(axis=1)
    return 1 / (problem.rho + float(leaving.max()))


def check_work(problem: Problem, courant: float) -> float:
    """Refuse what would take minutes. Returns about how many steps marching needs."""
    gaps = np.minimum(*spacings(problem.w))
    drift = abs(problem.rho - problem.r) * problem.w + np.ptp(problem.income)
    leaving = problem.rho + problem.switching.sum(axis=1).max() + np.max((problem.variance[:, 0] / gaps + drift) / gaps)
    needed = -math.log(TOLERANCE) / problem.rho * float(leaving) / courant
    if needed * (problem.variance.size + OVERHEAD) > MOST_WORK:
        message = f"Marching would take about {needed:,.0f} steps on this grid. Use fewer nodes."
        raise InputError(message, "nodes", "method", "stretch", "courant")
    return needed


def marching(problem: Problem, courant: float, progress: Progress) -> Iterator[Moment]:
    """Every step from the first guess, until the values settle, stall or run away."""
    most, (v, policy) = 10 * check_work(problem, courant) + 1e4, first_guess(problem)
    watch, years, steps = StoppingRule(problem.rho, TOLERANCE), 0.0, 0
    # Past the limit, a step that shrank as errors raised the rates would hold them in check, and hide the failure.
    settled = solve_implicitly(problem).policy if courant > 1 else None
    while True:
        residual = respond(problem, v, policy)
        yield Moment(years, HouseholdIterate(v, policy, residual, steps))
        dt = courant * longest_step(problem, settled or policy)
        if not watch.goes_on(residual, dt) or steps > most:
            return
        if steps % 64 == 0:
            progress(digits_gained(watch.least, TOLERANCE))
        v += dt * policy.error
        years, steps = years + dt, steps + 1
