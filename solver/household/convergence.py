"""One household on ever finer grids, which are fitted to where its wealth lies in the long run."""

import math
from collections.abc import Sequence

import numpy as np

from solver.core.convergence import Converged, Refinement, Target, converge_by
from solver.core.long_run import beyond_the_top
from solver.household.parameters import HouseholdParameters, Scheme
from solver.household.solution import MOST_ENTRIES, HouseholdSolution, problem_on, solve_problem
from solver.numerics.grids import bend_for, quadratic, quantile
from solver.numerics.progress import Progress, silent

WIDEST = 1e6
"""No grid reaches beyond this many years of income."""
LEFT_OUT = 1e-5
"""The share of households, or of their wealth, that may lie in the last few octaves of the grid."""
THIN_TAIL = 8
"""From this Pareto index on, the law needs no rates of second order. With so little noise they could trap the rich."""
STRIDE = 0.25
"""Far up, each node of the base grid is this much above the last, in logarithms."""


class HouseholdGrids(Refinement[HouseholdSolution]):
    """A first solution, on a grid that spans any wealth, shows the median and how far up the tail reaches."""

    bounds_the_tail, of_the_scheme = True, ("cfl_limit", "steps")

    def __init__(
        self, p: HouseholdParameters, splits: Sequence[int] = (16, 32, 64, 96, 128, 192, 256, 384, 512), wider: int = 0
    ) -> None:
        self._p, self._levels, self.income = p, p.process.levels.size, p.y_low
        self._top, scale = WIDEST * p.income_scale, p.y_low / 100
        self._bend, self.cells = bend_for(self._top, scale), 120
        pilot = self.solve(1, silent)
        if (mass := pilot.ergodic) is not None and mass[1:].sum() < LEFT_OUT:  # no one saves
            self._top = 4 * p.income_scale
        elif mass is not None:
            held = mass * pilot.w[:, np.newaxis] if p.long_run.has_mean else mass
            self._top = min(max(8 * quantile(pilot.w, held, 1 - LEFT_OUT), 4 * p.income_scale), self._top)
            scale = min(quantile(pilot.w[1:], mass[1:], 0.5), p.y_low / p.rho)
        self._top *= 2**wider
        self._bend = bend_for(self._top, scale)
        self.cells = max(round(self._bend / STRIDE), 20)
        most = MOST_ENTRIES // (self.cells * self._levels**2)
        self.splits = [split for split in splits if split < most] if splits[2] < most else (2, 4, 8, 12, 16)

    def shape(self, split: int) -> tuple[int, ...]:
        return self.cells * split + 1, self._levels

    def solve(self, split: int, progress: Progress) -> HouseholdSolution:
        progress(0.0)
        w = quadratic(np.linspace(0, 1, self.cells * split + 1), self._top, self._bend)
        tail = 10 * self._p.income_scale if self._p.long_run.tail_index < THIN_TAIL else math.inf
        return solve_problem(self._p, Scheme(), problem_on(self._p, w)._replace(tail=tail))

    def unresolved(self, finest: HouseholdSolution, name: str, value: float) -> float:
        assert finest.ergodic is not None
        mean, run = finest.statistics.mean_wealth, self._p.long_run
        if mean and name in ("mean_wealth", "mean_consumption", "gini"):
            return 2 * value * beyond_the_top(finest.w, finest.ergodic, run, 1) / mean
        return 2 * value * beyond_the_top(finest.w, finest.ergodic, run, 0)


def converge_household(parameters: HouseholdParameters, target: Target, *, progress: Progress = silent) -> Converged:
    return converge_by(HouseholdGrids(parameters), target, progress)
