"""One state of the game, and everything that a solution says about it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.core.declaration import Quantity, declare, unknown, validate
from solver.core.long_run import Savers
from solver.game.derivatives import euler_distortions
from solver.game.result import Equilibrium
from solver.numerics.arrays import Array

LEVELS = ("low", "high")
DISTORTED = 0.001
"""The Euler distortion, a year, from which a state counts as one of overconsumption."""


def _wealth(label: str, symbol: str) -> Quantity:
    return Quantity(label, symbol, "0 is broke.", low=0, high=1e10, slider=(0, 2000, 10))


@dataclass(frozen=True, kw_only=True)
class State:
    """Her wealth and his, and whether each income is "low" or "high"."""

    w: float = declare(0.0, _wealth("Her wealth", "w"))
    w_prime: float = declare(0.0, _wealth("His wealth", "w′"))
    y: str = "low"
    y_prime: str = "low"

    def __post_init__(self) -> None:
        validate(self)
        for level in (self.y, self.y_prime):
            if level not in LEVELS:
                raise unknown("income", level, LEVELS)

    @property
    def incomes(self) -> tuple[int, int]:
        """Indices of the lowest level or the highest, however many there are."""
        return -LEVELS.index(self.y), -LEVELS.index(self.y_prime)

    def index(self, nodes: Array) -> tuple[int, int, int, int]:
        """The nearest state `[w, w', y, y']` of a grid. Policies jump at zero, so no savings are rounded away."""
        i, j = (max(int(np.abs(nodes - wealth).argmin()), int(wealth > 0)) for wealth in (self.w, self.w_prime))
        return i, j, *self.incomes


def usual_state(p: Savers) -> State:
    """She is comfortable and he is nearly broke. The paper does not say where its Figure 6 starts; this is like it."""
    return State(w=round(6.2 * p.income_scale, 9), w_prime=round(0.4 * p.income_scale, 9))


class Position(NamedTuple):
    """One player at one state. `motive` is NaN for someone who has nothing to give."""

    wealth: float
    income: float
    consumption: float
    consumption_alone: float
    gift: float
    early_gift: float
    drift: float
    drift_alone: float
    motive: float
    distortion: float
    stake: float


class Snapshot(NamedTuple):
    """The solution at the node nearest to a state. Efficiency is NaN where it is undefined."""

    her: Position
    his: Position
    region: str
    """The region of section 4.2: "transfer", "overconsumption" or "self-sufficient"."""
    inefficiency: float
    her_weight: float


def snapshot(eq: Equilibrium, state: State) -> Snapshot:
    at = state.index(eq.w)
    her, his = (
        Position(
            wealth=float(eq.w[own[0]]),
            income=float(income.levels[own[1]]),
            consumption=float(player.consumption[at]),
            consumption_alone=float(player.alone.consumption[own]),
            gift=float(player.gift[at]),
            early_gift=float(player.early_gift[at]),
            drift=float(player.drift[at]),
            drift_alone=float(player.alone.drift[own]),
            motive=float(player.motive[at]),
            distortion=float(distortion[at]),
            stake=float(player.risky_share[at]),
        )
        for player, own, distortion, income in zip(
            (eq.her, eq.his), (at[::2], at[1::2]), euler_distortions(eq), eq.parameters.processes, strict=True
        )
    )
    region = str(regions(her.gift + his.gift + her.early_gift + his.early_gift, max(her.distortion, his.distortion)))
    if eq.efficiency is None:
        return Snapshot(her, his, region, np.nan, np.nan)
    return Snapshot(her, his, region, float(eq.efficiency.inefficiency[at]), float(eq.efficiency.her_weight[at]))


def regions(gifts: Array | float, distortion: Array | float) -> Array:
    """The name of each state's region, given what is given there and the larger Euler distortion."""
    return np.where(gifts > 0, "transfer", np.where(distortion > DISTORTED, "overconsumption", "self-sufficient"))
