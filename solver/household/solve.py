"""One household (section S.1), from its parameters to a verified solution, and its paths through time."""

import collections
import dataclasses
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.core.declaration import InputError, Quantity, check_years, or_default
from solver.core.long_run import LongRun, grid_warnings, long_run
from solver.core.parameters import CENTRED, not_monotone
from solver.core.statistics import StatisticsMapping, statistic
from solver.core.storage import saved_as
from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.household.bewley import (
    Household,
    Problem,
    check_work,
    describe,
    generator_bands,
    longest_step,
    marching,
    positive_rates,
    solve_implicitly,
)
from solver.household.parameters import HouseholdParameters, Scheme, unscaled_shock
from solver.numerics import Array
from solver.numerics.errors import tolerant
from solver.numerics.forward_equation import YEARS, evolve_banded
from solver.numerics.grids import locate, one_beyond
from solver.numerics.progress import Progress, silent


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
class HouseholdSolution:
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


def problem_of(p: HouseholdParameters, scheme: Scheme) -> Problem:
    w, (income, switching) = scheme.levels(p), p.process
    if w.size * income.size**2 > 2e6:
        most = int(2e6 / income.size**2)
        raise InputError(f"With {income.size} levels of income, nodes must be at most {most:,}.", "nodes", "incomes")
    variance = np.outer(p.volatility(w) ** 2, np.ones(income.size))
    problem = Problem(w, income, switching, variance, p.gamma, p.rho, p.r, centred=scheme.differences == "centred")
    return problem._replace(beyond=one_beyond(w)[1]) if scheme.top == "extrapolate" else problem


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
    started, problem = time.perf_counter(), problem_of(p, scheme)
    if scheme.method == "march":
        solution = collections.deque(marching(problem, scheme.courant, progress), maxlen=1)[0].solution
    else:
        solution = solve_implicitly(problem)
    seconds, policy = time.perf_counter() - started, solution.policy
    run, solved = long_run(p, p.sigma * (p.risk == "proportional")), solution.residual < TOLERANCE
    found = describe(problem, solution)
    mass = found.mass if solved and run.has_law else None
    negative = solved and min(policy.up.min(), policy.down.min()) < 0
    caveats = [
        *unscaled_shock(p),
        *run.caveats,
        *([CENTRED] if negative else []),
        *grid_warnings(p, problem.w, mass, run),
    ]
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
        seconds={"solve": seconds, "total": time.perf_counter() - started},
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
    found = solve_household(parameters, scheme, progress=progress)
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
