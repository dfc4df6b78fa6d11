"""A solution without its arrays, so that thousands fit in a cache."""

from dataclasses import dataclass

from solver.core.verdict import Verdict
from solver.game.analysis.transitions import with_first_century
from solver.game.grid import Grid
from solver.game.parameters import WHEN_BROKE, Kind, Parameters
from solver.game.result import Statistics
from solver.game.solve import solve
from solver.numerics.progress import Progress, silent


@dataclass(frozen=True)
class Summary:
    verdict: Verdict
    statistics: Statistics
    kind: Kind
    first_century: dict[str, float | None]
    """The statistics of the first 100 years, if this is an equilibrium that has no long run."""


def summarise(
    parameters: Parameters, grid: Grid, *, gifts: str = WHEN_BROKE, gift_speed: float = 1.0, progress: Progress = silent
) -> Summary:
    eq = solve(parameters, grid, gifts=gifts, gift_speed=gift_speed, progress=progress)
    instead = with_first_century(eq).first_century if eq.verdict.is_equilibrium else None
    return Summary(eq.verdict, eq.statistics, eq.kind, instead.statistics if instead else {})
