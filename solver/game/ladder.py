"""The game on ever finer grids, from which the limit can be extrapolated.

Someone near the borrowing limit runs wealth down at a speed proportional to its square root. On equal nodes
that leaves an error of order sqrt(h). On nodes that start out quadratically, w ~ cosh(b x) - 1, every error is
of first order in 1/n.
"""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from solver.game.assess import assess, find_candidate
from solver.game.equilibrium import Equilibrium
from solver.game.grid import Grid, usual_top
from solver.game.model import GIFT_VISCOSITIES, VISCOSITIES, Model, discretise_finely
from solver.game.onset import between_nodes
from solver.game.parameters import Parameters
from solver.game.request import Request
from solver.game.widening import continued, doublings_needed
from solver.numerics.arrays import Array
from solver.numerics.grids import interpolate_square
from solver.progress import Progress, part, silent

RUNGS = (1, 2, 4)
"""How many cells each rung makes of one of the coarsest's."""
CELLS, BEND = 30, 4.0
"""The coarsest rung has CELLS cells up to twice the usual top, where b x = BEND."""
OPEN_DOUBLINGS = 2
"""The cap on widening with early gifts. Their open top does not bend policies, and wider grids often stall."""


def nodes(p: Parameters, doublings: int, rung: int) -> Array:
    scale = 2 * usual_top(p) / (math.cosh(BEND) - 1)
    return continued(lambda x: scale * (np.cosh(BEND * x) - 1), CELLS, doublings, rung)


def climb(
    p: Parameters, rungs: Sequence[int] = RUNGS, wider: int = 0, progress: Progress = silent, gift_speed: float = 0.0
) -> list[Equilibrium]:
    """The solution on each rung, ending early at one that stalls. `wider` doubles the top so many times more.

    With a `gift_speed`, the game is that with early gifts. Cells as fine as these need the most of both vanishing
    noises there, so no less is tried.
    """
    doublings = doublings_needed(p, lambda doublings: nodes(p, doublings, 2), p.sigmas)
    grids = [nodes(p, (min(doublings, OPEN_DOUBLINGS) if gift_speed else doublings) + wider, rung) for rung in rungs]
    for viscosity in VISCOSITIES[-1:] if gift_speed else VISCOSITIES:
        models = [discretise_finely(p, w, viscosity) for w in grids]
        if gift_speed:
            models = [each._replace(gift_speed=gift_speed, gift_viscosity=GIFT_VISCOSITIES[-1]) for each in models]
        # Extrapolation needs one scheme on all rungs, so a stall starts them all again.
        solved = list(_in_turn(p, models, progress))
        if solved[-1].verdict.is_solved:
            break
    return solved


def _in_turn(p: Parameters, models: Sequence[Model], progress: Progress) -> Iterator[Equilibrium]:
    """Start each grid from the solution on the one before. Newton's method finds a smoother start for itself."""
    work = np.cumsum([0, *(each.w.size**2 for each in models)]) / sum(each.w.size**2 for each in models)
    below: tuple[Array, Array] | None = None
    for step, model in enumerate(models):
        request, w = Request(p, Grid.named("accurate"), "fast", False, time.perf_counter()), model.w
        start = None if below is None or model.gift_speed else interpolate_square(*below, w)
        found = find_candidate(request, model, part(progress, work[step], work[step + 1]), start)
        below = found.v, w
        rung = assess(request, model, found, between_nodes)
        yield rung
        if not rung.verdict.is_solved:
            return
