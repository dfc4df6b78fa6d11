"""Declare a parameter once; validation, flags, controls, links and cache keys all read that declaration.

A parameter is one number (`Quantity`), a choice among words (`Menu`), a list (`Numbers`) or a matrix (`Rates`).
"""

import dataclasses
import difflib
import math
import numbers
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeVar

import numpy as np

from solver.numerics import Array

Declared = TypeVar("Declared")

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")


class InputError(ValueError):
    """Input cannot be used. `message` says why, and `names` lists the parameters at fault, the likeliest first.

    >>> import samaritan
    >>> samaritan.InputError("nodes must be odd.", "nodes").names
    ('nodes',)
    """

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Quantity:
    """A quantity says what one parameter means and which values it may take.

    `low` and `high` bound what is accepted; `slider` is the (start, stop, step) of the part worth exploring.
    A "percent" is shown as one, and it and a "fraction" may be typed as one. `follows` says in words what
    the parameter equals when it is left out, if that is not a fixed default. `too_low` says why `low` is the bound.
    """

    label: str
    symbol: str
    help: str
    low: float
    high: float
    slider: tuple[float, float, float]
    kind: Literal["number", "fraction", "percent", "count"] = "number"
    follows: str | None = None
    too_low: str = ""

    def show(self, value: float) -> str:
        """Return the value as text that `read` takes back."""
        return f"{100 * value:.12g}%" if self.kind == "percent" else f"{value:.12g}"

    @property
    def allowed(self) -> str:
        noun = "a whole number" if self.kind == "count" else "a number"
        return f"{noun} from {self.show(self.low)} to {self.show(self.high)}"

    def check(self, name: str, value: object) -> float:
        """Return the value as a plain float (an int for a count), or an InputError that names the range."""
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise self._refuse(name, f"got {_shorten(repr(value))}")
        number: Any = value
        if not self._holds(number) or (self.kind == "count" and number != math.floor(number)):
            meant_percent = self.kind in ("percent", "fraction") and 1 <= abs(number) <= 100 * self.high
            hint = f" (for {number:g} per cent, write {number:g}%)" if meant_percent else ""
            hint += f", {self.too_low}" if self.too_low and number < self.low else ""
            raise self._refuse(name, f"got {_shorten(str(number).removesuffix('.0'))}{hint}")
        # Adding zero turns -0.0 into 0.0, so that equal values share a cache key.
        return math.floor(number) if self.kind == "count" else float(number) + 0.0

    def read(self, name: str, text: str) -> float:
        """Read what a person typed: `0.5`, `0,5`, `3%`, `1e-2` or `3 000`."""
        typed = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()
        if not typed:
            raise self._refuse(name, "it is blank")
        percent = typed.endswith("%") and self.kind in ("percent", "fraction")
        digits = typed[:-1].rstrip() if percent else typed
        digits = re.sub(r"(?<=[0-9]) (?=[0-9]{3}\b)", "", digits)
        spellings = [digits.replace(",", ".")]
        if _THOUSANDS.fullmatch(digits):
            spellings.append(digits.replace(",", ""))
        # Decimal keeps "3.4%" exactly equal to 0.034.
        readings = [float(Decimal(s) / (100 if percent else 1)) for s in spellings if _NUMBER.fullmatch(s)]
        if not readings:
            raise self._refuse(name, f'got "{_shorten(typed)}"')
        possible = [reading for reading in readings if self._holds(reading)]
        if len(possible) > 1:
            either = " or ".join(self.show(reading) for reading in possible)
            raise InputError(f'{name} is ambiguous: "{typed}" could mean {either}; write one of those.', name)
        if percent and not possible:
            raise self._refuse(name, f"got {_shorten(typed)}")
        return self.check(name, possible[0] if possible else readings[0])

    def _holds(self, value: Any) -> bool:
        return bool(self.low <= value <= self.high)

    def _refuse(self, name: str, problem: str) -> InputError:
        return InputError(f"{name} must be {self.allowed}; {problem}.", name)


