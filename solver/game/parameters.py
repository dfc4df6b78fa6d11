"""The game's parameters. The defaults are the paper's baseline (its Table 1); rates are per year."""

from dataclasses import dataclass

from solver.declaration import InputError, Quantity, declare, validate


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Preferences, incomes and returns. A name that ends in `_prime` is his, as in the paper.

    Values are checked on construction; bad ones raise InputError. `xi_prime` equals `xi` unless given.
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
        25.0,
        Quantity(
            "Low income",
            "y₁",
            "Yearly income in the bad state.",
            too_low="which would leave someone broke with nothing to eat",
            low=0.001,
            high=1e7,
            slider=(1, 100, 1),
        ),
    )
    y_high: float = declare(
        50.0,
        Quantity(
            "High income",
            "y₂",
            "Yearly income in the good state.",
            low=0.001,
            high=1e7,
            slider=(1, 100, 1),
        ),
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.xi_prime is None:
            object.__setattr__(self, "xi_prime", self.xi)
        if self.y_low > self.y_high:
            message = f"y_low must not exceed y_high; got {self.y_low:g} and {self.y_high:g}."
            raise InputError(message, "y_low", "y_high")
        growth = (1 - self.gamma) * self.r
        if self.gamma < 1 and self.rho <= growth:
            raise InputError(
                f"rho must exceed (1 - gamma) r = {growth:.2%}, or saving for ever yields unbounded utility; "
                f"got {self.rho:.2%}.",
                "rho",
                "r",
                "gamma",
            )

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


def or_baseline(parameters: Parameters | None) -> Parameters:
    """What a public function was given as its parameters, checked."""
    if parameters is not None and not isinstance(parameters, Parameters):
        kind = type(parameters).__name__
        raise InputError(f"parameters must be a Parameters, such as Parameters(alpha=0.4); got {kind}.")
    return parameters or Parameters()
