"""One household's problem on a given grid, and its verified solution with the statistics of the long run."""

import collections
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.core.fields import InputError, Quantity, check_years
from solver.core.long_run import LongRun, grid_warnings
from solver.core.parameters import CENTRED, not_monotone
from solver.core.result import ModelResult, by_state
from solver.core.statistics import StatisticsMapping, statistic
from solver.core.storage import saved_as
from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.household.bewley import (
    Household,
    Problem,
    describe,
    generator_bands,
    longest_step,
    marching,
    positive_rates,
    solve_implicitly,
)
from solver.household.parameters import HouseholdParameters, Scheme
from solver.numerics import Array
from solver.numerics.clock import clock
from solver.numerics.errors import tolerant
from solver.numerics.forward_equation import evolve_banded
from solver.numerics.grids import locate
from solver.numerics.progress import Progress, silent

MOST_ENTRIES = 2_000_000
"""A limit on the nodes times the square of the number of incomes, which is about the size of the banded system."""


@dataclass(frozen=True, kw_only=True)
class HouseholdStatistics(StatisticsMapping):
    broke: float | None = statistic("Broke", "share", "Share of time with no wealth.")
    mean_wealth: float | None = statistic("Mean wealth", "wealth", "Wealth, on average.")
    median_wealth: float | None = statistic("Median wealth", "wealth", "Half the time, wealth is below this.")
    gini: float | None = statistic("Gini of wealth", "ratio", "0 if all held the same, and 1 if one held it all.")
    mean_consumption: float | None = statistic("Mean consumption", "wealth", "Yearly consumption, on average.")
    cfl_limit: float | None = statistic(
        "CFL limit, years", "plain", "The longest explicit step that leaves no probability negative."
    )
    steps: float | None = statistic("Steps", "plain", "How many steps the method took.")


@saved_as("household")
@dataclass(frozen=True, eq=False, repr=False)
class HouseholdSolution(ModelResult):
    """A solved household; read `verdict` first. Arrays are `[w, y]`, from the lowest income up. Flows are per year.

    up, down: the rates of jumping to the next node. Times a short step, they are the appendix's probabilities.
    ergodic: the long-run mass at each state; None where the verdict says there is no such law.
    """

    parameters: HouseholdParameters
    scheme: Scheme
    verdict: Verdict
    statistics: HouseholdStatistics
    w: Array
    value: Array
    consumption: Array
    drift: Array
    up: Array
    down: Array
    ergodic: Array | None
    seconds: dict[str, float]

    def columns(self) -> dict[str, Array]:
        values = {"mass": self.ergodic, "consumption": self.consumption, "drift": self.drift, "value": self.value}
        return by_state({"wealth": self.w, "income": self.parameters.process.levels}, values)

    def __repr__(self) -> str:
        return f"<HouseholdSolution on {self.w.size} nodes: {self.verdict.status}>"

    @tolerant
    def density(self, years: Iterable[float], *, w: float = 0.0, level: int = 0) -> Array:
        """Return the mass `[year, w, y]` of households that start in year 0 with wealth `w` and that income."""
        times, levels = np.r_[0, check_years(years)], self.value.shape[1]
        level = int(Quantity("Level", "", "", -levels, levels - 1, (0, 1, 1), "count").check("level", level))
        if not self.verdict.is_solved:
            raise InputError("The solver did not converge, so there is no law of motion.")
        wealth = Quantity("Wealth", "w", "", 0, self.w[-1], (0, 1, 1)).check("w", w)
        (node,), (share,), first = *locate(self.w, np.array([wealth])), np.zeros_like(self.value)
        first[node : node + 2, level] = 1 - share, share
        bands = generator_bands(self.parameters.process.rates, *positive_rates(self.w, self.up, self.down))
        return np.array(list(evolve_banded(bands, first.ravel(), times))).reshape(-1, *first.shape)


def problem_on(p: HouseholdParameters, w: Array) -> Problem:
    """Discretise the problem on the nodes `w`, with upwind differences and a top that reflects."""
    income, switching = p.process
    if w.size > (most := MOST_ENTRIES // income.size**2):
        raise InputError(f"With {income.size} levels of income, nodes must be at most {most:,}.", "nodes", "incomes")
    return Problem(w, income, switching, np.outer(p.volatility(w) ** 2, np.ones(income.size)), p.gamma, p.rho, p.r)


def solve_problem(
    p: HouseholdParameters, scheme: Scheme, problem: Problem, progress: Progress = silent
) -> HouseholdSolution:
    started = clock()
    if scheme.method == "march":
        solution = collections.deque(marching(problem, scheme.courant, progress), maxlen=1)[0].solution
    else:
        solution = solve_implicitly(problem)
    seconds, policy = clock() - started, solution.policy
    run, solved = p.long_run, solution.residual < TOLERANCE
    found = describe(problem, solution)
    mass = found.mass if solved and run.has_law else None
    negative = solved and min(policy.up.min(), policy.down.min()) < 0
    caveats = [*run.caveats, *([CENTRED] if negative else []), *grid_warnings(problem.w, mass, run)]
    effort = {"steps": solution.steps} | ({"cfl_limit": longest_step(problem, policy)} if solved else {})
    return HouseholdSolution(
        parameters=p,
        scheme=scheme,
        verdict=_verify(scheme, solution.residual, caveats),
        statistics=HouseholdStatistics(**effort, **({} if mass is None else _measure(found, run))),
        w=problem.w,
        value=found.value,
        consumption=policy.consumption,
        drift=policy.drift,
        up=policy.up,
        down=policy.down,
        ergodic=mass,
        seconds={"solve": seconds, "total": clock() - started},
    )


def _verify(scheme: Scheme, residual: float, caveats: list[Caveat]) -> Verdict:
    if residual < TOLERANCE:
        return Verdict.of("solved", "the household's equation holds at every node.", residual, caveats)
    if scheme.method == "march" and scheme.courant > 1:
        advice = (
            f"The time step is {scheme.courant:g} times the CFL limit, so some chances of staying put are negative, "
            "and errors grow from step to step. Set courant to at most 1."
        )
    elif (scheme.differences, scheme.top) != ("upwind", "reflect"):
        advice = not_monotone(scheme.differences, scheme.top)
    else:
        advice = "Try another grid."
    return Verdict.of("not_converged", f"{stalled(residual)}. {advice}", residual, caveats)


def _measure(found: Household, run: LongRun) -> dict[str, float]:
    w, mass = found.w, found.mass.sum(axis=1)
    below, mean = mass.cumsum(), float(w @ mass)
    # A node's mass is spread over its cell, but for the atom at zero.
    median = np.interp(0.5, below, np.r_[0, (w[1:-1] + w[2:]) / 2, w[-1]])
    figures = {"broke": float(mass[0]), "median_wealth": float(median)}
    if run.has_mean:
        figures |= {"mean_wealth": mean, "mean_consumption": float((found.mass * found.consumption).sum())}
    if run.has_mean and not math.isclose(mass[0], 1):
        figures["gini"] = float(np.diff(w) @ (below * (1 - below))[:-1]) / mean
    return figures
