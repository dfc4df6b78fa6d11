"""Read the page's text boxes. A bad one gets a message and keeps its last good value; the others still work."""

from collections.abc import Mapping
from typing import NamedTuple

from dashboard.scenario import FIELDS, Scenario, scenario_of
from solver import InputError


class Reading(NamedTuple):
    scenario: Scenario
    messages: dict[str, str]


def read_form(texts: Mapping[str, str], last_good: Mapping[str, float], grid: str = "paper") -> Reading:
    values, messages = {}, {}
    for name in (name for name in FIELDS if name in texts):
        try:
            values[name] = FIELDS[name].read(name, texts[name])
        except InputError as error:
            messages[name] = str(error)
            values |= {name: last_good[name]} if name in last_good else {}
    return _reconcile(values, dict(last_good), messages, grid)


def _reconcile(values: dict[str, float], last_good: dict[str, float], messages: dict[str, str], grid: str) -> Reading:
    """Undo changes that are fine alone but not together, such as a low income above the high one."""
    while True:
        try:
            return Reading(scenario_of(values, grid), messages)
        except InputError as error:
            changed = [name for name in error.names if values.get(name) != last_good.get(name)]
            if not changed:  # even the last good values are bad, so fall back on the defaults
                last_good, changed = {}, [name for name in error.names if name in values]
            culprit = changed[0]
            messages[culprit] = str(error)
            values.pop(culprit, None)
            values |= {culprit: last_good[culprit]} if culprit in last_good else {}
