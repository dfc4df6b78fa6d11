"""Income as a Poisson process: a few levels, and yearly rates of moving between them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.core.declaration import Declared, follow, is_set
from solver.core.fields import InputError, Matrix, Numbers, Quantity, Row
from solver.core.generator import jump_rates
from solver.core.habits import log_income
from solver.core.plain import aligned, as_list, as_row
from solver.numerics import Array

MOST_INCOME = 1e13
"""Results do not depend on the unit of income. Not far past this, marginal felicity underflows at the highest gamma."""
MOST_WEALTH = 1e5 * MOST_INCOME
"""This leaves room for the widest grid that any analysis takes at the highest income."""
ENDS = ("y_low", "y_high")
FASTEST = 400
"""No yearly rate of switching is above this, which is about once a day."""

_NOTHING_TO_EAT = "which would leave someone broke with nothing to eat"
LEVEL = Quantity("Income", "y", "", 0.001, MOST_INCOME, (1, 100, 1), too_low=_NOTHING_TO_EAT, habit=log_income)
SWITCH_RATE = Quantity(
    "Switching rate",
    "λ",
    "Yearly rate at which income switches between low and high.",
    low=0.001,
    high=FASTEST,
    slider=(0.05, 2, 0.01),
    kind="fraction",
    too_low="and an income that never switches has no one long run",
)
_ENTRY = Quantity("Rate", "", "", low=-25 * FASTEST, high=FASTEST, slider=(0, 1, 0.01), kind="fraction")


@dataclass(frozen=True)
class Rates(Numbers):
    """A parameter that holds yearly rates from each state (a row) to each other. As text it is `0, 0.1; 0.3, 0`.

    The diagonal may be 0, or minus the rest of its row as in a generator. It is kept as 0.
    """

    @property
    def allowed(self) -> str:
        return f"a square of up to {self.most} rows, such as {self.example}"

    def check(self, name: str, value: object) -> Matrix:
        rows, given = [], self._items(name, as_list(aligned(value)))
        for number, each in enumerate(given, start=1):
            if len(row := as_row(each) or []) != len(given):
                problem = f"it has {len(given)} row(s), and row {number} has {len(row)} number(s)"
                raise InputError(f"{name} must be square; {problem}.", name)
            rows.append([self._entry(name, x, f"row {number} of ") for x in row])
        rates = jump_rates(name, sparse.csr_array(np.array(rows)), first_row=1, bare=True)
        return tuple(map(tuple, rates.toarray().tolist()))

    def read(self, name: str, text: str) -> Matrix:
        lines = [line for line in re.split(r"[;\]\n]", text) if line.strip(" \t\r[(),")]
        return self.check(name, [self._row(name, line, f"row {k} of ") for k, line in enumerate(lines, start=1)])

    def show(self, value: Matrix) -> str:
        return "; ".join(Numbers.show(self, row) for row in value)


def levels_field(label: str, whose: str, most: int, follows: str, replaces: tuple[str, ...] = ()) -> Numbers:
    help = f"Every level of {whose} income, from the lowest up."
    return Numbers(label, help, LEVEL, most, "20, 35, 60", follows, replaces=replaces)


def rates_field(label: str, whose: str, most: int, follows: str) -> Rates:
    help = f"Yearly rates at which {whose} income moves from each level (a row) to each other."
    return Rates(label, help, _ENTRY, most, "0, 0.1; 0.3, 0", follows)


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


def settle_ends(parameters: Declared, incomes: Row | None) -> None:
    """Check `y_low` and `y_high`. With a list of incomes they follow its two ends, and may be set to nothing else."""
    low, high = (getattr(parameters, name) for name in ENDS)
    if incomes is None and low > high:
        raise InputError(f"y_low must not exceed y_high; got {low:g} and {high:g}.", *ENDS)
    for name, end in zip(ENDS, (min(incomes), max(incomes)), strict=True) if incomes else ():
        if is_set(parameters, name) and getattr(parameters, name) != end:
            raise InputError(f"Give incomes or {name}, not both: the list sets every level.", "incomes", name)
        follow(parameters, name, end)
