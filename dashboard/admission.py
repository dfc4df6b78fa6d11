"""The limits on what may be asked of a server, checked before any work is planned."""

import math
from collections.abc import Iterable, Sequence

from dashboard.scenario import Scenario
from dashboard.settings import Settings, variable
from solver import InputError


def check_nodes(scenarios: Iterable[Scenario], settings: Settings) -> None:
    _check(max(each.grid.nodes for each in scenarios), "nodes", "max_nodes", settings)


def check_sweep(axes: Sequence[tuple[str, Sequence[float]]], settings: Settings) -> None:
    if not settings.max_sweep:
        raise InputError(f"Sweeps are turned off on this server ({variable('max_sweep')}).")
    _check(math.prod(len(values) for _, values in axes), "points in a sweep", "max_sweep", settings)
    _check(max(dict(axes).get("nodes", [0])), "nodes", "max_nodes", settings)


def _check(asked: float, what: str, limit: str, settings: Settings) -> None:
    if asked > (most := getattr(settings, limit)):
        raise InputError(f"This server takes at most {most:,} {what} ({variable(limit)}); got {asked:,.0f}.")
