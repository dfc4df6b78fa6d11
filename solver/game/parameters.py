"""The game's parameters. The defaults are the paper's baseline (its Table 1); rates are per year."""

import dataclasses
import math
from dataclasses import dataclass

from solver.core.declaration import InputError, Quantity, declare, or_default, validate
from solver.core.income import LEVEL, Process, levels_field, process, rates_field, settle_ends
from solver.fields import Matrix, Row

MOST_LEVELS = 5
"""Of each player's income. Work and memory grow with the square of the number of pairs."""


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Preferences, incomes and returns. A name that ends in `_prime` is his, as in the paper.

    Values are checked on construction; bad ones raise InputError. `xi_prime` equals `xi` unless given.
    The last five fields make the two players' risks differ from the paper's, and from each other's.
    """

    alpha: float = declare(
        0.3,
        Quantity(
            "Her altruism",
            "α",
            "The weight she puts on his felicity.",
            low=0,
            high=1,
            slider=(0, 1, 0.01),
            kind="fraction",
        ),
    )
    alpha_prime: float = declare(
        0.2,
        Quantity(
            "His altruism",
            "α′",
            "The weight he puts on her felicity.",
            low=0,
            high=1,
            slider=(0, 1, 0.01),
            kind="fraction",
        ),
    )
    gamma: float = declare(
        2.0,
        Quantity(
            "Risk aversion",
            "γ",
            "Relative risk aversion of both; 1 is log utility.",
            low=0.1,
            high=20,
            slider=(0.5, 8, 0.1),
        ),
    )
    sigma: float = declare(
        0.03,
        Quantity(
            "Wealth volatility",
            "σ",
            "Yearly standard deviation of the shocks to each player's wealth.",
            low=0,
            high=0.3,
            slider=(0, 0.08, 0.001),
            kind="percent",
        ),
    )
    xi: float = declare(
        0.1,
        Quantity(
            "Income switching",
            "ξ",
            "Yearly rate at which her income switches between low and high.",
            low=0,
            high=5,
            slider=(0, 1, 0.01),
            kind="fraction",
        ),
    )
    xi_prime: float = declare(
        None,
        Quantity(
            "His income switching",
            "ξ′",
            "Yearly rate at which his income switches between low and high.",
            low=0,
            high=5,
            slider=(0, 1, 0.01),
            kind="fraction",
            follows="the same as hers",
        ),
    )
    rho: float = declare(
        0.034,
        Quantity(
            "Discount rate",
            "ρ",
            "Yearly rate at which both discount the future.",
            low=0.001,
            high=0.5,
            slider=(0.01, 0.08, 0.001),
            kind="percent",
        ),
    )
    r: float = declare(
        0.03,
        Quantity(
            "Interest rate",
            "r",
            "Expected yearly return on wealth.",
            low=-0.05,
            high=0.3,
            slider=(0, 0.06, 0.001),
            kind="percent",
        ),
    )
    y_low: float = declare(
        25.0, dataclasses.replace(LEVEL, label="Low income", symbol="y₁", help="Yearly income in the bad state.")
    )
    y_high: float = declare(
        50.0, dataclasses.replace(LEVEL, label="High income", symbol="y₂", help="Yearly income in the good state.")
    )
    sigma_prime: float | None = declare(
        None,
        Quantity(
            "His wealth volatility",
            "σ′",
            "Yearly standard deviation of the shocks to his wealth.",
            low=0,
            high=0.3,
            slider=(0, 0.08, 0.001),
            kind="percent",
            follows="the same as hers",
        ),
    )
    incomes: Row | None = declare(None, levels_field("Her incomes", "her", MOST_LEVELS, "the low and the high"))
    rates: Matrix | None = declare(None, rates_field("Her rates", "her", MOST_LEVELS, "ξ to each neighbour"))
    incomes_prime: Row | None = declare(None, levels_field("His incomes", "his", MOST_LEVELS, "the same as hers"))
    rates_prime: Matrix | None = declare(
        None, rates_field("His rates", "his", MOST_LEVELS, "hers, or ξ′ to each neighbour")
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.xi_prime is None:
            object.__setattr__(self, "xi_prime", self.xi)
        settle_ends(self, self.incomes)
        if self.incomes or self.rates or self.incomes_prime or self.rates_prime:
            _ = self.processes  # which checks that levels and rates go together
        check_bounded(self.gamma, self.rho, self.r)

    @property
    def processes(self) -> tuple[Process, Process]:
        """Her income and his. He has her `rates` unless he has levels, rates or a xi of his own."""
        levels = self.incomes or (self.y_low, self.y_high)
        alike = self.incomes_prime is None and self.xi_prime == self.xi
        his_rates = self.rates_prime or (self.rates if alike else None)
        hers = process(levels, self.rates, self.xi)
        return hers, process(self.incomes_prime or levels, his_rates, self.xi_prime, "_prime")

    @property
    def income_scale(self) -> float:
        """The lowest income plus the highest, averaged over the two: about the family's income."""
        hers, his = self.y_low + self.y_high, self.incomes_prime
        return (hers + his[0] + his[-1]) / 2 if his else hers

    @property
    def has_one_long_run(self) -> bool:
        return all(each.has_one_long_run for each in self.processes)

    @property
    def sigmas(self) -> tuple[float, float]:
        return self.sigma, self.sigma if self.sigma_prime is None else self.sigma_prime

    @property
    def mean_sigma(self) -> float:
        """The root mean square of the two, which sets how fast their shares of wealth drift apart."""
        hers, his = self.sigmas
        return hers if hers == his else math.hypot(hers, his) / math.sqrt(2)

    @property
    def a(self) -> float:
        """Her generosity alpha^(1/gamma): the ratio of his consumption to hers that she would choose."""
        return self.alpha ** (1 / self.gamma)

    @property
    def a_prime(self) -> float:
        """His generosity alpha'^(1/gamma)."""
        return self.alpha_prime ** (1 / self.gamma)

    @property
    def perfect_altruism(self) -> bool:
        """Whether the two act as one household, so that who holds the wealth is indeterminate."""
        return self.alpha == self.alpha_prime == 1


def check_bounded(gamma: float, rho: float, r: float, name: str = "r") -> None:
    if gamma < 1 and rho <= (growth := (1 - gamma) * r):
        message = f"rho must exceed (1 - gamma) {name} = {growth:.2%}, or saving for ever yields unbounded utility"
        raise InputError(f"{message}; got {rho:.2%}.", "rho", name, "gamma")


def refuse_perfect_altruism(p: Parameters, what: str) -> None:
    if p.perfect_altruism:
        message = f"{what} needs alpha or alpha_prime below 1: with both at 1, who holds the wealth is indeterminate."
        raise InputError(message, "alpha", "alpha_prime", "a", "a_prime")


def or_baseline(parameters: Parameters | None) -> Parameters:
    return or_default("parameters", Parameters, parameters)
