"""Declare a parameter once; validation, flags, controls, links and cache keys all read that declaration.

A parameter is one number (`Quantity`), a choice among words (`Menu`) or a list (`Numbers`). It is a field of a
`Declared` class, which remembers whether it was set or left out.
"""

import dataclasses
import difflib
import functools
import math
import re
import sys
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

import numpy as np

from solver.core.habits import gross_return, name_advice
from solver.core.plain import ROUNDING, as_number, as_row
from solver.numerics import Array

Kind = TypeVar("Kind", bound="Declared")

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
            hint = f" (for {number:g} per cent, write {number:g}%)" if self._may_be_percent(number) else ""
            hint += f", {self.too_low}" if self.too_low and number < self.low else ""
            raise self._refuse(name, f"got {_shorten(str(number).removesuffix('.0'))}{hint}", number)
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


def declare(default: Any, meaning: Any) -> Any:
    """Return a dataclass field that carries its declaration: a Quantity, a Menu or Numbers."""
    return dataclasses.field(default=default, metadata={"declared": meaning})


def borrow(kind: Any, name: str, **changes: Any) -> Any:
    """Return the field `name` of another dataclass, with `changes` to its Quantity or its `default`."""
    return declare(changes.pop("default", getattr(kind, name)), dataclasses.replace(quantities(kind)[name], **changes))


def quantities(kind: Any) -> dict[str, Quantity]:
    """Return the declared fields of a dataclass that hold one number, by name."""
    return {f.name: x for f in dataclasses.fields(kind) if isinstance(x := f.metadata.get("declared"), Quantity)}


def or_default(name: str, kind: type[Kind], given: Kind | None) -> Kind:
    """Return what a public function was given as its argument `name`, checked."""
    if given is not None and not isinstance(given, kind):
        example = f"{kind.__name__}({next(iter(quantities(kind)))}=...)"
        raise InputError(f"{name} must be a {kind.__name__}, such as {example}; got {type(given).__name__}.")
    return kind() if given is None else given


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


def declared(kind: Any) -> dict[str, Field]:
    """Return the declared fields of a dataclass, by name."""
    return dict(_declared(kind if isinstance(kind, type) else type(kind)))


@functools.cache
def _declared(kind: Any) -> dict[str, Field]:
    return {f.name: f.metadata["declared"] for f in dataclasses.fields(kind) if "declared" in f.metadata}


def leaders(kind: Any) -> dict[str, str]:
    """Return each field of a dataclass that equals another when it is left out, with that other."""
    return {name: each.leader for name, each in quantities(kind).items() if each.leader}


def replacements(kind: Any) -> dict[str, tuple[str, ...]]:
    """Return each list of a dataclass that sets other fields, with those others."""
    return {name: each.replaces for name, each in declared(kind).items() if isinstance(each, Numbers) and each.replaces}


_LEFT_OUT: Any = object()
"""What `dataclasses.replace` reads from a field that was left out, and so hands to the copy."""


class _KeywordError(InputError, TypeError):
    """A class has no such keyword, which Python itself reports as a TypeError."""


class Declared:
    """The base of a frozen, keyword-only dataclass of declared fields, whose `__post_init__` calls `validate`.

    An instance remembers which fields were left out. Such a field reads as a plain value: its default, or what
    `follow` filled in. So whoever passes that value on has set it, while `dataclasses.replace`, copies, pickles
    and saved results leave it out again.
    """

    # Slots keep this record out of `vars`, which holds the fields and nothing else.
    __slots__ = ("__dict__", "__weakref__", "_following", "_is_restored", "_left_out")
    _left_out: frozenset[str]
    _following: frozenset[str]
    _is_restored: bool

    def __new__(cls, *_: Any, **given: Any) -> Self:
        fields: Any = getattr(cls, "__dataclass_fields__", {})
        for name in given.keys() - fields.keys():
            raise _KeywordError(f"{cls.__name__}: {unknown('parameter', name, fields)}", name)
        self = super().__new__(cls)
        Declared._start(self, (name for name in declared(cls) if (x := given.get(name)) is None or x is _LEFT_OUT))
        return self

    def _start(self, left_out: Iterable[str], *, is_restored: bool = False) -> None:
        record = {"_left_out": frozenset(left_out), "_following": frozenset(), "_is_restored": is_restored}
        for name, value in record.items():
            object.__setattr__(self, name, value)

    def _unused(self) -> dict[str, str]:
        """Return each field that has no effect, with the words that follow "has no effect"."""
        return {}

    if not TYPE_CHECKING:  # a type checker would let any attribute pass

        def __getattribute__(self, name: str) -> Any:
            # `replace(p, xi=1)` and `replace(p, xi=1, xi_prime=p.xi_prime)` would call the class with the very same
            # arguments, and Python has no hook for `replace`. Only who reads the field tells the two apart.
            if name in object.__getattribute__(self, "_left_out") and (reader := sys._getframe().f_back):
                is_replace = reader.f_globals is vars(dataclasses) and reader.f_code.co_name in ("replace", "_replace")
                if is_replace:
                    return _LEFT_OUT
            return object.__getattribute__(self, name)

    def __getstate__(self) -> tuple[dict[str, Any], list[str]]:
        return dict(vars(self)), left_out(self)

    def __setstate__(self, state: Any) -> None:
        values, names = state if isinstance(state, tuple) else (state, None)
        self._start(_probably_left_out(type(self), values) if names is None else names, is_restored=True)
        type(self).__init__(self, **values)


