"""The two-asset household on ever finer grids, which are fitted to where its wealth lies in the long run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.core.convergence import Converged, Refinement, Target, converge_by
from solver.core.fields import InputError
from solver.core.statistics import meanings
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters, crowded_at_zero
from solver.household.two_asset.policy import problem_on
from solver.household.two_asset.solution import POOR_BELOW, TwoAssetSolution, solve_discretised, zero_node
from solver.numerics import Array
from solver.numerics.grids import quadratic, quantile
from solver.numerics.progress import Progress, silent

DEBT_CELLS, SAVING_CELLS, ILLIQUID_CELLS = 8, 12, 40
"""The illiquid axis has the most cells, because upwinding adds the most noise to its slow, steady drift."""
YEARS = 6
"""The search for each top starts at this many years of high earnings."""
TRIES = 5
LEFT_OUT = 1e-6
"""The share of households that may lie in the last part of either axis."""


def smooth_shares(found: TwoAssetSolution) -> dict[str, float]:
    """Return shares that have the same limits as a grid's own, but do not jump as a border crosses a row of nodes.

    All the mass at a kink counts as hand to mouth, since the part that is just leaving vanishes in the limit. The
    other borders are placed within their cells. That of inaction lies where V_a / u'(c) - 1 is chi0 or -chi0.
    """
    if (mass := found.ergodic) is None:
        return {}
    p, a = found.parameters, found.a[:, np.newaxis]
    at_kinks = mass[sorted({0, zero_node(found.b)})]
    wealthy = _share_of_cell_above(a[np.newaxis], POOR_BELOW * p.earnings.mean)
    # Near those borders the account grows, so the scheme takes the forward difference.
    slope = np.diff(found.value, axis=1) / np.diff(a, axis=0)
    premium = np.append(slope, slope[:, -1:], axis=1) * found.consumption**p.gamma - 1
    depositing, holding = (_share_of_cell_above(premium, fee) for fee in (p.chi0, -p.chi0))
    shares = {
        "hand_to_mouth": at_kinks,
        "wealthy_hand_to_mouth": at_kinks * wealthy,
        "poor_hand_to_mouth": at_kinks * (1 - wealthy),
        "depositing": mass * depositing,
        "inactive": mass * (holding - depositing),
        "withdrawing": mass * (1 - holding),
    }
    return {name: float(each.sum()) for name, each in shares.items()}


def _share_of_cell_above(values: Array, level: float) -> Array:
    """Return the share of each illiquid cell in which `values[b, a, z]`, taken as linear across it, exceed `level`."""
    rise = np.abs(np.gradient(values, axis=1))
    return np.clip(0.5 + (values - level) / np.maximum(rise, 1e-12), 0, 1)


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
        if not self._is_feasible(tops) or (pilot := self.solve(1, silent)).ergodic is None:
            return tops
        wanted, least = [], self._p.earnings.levels[-1] / 4
        for top, nodes, other in zip(tops, (pilot.b, pilot.a - self._a_min), (1, 0), strict=True):
            reach = quantile(nodes, pilot.ergodic.sum(axis=other), 1 - LEFT_OUT)
            wanted.append(3 * top if reach > 0.9 * top else min(max(1.25 * reach, least), top))
        return np.array(wanted)

    def _axes(self, tops: Array, split: int) -> tuple[Array, Array]:
        b = crowded_at_zero(self._p.b_min, tops[0], DEBT_CELLS * split, SAVING_CELLS * split)
        return b, self._a_min + quadratic(np.linspace(0, 1, ILLIQUID_CELLS * split + 1), tops[1], bend=4.0)

    def _is_feasible(self, tops: Array) -> bool:
        try:
            problem_on(self._p, *self._axes(tops, 1))
        except InputError:
            return False
        return True

    def shape(self, split: int) -> tuple[int, ...]:
        return *(axis.size for axis in self._axes(self._tops, split)), 2

    def solve(self, split: int, progress: Progress) -> TwoAssetSolution:
        problem = problem_on(self._p, *self._axes(self._tops, split))
        found = solve_discretised(self._p, TwoAssetGrid(), problem, progress)
        return replace(found, statistics=replace(found.statistics, **smooth_shares(found)))

    def unresolved(self, finest: TwoAssetSolution, name: str, value: float) -> float:
        """A share still wavers as the edge of its region crosses rows of nodes, and no extrapolation follows that."""
        is_share = meanings(finest.statistics)[name].kind == "share"
        return 3 * value * (1 - value) / finest.a.size if is_share else 0.0


def converge_two_asset(
    parameters: TwoAssetParameters, grid: TwoAssetGrid, target: Target, *, progress: Progress = silent
) -> Converged:
    """Find the limit of the statistics. Of `grid`, only the least illiquid wealth is kept."""
    return converge_by(TwoAssetGrids(parameters, grid.a_min), target, progress)
