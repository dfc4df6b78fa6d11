"""The statistics of the model itself: their limit as the grid is refined, with an error estimate."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from solver.core.long_run import beyond_the_top, long_run
from solver.core.verdict import Caveat, Verdict
from solver.estimate import Estimate, extrapolate
from solver.game.existence.band import existence_band
from solver.game.gifts import WHEN_BROKE, Gifts, Kind
from solver.game.ladder import refine
from solver.game.parameters import Parameters, or_baseline
from solver.game.result import Equilibrium
from solver.game.statistics import MEANINGS
from solver.game.verification import objection_from_the_limit
from solver.numerics.progress import Progress, silent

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


def converge(
    parameters: Parameters | None = None,
    *,
    gifts: str = WHEN_BROKE,
    gift_speed: float = 1.0,
    progress: Progress = silent,
) -> Converged:
    """Solve on three grids and extrapolate. `gifts` and `gift_speed` are those of `solve`.

    Outside the existence band the paper's equilibrium has no limit, so nothing is solved unless gifts may be early.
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
    """The limit of any figure; None unless it is defined on every grid."""
    values = [value for value in map(figure, solutions) if value is not None]
    return extrapolate(*values) if len(values) == len(solutions) else None


def _unresolved(finest: Equilibrium, name: str, value: float) -> float:
    """The error that refinement cannot show: where in its cell a threshold lies, and what is beyond the top."""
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
    """The finest grid's verdict, without its advice on grids, and warning of a motive that is heading above zero."""
    finest, motive = solutions[-1], limit_of(solutions, lambda eq: eq.largest_motive)
    caveats = [each for each in finest.verdict.caveats if each.code not in _OF_ONE_GRID]
    if finest.verdict.is_equilibrium and finest.kind == "when_broke" and motive and motive.value > motive.error:
        text = (
            f"The equilibrium may not survive further refinement: the largest transfer motive is "
            f"{finest.largest_motive:+.2g} on the finest grid, and is heading for {motive.value:+.2g}."
        )
        caveats.append(Caveat("motive_rising", text))
    return finest.verdict.with_caveats(caveats)
