"""How far up a grid must reach for its top not to matter.

Far up, each player is a household alone, and that is solved in milliseconds. So it serves as the probe: the
grid stops at the first doubling where the household is as it would be on the widest one.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.core.long_run import long_run
from solver.game.alone import Sigmas, each_alone
from solver.game.discretisation import discretise_finely
from solver.game.grid import Grid, usual_top
from solver.game.parameters import Parameters
from solver.numerics.arrays import Array

DOUBLINGS = 6
"""The cap."""
UNMOVED = 2e-3
"""The relative change that counts as none."""
FLARE = 6
"""Makes six doublings cost 55% more nodes."""


def widened(p: Parameters, grid: Grid, sigmas: Sigmas) -> Array:
    """The grid's nodes, and if it widens, as many more above them as it needs."""
    if not grid.is_open_ended:
        return grid.levels(p)

    def curve(x: Array) -> Array:
        return grid.top(p) * (np.sinh(grid.stretch * x) / math.sinh(grid.stretch) if grid.stretch > 1e-8 else x)

    cells = grid.nodes - 1
    return continued(curve, cells, doublings_needed(p, lambda doublings: continued(curve, cells, doublings), sigmas))


def continued(curve: Callable[[Array], Array], cells: int, doublings: int, split: int = 1) -> Array:
    """Nodes that cut `curve` on [0, 1] into `cells`, then go on in ever longer strides until the top has doubled.

    With `split`, each of those cells is cut into so many again.
    """
    x = np.arange(2 * cells * split + 1) / (cells * split)
    w = curve(x) * np.exp(FLARE * np.maximum(x - 1, 0) ** 2)
    return w[: split * np.searchsorted(w[::split], 0.95 * 2**doublings * w[cells * split]) + 1]


def doublings_needed(p: Parameters, nodes: Callable[[int], Array], sigmas: Sigmas) -> int:
    """`nodes` gives the grid with its top doubled so many times. One keeps the edge away from what is judged."""
    widest = _probe(p, nodes(DOUBLINGS), sigmas)
    for doublings in range(1, DOUBLINGS):
        if np.allclose(_probe(p, nodes(doublings), sigmas), widest, rtol=UNMOVED, atol=1e-7):
            return doublings
    return DOUBLINGS


def _probe(p: Parameters, w: Array, sigmas: Sigmas) -> Array:
    """Consumption where plots show it, and such long-run figures as exist."""
    run, figures = long_run(p, max(sigmas)), []
    for household in each_alone(discretise_finely(p, w), sigmas):
        figures += [*household.consumption[w <= 2 / 3 * usual_top(p)].ravel()]
        figures += [household.mass[0].sum()] if run.has_law else []
        figures += [w @ household.mass.sum(axis=1)] if run.has_mean else []
    return np.array(figures)
