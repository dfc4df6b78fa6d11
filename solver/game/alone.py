"""A player with no family, discretised just as the game is."""

import numpy as np

from solver.game.model import HIS, Model, variance_near_zero
from solver.household.bewley import Household, Problem, describe, solve_household


def alone(model: Model, xi: float, sigma: float) -> Household:
    incomes, switching = model.income[:2, HIS], np.array([[0, xi], [xi, 0]])
    added = np.outer(variance_near_zero(model), [0, 1])
    problem = Problem(model.w, incomes, switching, model.gamma, model.rho, model.r, sigma, model.tail, added)
    return describe(problem, solve_household(problem))
