"""The players with no family, discretised just as the game is."""

import numpy as np

from solver.game.discretisation import HER, HIS, DiscreteGame, variance_near_zero
from solver.household.bewley import Household, Problem, describe, proportional, solve_implicitly

Sigmas = tuple[float, float]


def each_alone(model: DiscreteGame, sigmas: Sigmas) -> tuple[Household, Household]:
    hers, his = (problem_alone(model, who, sigmas[who]) for who in (HER, HIS))
    she = describe(hers, solve_implicitly(hers))
    alike = all(np.array_equal(np.asarray(one), np.asarray(other)) for one, other in zip(hers, his, strict=True))
    return she, she if alike else describe(his, solve_implicitly(his))


def problem_alone(model: DiscreteGame, who: int, sigma: float) -> Problem:
    # The joint states in which the other's income is the lowest.
    states = np.arange(model.levels[who]) * (model.levels[HIS] if who == HER else 1)
    income, switching = model.income[states, who], np.array(model.switching)[np.ix_(states, states)]
    variance = proportional(model.w, sigma, states.size) + np.outer(variance_near_zero(model), states > 0)
    rates = model.gamma, model.rho, model.r
    return Problem(model.w, income, switching, variance, *rates, model.tail, elasticity=model.elasticity[who])
