"""The stage game: given both value functions, what each player does at every node (sections 3.3 and A.2).

Every method iterates on `play`. Arrays are laid out as `solver.game.model` describes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.game.model import HER, HIS, Model, wealth_variance
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, jump_rates, neighbours
from solver.numerics.crra import felicity, unit_weight, wished_consumption
from solver.numerics.jit import inline, kernel

CAP = 50
"""Trial consumption is held below this many times the family's yearly resources."""


class Stage(NamedTuple):
    """Everything that follows from a pair of value functions. `play` fills these arrays in place."""

    wish: Array
    """The consumption that the marginal value of own wealth calls for, between a node and the next one up."""
    wish_felicity: Array
    consumption: Array
    gift: Array
    felicity: Array
    """Of the player's own consumption."""
    variance: Array
    """Of each player's wealth: an input, and `wealth_variance` unless players choose a portfolio."""
    chain: Chain
    residual: Array
    """u + alpha u' + A v - rho v: what is left of the HJB equation (7)."""
    weight: Array
    """c^(gamma - 1), which frees the residual of units."""


Play = Callable[[Model, Array, Stage], float]
"""`play`, or a variant of the game that has the same signature."""


def new_stage(model: Model) -> Stage:
    def blank() -> Array:
        return np.zeros(model.shape)

    chain = Chain(blank(), blank(), model.switching)
    return Stage(blank(), blank(), blank(), blank(), blank(), wealth_variance(model), chain, blank(), blank())


class Option(NamedTuple):
    """A level of consumption and its felicity."""

    consumption: float
    felicity: float


class Chooser(NamedTuple):
    """A player at one node."""

    cash: float
    """Interest plus income."""
    generosity: float
    up: Option
    """What she wishes to consume if she is to save."""
    down: Option
    """What she wishes to consume if she is to run wealth down."""
    broke: bool
    at_top: bool


class Recipient(NamedTuple):
    """The other player, as a donor sees him. Unless he is broke, his wish counts as 0 and he gets nothing."""

    income: float
    wish: float


class Plan(NamedTuple):
    consumption: float
    felicity: float
    gift: float
    recipient_felicity: float
    """Meaningful only where there is a gift."""
    forward: float
    """The drift of own wealth towards the node above, at least 0."""
    backward: float
    """The drift towards the node below, at most 0."""


@inline
def gift(dictated: float, recipient: Recipient) -> float:
    """Equation 14: lift him to the consumption she would dictate, but never so far that he saves."""
    return max(0.0, min(dictated, recipient.wish) - recipient.income)


@inline
def spend(option: Option, cash: float, a: float, recipient: Recipient, gamma: float) -> Plan:
    """Consume `option`, give what goes with it, and let wealth take up the difference from `cash`."""
    g = gift(a * option.consumption, recipient)
    saving = cash - option.consumption - g
    his_felicity = felicity(recipient.income + g, gamma) if recipient.wish > 0 else 0.0
    return Plan(option.consumption, option.felicity, g, his_felicity, max(saving, 0.0), min(saving, 0.0))


@inline
def stand_still(cash: float, a: float, recipient: Recipient, gamma: float) -> Plan:
    """Split `cash` between consumption and a gift. With both broke this is Appendix A.2."""
    g = gift(a * (cash + recipient.income) / (1 + a), recipient)
    his_felicity = felicity(recipient.income + g, gamma) if recipient.wish > 0 else 0.0
    return Plan(cash - g, felicity(cash - g, gamma), g, his_felicity, 0.0, 0.0)


@inline
def blend(saving: Plan, spending: Plan, still: Plan) -> Plan:
    """Blend the two plans where the value is convex, so that both pay.

    Picking the better would make the other player's payoff jump, and then the discrete game need not have
    an equilibrium. The Engquist-Osher form, forward + backward - still, is continuous.
    """
    return Plan(
        saving.consumption + spending.consumption - still.consumption,
        saving.felicity + spending.felicity - still.felicity,
        saving.gift + spending.gift - still.gift,
        saving.recipient_felicity + spending.recipient_felicity - still.recipient_felicity,
        saving.forward,
        spending.backward,
    )


