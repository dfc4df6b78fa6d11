"""Perfect altruism, alpha = alpha' = 1: the game is the planner's problem (Appendix A.3.1).

Each consumes half of what the planner would. Who holds the wealth makes no difference to either, so gifts are
indeterminate; those reported are the smallest that work, made only to someone who is broke.
"""

import numpy as np

from solver.game.discretisation import DiscreteGame, by_income, wealth
from solver.game.planner import at_family_wealth, planner_problem
from solver.game.result import Efficiency
from solver.household.bewley import describe, solve_implicitly
from solver.numerics.arrays import Array
from solver.numerics.crra import felicities, steady_consumption


def solve_as_one(model: DiscreteGame, background_noise: bool) -> tuple[Array, Array, Array, Efficiency]:
    """Values, consumption and gifts `[i, j, s, player]`, and the efficiency, which is full."""
    problem = planner_problem(model, background_noise)
    planner = solve_implicitly(problem)
    steady = at_family_wealth(model, problem, steady_consumption(model.rho * planner.v, model.gamma))
    v = 2 * felicities(steady / 2, model.gamma) / model.rho
    half = at_family_wealth(model, problem, planner.policy.consumption) / 2
    consumption = np.stack([half, half], axis=-1)
    received = np.where(wealth(model) == 0, np.maximum(consumption - model.income, 0), 0)
    efficiency = Efficiency(
        inefficiency=by_income(model, np.zeros_like(v)),
        her_weight=by_income(model, np.full_like(v, np.nan)),  # every weight gives the same allocation
        planner=describe(problem, planner),
    )
    return np.stack([v, v], axis=-1), consumption, received[..., ::-1].copy(), efficiency
