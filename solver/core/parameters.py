"""The parameters that the game and the household share: preferences, returns, the grid and the choices of scheme."""

from dataclasses import replace

from solver.core import habits
from solver.core.declaration import Declared
from solver.core.fields import InputError, Menu, Quantity
from solver.core.income import FASTEST, LEVEL, MOST_WEALTH
from solver.core.verdict import Caveat

RISK_AVERSION = Quantity(
    "Risk aversion", "γ", "Relative risk aversion; 1 is log utility.", low=0.1, high=20, slider=(0.5, 8, 0.1)
)
DISCOUNT_RATE = Quantity(
    "Discount rate",
    "ρ",
    "Yearly rate at which the future is discounted.",
    low=0.001,
    high=0.5,
    slider=(0.01, 0.08, 0.001),
    kind="percent",
    habit=habits.discount_factor,
)
INTEREST_RATE = Quantity(
    "Interest rate",
    "r",
    "Expected yearly return on wealth.",
    low=-0.05,
    high=0.3,
    slider=(0, 0.06, 0.001),
    kind="percent",
    habit=habits.gross_return,
)
VOLATILITY = Quantity(
    "Wealth volatility",
    "σ",
    "Yearly standard deviation of proportional shocks to wealth.",
    low=0,
    high=0.3,
    slider=(0, 0.08, 0.001),
    kind="percent",
    habit=habits.risk_aversion,
)
INCOME_SWITCHING = Quantity(
    "Income switching",
    "ξ",
    "Yearly rate at which income moves to each neighbouring level.",
    low=0,
    high=FASTEST,
    slider=(0, 1, 0.01),
    kind="fraction",
)
LOW_INCOME = replace(LEVEL, label="Low income", symbol="y₁", help="Yearly income in the bad state.")
HIGH_INCOME = replace(LEVEL, label="High income", symbol="y₂", help="Yearly income in the good state.")

YEARS_OF_INCOME = 40
NODES = Quantity("Nodes", "n", "Grid nodes for wealth.", low=5, high=20_001, slider=(11, 501, 10), kind="count")
GRID_TOP = Quantity(
    "Top of the grid",
    "w̄",
    "The highest wealth on the grid.",
    low=0.01,
    high=MOST_WEALTH,
    slider=(500, 12000, 100),
    follows=f"{YEARS_OF_INCOME} × (low + high income)",
)
STRETCH = Quantity(
    "Stretch",
    "b",
    "Crowds the nodes near zero, as sinh(b x); 0 spaces them equally.",
    low=0,
    high=12,
    slider=(0, 5, 0.1),
)

# The appendix's two choices of scheme (sections S.1.4.3, S.1.6 and S.2.3).
DIFFERENCES = Menu(
    "Differences",
    "Read the value's slope on the side that wealth moves to, or across both neighbours.",
    {"upwind": "Upwind", "centred": "Centred"},
)
TOP = Menu(
    "At the top",
    "Turn back whoever would leave the grid, or carry the value past it with a constant third derivative.",
    {"reflect": "Reflect", "extrapolate": "Extrapolate"},
)
CENTRED = Caveat(
    "negative_rates",
    "Centred differences give negative jump rates where the drift outweighs the noise. The long-run law is that of "
    "the chain with just enough noise added to make them zero.",
)


def not_monotone(differences: str, top: str) -> str:
    """Return why a scheme other than the default may have diverged, and what to try."""
    causes = ["centred differences"] if differences == "centred" else []
    if top != "reflect":
        causes.append("extrapolation at the top")
    return (
        f"With {' and '.join(causes)} the scheme is not monotone, and can diverge. "
        "Upwind differences with a reflecting top are stable."
    )


def unscaled(factor: float, *fields: tuple[Declared, str]) -> list[Caveat]:
    """Warn of the `fields` in the units of income that kept their defaults, if incomes are far from theirs.

    factor: the incomes over the default ones.
    """
    kept = {name: x for owner, name in fields if (x := getattr(owner, name)) == getattr(type(owner), name)}
    if not kept or 0.1 < factor < 10:
        return []
    now, scaled = (", ".join(f"{name} = {by * x:.3g}" for name, x in kept.items()) for by in (1, factor))
    text = (
        f"Incomes are {factor:.3g} times the default ones, but what else is in their units did not scale with them: "
        f"{now}. For the same economy in your units, set {scaled}."
    )
    return [Caveat("unscaled", text.replace("e+0", "e").replace("e+", "e"))]


def check_bounded(gamma: float, rho: float, r: float, name: str = "r") -> None:
    if gamma < 1 and rho <= (growth := (1 - gamma) * r):
        message = f"rho must exceed (1 - gamma) {name} = {growth:.2%}, or saving for ever yields unbounded utility"
        raise InputError(f"{message}; got {rho:.2%}.", "rho", name, "gamma")
