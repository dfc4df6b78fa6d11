"""The two-asset problem in the form that kernels take, and the policy step of the nested upwind scheme.

    liquid:    db/dt = y - g(d) - c        y = (1 - xi) w z + rb(b) b        g(d) = d + chi0 |d| + chi1 d^2 / (2a)
    illiquid:  da/dt = d - dbar            dbar = -(ra a + xi w z)

Arrays over the state space are laid out `[b, a, income state]`. At every node, c and d maximise

    H = u(c) + VbF max(db/dt, 0) + VbB min(db/dt, 0) + VaF max(da/dt, 0) + VaB min(da/dt, 0)

H is concave wherever neither drift changes sign. So the best plan that lets the illiquid account grow, and the best
that lets it shrink, can each be found exactly, and the better one is the maximum even where V is not concave.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.core.fields import InputError
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters, unscaled_wealth
from solver.numerics import Array
from solver.numerics.chain import Chain, jump_rates
from solver.numerics.crra import felicity, unit_weight, wished_consumption
from solver.numerics.jit import inline, kernel, subroutine

LIQUID, ILLIQUID = 0, 1
"""The axes of the chain."""


class TwoAssetProblem(NamedTuple):
    b: Array
    a: Array
    income: Array
    """Liquid income y, as `[b, income state]`."""
    resting: Array
    """dbar, the withdrawal that holds the illiquid account still, as `[a, income state]`."""
    switching: Array
    gamma: float
    rho: float
    chi0: float
    chi1: float

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.b.size, self.a.size, len(self.switching)


def adjustment_cost(p: TwoAssetParameters, deposit: Array, a: Array) -> Array:
    """Return g(d) - d. Nothing can be moved in or out of an empty account, so there it is nil."""
    return p.chi0 * np.abs(deposit) + p.chi1 * deposit**2 / (2 * np.where(a > 0, a, np.inf))


def problem_of(parameters: TwoAssetParameters, grid: TwoAssetGrid) -> TwoAssetProblem:
    """Discretise the problem on a user's grid. An InputError also says what did not scale with the wage."""
    try:
        return problem_on(parameters, grid.liquid(parameters), grid.illiquid())
    except InputError as error:
        units = [each.text for each in unscaled_wealth(parameters, grid)]
        raise InputError(" ".join([str(error), *units]), *error.names) from None


def problem_on(p: TwoAssetParameters, b: Array, a: Array) -> TwoAssetProblem:
    """Discretise the problem on these nodes, or raise an InputError if some node leaves nothing to consume."""
    earnings, switching = p.earnings
    income = (1 - p.xi) * earnings + (np.where(b < 0, p.rb_neg, p.rb_pos) * b)[:, np.newaxis]
    resting, pay = -(p.ra * a[:, np.newaxis] + p.xi * earnings), (1 - p.xi) * earnings[0]
    if income[0, 0] <= 0:
        raise InputError(
            f"At the borrowing limit, interest of {p.rb_neg * -p.b_min:.4g} a year takes all of the low take-home "
            f"pay of {pay:.4g}. Raise b_min above {-pay / p.rb_neg:.4g}, or lower rb_neg.",
            *("b_min", "rb_neg", "wage", "z_low", "xi"),
        )
    if income[-1, 0] <= 0:
        raise InputError(
            f"At the top of the grid, the negative return on liquid wealth takes all of the low take-home pay of "
            f"{pay:.4g}. Lower b_max below {-pay / p.rb_pos:.4g}, or raise rb_pos.",
            *("b_max", "rb_pos", "wage", "z_low", "xi"),
        )
    if (income - resting[-1] - adjustment_cost(p, resting[-1], a[-1:])).min() <= 0:
        if (years := a[-1] / p.earnings.mean) < 1:
            raise InputError(
                f"The grid is too small for these earnings: a_max = {a[-1]:.4g} is {years:.2g} years of them. "
                "Raise a_max and b_max, which are in the units of the wage.",
                *("a_max", "wage", "z_low", "z_high", "chi1", "xi"),
            )
        raise InputError(
            "At a_max, a household must withdraw all that flows into its illiquid account, and the cost of that "
            "leaves it nothing to consume. Lower chi1, ra or xi, or change a_max.",
            *("chi1", "ra", "xi", "a_max", "chi0", "wage", "b_min", "rb_neg"),
        )
    return TwoAssetProblem(b, a, income, resting, switching, p.gamma, p.rho, p.chi0, p.chi1)


