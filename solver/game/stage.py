"""The stage game: given both value functions, what each player does at every node (sections 3.3 and A.2).

Every method iterates on `play`. Arrays are laid out as `solver.game.discretisation` describes.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver.core.choice import Chooser, Recipient, Wish, best_response, receive
from solver.game.discretisation import HER, HIS, DiscreteGame, wealth, wealth_variance
from solver.numerics import Array
from solver.numerics.chain import Chain, centred_rates, jump_rates, neighbours
from solver.numerics.crra import unit_weight, wished_consumption
from solver.numerics.jit import inline, kernel

CAP = 50
"""Trial consumption is held below this many times the family's yearly resources."""
MOST_MOTIVE = 100.0
"""The transfer motive at trial values that do not yet rise with one's own wealth."""


class Stage(NamedTuple):
    """Everything that follows from a pair of value functions. `play` fills these arrays in place."""

    wish: Array
    """The consumption that the marginal value of own wealth calls for, between a node and the next one up."""
    wish_felicity: Array
    consumption: Array
    gift: Array
    early_gift: Array
    """What the other's savings receive. It costs the donor a little more; see `give_early`."""
    felicity: Array
    """The felicity of the player's own consumption."""
    variance: Array
    """The variance of each player's wealth. It is an input: `wealth_variance`, unless players choose a portfolio."""
    chain: Chain
    residual: Array
    """What is left of the HJB equation (7): u + alpha u' + A v - rho v."""
    weight: Array
    """The factor c^(gamma - 1), which frees the residual of units."""


Play = Callable[[DiscreteGame, Array, Stage], float]
"""`play`, or a variant of the game that has the same signature."""


def new_stage(model: DiscreteGame) -> Stage:
    def blank() -> Array:
        return np.zeros(model.shape)

    chain = Chain(blank(), blank(), model.switching)
    chosen = blank(), blank(), blank(), blank(), blank(), blank()
    return Stage(*chosen, wealth_variance(model), chain, blank(), blank())


@inline
def difference(model: DiscreteGame, node: int) -> tuple[Any, Any, float]:
    """Return the two nodes between which a wish is found, and their distance. The top repeats the edge below."""
    n = model.w.size
    low, high, lower = neighbours(min(node, n - 2), n)
    low = lower if model.centred and node < n - 1 else low
    return low, high, model.w[high] - model.w[low]


@kernel
def find_wishes(model: DiscreteGame, v: Array, wish: Array, wish_felicity: Array) -> None:
    """Solve the first-order condition u_c(c) = v_w on every edge of the lattice (equation 13)."""
    incomes, yields = 2 * model.income.max(), max(model.r, model.rho, 1 / model.years_left)
    for row in range(model.w.size):
        i, (i_low, i_high, her_gap) = np.uint64(row), difference(model, row)
        for column in range(model.w.size):
            j, (j_low, j_high, his_gap) = np.uint64(column), difference(model, column)
            cap = CAP * (yields * (model.w[i] + model.w[j]) + incomes)
            for s in range(len(model.switching)):
                hers = (v[i_high, j, s, HER] - v[i_low, j, s, HER]) / her_gap
                his = (v[i, j_high, s, HIS] - v[i, j_low, s, HIS]) / his_gap
                wish[i, j, s, HER], wish_felicity[i, j, s, HER] = wished_consumption(hers, cap, model.gamma)
                wish[i, j, s, HIS], wish_felicity[i, j, s, HIS] = wished_consumption(his, cap, model.gamma)


@kernel
def act(model: DiscreteGame, stage: Stage) -> None:
    """Turn wishes into consumption, gifts and the jump rates of the chain."""
    # Given constants, the compiler makes a copy for the paper's own game that is free of the other cases.
    if model.centred or model.elasticity[HER]:
        _act(model, stage, model.centred, model.elasticity[HER])
    else:
        _act(model, stage, False, 0.0)


@inline
def _act(model: DiscreteGame, stage: Stage, centred: bool, elasticity: float) -> None:
    n, wish, wish_u = model.w.size, stage.wish, stage.wish_felicity
    w, r, (a, a_prime) = model.w, model.r, model.generosity
    up, down, _ = stage.chain
    for row in range(n):
        i, _, i_down = neighbours(row, n)
        i_down = i if centred else i_down  # then one wish serves both ways
        for column in range(n):
            j, _, j_down = neighbours(column, n)
            j_down = j if centred else j_down
            for s in range(len(model.switching)):
                y, y_prime = model.income[s, HER], model.income[s, HIS]
                her_up = Wish(wish[i, j, s, HER], wish_u[i, j, s, HER])
                her_down = Wish(wish[i_down, j, s, HER], wish_u[i_down, j, s, HER])
                his_up = Wish(wish[i, j, s, HIS], wish_u[i, j, s, HIS])
                his_down = Wish(wish[i, j_down, s, HIS], wish_u[i, j_down, s, HIS])
                she = Chooser(r * w[i] + y, a, her_up, her_down, row == 0, row == n - 1, y, elasticity)
                he = Chooser(r * w[j] + y_prime, a_prime, his_up, his_down, column == 0, column == n - 1, y_prime, 0.0)
                hers = best_response(she, Recipient(y_prime, he.broke * he.up.consumption, 0.0), model.gamma)
                his = best_response(he, Recipient(y, she.broke * she.up.consumption, elasticity), model.gamma)

                plans = receive(hers, y, his), receive(his, y_prime, hers)
                for player in range(2):
                    plan, node = plans[player], (i, j)[player]
                    stage.consumption[i, j, s, player] = plan.consumption
                    stage.felicity[i, j, s, player] = plan.felicity
                    stage.gift[i, j, s, player] = plan.gift
                    variance, above, below = stage.variance[i, j, s, player], model.above[node], model.below[node]
                    if centred and 0 < node < n - 1:
                        rates = centred_rates(plan.forward + plan.backward, variance, above, below)
                    else:
                        rates = jump_rates(plan.forward, plan.backward, variance, above, below)
                    up[i, j, s, player] = rates[0] if node < n - 1 else 0.0  # the top reflects
                    down[i, j, s, player] = rates[1]


