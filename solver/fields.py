"""Parameters that are not one number: a choice among words, a list of numbers, and a matrix of rates."""

import dataclasses
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from solver.core.declaration import InputError, Quantity, one_of

Row = tuple[float, ...]
Matrix = tuple[Row, ...]


@dataclass(frozen=True)
class Menu:
    """`labels` gives each word that may be chosen its name on a control."""

    label: str
    help: str
    labels: Mapping[str, str]
    symbol: str = ""
    follows: None = None

    @property
    def allowed(self) -> str:
        *others, last = self.labels
        return f"{', '.join(others)} or {last}"

    def check(self, name: str, value: object) -> str:
        try:
            return one_of(name, self.labels, value.replace("-", "_") if isinstance(value, str) else value)
        except InputError as error:
            raise InputError(str(error), name) from None

    def read(self, name: str, text: str) -> str:
        return self.check(name, "_".join(text.lower().replace("centered", "centred").split()))

    def show(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Numbers:
    """Up to `most` numbers, each an `entry`. As text: `20, 35, 60`."""

    label: str
    help: str
    entry: Quantity
    most: int
    example: str
    follows: str | None = None
    symbol: str = ""

    @property
    def allowed(self) -> str:
        return f"up to {self.most} numbers, such as {self.example}"

    def check(self, name: str, value: object) -> Any:
        return tuple(self._entry(name, x) for x in self._items(name, value))

    def read(self, name: str, text: str) -> Any:
        return self.check(name, self._row(name, text))

    def show(self, value: Any) -> str:
        return ", ".join(repr(x).removesuffix(".0") for x in value)

    def _items(self, name: str, value: object) -> list[Any]:
        items = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) else []
        if not 0 < len(items) <= self.most:
            raise InputError(f"{name} takes {self.allowed}" + (f"; got {len(items)}." if items else "."), name)
        return items

    def _entry(self, name: str, value: Any, *, typed: bool = False) -> float:
        try:
            return (self.entry.read if typed else self.entry.check)(f"Each number in {name}", value)
        except InputError as error:
            raise InputError(str(error), name) from None

    def _row(self, name: str, text: str) -> list[float]:
        """Where spaces or semicolons part the numbers, a comma between two digits belongs to its number."""
        row = unicodedata.normalize("NFKC", text).strip(" \t\r\n[](),;")
        parts = re.split(r"\s*;\s*|\s*,\s+|\s+,?", re.sub(r"\s+%", "%", row)) if row else []
        return [self._entry(name, each, typed=True) for each in (row.split(",") if len(parts) == 1 else parts)]


@dataclass(frozen=True)
class Rates(Numbers):
    """Yearly rates from each state (a row) to each other. As text: `0, 0.1; 0.3, 0`.

    The diagonal may be 0, or minus the rest of its row as in a generator. It is kept as 0.
    """

    @property
    def allowed(self) -> str:
        return f"a square of up to {self.most} rows, such as {self.example}"

    def check(self, name: str, value: object) -> Matrix:
        rows = [Numbers.check(self, name, row) for row in self._items(name, value)]
        for state, row in enumerate(rows):
            others = row[:state] + row[state + 1 :]
            if len(row) != len(rows):
                problem = f"must be square; it has {len(rows)} row(s), and row {state + 1} has {len(row)} number(s)"
            elif min(others, default=0) < 0:
                problem = f"cannot be negative off the diagonal; row {state + 1} has {min(others):g}"
            elif row[state] and not math.isclose(-row[state], sum(others), rel_tol=1e-3):
                problem = f"holds rates, not probabilities, so its diagonal is 0; row {state + 1} has {row[state]:g}"
            else:
                continue
            raise InputError(f"{name} {problem}.", name)
        return tuple((*row[:state], 0.0, *row[state + 1 :]) for state, row in enumerate(rows))

    def read(self, name: str, text: str) -> Matrix:
        return self.check(name, [row for each in re.split(r"[;\]\n]", text) if (row := self._row(name, each))])

    def show(self, value: Matrix) -> str:
        return "; ".join(Numbers.show(self, row) for row in value)


Field = Quantity | Menu | Numbers


def declared(kind: Any) -> dict[str, Field]:
    """The declared fields of a dataclass, by name."""
    return {f.name: f.metadata["declared"] for f in dataclasses.fields(kind) if "declared" in f.metadata}
