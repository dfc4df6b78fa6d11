"""One state of the game, and everything that a solution says about it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.declaration import Quantity, declare, unknown, validate
from solver.game.derivatives import euler_distortions
from solver.game.equilibrium import Equilibrium
from solver.game.parameters import Parameters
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
        return LEVELS.index(self.y), LEVELS.index(self.y_prime)

    def index(self, nodes: Array) -> tuple[int, int, int, int]:
        """The nearest state `[w, w', y, y']` of a grid. Policies jump at zero, so no savings are rounded away."""
        i, j = (max(int(np.abs(nodes - wealth).argmin()), int(wealth > 0)) for wealth in (self.w, self.w_prime))
        return i, j, *self.incomes


def usual_state(p: Parameters) -> State:
    """She is comfortable and he is nearly broke. The paper does not say where its Figure 6 starts; this is like it."""
    return State(w=round(6.2 * (p.y_low + p.y_high), 9), w_prime=round(0.4 * (p.y_low + p.y_high), 9))


class Position(NamedTuple):
    """One player at one state. `motive` is NaN for someone who has nothing to give."""

    wealth: float
    income: float
    consumption: float
    consumption_alone: float
    gift: float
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
    at, levels = state.index(eq.w), (eq.parameters.y_low, eq.parameters.y_high)
    her, his = (
        Position(
            wealth=float(eq.w[own[0]]),
            income=levels[own[1]],
            consumption=float(player.consumption[at]),
            consumption_alone=float(player.alone.consumption[own]),
            gift=float(player.gift[at]),
            drift=float(player.drift[at]),
            drift_alone=float(player.alone.drift[own]),
            motive=float(player.motive[at]),
            distortion=float(distortion[at]),
            stake=float(player.risky_share[at]),
        )
        for player, own, distortion in zip((eq.her, eq.his), (at[::2], at[1::2]), euler_distortions(eq), strict=True)
    )
    region = str(regions(her.gift + his.gift, max(her.distortion, his.distortion)))
    if eq.efficiency is None:
        return Snapshot(her, his, region, np.nan, np.nan)
    return Snapshot(her, his, region, float(eq.efficiency.inefficiency[at]), float(eq.efficiency.her_weight[at]))


def regions(gifts: Array | float, distortion: Array | float) -> Array:
    """The name of each state's region, given what is given there and the larger Euler distortion."""
    return np.where(gifts > 0, "transfer", np.where(distortion > DISTORTED, "overconsumption", "self-sufficient"))
