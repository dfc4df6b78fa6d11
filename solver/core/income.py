"""Income as a Poisson process: a few levels, and yearly rates of moving between them."""

from typing import NamedTuple

import numpy as np

from solver.core.declaration import InputError, Matrix, Numbers, Quantity, Rates, Row
from solver.numerics import Array

_NOTHING_TO_EAT = "which would leave someone broke with nothing to eat"
LEVEL = Quantity("Income", "y", "", low=0.001, high=1e7, slider=(1, 100, 1), too_low=_NOTHING_TO_EAT)
SWITCH_RATE = Quantity(
    "Switching rate",
    "λ",
    "Yearly rate at which income switches between low and high.",
    low=0.001,
    high=20,
    slider=(0.05, 2, 0.01),
    kind="fraction",
    too_low="and an income that never switches has no one long run",
)
_RATE = Quantity("Rate", "", "", low=-125, high=5, slider=(0, 1, 0.01), kind="fraction")


def levels_field(label: str, whose: str, most: int, follows: str) -> Numbers:
    return Numbers(label, f"Every level of {whose} income, from the lowest up.", LEVEL, most, "20, 35, 60", follows)


def rates_field(label: str, whose: str, most: int, follows: str) -> Rates:
    help = f"Yearly rates at which {whose} income moves from each level (a row) to each other."
    return Rates(label, help, _RATE, most, "0, 0.1; 0.3, 0", follows)


class Process(NamedTuple):
    """Income moves between `levels` at the yearly `rates[from, to]`, which are zero on the diagonal."""

    levels: Array
    rates: Array

    @property
    def generator(self) -> Array:
        return self.rates - np.diag(self.rates.sum(axis=1))

    @property
    def scale(self) -> float:
        """The lowest income plus the highest."""
        return float(self.levels[0] + self.levels[-1])

    @property
    def has_one_long_run(self) -> bool:
        """Whether some level can be reached from every other."""
        reaches = np.linalg.matrix_power(np.eye(self.levels.size) + (self.rates > 0), self.levels.size)
        return bool(reaches.all(axis=0).any())

    @property
    def shares(self) -> Array:
        """The long-run share of each level, starting from equal shares."""
        count = self.levels.size
        shares = np.linalg.solve(1e-12 * np.eye(count) - self.generator.T, np.ones(count))
        return shares / shares.sum()

    @property
    def mean(self) -> float:
        return float(self.shares @ self.levels)


def process(levels: Row, rates: Matrix | None, xi: float, suffix: str = "") -> Process:
    """Build an income process, with the rate xi to each neighbour if `rates` is None. `suffix` ends field names."""
    names, count = (f"incomes{suffix}", f"rates{suffix}"), len(levels)
    if list(levels) != sorted(levels):
        raise InputError(f"{names[0]} must be listed from the lowest up.", names[0])
    if rates is not None and len(rates) != count:
        message = f"{names[1]} needs a row for each level of income: there are {count}, and it has {len(rates)}."
        raise InputError(message, *reversed(names))
    neighbours = np.eye(count, k=1) + np.eye(count, k=-1)
    return Process(np.array(levels), xi * neighbours if rates is None else np.array(rates))


def settle_ends(parameters: object, incomes: Row | None) -> None:
    """Check `y_low` and `y_high` of a frozen dataclass. With a list of incomes, they are its two ends."""
    low, high = (getattr(parameters, name) for name in ("y_low", "y_high"))
    if incomes is None and low > high:
        raise InputError(f"y_low must not exceed y_high; got {low:g} and {high:g}.", "y_low", "y_high")
    for name, value, end in (("y_low", low, min(incomes)), ("y_high", high, max(incomes))) if incomes else ():
        if value not in (end, getattr(type(parameters), name)):
            raise InputError(f"Give incomes or {name}, not both: the list sets every level.", "incomes", name)
        object.__setattr__(parameters, name, end)
