"""What is measured of two-asset households in the long run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.core.statistics import StatisticsMapping, statistic
from solver.household.two_asset.parameters import TwoAssetParameters
from solver.household.two_asset.policy import TwoAssetPolicy
from solver.household.two_asset.problem import LIQUID, TwoAssetProblem, adjustment_cost
from solver.numerics.arrays import Array

POOR_BELOW = 1 / 12
"""Illiquid wealth of less than this many years of mean earnings counts as none."""


@dataclass(frozen=True, kw_only=True)
class TwoAssetStatistics(StatisticsMapping):
    mean_liquid: float | None = statistic("Mean liquid wealth", "wealth", "Liquid wealth, on average.")
    mean_illiquid: float | None = statistic("Mean illiquid wealth", "wealth", "Illiquid wealth, on average.")
    mean_consumption: float | None = statistic("Mean consumption", "wealth", "Yearly consumption, on average.")
    mean_deposit: float | None = statistic(
        "Mean deposit", "wealth", "Yearly deposits less withdrawals, on average. Payroll deposits are not counted."
    )
    mean_cost: float | None = statistic("Mean adjustment cost", "wealth", "What is lost to transactions in a year.")
    mean_value: float | None = statistic("Mean value", "plain", "Discounted felicity, on average.")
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
    """The mass that consumes its cash flow at one of the budget's two kinks.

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