@inline
def transfer_motive(own: float, other: float) -> float:
    """Return the transfer motive, given the marginal values of one's own wealth and of the other's."""
    return min(other / own - 1, MOST_MOTIVE)


@inline
def early_motive(own: float, other: float) -> float:
    """Return the positive part of the transfer motive, even at trial values that fall with own wealth."""
    if other <= max(own, 0.0):
        return 0.0
    return transfer_motive(own, other) if own > 0 else MOST_MOTIVE


@kernel
def give_early(model: DiscreteGame, v: Array, stage: Stage) -> None:
    """Add gifts into the other's savings to the chain.

    Giving at the rate e costs a donor with wealth w the amount e + e^2 / (2 kappa w), so with the transfer motive m
    she gives e = kappa w max(m, 0) and pays e (1 + m / 2). Slopes are read the way that the gift moves the state.
    """
    n, (up, down, _) = model.w.size, stage.chain
    for row in range(n - 1):
        i, i_up, i_down = neighbours(row, n)
        for column in range(n - 1):
            j, j_up, j_down = neighbours(column, n)
            for s in range(len(model.switching)):
                her_value, his_value = v[i, j, s, HER], v[i, j, s, HIS]
                hers = (row > 0) * early_motive(
                    (her_value - v[i_down, j, s, HER]) / model.below[i],
                    (v[i, j_up, s, HER] - her_value) / model.above[j],
                )
                his = (column > 0) * early_motive(
                    (his_value - v[i, j_down, s, HIS]) / model.below[j],
                    (v[i_up, j, s, HIS] - his_value) / model.above[i],
                )
                e, e_prime = model.gift_speed * model.w[i] * hers, model.gift_speed * model.w[j] * his
                stage.early_gift[i, j, s, HER], stage.early_gift[i, j, s, HIS] = e, e_prime
                down[i, j, s, HER] += e * (1 + hers / 2) / model.below[i]
                up[i, j, s, HIS] += e / model.above[j]
                down[i, j, s, HIS] += e_prime * (1 + his / 2) / model.below[j]
                up[i, j, s, HER] += e_prime / model.above[i]


def early_outlay(model: DiscreteGame, early_gift: Array) -> Array:
    """Return what early gifts `[i, j, s, donor]` take from their donors' wealth a year, their cost included."""
    if not model.gift_speed:
        return early_gift
    return early_gift + early_gift**2 / (2 * model.gift_speed * np.maximum(wealth(model), model.w[1]))


def early_drift(model: DiscreteGame, early_gift: Array) -> Array:
    """Return what early gifts add to the drift of each player's wealth."""
    return early_gift[..., ::-1] - early_outlay(model, early_gift)


@kernel
def find_residual(model: DiscreteGame, v: Array, stage: Stage) -> float:
    """Fill in both HJB residuals, and return the largest one free of units (infinite if any is NaN)."""
    n, u = model.w.size, stage.felicity
    up, down, switching = stage.chain
    largest = total = 0.0
    for row in range(n):
        i, i_up, i_down = neighbours(row, n)
        for column in range(n):
            j, j_up, j_down = neighbours(column, n)
            for s in range(len(switching)):
                for player in range(2):
                    here = v[i, j, s, player]
                    residual = (
                        u[i, j, s, player]
                        + model.altruism[player] * u[i, j, s, 1 - player]
                        - model.rho * here
                        + up[i, j, s, HER] * (v[i_up, j, s, player] - here)
                        + down[i, j, s, HER] * (v[i_down, j, s, player] - here)
                        + up[i, j, s, HIS] * (v[i, j_up, s, player] - here)
                        + down[i, j, s, HIS] * (v[i, j_down, s, player] - here)
                    )
                    for other in range(len(switching)):
                        residual += switching[s][other] * (v[i, j, other, player] - here)
                    weight = unit_weight(u[i, j, s, player], model.gamma)
                    stage.residual[i, j, s, player], stage.weight[i, j, s, player] = residual, weight
                    largest = max(largest, abs(residual * weight))
                    total += abs(residual * weight)
    return largest if math.isfinite(total) else math.inf


def play(model: DiscreteGame, v: Array, stage: Stage) -> float:
    """Fill `stage` with the play that the values `v` call for, and return the residual of `v`."""
    find_wishes(model, v, stage.wish, stage.wish_felicity)
    return follow_wishes(model, v, stage)


def follow_wishes(model: DiscreteGame, v: Array, stage: Stage) -> float:
    """Do the rest of `play`, once the wishes and the variances are in `stage`."""
    act(model, stage)
    if model.gift_speed:
        give_early(model, v, stage)
    return find_residual(model, v, stage)


def add_flow(stage: Stage, flow: Array) -> float:
    """Add a variant's own term to both HJB equations, and return the residual as `play` does."""
    with np.errstate(invalid="ignore"):  # values that have diverged give an infinite residual
        np.add(stage.residual, flow, out=stage.residual)
    with np.errstate(all="ignore"):
        largest = float(np.abs(stage.residual * stage.weight).max())
    return largest if math.isfinite(largest) else math.inf
