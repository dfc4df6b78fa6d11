"""A solution without its arrays, so that thousands fit in a cache."""

from dataclasses import dataclass

from solver.game.grid import Grid
from solver.game.parameters import Parameters
from solver.game.solve import solve
from solver.game.statistics import Statistics
from solver.progress import Progress, silent
from solver.verdict import Verdict


@dataclass(frozen=True)
class Summary:
    verdict: Verdict
    statistics: Statistics


def summarise(parameters: Parameters, grid: Grid, *, progress: Progress = silent) -> Summary:
    eq = solve(parameters, grid, progress=progress)
    return Summary(eq.verdict, eq.statistics)
