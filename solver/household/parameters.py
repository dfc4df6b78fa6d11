"""One household's parameters and its numerical scheme. The defaults are those of one player in the game."""

from dataclasses import dataclass

import numpy as np

from solver.core import parameters as shared
from solver.core.declaration import Declared, declare, validate
from solver.core.fields import Matrix, Menu, Quantity, Row
from solver.core.income import ENDS, MOST_INCOME, Process, levels_field, process, rates_field, settle_ends
from solver.core.long_run import LongRun, long_run
from solver.core.verdict import Caveat
from solver.numerics import Array
from solver.numerics.grids import stretched

MOST_LEVELS = 25


@dataclass(frozen=True, kw_only=True)
class HouseholdParameters(Declared):
    """One household's preferences, income and risk. Bad values raise InputError.

    gamma, rho, r, xi, y_low, y_high, incomes, rates: as in `Parameters`.
    risk: "proportional" shocks to wealth have the yearly volatility `sigma`; "additive" and "vanishing" ones have the
        yearly standard deviation `shock`, in the units of income.

    >>> import samaritan
    >>> samaritan.HouseholdParameters(incomes=(20, 35, 60)).y_high
    60.0
    """

    gamma: float = declare(2.0, shared.RISK_AVERSION)
    rho: float = declare(0.034, shared.DISCOUNT_RATE)
    r: float = declare(0.03, shared.INTEREST_RATE)
    risk: str = declare(
        "proportional",
        Menu(
            "Brownian risk",
            "Shocks to wealth of sigma w; of one size; or of that size, but fading out below a year's income.",
            {"proportional": "Proportional", "additive": "Additive", "vanishing": "Vanishing"},
        ),
    )
    sigma: float = declare(0.03, shared.VOLATILITY)
    shock: float = declare(
        10.0,
        Quantity(
            "Size of shocks",
            "s",
            "Yearly standard deviation of additive or vanishing shocks, in the units of income.",
            low=0,
            high=MOST_INCOME,
            slider=(0, 50, 0.5),
        ),
    )
    xi: float = declare(0.1, shared.INCOME_SWITCHING)
    y_low: float = declare(25.0, shared.LOW_INCOME)
    y_high: float = declare(50.0, shared.HIGH_INCOME)
    incomes: Row | None = declare(None, levels_field("Incomes", "its", MOST_LEVELS, "the low and the high", ENDS))
    rates: Matrix | None = declare(None, rates_field("Rates", "its", MOST_LEVELS, "ξ to each neighbour"))

    def __post_init__(self) -> None:
        validate(self)
        settle_ends(self, self.incomes)
        _ = self.process  # which checks that levels and rates go together
        shared.check_bounded(self.gamma, self.rho, self.r)

    def _unused(self) -> dict[str, str]:
        reasons = {"shock" if self.risk == "proportional" else "sigma": f"when risk is {self.risk}"}
        return reasons | ({"xi": "when rates is given"} if self.rates else {})

    @property
    def process(self) -> Process:
        return process(self.incomes or (self.y_low, self.y_high), self.rates, self.xi)

    @property
    def income_scale(self) -> float:
        return self.y_low + self.y_high

    @property
    def has_one_long_run(self) -> bool:
        return self.process.has_one_long_run

    @property
    def long_run(self) -> LongRun:
        return long_run(self, self.sigma if self.risk == "proportional" else 0.0)

    def volatility(self, w: Array) -> Array:
        """Return the size of shocks at each wealth. Even additive ones stop at zero, or wealth would turn negative."""
        if self.risk == "proportional":
            return self.sigma * w
        return self.shock * (np.tanh(2 * w / self.income_scale) if self.risk == "vanishing" else np.sign(w))


@dataclass(frozen=True, kw_only=True)
class Scheme(Declared):
    """A scheme says how one household's problem is discretised and solved.

    method: "implicit", or "march" with steps of `courant` times the CFL limit.
    differences: "upwind" or "centred". top: "reflect" or "extrapolate". nodes, w_max, stretch: as in `Grid`.

    >>> import samaritan
    >>> samaritan.Scheme(nodes=5, w_max=100).levels(samaritan.HouseholdParameters()).tolist()
    [0.0, 25.0, 50.0, 75.0, 100.0]
    """

    method: str = declare(
        "implicit",
        Menu(
            "Method",
            "Policy iteration, or the appendix's explicit steps backward in time.",
            {"implicit": "Implicit", "march": "March"},
        ),
    )
    differences: str = declare("upwind", shared.DIFFERENCES)
    top: str = declare("reflect", shared.TOP)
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
    nodes: int = declare(101, shared.NODES)
    w_max: float | None = declare(None, shared.GRID_TOP)
    stretch: float = declare(0.0, shared.STRETCH)

    def __post_init__(self) -> None:
        validate(self)

    def levels(self, p: HouseholdParameters) -> Array:
        return stretched(self.nodes, self.w_max or shared.YEARS_OF_INCOME * p.income_scale, self.stretch)


def unscaled_shock(p: HouseholdParameters) -> list[Caveat]:
    """Warn if shocks of one size were left at a default that was meant for other incomes."""
    factor = p.income_scale / HouseholdParameters().income_scale
    return [] if p.risk == "proportional" else shared.unscaled(factor, (p, "shock"))
