"""The two-asset household's verified solution on a given grid, with the statistics of the long run."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.core.long_run import crowded_top
from solver.core.result import ModelResult, by_state
from solver.core.statistics import StatisticsMapping, statistic
from solver.core.storage import saved_as
from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.household.two_asset.iteration import TwoAssetIterate, solve_problem
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters, misses_zero
from solver.household.two_asset.policy import (
    ILLIQUID,
    LIQUID,
    TwoAssetPolicy,
    TwoAssetProblem,
    adjustment_cost,
)
from solver.numerics import Array
from solver.numerics.chain import matrix
from solver.numerics.clock import clock
from solver.numerics.crra import offset
from solver.numerics.forward_equation import Motion, closed_classes, lattice_law
from solver.numerics.progress import Progress, part

POOR_BELOW = 1 / 12
"""Illiquid wealth of less than this many years of mean earnings counts as none."""


@dataclass(frozen=True, kw_only=True)
class TwoAssetStatistics(StatisticsMapping):
    mean_liquid: float | None = statistic("Mean liquid wealth", "wealth", "Liquid wealth, on average.", signed=True)
    mean_illiquid: float | None = statistic("Mean illiquid wealth", "wealth", "Illiquid wealth, on average.")
    mean_consumption: float | None = statistic("Mean consumption", "wealth", "Yearly consumption, on average.")
    mean_deposit: float | None = statistic(
        "Mean deposit",
        "wealth",
        "Yearly deposits less withdrawals, on average. Payroll deposits are not counted.",
        signed=True,
    )
    mean_cost: float | None = statistic("Mean adjustment cost", "wealth", "What is lost to transactions in a year.")
    mean_value: float | None = statistic("Mean value", "plain", "Discounted felicity, on average.", signed=True)
    hand_to_mouth: float | None = statistic(
        "Hand to mouth", "share", "Share that stays at zero liquid wealth or at the borrowing limit."
    )
    wealthy_hand_to_mouth: float | None = statistic(
        "Wealthy hand to mouth", "share", "Share that does so with at least a month's mean earnings in illiquid wealth."
    )
    poor_hand_to_mouth: float | None = statistic(
        "Poor hand to mouth", "share", "Share that does so with less than a month's mean earnings in illiquid wealth."
    )
    in_debt: float | None = statistic("In debt", "share", "Share below the node of zero liquid wealth.")
    at_limit: float | None = statistic("At the borrowing limit", "share", "Share that can borrow no more.")
    depositing: float | None = statistic("Depositing", "share", "Share that pays into the illiquid account.")
    inactive: float | None = statistic("Inactive", "share", "Share that neither deposits nor withdraws.")
    withdrawing: float | None = statistic("Withdrawing", "share", "Share that draws on the illiquid account.")


def zero_node(b: Array) -> int:
    return int(np.abs(b).argmin())


def is_poor(p: TwoAssetParameters, a: Array) -> NDArray[np.bool_]:
    return a < POOR_BELOW * p.earnings.mean


def living_hand_to_mouth(b: Array, liquid_drift: Array, mass: Array) -> Array:
    """Return the mass that consumes its cash flow at one of the budget's two kinks.

    Those who are just leaving such a node are not counted: their mass vanishes as the grid is refined.
    """
    at_a_kink = np.isin(np.arange(b.size), [0, zero_node(b)])[:, np.newaxis, np.newaxis]
    return mass * (at_a_kink & (liquid_drift == 0))


def measure(
    p: TwoAssetParameters, problem: TwoAssetProblem, policy: TwoAssetPolicy, value: Array, mass: Array
) -> TwoAssetStatistics:
    b, a, d = problem.b, problem.a, policy.deposit
    stuck = living_hand_to_mouth(b, policy.drift[..., LIQUID], mass).sum(axis=(0, 2))
    poor = is_poor(p, a)

    def mean(values: ArrayLike) -> float:
        return float(np.multiply(mass, values).sum())

    return TwoAssetStatistics(
        mean_liquid=mean(b[:, np.newaxis, np.newaxis]),
        mean_illiquid=mean(a[:, np.newaxis]),
        mean_consumption=mean(policy.consumption),
        mean_deposit=mean(d),
        mean_cost=mean(adjustment_cost(p, d, a[:, np.newaxis])),
        mean_value=mean(value),
        hand_to_mouth=float(stuck.sum()),
        wealthy_hand_to_mouth=float(stuck[~poor].sum()),
        poor_hand_to_mouth=float(stuck[poor].sum()),
        in_debt=float(mass[: zero_node(b)].sum()),
        at_limit=float(mass[0].sum()),
        depositing=mean(d > 0),
        inactive=mean(d == 0),
        withdrawing=mean(d < 0),
    )


NOT_UNIQUE = Caveat(
    "law_not_unique",
    "The stationary law is not unique: where a household ends up depends on where it starts. Long-run statistics are "
    "undefined; the policies do not depend on them.",
)
NO_WAY_IN = Caveat(
    "no_way_in",
    "With no payroll deposit, an empty illiquid account stays empty, because any deposit into it costs infinitely "
    "much. So the long run may depend on a_min.",
)


@saved_as("two-asset")
@dataclass(frozen=True, eq=False, repr=False)
class TwoAssetSolution(ModelResult):
    """A solved household; read `verdict` first. Arrays are `[b, a, z]`, low productivity first. Flows are per year.

    deposit: what is paid into the illiquid account, besides the payroll deposit; negative for a withdrawal.
    ergodic: the long-run mass at each state; None where the verdict says there is no such law.
    """

    parameters: TwoAssetParameters
    grid: TwoAssetGrid
    verdict: Verdict
    statistics: TwoAssetStatistics
    b: Array
    a: Array
    value: Array
    consumption: Array
    deposit: Array
    liquid_drift: Array
    illiquid_drift: Array
    ergodic: Array | None
    seconds: dict[str, float]

    def columns(self) -> dict[str, Array]:
        axes = {"liquid_wealth": self.b, "illiquid_wealth": self.a, "income": self.parameters.earnings.levels}
        names = "consumption", "deposit", "liquid_drift", "illiquid_drift", "value"
        return by_state(axes, {"mass": self.ergodic} | {name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        return f"<TwoAssetSolution on {self.b.size} x {self.a.size} nodes: {self.verdict.status}>"


def solve_discretised(
    p: TwoAssetParameters, grid: TwoAssetGrid, problem: TwoAssetProblem, progress: Progress
) -> TwoAssetSolution:
    started = clock()
    solution = solve_problem(problem, part(progress, 0, 0.7))
    seconds, policy, value = clock() - started, solution.policy, solution.v + offset(p.gamma) / p.rho
    mass, caveats = None, list(_cautions(p, problem))
    if solution.residual < TOLERANCE and closed_classes(matrix(policy.chain)) > 1:
        caveats.insert(0, NOT_UNIQUE)
    elif solution.residual < TOLERANCE:
        mass = lattice_law(Motion(policy.chain), part(progress, 0.7, 1))
        caveats += crowded_top(problem.b, mass.sum(axis=1), "b_max")
        caveats += crowded_top(problem.a, mass.sum(axis=0), "a_max")
    return TwoAssetSolution(
        parameters=p,
        grid=grid,
        verdict=_verify(solution, caveats),
        statistics=TwoAssetStatistics() if mass is None else measure(p, problem, policy, value, mass),
        b=problem.b,
        a=problem.a,
        value=value,
        consumption=policy.consumption,
        deposit=policy.deposit,
        liquid_drift=policy.drift[..., LIQUID].copy(),
        illiquid_drift=policy.drift[..., ILLIQUID].copy(),
        ergodic=mass,
        seconds={"solve": seconds, "total": clock() - started},
    )


def _cautions(p: TwoAssetParameters, problem: TwoAssetProblem) -> Iterator[Caveat]:
    for name in (name for name in ("ra", "rb_pos") if getattr(p, name) >= p.rho):
        text = f"{name} is not below rho, so wealth may grow without bound. Then only the top of the grid stops it."
        yield Caveat("may_grow", text)
    if problem.resting[-1].min() <= -(1 - p.chi0) * problem.a[-1] / p.chi1:
        yield Caveat(
            "illiquid_grows",
            "Even at a_max, more flows into the illiquid account than it pays to withdraw, so it grows until the grid "
            "stops it. Lower chi1 or ra, or raise a_max.",
        )
    if p.xi == 0:
        yield NO_WAY_IN
    if p.rb_neg != p.rb_pos and misses_zero(problem.b):
        yield Caveat(
            "no_node_at_zero",
            "No node lies at zero liquid wealth, so the shares hand to mouth and in debt are rough. Set zero to snap.",
        )


def _verify(solution: TwoAssetIterate, caveats: list[Caveat]) -> Verdict:
    residual = solution.residual
    if residual < TOLERANCE:
        return Verdict.of("solved", "the household's equation holds at every node.", residual, caveats)
    advice = "Try another grid."
    if solution.refused > solution.steps / 4:
        advice = (
            f"{solution.refused} of {solution.steps} steps were discarded, because the value would have fallen with "
            "wealth. That happens where the withdrawal forced at a_max costs more than it frees: lower chi1 or ra."
        )
    return Verdict.of("not_converged", f"{stalled(residual)}. {advice}", residual, caveats)
