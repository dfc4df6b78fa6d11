"""The efficient benchmark (Appendix A.1), and how far the equilibrium falls short of it (equations 16 and 17)."""

import numpy as np

from solver.game.equilibrium import Efficiency
from solver.game.iteration import Iterate
from solver.game.model import HER, HIS, Model, by_income, wealth
from solver.household.bewley import Problem, describe, solve_household
from solver.numerics.arrays import Array
from solver.numerics.crra import steady_consumption
from solver.numerics.grids import doubled
from solver.numerics.multigrid import discounted


def planner_problem(model: Model, background_noise: bool) -> Problem:
    """One household with the pooled wealth and income.

    It halves the variance by holding half of the wealth in each name, and declines any gamble. Its grid has the
    game's spacing on twice the range, so that discretisation errors largely cancel in comparisons.
    """
    sigma = model.sigma / np.sqrt(2) if background_noise else 0.0
    income, switching = model.income.sum(axis=1), np.array(model.switching)
    return Problem(doubled(model.w), income, switching, model.gamma, model.rho, model.r, sigma, model.tail)


def at_family_wealth(model: Model, problem: Problem, values: Array) -> Array:
    """Carry the planner's `values[W, s]` to the game's states `[i, j, s]`."""
    family = wealth(model).sum(axis=-1)[..., 0]
    return np.stack([np.interp(family, problem.w, column) for column in values.T], axis=-1)


def measure_efficiency(model: Model, solution: Iterate, background_noise: bool) -> Efficiency:
    """gamma* needs no root search, because CRRA felicity is homogeneous.

    A constant share of the planner's consumption would give each player their equilibrium felicity. What the
    two shares leave of the whole is the waste.
    """
    problem = planner_problem(model, background_noise)
    planner = solve_household(problem)
    whole = at_family_wealth(model, problem, steady_consumption(model.rho * planner.v, model.gamma))
    own = steady_consumption(model.rho * _own_felicity(model, solution), model.gamma)
    alpha, alpha_prime = model.altruism
    ratio = (own[..., HER] / own[..., HIS]) ** model.gamma
    return Efficiency(
        inefficiency=by_income(whole / own.sum(axis=-1) - 1),
        her_weight=by_income((ratio - alpha_prime) / (1 - alpha_prime + ratio * (1 - alpha))),
        planner=describe(problem, planner),
    )


def _own_felicity(model: Model, solution: Iterate) -> Array:
    """The discounted felicity U of each player's own consumption, from v = U + alpha U'."""
    altruism, v = np.array(model.altruism), solution.v
    determinant = 1 - altruism.prod()
    if determinant < 0.01:  # the two values are too alike to be told apart
        return discounted(solution.stage.chain, model.rho, solution.stage.felicity)
    return (v - altruism * v[..., ::-1]) / determinant