def thinned(problem: TwoAssetProblem) -> TwoAssetProblem:
    """Return the same problem on every other node, and the last."""
    i, j = (np.append(np.arange(0, size - 1, 2), size - 1) for size in problem.shape[:2])
    return problem._replace(b=problem.b[i], a=problem.a[j], income=problem.income[i], resting=problem.resting[j])


class TwoAssetPolicy(NamedTuple):
    """Everything that follows from a value function. `respond` fills these arrays in place."""

    consumption: Array
    deposit: Array
    drift: Array
    """The drift of each account, as `[b, a, income state, axis]`."""
    chain: Chain
    error: Array
    """What is left of the HJB equation."""
    weight: Array
    """The factor c^(gamma - 1), which frees the error of units."""


def new_policy(problem: TwoAssetProblem) -> TwoAssetPolicy:
    shape, both = problem.shape, (*problem.shape, 2)
    chain = Chain(np.zeros(both), np.zeros(both), problem.switching)
    return TwoAssetPolicy(np.zeros(shape), np.zeros(shape), np.zeros(both), chain, np.zeros(shape), np.zeros(shape))


class Node(NamedTuple):
    income: float
    resting: float
    depth: float
    """The deposit a / chi1, which raises the marginal cost by one."""
    chi0: float
    gamma: float


class LiquidWish(NamedTuple):
    """A one-sided marginal value of liquid wealth, and the consumption that it calls for."""

    possible: bool
    marginal: float
    consumption: float
    felicity: float


class DepositRange(NamedTuple):
    """The deposits from `low` to `high`, which all move the illiquid account one way, and its marginal value there."""

    low: float
    high: float
    marginal: float


class NodePlan(NamedTuple):
    hamiltonian: float
    consumption: float
    felicity: float
    deposit: float
    liquid_drift: float


@inline
def cash_left(node: Node, d: float) -> float:
    """Return y - g(d), which is what a deposit leaves of income."""
    return node.income - d - node.chi0 * abs(d) - (d * d / (2 * node.depth) if d else 0.0)


@inline
def _wish(possible: bool, marginal: float, gamma: float) -> LiquidWish:
    c, u = wished_consumption(marginal, math.inf, gamma) if possible else (1.0, 0.0)
    return LiquidWish(possible, marginal, c, u)


@inline
def _moving(node: Node, wish: LiquidWish, side: DepositRange) -> NodePlan:
    """Solve the first-order conditions u'(c) = Vb and g'(d) = Va / Vb. The kink in g leaves a band of inaction."""
    premium = side.marginal / wish.marginal - 1
    d = node.depth * (max(premium - node.chi0, 0.0) + min(premium + node.chi0, 0.0))
    d = min(max(d, side.low), side.high)
    drift = cash_left(node, d) - wish.consumption
    hamiltonian = wish.felicity + wish.marginal * drift + side.marginal * (d - node.resting)
    return NodePlan(hamiltonian, wish.consumption, wish.felicity, d, drift)


@subroutine
def _deposit_at_rest(node: Node, va: float) -> float:
    """Solve g'(d) = Va c^gamma with c = y - g(d), by Newton's method within a shrinking bracket."""
    worth = va * node.income**node.gamma
    if node.depth == 0 or abs(worth - 1) <= node.chi0:
        return 0.0
    if worth > 1:
        price = 1 + node.chi0
        low, high = 0.0, 2 * node.income / (price + math.sqrt(price**2 + 2 * node.income / node.depth))
    else:
        price = 1 - node.chi0
        low, high = -price * node.depth, 0.0
    d, close = 0.0, 1e-13 * min(high - low, node.income)
    # At a high gamma Newton's steps can crawl, so bisection takes over from them, and it cannot run out of turns.
    for turn in range(300):
        c, cost = cash_left(node, d), price + d / node.depth
        worth = va * c**node.gamma
        low, high = (low, d) if cost > worth else (d, high)
        step = (worth - cost) / (1 / node.depth + node.gamma * worth * cost / c)
        if abs(step) < close or high - low < close or (turn >= 100 and abs(step) < 1e-12 * abs(d)):
            break
        d = d + step if turn < 100 and low < d + step < high else (low + high) / 2
    return d


