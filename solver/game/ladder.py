"""The game on ever finer grids, from which the limit can be extrapolated.

Someone near the borrowing limit runs wealth down at a speed proportional to its square root. On equal nodes
that leaves an error of order sqrt(h). On nodes that start out quadratically, w ~ cosh(b x) - 1, every error is
of first order in 1/n.
"""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from solver.game.discretisation import GIFT_VISCOSITIES, VISCOSITIES, DiscreteGame, discretise_finely
from solver.game.grid import Grid, usual_top
from solver.game.onset import between_nodes
from solver.game.parameters import Parameters
from solver.game.pipeline import build_result, find_candidate
from solver.game.result import Equilibrium
from solver.game.specification import Specification
from solver.game.widening import continued, doublings_needed
from solver.numerics.arrays import Array
from solver.numerics.grids import interpolate_square
from solver.numerics.progress import Progress, part, silent

REFINEMENTS = (1, 2, 4)
"""How many cells each grid makes of one of the coarsest's."""
CELLS, BEND = 30, 4.0
"""The coarsest grid has CELLS cells up to twice the usual top, where b x = BEND."""
OPEN_DOUBLINGS = 2
"""The cap on widening with early gifts. Their open top does not bend policies, and wider grids often stall."""


def refined_nodes(p: Parameters, doublings: int, split: int) -> Array:
    scale = 2 * usual_top(p) / (math.cosh(BEND) - 1)
    return continued(lambda x: scale * (np.cosh(BEND * x) - 1), CELLS, doublings, split)


def refine(
    p: Parameters,
    refinements: Sequence[int] = REFINEMENTS,
    wider: int = 0,
    progress: Progress = silent,
    gift_speed: float = 0.0,
) -> list[Equilibrium]:
    """The solution on each grid, ending early at one that stalls. `wider` doubles the top so many times more.

    With a `gift_speed`, the game is that with early gifts. Cells as fine as these need the most of both vanishing
    noises there, so no less is tried.
    """
    doublings = doublings_needed(p, lambda doublings: refined_nodes(p, doublings, 2), p.sigmas)
    grids = [
        refined_nodes(p, (min(doublings, OPEN_DOUBLINGS) if gift_speed else doublings) + wider, split)
        for split in refinements
    ]
    for viscosity in VISCOSITIES[-1:] if gift_speed else VISCOSITIES:
        models = [discretise_finely(p, w, viscosity) for w in grids]
        if gift_speed:
            models = [each._replace(gift_speed=gift_speed, gift_viscosity=GIFT_VISCOSITIES[-1]) for each in models]
        # Extrapolation needs one scheme on all grids, so a stall starts them all again.
        solved = list(_in_turn(p, models, progress))
        if solved[-1].verdict.is_solved:
            break
    return solved


def _in_turn(p: Parameters, models: Sequence[DiscreteGame], progress: Progress) -> Iterator[Equilibrium]:
    """Start each grid from the solution on the one before. Newton's method finds a smoother start for itself."""
    work = np.cumsum([0, *(each.w.size**2 for each in models)]) / sum(each.w.size**2 for each in models)
    below: tuple[Array, Array] | None = None
    for step, model in enumerate(models):
        spec, w = Specification(p, Grid.named("accurate"), "fast", False, time.perf_counter()), model.w
        start = None if below is None or model.gift_speed else interpolate_square(*below, w)
        found = find_candidate(spec, model, part(progress, work[step], work[step + 1]), start)
        below = found.v, w
        solution = build_result(spec, model, found, between_nodes)
        yield solution
        if not solution.verdict.is_solved:
            return
