"""The two-asset household's parameters and grid. The defaults are Sabet and Schneider's (2024)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver.core.declaration import Declared, borrow, declare, validate
from solver.core.fields import InputError, Menu, Quantity
from solver.core.habits import gross_return, positive_limit
from solver.core.income import MOST_INCOME, MOST_WEALTH, SWITCH_RATE, Process
from solver.core.parameters import check_bounded, unscaled
from solver.core.verdict import Caveat
from solver.household.parameters import HouseholdParameters
from solver.numerics import Array
from solver.numerics.grids import quadratic

NEAR_ZERO = 0.01
"""A node within this share of a cell from zero liquid wealth stands for it."""
DEBT_SHARE = 0.3
"""Where nodes crowd at zero, this share of them is in debt."""
_FALL_RATE = replace(
    SWITCH_RATE,
    label="Falling rate",
    symbol="λ₂",
    help="Yearly rate at which high income turns low.",
    follows="the switching rate",
    too_low="",
    leader="switch_rate",
)


def _rate(label: str, symbol: str, help: str, low: float, stop: float) -> Quantity:
    return Quantity(label, symbol, help, low=low, high=0.5, slider=(0, stop, 0.001), kind="percent", habit=gross_return)


def _productivity(label: str, symbol: str, state: str) -> Quantity:
    return Quantity(label, symbol, f"Productivity in the {state} state.", low=0.01, high=100, slider=(0.2, 2, 0.05))


@dataclass(frozen=True, kw_only=True)
class TwoAssetParameters(Declared):
    """The two-asset household's preferences, earnings and accounts. Rates are yearly. Bad values raise InputError.

    gamma, rho: risk aversion and discounting. ra, rb_pos, rb_neg: the illiquid, liquid and borrowing rates.
    chi0, chi1: a deposit d into the illiquid account a costs chi0 |d| + chi1 d^2 / (2a).
    wage, z_low, z_high: yearly earnings are wage times z, and the share `xi` of them goes into that account.
    switch_rate, fall_rate: the rates at which z rises and falls. b_min: the lowest liquid wealth.

    >>> import samaritan
    >>> samaritan.TwoAssetParameters(wage=10).earnings.levels.tolist()
    [8.0, 13.0]
    """

    gamma: float = borrow(HouseholdParameters, "gamma")
    rho: float = borrow(HouseholdParameters, "rho", default=0.05)
    ra: float = declare(0.04, _rate("Illiquid return", "rᵃ", "Yearly return on illiquid wealth.", 0, 0.06))
    rb_pos: float = declare(0.03, _rate("Liquid return", "rᵇ₊", "Yearly return on liquid savings.", -0.05, 0.06))
    rb_neg: float = declare(0.12, _rate("Borrowing rate", "rᵇ₋", "Yearly interest on debt.", -0.05, 0.25))
    chi0: float = declare(
        0.03,
        Quantity(
            "Fee on moves",
            "χ₀",
            "The share of every deposit or withdrawal that is lost. It makes households wait.",
            low=0,
            high=0.99,
            slider=(0, 0.4, 0.005),
            kind="fraction",
        ),
    )
    chi1: float = declare(
        2.0,
        Quantity(
            "Cost of big moves",
            "χ₁",
            "How fast the cost rises with the share of the account that is moved in a year.",
            low=0.01,
            high=1000,
            slider=(0.1, 10, 0.1),
            too_low="and with no convex cost deposits would come in lumps, which this scheme cannot represent",
        ),
    )
    wage: float = declare(
        4.0, Quantity("Wage", "w", "Yearly earnings at a productivity of 1.", 0.001, MOST_INCOME, (1, 10, 0.1))
    )
    xi: float = declare(
        0.1,
        Quantity(
            "Payroll deposit",
            "ξ",
            "The share of earnings that goes straight into the illiquid account, at no cost.",
            low=0,
            high=0.95,
            slider=(0, 0.4, 0.01),
            kind="fraction",
        ),
    )
    z_low: float = declare(0.8, _productivity("Low productivity", "z₁", "bad"))
    z_high: float = declare(1.3, _productivity("High productivity", "z₂", "good"))
    switch_rate: float = declare(0.33333, SWITCH_RATE)
    fall_rate: float | None = declare(None, _FALL_RATE)
    b_min: float = declare(
        -2.0,
        Quantity(
            "Borrowing limit", "b̲", "The lowest liquid wealth.", -MOST_WEALTH, 0, (-10, 0, 0.25), habit=positive_limit
        ),
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.z_low > self.z_high:
            message = f"z_low must not exceed z_high; got {self.z_low:g} and {self.z_high:g}."
            raise InputError(message, "z_low", "z_high")
        best = "ra" if self.ra >= self.rb_pos else "rb_pos"
        check_bounded(self.gamma, self.rho, getattr(self, best), best)

    @property
    def earnings(self) -> Process:
        """The process of earnings, before the payroll deposit."""
        rates = [[0, self.switch_rate], [self.fall_rate or self.switch_rate, 0]]
        return Process(self.wage * np.array([self.z_low, self.z_high]), np.array(rates))


def _nodes(account: str, symbol: str) -> Quantity:
    label, help = f"{account.title()} nodes", f"Grid nodes for {account} wealth."
    return Quantity(label, symbol, help, low=8, high=700, slider=(20, 200, 10), kind="count")


def _top(account: str, symbol: str, stop: float) -> Quantity:
    label, help = f"Most {account} wealth", f"The highest {account} wealth on the grid."
    return Quantity(label, symbol, help, low=0.01, high=MOST_WEALTH, slider=(10, stop, 10))


@dataclass(frozen=True, kw_only=True)
class TwoAssetGrid(Declared):
    """The nodes of both accounts follow a quarter of a cosine, so they crowd at the lower end.

    b_nodes, b_max: the liquid nodes and their top. a_nodes, a_min, a_max: the illiquid ones, and their range.
    zero: "snap" moves the nearest node to zero liquid wealth, and "free" does not. "crowd" gathers the liquid nodes on
        both sides of zero as well, which is far more accurate. Wealth is in the wage's units.

    >>> import samaritan
    >>> samaritan.TwoAssetGrid(a_nodes=30).illiquid().shape
    (30,)
    """

    b_nodes: int = declare(80, _nodes("liquid", "nᵇ"))
    a_nodes: int = declare(70, _nodes("illiquid", "nᵃ"))
    b_max: float = declare(50.0, _top("liquid", "b̄", 200))
    a_max: float = declare(100.0, _top("illiquid", "ā", 400))
    a_min: float = declare(
        1e-6,
        Quantity("Least illiquid wealth", "a̲", "The lowest illiquid wealth.", 0, MOST_WEALTH, (0, 5, 0.1)),
    )
    zero: str = declare(
        "snap",
        Menu(
            "Node at zero",
            "Households gather at zero liquid wealth. Snapping moves the nearest node there, unless it is within "
            f"{NEAR_ZERO:.0%} of a cell already. Crowding gathers nodes on both sides of it, and is the most accurate.",
            {"snap": "Snap", "free": "Free", "crowd": "Crowd"},
        ),
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.a_min > self.a_max / 2:
            raise InputError(f"a_max must be at least twice a_min; got {self.a_max:g}.", "a_max", "a_min")

    def liquid(self, p: TwoAssetParameters) -> Array:
        if self.zero == "crowd":
            in_debt = round(DEBT_SHARE * self.b_nodes) if p.b_min else 0
            return crowded_at_zero(p.b_min, self.b_max, in_debt, self.b_nodes - 1 - in_debt)
        b = _cosine(self.b_nodes, p.b_min, self.b_max)
        if self.zero == "snap" and misses_zero(b):
            b[1 + np.abs(b[1:-1]).argmin()] = 0
        return b

    def illiquid(self) -> Array:
        return _cosine(self.a_nodes, self.a_min, self.a_max)


def unscaled_wealth(p: TwoAssetParameters, grid: TwoAssetGrid) -> list[Caveat]:
    """Warn if the borrowing limit or the grid was left at a default that was meant for other earnings."""
    factor = p.earnings.mean / TwoAssetParameters().earnings.mean
    return unscaled(factor, (p, "b_min"), (grid, "b_max"), (grid, "a_max"))


def crowded_at_zero(b_min: float, b_max: float, debt_cells: int, saving_cells: int) -> Array:
    """Return liquid nodes that crowd at the budget's kinks: the borrowing limit, and both sides of zero."""
    debt = b_min * (1 + np.cos(np.linspace(0, math.pi, debt_cells + 1)[:-1])) / 2
    return np.append(debt if b_min else [], quadratic(np.linspace(0, 1, saving_cells + 1), b_max, bend=4.0))


def misses_zero(b: Array) -> bool:
    above = np.searchsorted(b, 0, side="right")
    return np.abs(b).min() > NEAR_ZERO * (b[above] - b[above - 1])


def _cosine(nodes: int, low: float, high: float) -> Array:
    return np.append(low + (high - low) * (1 - np.cos(np.linspace(0, math.pi / 2, nodes)[:-1])), high)