def validate(instance: Declared) -> None:
    """Check and normalise every declared field. One that `follows` may be None. Warn of one that was set in vain."""
    for name, meaning in declared(instance).items():
        if (value := getattr(instance, name)) is _LEFT_OUT:
            value = getattr(type(instance), name)
        object.__setattr__(instance, name, None if value is None and meaning.follows else meaning.check(name, value))
    if not instance._is_restored:
        _warn_of_unused(instance)


def is_set(instance: Declared, name: str) -> bool:
    """Say whether a field was given a value, even if that is the one that it would have had."""
    return name not in instance._left_out and getattr(instance, name) is not None


def follow(instance: Declared, name: str, value: Any) -> None:
    """Fill in a field with a value that comes from other fields, unless it was set."""
    if not is_set(instance, name):
        object.__setattr__(instance, name, value)
        object.__setattr__(instance, "_following", instance._following | {name})


def stated(instance: Declared) -> dict[str, Any]:
    """Return the values of the fields that follow no others. They make the same instance again."""
    return {name: x for name, x in vars(instance).items() if name not in instance._following}


def unused(instance: Declared) -> dict[str, str]:
    """Return each field that has no effect, given the others, with the words that follow "has no effect"."""
    return instance._unused()


def left_out(instance: Declared) -> list[str]:
    """Name the fields that were left out, for `restore`."""
    return sorted(instance._left_out)


def restore(kind: type[Kind], values: Mapping[str, Any], names: Iterable[str] | None) -> Kind:
    """Make an instance again from its values, and the `names` that were left out; None if those were not kept."""
    instance = kind.__new__(kind)
    instance.__setstate__((values, names))
    return instance


def _probably_left_out(kind: type, values: Mapping[str, Any]) -> set[str]:
    """Read values as the releases that kept no record solved them: what equals its default or its leader is that."""
    filled = {field.name for field in dataclasses.fields(kind) if field.type is float}  # the rest were kept as None
    names = {name for name in declared(kind) if values.get(name) in (None, getattr(kind, name))}
    names |= {name for name, leader in leaders(kind).items() if name in filled and values[name] == values[leader]}
    return names.union(*(others for name, others in replacements(kind).items() if values.get(name)))


def _warn_of_unused(instance: Declared) -> None:
    """Tell whoever called from Python. The commands, the API and the page have their own ways to say it."""
    reasons = {name: why for name, why in unused(instance).items() if is_set(instance, name)}
    if reasons and all(is_set(instance, name) or getattr(instance, name) is None for name in declared(instance)):
        # A record that spells out every field, as `asdict` does, has chosen only what differs from the default.
        usual = type(instance)()
        reasons = {name: why for name, why in reasons.items() if getattr(instance, name) != getattr(usual, name)}
    frame: Any = sys._getframe()
    level, package = 1, "solver"
    while reasons and frame.f_back and package in ("solver", "dataclasses"):
        frame, level = frame.f_back, level + 1
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
    for name, why in reasons.items() if package != "dashboard" else ():
        warnings.warn(f"{name} has no effect {why}.", stacklevel=level)


def check_years(years: Iterable[float]) -> Array:
    """Return as an array the years at which a user asks for a law, or raise an InputError."""
    if (listed := as_row(years)) is None:
        raise InputError(f"years must be a list, such as [1, 10]; got {_shorten(repr(years))}.", "years")
    year = Quantity("Year", "", "", low=0, high=1e6, slider=(0, 100, 1))
    times = np.array([year.check("Each year", each) for each in listed])
    if (np.diff(times) < 0).any():
        raise InputError("years must not decrease.", "years")
    return times
