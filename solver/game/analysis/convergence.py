"""The statistics of the model itself: their limit as the grid is refined, with an error estimate.

Someone near the borrowing limit runs wealth down at a speed proportional to its square root. On equal nodes
that leaves an error of order sqrt(h). On nodes that start out quadratically, w ~ cosh(b x) - 1, every error is
of first order in 1/n.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from solver.core.long_run import beyond_the_top, long_run
from solver.core.statistics import Estimate, extrapolate
from solver.core.verdict import Caveat, Verdict
from solver.game.discretisation import VISCOSITIES, DiscreteGame, continued, discretise_finely, doublings_needed
from solver.game.ergodic import between_nodes
from solver.game.existence.band import existence_band
from solver.game.grid import Grid, usual_top
from solver.game.parameters import WHEN_BROKE, Gifts, Kind, Parameters, or_baseline
from solver.game.pipeline import build_result, find_candidate, with_early_gifts
from solver.game.result import MEANINGS, Equilibrium
from solver.game.specification import Specification
from solver.game.verification import objection_from_the_limit
from solver.numerics import Array
from solver.numerics.errors import tolerant
from solver.numerics.grids import interpolate_square
from solver.numerics.progress import Progress, part, silent

REFINEMENTS = (1, 2, 4)
"""Each grid cuts a cell of the coarsest into this many."""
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
    """Return the solution on each grid, ending early at one that stalls. `wider` doubles the top so many times more.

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
            models = [with_early_gifts([each], gift_speed)[-1] for each in models]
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


LEAST_SHARE = 5e-5
"""No share is claimed more closely than this. Rare events shrink faster than a first-order error, and fool it."""
_OF_ONE_GRID = ("crowded_top", "fat_tail", "coarse_grid", "added_noise")
"""These warnings do not apply to a limit, whose error already allows for them."""


@dataclass(frozen=True)
class Converged:
    """What `converge` returns.

    verdict: that of the finest grid, which can see a positive transfer motive that a coarser one hides.
    statistics: by the keys of `Equilibrium.statistics`. Those that are undefined or unknown are left out.
    nodes: the sizes of the grids that were solved.
    kind: that of the finest grid's equilibrium.
    """

    verdict: Verdict
    statistics: dict[str, Estimate]
    nodes: tuple[int, ...]
    seconds: float
    kind: Kind = "when_broke"


@tolerant
def converge(
    parameters: Parameters | None = None,
    *,
    gifts: str = WHEN_BROKE,
    gift_speed: float = 1.0,
    progress: Progress = silent,
) -> Converged:
    """Solve on three grids, and extrapolate each statistic to an Estimate. The arguments are those of `solve`.

    Outside the existence band the paper's equilibrium has no limit, so nothing is solved unless gifts may be early.

    >>> import samaritan
    >>> round(samaritan.converge().statistics["she_gives"].value, 2)
    0.06
    """
    p, rule, started = or_baseline(parameters), Gifts(gifts=gifts, gift_speed=gift_speed), time.perf_counter()
    objection = objection_from_the_limit(p, existence_band(p), risk_taking=False)
    if objection and not rule.any_time:
        verdict = Verdict.of("outside_band", objection, np.inf, try_early_gifts=True)
        return Converged(verdict, {}, (), time.perf_counter() - started)
    solutions = [] if objection else refine(p, progress=progress)
    if rule.any_time and not (solutions and solutions[-1].verdict.is_equilibrium):
        solutions = refine(p, progress=progress, gift_speed=rule.gift_speed)
    verdict, statistics, nodes = solutions[-1].verdict, {}, tuple(solution.w.size for solution in solutions)
    if verdict.is_solved:
        verdict, statistics = _verdict_on_the_limit(solutions), limits(solutions)
    return Converged(verdict, statistics, nodes, time.perf_counter() - started, solutions[-1].kind)


def limits(solutions: Sequence[Equilibrium]) -> dict[str, Estimate]:
    found = {}
    for name, meaning in MEANINGS.items():
        if estimate := limit_of(solutions, attrgetter(f"statistics.{name}")):
            value = max(estimate.value, 0.0)
            value = min(value, 1.0) if meaning.kind == "share" and name != "inefficiency" else value
            error = estimate.error + _unresolved(solutions[-1], name, value)
            found[name] = Estimate(value, max(error, LEAST_SHARE) if meaning.kind == "share" else error)
    return found


def limit_of(solutions: Sequence[Equilibrium], figure: Callable[[Equilibrium], float | None]) -> Estimate | None:
    """Return the limit of any figure; None unless it is defined on every grid."""
    values = [value for value in map(figure, solutions) if value is not None]
    return extrapolate(*values) if len(values) == len(solutions) else None


def _unresolved(finest: Equilibrium, name: str, value: float) -> float:
    """Return the error that refinement cannot show: where in its cell a threshold lies, and what is beyond the top."""
    p, w = finest.parameters, finest.w
    if name.endswith("threshold"):
        return float(np.interp(value, w[:-1], np.diff(w))) / 2
    run = long_run(p, max(p.sigmas))
    if finest.ergodic is None or not run.has_law:
        return 0.0
    if name.endswith("mean_wealth"):
        return beyond_the_top(w, finest.ergodic, run, 1)
    return 2 * value * beyond_the_top(w, finest.ergodic, run, 0)


def _verdict_on_the_limit(solutions: Sequence[Equilibrium]) -> Verdict:
    """Return the finest grid's verdict without its advice on grids. Warn of a motive that is heading above zero."""
    finest, motive = solutions[-1], limit_of(solutions, lambda eq: eq.largest_motive)
    caveats = [each for each in finest.verdict.caveats if each.code not in _OF_ONE_GRID]
    if finest.verdict.is_equilibrium and finest.kind == "when_broke" and motive and motive.value > motive.error:
        text = (
            f"The equilibrium may not survive further refinement: the largest transfer motive is "
            f"{finest.largest_motive:+.2g} on the finest grid, and is heading for {motive.value:+.2g}."
        )
        caveats.append(Caveat("motive_rising", text))
    return finest.verdict.with_caveats(caveats)
