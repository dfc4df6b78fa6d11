"""A family's first 100 years, which stand in for the long run where the game has none."""

import dataclasses
from typing import TypeVar

import numpy as np

from solver.core.declaration import InputError
from solver.core.long_run import TOP_MASS, LongRun, long_run, top_mass
from solver.game.alone import problem_alone
from solver.game.discretisation import HER, HIS, DiscreteGame, by_income, earnings
from solver.game.measure import measure
from solver.game.onset import at_nodes
from solver.game.parameters import Parameters
from solver.game.replay import chain_of, game_of, variant_of
from solver.game.result import Equilibrium, FirstCentury
from solver.household import bewley
from solver.numerics.arrays import Array
from solver.numerics.evolution import mean_over_time
from solver.numerics.progress import Progress, silent
from solver.numerics.resolvent import resolvent

Result = TypeVar("Result")
Solved = TypeVar("Solved", bound=Equilibrium)

CENTURY = 100
_STEPS_ALONE = 400


def first_century(equilibrium: Equilibrium, *, progress: Progress = silent) -> FirstCentury:
    """Follow a family with no wealth for 100 years. Incomes start in their long-run shares, or else in equal ones.

    For example, `first_century(solve(Parameters(r=0.04))).statistics["she_gives"]` is the share of those years in
    which she gives, although wealth grows without bound and `statistics.she_gives` is None.
    """
    if not isinstance(eq := equilibrium, Equilibrium):
        raise InputError(f"first_century takes what `solve` returns; got {type(eq).__name__}.")
    if not eq.verdict.is_solved or eq.parameters.perfect_altruism:
        return FirstCentury(None, {})
    model, variant = game_of(eq), variant_of(eq)
    shares = [each.shares for each in eq.parameters.processes]
    start = np.zeros(model.shape[:3])
    start[0, 0] = np.outer(*shares).ravel()
    mass = by_income(model, mean_over_time(chain_of(eq), start, CENTURY, variant.renewal(model), progress))
    her, his = (
        dataclasses.replace(one, alone=dataclasses.replace(one.alone, mass=_alone(eq, model, who, shares[who])))
        for who, one in ((HER, eq.her), (HIS, eq.his))
    )
    consumption = np.stack([her.consumption, his.consumption], axis=-1)
    earned = earnings(model, consumption.reshape(model.shape)).reshape(consumption.shape)
    statistics = measure(eq.w, earned, her, his, mass, eq.efficiency, LongRun(True, True), at_nodes)
    statistics = variant.measure(dataclasses.replace(eq, her=her, his=his, ergodic=mass, statistics=statistics))
    return FirstCentury(mass, dict(statistics), _reaching_the_top(eq.w, mass))


def with_first_century(result: Result, *, progress: Progress = silent) -> Result:
    """The same result. If it is a solved game that has no long run to report, its `first_century` is filled in."""
    if not isinstance(result, Equilibrium) or result.ergodic is not None or result.first_century:
        return result
    found = first_century(result, progress=progress)
    return result if found.mass is None else dataclasses.replace(result, first_century=found)


def may_lack_a_long_run(p: Parameters) -> bool:
    """Whether any variant of the game might, which can be told before it is solved."""
    return not all(long_run(p, sigma).has_law for sigma in (0.0, max(p.sigmas)))


def as_long_run(eq: Solved) -> Solved:
    """A copy in which the first 100 years stand as the ergodic law and its statistics, if there are any."""
    if eq.first_century is None:
        return eq
    statistics = type(eq.statistics)(**eq.first_century.statistics)
    return dataclasses.replace(eq, ergodic=eq.first_century.mass, statistics=statistics)


def _alone(eq: Equilibrium, model: DiscreteGame, who: int, shares: Array) -> Array:
    """The same average `[w, y]` for one player with no family."""
    problem = problem_alone(model, who, 0.0 if eq.risk_taking else model.sigma[who])
    rate, mass = _STEPS_ALONE / CENTURY, np.outer(eq.w == 0, shares).ravel()
    step = resolvent(bewley.generator(problem.switching, bewley.solve_implicitly(problem).policy).T.tocsr(), rate)
    total = mass / 2  # by the trapezium rule
    for _ in range(_STEPS_ALONE):
        total += (mass := step.solve(rate * mass))
    return (total - mass / 2).reshape(eq.w.size, -1) / _STEPS_ALONE


def _reaching_the_top(w: Array, mass: Array) -> tuple[str, ...]:
    if (share := top_mass(w, mass)) <= TOP_MASS:
        return ()
    return (
        f"A family spends {share:.1%} of its first {CENTURY} years in the top sixth of the grid, whose edge then holds "
        f"its wealth down. Raise the top of the grid (w_max) above {w[-1]:,.6g}.",
    )
