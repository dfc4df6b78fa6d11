"""The limits on what may be asked of a server, checked before any work is planned."""

import math
from collections.abc import Iterable, Sequence

from dashboard.models import Setup
from dashboard.scenario import Scenario
from dashboard.settings import Settings, variable
from solver import InputError, Parameters

MOST_SNAPSHOT_NODES = 600_000
"""Snapshots times the nodes of the lattice. That is 77 MB, which has to pass through the cache to a page."""
MOST_ASSESSED_NODES = 151
"""A family's assessment on so many takes 0.6 GB, and most of the minute that a job is given."""


def check_nodes(scenarios: Iterable[Scenario], settings: Settings) -> None:
    for each in scenarios:
        _check_game(each.parameters, each.grid.nodes, settings)


def check_setup(setup: Setup, settings: Settings) -> None:
    """A model with one axis of wealth is small whatever its nodes."""
    values = setup.values
    if setup.model.extends_the_game:
        _check_game(setup.arguments["parameters"], values["nodes"], settings)
    if "snapshots" in values and values["snapshots"] > (most := MOST_SNAPSHOT_NODES // values["nodes"] ** 2):
        raise InputError(f"On so many nodes, a server keeps at most {most} snapshots; got {values['snapshots']}.")
    if "insurance" in setup.arguments and values["nodes"] > MOST_ASSESSED_NODES:
        limit = f"A server assesses a family on at most {MOST_ASSESSED_NODES} nodes; got {values['nodes']}."
        raise InputError(f"{limit} For more, use the command line.")
    if "b_nodes" in values and values["b_nodes"] * values["a_nodes"] > settings.max_nodes**2:
        raise InputError(
            f"This server takes at most {settings.max_nodes} × {settings.max_nodes} nodes, or as many in another shape "
            f"({variable('max_nodes')}); got {values['b_nodes']} × {values['a_nodes']}."
        )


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
