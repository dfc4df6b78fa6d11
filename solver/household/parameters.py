"""One household's parameters and its numerical scheme. The defaults are those of one player in the game."""

from dataclasses import dataclass

import numpy as np

from solver.core.declaration import Matrix, Menu, Quantity, Row, declare, validate
from solver.core.income import Process, levels_field, process, rates_field, settle_ends
from solver.core.parameters import (
    DIFFERENCES,
    DISCOUNT_RATE,
    GRID_TOP,
    HIGH_INCOME,
    INCOME_SWITCHING,
    INTEREST_RATE,
    LOW_INCOME,
    NODES,
    RISK_AVERSION,
    STRETCH,
    TOP,
    VOLATILITY,
    YEARS_OF_INCOME,
    check_bounded,
)
from solver.numerics import Array
from solver.numerics.grids import stretched

MOST_LEVELS = 25


@dataclass(frozen=True, kw_only=True)
class HouseholdParameters:
    """Preferences, income and risk. Values are checked on construction; bad ones raise InputError."""

    gamma: float = declare(2.0, RISK_AVERSION)
    rho: float = declare(0.034, DISCOUNT_RATE)
    r: float = declare(0.03, INTEREST_RATE)
    risk: str = declare(
        "proportional",
        Menu(
            "Brownian risk",
            "Shocks to wealth of sigma w; of one size; or of that size, but fading out below a year's income.",
            {"proportional": "Proportional", "additive": "Additive", "vanishing": "Vanishing"},
        ),
    )
    sigma: float = declare(0.03, VOLATILITY)
    shock: float = declare(
        10.0,
        Quantity(
            "Size of shocks",
            "s",
            "Yearly standard deviation of additive or vanishing shocks, in the units of income.",
            low=0,
            high=1e7,
            slider=(0, 50, 0.5),
        ),
    )
    xi: float = declare(0.1, INCOME_SWITCHING)
    y_low: float = declare(25.0, LOW_INCOME)
    y_high: float = declare(50.0, HIGH_INCOME)
    incomes: Row | None = declare(None, levels_field("Incomes", "its", MOST_LEVELS, "the low and the high"))
    rates: Matrix | None = declare(None, rates_field("Rates", "its", MOST_LEVELS, "ξ to each neighbour"))

    def __post_init__(self) -> None:
        validate(self)
        settle_ends(self, self.incomes)
        _ = self.process  # which checks that levels and rates go together
        check_bounded(self.gamma, self.rho, self.r)

    @property
    def process(self) -> Process:
        return process(self.incomes or (self.y_low, self.y_high), self.rates, self.xi)

    @property
    def income_scale(self) -> float:
        return self.y_low + self.y_high

    @property
    def has_one_long_run(self) -> bool:
        return self.process.has_one_long_run

    def volatility(self, w: Array) -> Array:
        """Even additive shocks stop at zero wealth, which they would otherwise make negative."""
        if self.risk == "proportional":
            return self.sigma * w
        return self.shock * (np.tanh(2 * w / self.income_scale) if self.risk == "vanishing" else np.sign(w))


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """How one household's problem is discretised and solved."""

    method: str = declare(
        "implicit",
        Menu(
            "Method",
            "Policy iteration, or the appendix's explicit steps backward in time.",
            {"implicit": "Implicit", "march": "March"},
        ),
    )
    differences: str = declare("upwind", DIFFERENCES)
    top: str = declare("reflect", TOP)
    courant: float = declare(
        0.9,
        Quantity(
            "Step over CFL limit",
            "C",
            "An explicit step's length, over the longest that leaves no probability negative.",
            low=0.05,
            high=3,
            slider=(0.1, 2, 0.05),
            kind="fraction",
        ),
    )
    nodes: int = declare(101, NODES)
    w_max: float | None = declare(None, GRID_TOP)
    stretch: float = declare(0.0, STRETCH)

    def __post_init__(self) -> None:
        validate(self)

    def levels(self, p: HouseholdParameters) -> Array:
        return stretched(self.nodes, self.w_max or YEARS_OF_INCOME * p.income_scale, self.stretch)
