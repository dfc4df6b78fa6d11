"""The kinds of parameter, and how each is checked and read from text.

A parameter is one number (`Quantity`), a choice among words (`Menu`) or a list (`Numbers`).
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np

from solver.core.habits import gross_return, name_advice
from solver.core.plain import ROUNDING, as_number, as_row
from solver.numerics import Array

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_POINTED_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+|\.[0-9]{3})")
"""Points part thousands only before a decimal comma, or if there are several. A single one is a decimal point."""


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
    the parameter equals when it is left out, if that is not a fixed default. `leader` names the field that it then
    equals, if there is one. `too_low` says why `low` is the bound. `habit` advises on a refused number that looks like
    another convention.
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
    leader: str = ""
    habit: Callable[[float], str] | None = None

    def show(self, value: float) -> str:
        """Return the value as text that `read` takes back."""
        return f"{100 * value:.12g}%" if self.kind == "percent" else f"{value:.12g}"

    @property
    def allowed(self) -> str:
        noun = "a whole number" if self.kind == "count" else "a number"
        return f"{noun} from {self.show(self.low)} to {self.show(self.high)}"

    def check(self, name: str, value: object) -> float:
        """Return the value as a plain float (an int for a count), or an InputError that names the range."""
        if (number := as_number(value)) is None:
            raise self._refuse(name, f"got {_shorten(repr(value))}")
        end = min(max(number, self.low), self.high)
        if abs(number - end) <= ROUNDING * (abs(end) or 1):  # arithmetic, as in np.arange, may overshoot an end
            number = end
        if not self._holds(number) or (self.kind == "count" and number != math.floor(number)):
            hint = (
                f" (for {number:g} per cent, write {number:g}% or {number / 100:g})"
                if self._may_be_percent(number)
                else ""
            )
            hint += f", {self.too_low}" if self.too_low and number < self.low else ""
            raise self._refuse(name, f"got {_shorten(str(number).removesuffix('.0'))}{hint}", number)
        # Adding zero turns -0.0 into 0.0, so that equal values share a cache key.
        return math.floor(number) if self.kind == "count" else float(number) + 0.0

    def read(self, name: str, text: str) -> float:
        """Read what a person typed: `0.5`, `0,5`, `3%`, `1e-2`, `3 000` or `1.250,5`."""
        typed = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()
        if not typed:
            raise self._refuse(name, "it is blank")
        percent = typed.endswith("%") and self.kind in ("percent", "fraction")
        digits = typed[:-1].rstrip() if percent else typed
        digits = re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3}\b)", "", digits)
        digits = digits.replace(".", "") if _POINTED_THOUSANDS.fullmatch(digits) else digits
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
            raise self._refuse(name, f"got {_shorten(typed)}", readings[0])
        return self.check(name, possible[0] if possible else readings[0])

    def _holds(self, value: Any) -> bool:
        return bool(self.low <= value <= self.high)

    def _may_be_percent(self, number: float) -> bool:
        """Say whether a refused number is far too large, and would be an ordinary one if it were in per cent.

        One that is only somewhat too large was probably meant, and a hundredth of it would be a silent error.
        """
        if self.kind not in ("percent", "fraction") or self.high > 1 or abs(number) < 2 * self.high:
            return False
        is_gross = self.habit is gross_return and number != 1 and gross_return(number)
        return abs(number) >= 1 and not is_gross and self._holds(number / 100)

    def _refuse(self, name: str, problem: str, number: float | None = None) -> InputError:
        advice = self.habit(number) if self.habit and number is not None else ""
        return InputError(f"{name} must be {self.allowed}; {problem}. {advice}".strip(), name)


def _shorten(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 24 else text[:23] + "…"


def suggestion(given: object, known: Iterable[str]) -> str:
    """Say what takes the place of another library's name, or ask after the nearest of `known`. It may be empty."""

    def bare(name: str) -> str:
        """The dashes that start every flag would make any two of them look alike."""
        return name.lstrip("-").replace("-", "_")

    names, word = {bare(name): name for name in known}, bare(str(given))[:100]
    near = difflib.get_close_matches(word.lower(), list(names), n=1)
    return name_advice(word, names) or (f'Did you mean "{names[near[0]]}"?' if near else "")


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one or the whole list."""
    names = list(known)
    advice = suggestion(given, names) or f"Choose from {', '.join(names)}."
    return InputError(f'Unknown {what} "{_shorten(str(given))}". {advice}')


def one_of(what: str, known: Collection[str], given: object) -> str:
    """Return `given` if it is among `known`, or else raise an InputError."""
    if not isinstance(given, str) or given not in known:
        raise unknown(what, given, known)
    return str(given)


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
        typed = unicodedata.normalize("NFKC", text).lower()
        return self.check(name, "_".join(typed.replace("centered", "centred").split()))

    def show(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Numbers:
    """A parameter that lists up to `most` numbers, each an `entry`. As text it is `20, 35, 60`.

    `replaces` names the fields that the list sets when it is given.
    """

    label: str
    help: str
    entry: Quantity
    most: int
    example: str
    follows: str | None = None
    symbol: str = ""
    replaces: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        return f"up to {self.most} numbers, such as {self.example}"

    def check(self, name: str, value: object) -> Any:
        return tuple(self._entry(name, x) for x in self._items(name, as_row(value)))

    def read(self, name: str, text: str) -> Any:
        return self.check(name, self._row(name, text))

    def show(self, value: Any) -> str:
        return ", ".join(repr(x).removesuffix(".0") for x in value)

    def _items(self, name: str, items: list[Any] | None) -> list[Any]:
        if not items or len(items) > self.most:
            raise InputError(f"{name} takes {self.allowed}" + (f"; got {len(items)}." if items else "."), name)
        return items

    def _entry(self, name: str, value: Any, where: str = "", *, typed: bool = False) -> float:
        try:
            return (self.entry.read if typed else self.entry.check)(f"Each number in {where}{name}", value)
        except InputError as error:
            raise InputError(str(error), name) from None

    def _row(self, name: str, text: str, where: str = "") -> list[float]:
        """Read a row. Where spaces or semicolons part the numbers, a comma between two digits belongs to its number."""
        row = unicodedata.normalize("NFKC", text).strip(" \t\r\n[](),;")
        parts = re.split(r"\s*;\s*|\s*,\s+|\s+,?", re.sub(r"\s+%", "%", row)) if row else []
        return [self._entry(name, x, where, typed=True) for x in (row.split(",") if len(parts) == 1 else parts)]


Field = Quantity | Menu | Numbers


def check_years(years: Iterable[float]) -> Array:
    """Return as an array the years at which a user asks for a law, or raise an InputError."""
    if (listed := as_row(years)) is None:
        raise InputError(f"years must be a list, such as [1, 10]; got {_shorten(repr(years))}.", "years")
    year = Quantity("Year", "", "", low=0, high=1e6, slider=(0, 100, 1))
    times = np.array([year.check("Each year", each) for each in listed])
    if (np.diff(times) < 0).any():
        raise InputError("years must not decrease.", "years")
    return times