def _shorten(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 24 else text[:23] + "…"


def declare(default: Any, meaning: Any) -> Any:
    """Return a dataclass field that carries its declaration: a Quantity, a Menu, Numbers or Rates."""
    return dataclasses.field(default=default, metadata={"declared": meaning})


def borrow(kind: Any, name: str, **changes: Any) -> Any:
    """Return the field `name` of another dataclass, with `changes` to its Quantity or its `default`."""
    return declare(changes.pop("default", getattr(kind, name)), dataclasses.replace(quantities(kind)[name], **changes))


def quantities(kind: Any) -> dict[str, Quantity]:
    """Return the declared fields of a dataclass that hold one number, by name."""
    return {f.name: x for f in dataclasses.fields(kind) if isinstance(x := f.metadata.get("declared"), Quantity)}


def validate(instance: Any) -> None:
    """Check and normalise every declared field of a frozen dataclass. One that `follows` may be None."""
    for field in dataclasses.fields(instance):
        meaning, value = field.metadata.get("declared"), getattr(instance, field.name)
        if meaning and (value is not None or not meaning.follows):
            object.__setattr__(instance, field.name, meaning.check(field.name, value))


def or_default(name: str, kind: type[Declared], given: Declared | None) -> Declared:
    """Return what a public function was given as its argument `name`, checked."""
    if given is not None and not isinstance(given, kind):
        example = f"{kind.__name__}({next(iter(quantities(kind)))}=...)"
        raise InputError(f"{name} must be a {kind.__name__}, such as {example}; got {type(given).__name__}.")
    return kind() if given is None else given


def suggestion(given: object, known: Iterable[str]) -> str:
    """Return a question that names the nearest of `known`, or an empty string if none is near."""
    near = difflib.get_close_matches(str(given).lower(), list(known), n=1)
    return f'Did you mean "{near[0]}"?' if near else ""


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one or the whole list."""
    names = list(known)
    advice = suggestion(given, names) or f"Choose from {', '.join(names)}."
    return InputError(f'Unknown {what} "{_shorten(str(given))}". {advice}')


def one_of(what: str, known: Collection[str], given: object) -> str:
    """Return `given` if it is among `known`, or else raise an InputError."""
    if not isinstance(given, str) or given not in known:
        raise unknown(what, given, known)
    return given


Row = tuple[float, ...]
Matrix = tuple[Row, ...]


@dataclass(frozen=True)
class Menu:
    """A parameter that is one of a few words. `labels` gives each word its name on a control."""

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
    """A parameter that lists up to `most` numbers, each an `entry`. As text it is `20, 35, 60`."""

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
        """Read a row. Where spaces or semicolons part the numbers, a comma between two digits belongs to its number."""
        row = unicodedata.normalize("NFKC", text).strip(" \t\r\n[](),;")
        parts = re.split(r"\s*;\s*|\s*,\s+|\s+,?", re.sub(r"\s+%", "%", row)) if row else []
        return [self._entry(name, each, typed=True) for each in (row.split(",") if len(parts) == 1 else parts)]


@dataclass(frozen=True)
class Rates(Numbers):
    """A parameter that holds yearly rates from each state (a row) to each other. As text it is `0, 0.1; 0.3, 0`.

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
    """Return the declared fields of a dataclass, by name."""
    return {f.name: f.metadata["declared"] for f in dataclasses.fields(kind) if "declared" in f.metadata}


def check_years(years: Iterable[float]) -> Array:
    """Return as an array the years at which a user asks for a law, or raise an InputError."""
    if not isinstance(years, Iterable):
        raise InputError(f"years must be a list, such as [1, 10]; got {years!r}.", "years")
    year = Quantity("Year", "", "", low=0, high=1e6, slider=(0, 100, 1))
    times = np.array([year.check("Each year", each) for each in years])
    if (np.diff(times) < 0).any():
        raise InputError("years must not decrease.", "years")
    return times
