"""What a fit is asked to do: the parameters that are free, and the targets, as people write them."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from solver.core.fields import InputError, Quantity, one_of, unknown
from solver.core.plain import as_number, as_row
from solver.core.statistics import Meaning
from solver.game.parameters import Parameters

LARGEST = 1e15
LIKELY_ERROR = 0.05
"""A share's standard error that exceeds both this and the share itself has lost its per cent sign."""
PLUS_OR_MINUS = re.compile(r"±|\+/?-")
HOLDABLE = {"a": ("gamma", "alpha"), "a_prime": ("gamma", "alpha_prime"), "xi_prime": ("xi", "xi_prime")}
"""For each thing that may be held: the parameter that would move it, and the one that is set to keep it in place."""


class Moment(NamedTuple):
    """A statistic's name, the value that it is to have, and any standard error of that value."""

    name: str
    value: float
    standard_error: float | None = None


class Free(NamedTuple):
    """A parameter's name, and any bounds that were set for the search."""

    name: str
    low: float | None = None
    high: float | None = None


def as_quantity(meaning: Meaning) -> Quantity:
    """Describe the values that a statistic can be asked to have. A share may be typed in per cent."""
    low, high = max(meaning.bounds[0], -LARGEST), min(meaning.bounds[1], LARGEST)
    if meaning.kind == "share":
        return Quantity(meaning.label, "", meaning.help, max(low, -1), 1, (0, 1, 0.01), "percent")
    return Quantity(meaning.label, "", meaning.help, low, high, (low, high, 1))


def tidy(name: object) -> str:
    return "_".join(str(name).lower().replace("-", " ").replace("_", " ").split())


def key_of(name: object, known: Mapping[str, Meaning]) -> str:
    """A statistic may go by its key or by its label, in any case."""
    return tidy(name) if tidy(name) in known else {tidy(x.label): key for key, x in known.items()}.get(tidy(name), "")


def read_moment(name: object, given: Any, known: Mapping[str, Meaning]) -> Moment:
    """Read a value, a pair of a value and its standard error, or a text such as "14%" or "14% ± 0.5%"."""
    if (key := key_of(name, known)) not in known:
        raise unknown("statistic", name, known)
    if hasattr(given, "error"):  # an Estimate's error is not a standard error
        given = given.value
    parts = PLUS_OR_MINUS.split(given) if isinstance(given, str) else as_row(given)
    if not parts or len(parts) > 2:
        raise InputError(f"The target for {key} must be a number, or a number and its standard error.", key)
    quantity, (value, error) = as_quantity(known[key]), [*parts, None][:2]
    if error is None or (not error.strip() if isinstance(error, str) else math.isnan(as_number(error) or 0)):
        return Moment(key, _number(quantity, key, value))
    if isinstance(value, str) and isinstance(error, str) and "%" in value and "%" not in error:
        raise InputError(f"The target for {key} is in per cent, so write its standard error with % too.", key)
    if (size := _number(quantity, f"The standard error of {key}", error)) <= 0:
        raise InputError(f"The standard error of {key} must be above 0. If it has none, leave it out.", key)
    if quantity.kind == "percent" and size > max(abs(_number(quantity, key, value)), LIKELY_ERROR):
        advice = f"For {size:g} per cent, write {size:g}%."
        raise InputError(f"The standard error of {key} is {quantity.show(size)}, more than its value. {advice}", key)
    return Moment(key, _number(quantity, key, value), size)


def read_moments(targets: Iterable[tuple[object, Any]], known: Mapping[str, Meaning]) -> tuple[Moment, ...]:
    moments = tuple(read_moment(name, given, known) for name, given in targets)
    _refuse_repeats([each.name for each in moments], "has two targets")
    return moments


def read_free(free: Any, known: Mapping[str, Quantity]) -> tuple[Free, ...]:
    """Read "alpha,rho", "alpha=0.1:0.6", a list of such texts, or a mapping from names to pairs of bounds or None."""
    if isinstance(free, Mapping):
        pairs = list(free.items())
    elif isinstance(free, Iterable):
        texts = free.replace(";", ",").split(",") if isinstance(free, str) else map(str, free)
        pairs = [
            (name, ends.split(":") if ends else None)
            for name, _, ends in (x.partition("=") for x in texts if x.strip())
        ]
    else:
        raise InputError(f'free must name parameters, such as ["alpha", "rho"]; got {type(free).__name__}.', "free")
    found = tuple(_free(tidy(name), ends, known) for name, ends in pairs)
    _refuse_repeats([each.name for each in found], "is named twice as a free parameter")
    return found


def read_hold(hold: Any, free: Iterable[Free]) -> tuple[str, ...]:
    """Read the names of what is to stay fixed, and keep those that would otherwise move but are not free themselves."""
    given = [one_of("field to hold", HOLDABLE, x) for x in ([hold] if isinstance(hold, str) else as_row(hold) or ())]
    names = {each.name for each in free}
    return tuple(key for key, (mover, own) in HOLDABLE.items() if key in given and mover in names and own not in names)


def holding(start: Parameters, hold: Iterable[str], values: Mapping[str, float]) -> dict[str, float]:
    """Return the further parameters that keep `hold` as at the `start`, when the free ones have these `values`."""
    return {
        HOLDABLE[name][1]: start.xi_prime if name == "xi_prime" else getattr(start, name) ** values["gamma"]
        for name in hold
    }


def as_read(moments: Iterable[Moment], known: Mapping[str, Meaning], start: Parameters, hold: Iterable[str]) -> str:
    """State the targets in full, so that one that was misread can be seen, and then what is held."""
    listed = []
    for name, value, error in moments:
        show = as_quantity(known[name]).show
        listed.append(
            f"{name} = {show(value)}, with {f'a standard error of {show(error)}' if error else 'no standard error'}"
        )
    held = " and ".join(f"{name} = {getattr(start, name):.6g}" for name in hold)
    return f"Targets, as read: {'; '.join(listed)}.{f' Held fixed: {held}.' if held else ''}"


def _free(name: str, ends: Any, known: Mapping[str, Quantity]) -> Free:
    if name not in known:
        raise unknown("free parameter", name, known)
    if ends is None:
        return Free(name)
    bounds = [_number(known[name], f"A bound on {name}", each) for each in as_row(ends) or ()]
    if len(bounds) != 2 or bounds[0] >= bounds[1]:
        raise InputError(f"The bounds on {name} must be a lower and a higher number, such as 0.1:0.6.", name)
    return Free(name, *bounds)


def _number(quantity: Quantity, name: str, given: Any) -> float:
    return quantity.read(name, given) if isinstance(given, str) else quantity.check(name, given)


def _refuse_repeats(names: list[str], fault: str) -> None:
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"{name} {fault}.", name)
