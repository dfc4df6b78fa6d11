"""The entry point: check the request, lay out the grid, solve and assess."""

import time

from solver.game.assess import Request, assess, find_candidate
from solver.game.equilibrium import Equilibrium
from solver.game.grid import Grid
from solver.game.methods import check_method
from solver.game.model import VISCOSITIES, discretise, discretise_finely
from solver.game.parameters import Parameters, or_baseline
from solver.game.widening import widened
from solver.progress import Progress, silent
from solver.verdict import TOLERANCE


def solve(
    parameters: Parameters | None = None,
    grid: Grid | str = "paper",
    *,
    method: str = "fast",
    risk_taking: bool = False,
    progress: Progress = silent,
) -> Equilibrium:
    """Solve the game. A failure to converge or to find an equilibrium is reported in the verdict, not raised.

    parameters: the paper's baseline if left out.
    grid: a Grid, "paper" or "accurate".
    method: "fast"; "march", the paper's backward marching; or "implicit", policy iteration with sparse LU.
    risk_taking: replace background noise by a fair gamble that the poorer player may choose.
    progress: called often with the share of the work done. An exception raised in it stops the solve.
    """
    p, grid = or_baseline(parameters), grid if isinstance(grid, Grid) else Grid.named(grid)
    check_method(method, grid.nodes)
    request = Request(p, grid, method, risk_taking, started=time.perf_counter())
    w = widened(p, grid, request.noise)
    models = [discretise_finely(p, w, each) for each in VISCOSITIES] if grid.widens else [discretise(p, w)]
    seconds = 0.0
    for model in models:
        found = find_candidate(request, model, progress)
        seconds += found.seconds
        if found.residual < TOLERANCE or request.objection:
            break
    return assess(request, model, found._replace(seconds=seconds))
