"""The game on ever finer grids, from which the limit can be extrapolated.

Someone near the borrowing limit runs wealth down at a speed proportional to its square root. On equal nodes
that leaves an error of order sqrt(h). On nodes that start out quadratically, w ~ cosh(b x) - 1, every error is
of first order in 1/n.
"""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from solver.game.assess import Request, assess, find_candidate
from solver.game.equilibrium import Equilibrium
from solver.game.grid import Grid, usual_top
from solver.game.model import discretise_finely
from solver.game.onset import between_nodes
from solver.game.parameters import Parameters
from solver.game.widening import continued, doublings_needed
from solver.numerics.arrays import Array
from solver.numerics.grids import interpolate_square
from solver.progress import Progress, part, silent

RUNGS = (1, 2, 4)
"""How many cells each rung makes of one of the coarsest's."""
CELLS, BEND = 30, 4.0
"""The coarsest rung has CELLS cells up to twice the usual top, where b x = BEND."""


def nodes(p: Parameters, doublings: int, rung: int) -> Array:
    scale = 2 * usual_top(p) / (math.cosh(BEND) - 1)
    return continued(lambda x: scale * (np.cosh(BEND * x) - 1), CELLS, doublings, rung)


def climb(
    p: Parameters, rungs: Sequence[int] = RUNGS, wider: int = 0, progress: Progress = silent
) -> Iterator[Equilibrium]:
    """Solve on each rung in turn, starting from the one before. `wider` doubles the top so many times more."""
    doublings = doublings_needed(p, lambda doublings: nodes(p, doublings, 2), p.sigma) + wider
    work = np.cumsum([0, *np.square(rungs)]) / np.square(rungs).sum()
    below: tuple[Array, Array] | None = None
    for step, rung in enumerate(rungs):
        w = nodes(p, doublings, rung)
        request = Request(p, Grid.named("accurate"), "fast", False, time.perf_counter())
        model = discretise_finely(p, w)
        start = None if below is None else interpolate_square(*below, w)
        found = find_candidate(request, model, part(progress, work[step], work[step + 1]), start)
        below = found.v, w
        yield assess(request, model, found, between_nodes)
