"""The two-asset household on ever finer grids, which are fitted to where its wealth lies in the long run."""

from collections.abc import Sequence

import numpy as np

from solver.core.convergence import Converged, Refinement, Target, converge_by
from solver.core.fields import InputError
from solver.core.statistics import meanings
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters
from solver.household.two_asset.policy import problem_on
from solver.household.two_asset.solution import TwoAssetSolution, solve_discretised
from solver.numerics import Array
from solver.numerics.grids import quadratic, quantile
from solver.numerics.progress import Progress, silent

DEBT_CELLS, SAVING_CELLS, ILLIQUID_CELLS = 6, 14, 16
YEARS = 6
"""The search for each top starts at this many years of high earnings."""
TRIES = 5
LEFT_OUT = 1e-6
"""The share of households that may lie in the last part of either axis."""


class TwoAssetGrids(Refinement[TwoAssetSolution]):
    """Liquid nodes crowd at the borrowing limit and on both sides of zero, where the budget has its kinks."""

    cells = ILLIQUID_CELLS

    def __init__(
        self, p: TwoAssetParameters, a_min: float, splits: Sequence[int] = (2, 4, 8, 12, 16, 24, 32), wider: int = 0
    ) -> None:
        self._p, self._a_min, self.splits, self.income = p, a_min, splits, p.earnings.levels[0]
        self._tops = YEARS * p.earnings.levels[-1] * np.array([1.0, 4.0])
        for _ in range(TRIES):
            wanted = self._wanted_tops(self._tops)
            if np.all((wanted <= self._tops) & (wanted > self._tops / 2)) or not self._is_feasible(wanted):
                break
            self._tops = wanted
        self._tops *= 2**wider if self._is_feasible(2**wider * self._tops) else 1

    def _wanted_tops(self, tops: Array) -> Array:
        """Solve roughly, and return tops that lie a little above nearly everyone, or else much higher ones."""
        if not self._is_feasible(tops) or (pilot := self.solve(2, silent)).ergodic is None:
            return tops
        wanted, least = [], self._p.earnings.levels[-1] / 4
        for top, nodes, other in zip(tops, (pilot.b, pilot.a - self._a_min), (1, 0), strict=True):
            reach = quantile(nodes, pilot.ergodic.sum(axis=other), 1 - LEFT_OUT)
            wanted.append(3 * top if reach > 0.9 * top else min(max(1.25 * reach, least), top))
        return np.array(wanted)

    def _axes(self, tops: Array, split: int) -> tuple[Array, Array]:
        debt = self._p.b_min * (1 + np.cos(np.linspace(0, np.pi, DEBT_CELLS * split + 1)[:-1])) / 2
        savings = quadratic(np.linspace(0, 1, SAVING_CELLS * split + 1), tops[0], 3.0)
        a = self._a_min + quadratic(np.linspace(0, 1, ILLIQUID_CELLS * split + 1), tops[1], 2.0)
        return (np.append(debt, savings) if self._p.b_min else savings), a

    def _is_feasible(self, tops: Array) -> bool:
        try:
            problem_on(self._p, *self._axes(tops, 1))
        except InputError:
            return False
        return True

    def shape(self, split: int) -> tuple[int, ...]:
        return *(axis.size for axis in self._axes(self._tops, split)), 2

    def solve(self, split: int, progress: Progress) -> TwoAssetSolution:
        return solve_discretised(self._p, TwoAssetGrid(), problem_on(self._p, *self._axes(self._tops, split)), progress)

    def unresolved(self, finest: TwoAssetSolution, name: str, value: float) -> float:
        """A share jumps as the edge of its region crosses a row of nodes, and no extrapolation follows that."""
        is_share = meanings(finest.statistics)[name].kind == "share"
        return 3 * value * (1 - value) / finest.a.size if is_share else 0.0


def converge_two_asset(
    parameters: TwoAssetParameters, grid: TwoAssetGrid, target: Target, *, progress: Progress = silent
) -> Converged:
    """Find the limit of the statistics. Of `grid`, only the least illiquid wealth is kept."""
    return converge_by(TwoAssetGrids(parameters, grid.a_min), target, progress)