@inline
def best_response(me: Chooser, other: Recipient, gamma: float) -> Plan:
    """The upwind choice: a wish counts only if it moves wealth towards the side it was computed on."""
    saving = spend(me.up, me.cash, me.generosity, other, gamma)
    spending = spend(me.down, me.cash, me.generosity, other, gamma)
    saves = saving.forward > 0 and not me.at_top
    spends = spending.backward < 0 and not me.broke
    if saves != spends:
        return saving if saves else spending
    still = stand_still(me.cash, me.generosity, other, gamma)
    return blend(saving, spending, still) if saves else still


@inline
def receive(plan: Plan, y: float, donor: Plan) -> Plan:
    """Equation 15: a recipient consumes income plus gift, and stays broke."""
    return Plan(y + donor.gift, donor.recipient_felicity, 0.0, 0.0, 0.0, 0.0) if donor.gift > 0 else plan


@kernel
def find_wishes(model: Model, v: Array, wish: Array, wish_felicity: Array) -> None:
    """The first-order condition u_c(c) = v_w on every edge of the lattice (equation 13)."""
    n = model.w.size
    incomes = 2 * model.income.max()
    for row in range(n):
        # The top node has no edge above it, and repeats the one below.
        i, (i_low, i_high, _) = np.uint64(row), neighbours(min(row, n - 2), n)
        for column in range(n):
            j, (j_low, j_high, _) = np.uint64(column), neighbours(min(column, n - 2), n)
            cap = CAP * (max(model.r, model.rho) * (model.w[i] + model.w[j]) + incomes)
            for s in range(len(model.switching)):
                hers = (v[i_high, j, s, HER] - v[i_low, j, s, HER]) / model.above[i]
                his = (v[i, j_high, s, HIS] - v[i, j_low, s, HIS]) / model.above[j]
                wish[i, j, s, HER], wish_felicity[i, j, s, HER] = wished_consumption(hers, cap, model.gamma)
                wish[i, j, s, HIS], wish_felicity[i, j, s, HIS] = wished_consumption(his, cap, model.gamma)


@kernel
def act(model: Model, stage: Stage) -> None:
    """Turn wishes into consumption, gifts and the jump rates of the chain."""
    n, wish, wish_u = model.w.size, stage.wish, stage.wish_felicity
    w, r, (a, a_prime) = model.w, model.r, model.generosity
    up, down, _ = stage.chain
    for row in range(n):
        i, _, i_down = neighbours(row, n)
        for column in range(n):
            j, _, j_down = neighbours(column, n)
            for s in range(len(model.switching)):
                y, y_prime = model.income[s, HER], model.income[s, HIS]
                her_up = Option(wish[i, j, s, HER], wish_u[i, j, s, HER])
                her_down = Option(wish[i_down, j, s, HER], wish_u[i_down, j, s, HER])
                his_up = Option(wish[i, j, s, HIS], wish_u[i, j, s, HIS])
                his_down = Option(wish[i, j_down, s, HIS], wish_u[i, j_down, s, HIS])
                she = Chooser(r * w[i] + y, a, her_up, her_down, row == 0, row == n - 1)
                he = Chooser(r * w[j] + y_prime, a_prime, his_up, his_down, column == 0, column == n - 1)
                hers = best_response(she, Recipient(y_prime, he.broke * he.up.consumption), model.gamma)
                his = best_response(he, Recipient(y, she.broke * she.up.consumption), model.gamma)

                plans = receive(hers, y, his), receive(his, y_prime, hers)
                for player in range(2):
                    plan, node = plans[player], (i, j)[player]
                    stage.consumption[i, j, s, player] = plan.consumption
                    stage.felicity[i, j, s, player] = plan.felicity
                    stage.gift[i, j, s, player] = plan.gift
                    variance = stage.variance[i, j, s, player]
                    rates = jump_rates(plan.forward, plan.backward, variance, model.above[node], model.below[node])
                    up[i, j, s, player] = rates[0] if node < n - 1 else 0.0  # the top reflects
                    down[i, j, s, player] = rates[1]


@kernel
def find_residual(model: Model, v: Array, stage: Stage) -> float:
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


def play(model: Model, v: Array, stage: Stage) -> float:
    """Fill `stage` with the play that the values `v` call for, and return the residual of `v`."""
    find_wishes(model, v, stage.wish, stage.wish_felicity)
    act(model, stage)
    return find_residual(model, v, stage)