@inline
def _at_rest(node: Node, side: DepositRange) -> NodePlan:
    """Return the plan in which the household consumes its cash flow, so that liquid wealth does not move."""
    d = min(max(_deposit_at_rest(node, side.marginal), side.low), side.high)
    c = cash_left(node, d)
    u = felicity(c, node.gamma) if c > 0 else -math.inf
    return NodePlan(u + side.marginal * (d - node.resting), c, u, d, 0.0)


@subroutine
def _best_on(side: DepositRange, node: Node, up: LiquidWish, down: LiquidWish) -> NodePlan:
    """Return the best plan in a range. One counts only if liquid wealth moves the way its marginal value was taken."""
    saving, spending = _moving(node, up, side), _moving(node, down, side)
    saves, spends = up.possible and saving.liquid_drift > 0, down.possible and spending.liquid_drift < 0
    if saves and not (spends and spending.hamiltonian > saving.hamiltonian):
        return saving
    return spending if spends else _at_rest(node, side)


@kernel
def respond(problem: TwoAssetProblem, v: Array, policy: TwoAssetPolicy) -> float:
    """Fill in the policy that an increasing `v` calls for, and return the residual (infinite if any is NaN)."""
    b, a, gamma, largest, total = problem.b, problem.a, problem.gamma, 0.0, 0.0
    for i in range(b.size):
        i_up, i_down = min(i + 1, b.size - 1), max(i - 1, 0)
        b_above, b_below = b[i_up] - b[i] + (i_up == i), b[i] - b[i_down] + (i_down == i)
        for j in range(a.size):
            j_up, j_down = min(j + 1, a.size - 1), max(j - 1, 0)
            a_above, a_below = a[j_up] - a[j] + (j_up == j), a[j] - a[j_down] + (j_down == j)
            for s in range(len(problem.switching)):
                here, resting = v[i, j, s], problem.resting[j, s]
                node = Node(problem.income[i, s], resting, a[j] / problem.chi1, problem.chi0, gamma)
                up = _wish(i_up > i, (v[i_up, j, s] - here) / b_above, gamma)
                down = _wish(i_down < i, (here - v[i_down, j, s]) / b_below, gamma)
                growing = DepositRange(resting, math.inf, (v[i, j_up, s] - here) / a_above)
                shrinking = DepositRange(-math.inf, resting, (here - v[i, j_down, s]) / a_below)
                plan = _best_on(growing if j_up > j else shrinking, node, up, down)
                if j_down < j < j_up:
                    rival = _best_on(shrinking, node, up, down)
                    plan = rival if rival.hamiltonian > plan.hamiltonian else plan

                _move(policy, (i, j, s, LIQUID), plan.liquid_drift, b_above, b_below)
                _move(policy, (i, j, s, ILLIQUID), plan.deposit - resting, a_above, a_below)
                error, weight = plan.hamiltonian - problem.rho * here, unit_weight(plan.felicity, gamma)
                for other in range(len(problem.switching)):
                    error += problem.switching[s, other] * (v[i, j, other] - here)
                policy.consumption[i, j, s], policy.deposit[i, j, s] = plan.consumption, plan.deposit
                policy.error[i, j, s], policy.weight[i, j, s] = error, weight
                largest, total = max(largest, abs(error * weight)), total + abs(error * weight)
    return largest if math.isfinite(total) else math.inf


@inline
def _move(policy: TwoAssetPolicy, at: tuple[int, int, int, int], drift: float, above: float, below: float) -> None:
    policy.drift[at] = drift
    policy.chain.up[at], policy.chain.down[at] = jump_rates(max(drift, 0.0), min(drift, 0.0), 0.0, above, below)
