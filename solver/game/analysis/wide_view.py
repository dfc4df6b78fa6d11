"""The game on a grid that is wide enough to show its early gifts, beside those of the no-income limit."""

from dataclasses import dataclass

from solver.game.existence.early_gifts import LimitGifts, limit_gifts
from solver.game.grid import Grid, usual_top
from solver.game.parameters import ANY_TIME, Parameters
from solver.game.result import Equilibrium
from solver.game.solve import solve
from solver.game.variants.generations import Demography, solve_generations
from solver.game.variants.labour import Labour
from solver.numerics.progress import Progress, part, silent

NODES = 101
"""The nodes are equal, since upwinding on the long strides of a stretched grid hides a small transfer motive."""
WIDTHS = (4, 16, 128)
"""The tops that are tried, as multiples of the usual one."""


@dataclass(frozen=True, eq=False)
class WideView:
    """The game on the first grid that shows an early gift, or else on the last one tried, beside the limit's gifts."""

    equilibrium: Equilibrium
    limit: LimitGifts | None


def wide_view(
    parameters: Parameters, gift_speed: float, demography: Demography | None = None, labour: Labour | None = None, *,
    progress: Progress = silent,
) -> WideView:  # fmt: skip
    """Widen the grid for as long as it misses a donor whom the limit has giving early."""
    limit = limit_gifts(parameters, gift_speed, death=demography.death_rate if demography else 0.0)
    expected = (limit.hers, limit.his) if limit else (None, None)
    best: Equilibrium | None = None
    for done, width in enumerate(WIDTHS):
        grid = Grid(nodes=NODES, w_max=width * usual_top(parameters))
        share = part(progress, done / len(WIDTHS), (done + 1) / len(WIDTHS))
        if demography:
            eq: Equilibrium = solve_generations(
                parameters, grid, demography, gifts=ANY_TIME, gift_speed=gift_speed, progress=share
            )
        else:
            eq = solve(parameters, grid, labour=labour, gifts=ANY_TIME, gift_speed=gift_speed, progress=share)
        if best is None or not best.verdict.is_solved or (eq.verdict.is_solved and _donors(eq) > _donors(best)):
            best = eq
        if not eq.verdict.is_solved or _donors(best) >= sum(span is not None for span in expected):
            break
    assert best
    return WideView(best, limit)


def _donors(eq: Equilibrium) -> int:
    """Return how many of the two give early away from the top, whose closure is only rough."""
    inside = slice(2 * eq.w.size // 3 + 1)
    return sum(bool(one.early_gift[inside, inside].any()) for one in (eq.her, eq.his))
