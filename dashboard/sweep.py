"""A scenario with one or more fields varied over a range: the points, and the table of what was found at each."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dashboard.scenario import FIELDS, RISKS, RIVAL, Scenario, displaced, exactly, idle, idle_gift_speed
from solver import InputError, Parameters
from solver.declaration import Quantity, quantities, unknown
from solver.game.statistics import MEANINGS
from solver.game.summary import Summary

SWEPT = FIELDS | quantities(Parameters)
MOST_POINTS = 100_000
POINTS = Quantity("Points", "", "How many values to try.", low=2, high=MOST_POINTS, slider=(2, 41, 1), kind="count")

Axes = dict[str, tuple[float, ...]]
"""The values that each varied field takes."""


class Point(NamedTuple):
    """`scenario` is None where the values do not go together. `problem` says why a point has no `found`."""

    at: dict[str, float]
    scenario: Scenario | None
    found: Summary | None = None
    problem: str = ""

    @property
    def status(self) -> str:
        """The verdict's status, or else "invalid", "failed" or "not_computed"."""
        if self.found:
            return self.found.verdict.status
        return "invalid" if self.scenario is None else "failed" if self.problem else "not_computed"

    @property
    def message(self) -> str:
        return self.found.verdict.message if self.found else self.problem


class Sweep(NamedTuple):
    """The last axis varies fastest among `points`."""

    axes: Axes
    points: list[Point]

    @property
    def done(self) -> int:
        return sum(point.status != "not_computed" for point in self.points)

    def columns(self) -> dict[str, list[Any]]:
        """One row a point, under the names that `samaritan solve --json` uses."""
        values = [point.scenario.values if point.scenario else point.at for point in self.points]
        found = [point.found for point in self.points]
        risks = [name for name in RISKS if name not in self.axes and any(name in each for each in values)]
        instead = MEANINGS if any(each and each.first_century for each in found) else {}
        return {
            **{name: [each.get(name) for each in values] for name in dict.fromkeys([*self.axes, *FIELDS])},
            **{name: [exactly(each.get(name, "")) for each in values] for name in risks},
            "status": [point.status for point in self.points],
            **{name: [each and each.statistics[name] for each in found] for name in MEANINGS},
            "residual": [each and each.verdict.residual for each in found],
            "message": [point.message for point in self.points],
            "warnings": [" ".join(each.verdict.warnings) if each else "" for each in found],
            "gifts": [point.scenario and point.scenario.gifts for point in self.points],
            "kind": [each.kind if each and each.verdict.is_equilibrium else None for each in found],
            **{f"first_century_{name}": [each and each.first_century.get(name) for each in found] for name in instead},
        }


def evenly(name: str, start: float, stop: float, count: int) -> tuple[float, ...]:
    """Rounded to what a person would type, so that other sweeps find the same points in the cache."""
    digits = ".0f" if SWEPT[name].kind == "count" else ".10g"
    values = np.linspace(start, stop, count)
    values[np.abs(values) < 1e-12 * np.abs(values).max()] = 0
    return tuple(dict.fromkeys(SWEPT[name].check(name, float(f"{value:{digits}}")) for value in values))


def read_axis(text: str) -> tuple[str, tuple[float, ...]]:
    """Read `alpha=0.1:0.5:9`."""
    name, _, extent = text.partition("=")
    name, parts = name.strip().lower().replace("-", "_"), extent.split(":")
    if len(parts) != 3:
        raise InputError(f'--vary takes NAME=FROM:TO:POINTS, such as alpha=0.1:0.5:9; got "{text[:40]}".')
    if name not in SWEPT:
        raise unknown("parameter", name, SWEPT)
    start, stop = (SWEPT[name].read(name, part) for part in parts[:2])
    return name, evenly(name, start, stop, int(POINTS.read("The number of points", parts[2])))


def plan(scenario: Scenario, axes: Sequence[tuple[str, Iterable[float]]]) -> Sweep:
    """Every combination of the axes' values, with nothing found yet."""
    names = [name for name, _ in axes]
    for name in names:
        if name not in SWEPT:
            raise unknown("parameter", name, SWEPT)
        if names.count(name) > 1 or RIVAL.get(name) in names:
            raise InputError(f"A sweep needs different parameters, and {name} is varied twice.")
        if name in idle([*scenario.given, *names]) | displaced(scenario.given.keys() & RISKS):
            raise InputError(f"Varying {name} would have no effect, since a list of rates or incomes replaces it.")
        if name in idle_gift_speed(scenario.gifts):
            raise InputError(f"Varying {name} would have no effect, unless gifts may be made at any time.")
    checked = {name: tuple(SWEPT[name].check(name, value) for value in values) for name, values in axes}
    if not 0 < (count := math.prod(map(len, checked.values()))) <= MOST_POINTS:
        raise InputError(f"A sweep takes from 1 to {MOST_POINTS:,} points; got {count:,}.")
    combinations = itertools.product(*checked.values())
    return Sweep(checked, [_point(scenario, dict(zip(names, values, strict=True))) for values in combinations])


def _point(scenario: Scenario, at: Mapping[str, float]) -> Point:
    try:
        return Point(dict(at), scenario.but(at))
    except InputError as error:
        return Point(dict(at), None, problem=str(error))
