"""Read the page's text boxes. A bad one gets a message and keeps its last good value; the others still work."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from dashboard.scenario import FIELDS, Scenario, scenario_of
from solver import InputError
from solver.fields import Field

Made = TypeVar("Made")
Values = Mapping[str, Any]


class Reading(NamedTuple):
    scenario: Scenario
    messages: dict[str, str]


def read_form(texts: Mapping[str, str], last_good: Values, grid: str = "paper") -> Reading:
    return Reading(*read_fields(FIELDS, lambda values: scenario_of(values, grid), texts, last_good))


def read_fields(
    fields: Mapping[str, Field], make: Callable[[Values], Made], texts: Mapping[str, str], last_good: Values
) -> tuple[Made, dict[str, str]]:
    """What `make` makes of the values, and a message for each that was refused."""
    values, messages = {}, {}
    for name in (name for name in fields if name in texts):
        try:
            values[name] = fields[name].read(name, texts[name])
        except InputError as error:
            messages[name] = str(error)
            values |= {name: last_good[name]} if name in last_good else {}
    while True:
        try:
            return make(values), messages
        except InputError as error:  # changes that are fine alone but not together, such as y_low above y_high
            changed = [name for name in error.names if values.get(name) != last_good.get(name)]
            if not changed:  # even the last good values are bad, so fall back on the defaults
                last_good, changed = {}, [name for name in error.names if name in values] or list(values)
            culprit = changed[0]
            messages[culprit] = str(error)
            values.pop(culprit, None)
            values |= {culprit: last_good[culprit]} if culprit in last_good else {}
