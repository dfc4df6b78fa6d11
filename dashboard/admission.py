"""The limits on what may be asked of a server, checked before any work is planned."""

import math
from collections.abc import Iterable, Sequence

from dashboard.models import Setup
from dashboard.scenario import Scenario
from dashboard.settings import Settings, variable
from solver import InputError, Parameters

MOST_SNAPSHOT_NODES = 600_000
"""Snapshots times the nodes of the lattice. That is 77 MB, which has to pass through the cache to a page."""


def check_nodes(scenarios: Iterable[Scenario], settings: Settings) -> None:
    for each in scenarios:
        _check_game(each.parameters, each.grid.nodes, settings)


def check_setup(setup: Setup, settings: Settings) -> None:
    """One household is small whatever its nodes."""
    if setup.model.extends_the_game:
        _check_game(setup.arguments["parameters"], setup.arguments["grid"].nodes, settings)
    if (kept := setup.values.get("snapshots", 0)) > (most := MOST_SNAPSHOT_NODES // setup.values["nodes"] ** 2):
        raise InputError(f"On so many nodes, a server keeps at most {most} snapshots; got {kept}.")


def _check_game(p: Parameters, nodes: int, settings: Settings) -> None:
    _check(nodes, "nodes", "max_nodes", settings)
    if any(len(levels) != 2 for levels in (p.incomes, p.incomes_prime) if levels):
        # Each other count of states has kernels of its own, and compiling them would hold a worker for many seconds.
        raise InputError("A server takes two levels of income for each player. For others, use the command line.")


def check_sweep(axes: Sequence[tuple[str, Sequence[float]]], settings: Settings) -> None:
    if not settings.max_sweep:
        raise InputError(f"Sweeps are turned off on this server ({variable('max_sweep')}).")
    _check(math.prod(len(values) for _, values in axes), "points in a sweep", "max_sweep", settings)
    _check(max(dict(axes).get("nodes", [0])), "nodes", "max_nodes", settings)


def _check(asked: float, what: str, limit: str, settings: Settings) -> None:
    if asked > (most := getattr(settings, limit)):
        raise InputError(f"This server takes at most {most:,} {what} ({variable(limit)}); got {asked:,.0f}.")
