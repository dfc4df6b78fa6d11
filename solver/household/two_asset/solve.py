"""The entry point to the two-asset household."""

import dataclasses

from solver.core.convergence import checked
from solver.core.declaration import or_default
from solver.household.two_asset.convergence import TwoAssetGrids
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters, unscaled_wealth
from solver.household.two_asset.policy import problem_of
from solver.household.two_asset.solution import TwoAssetSolution, solve_discretised
from solver.numerics.clock import clock
from solver.numerics.errors import tolerant
from solver.numerics.progress import Progress, silent

HEADLINES = {
    "mean_liquid": "mean liquid wealth",
    "mean_illiquid": "mean illiquid wealth",
    "hand_to_mouth": "the share hand to mouth",
    "wealthy_hand_to_mouth": "the wealthy part of it",
    "in_debt": "the share in debt",
}
"""These statistics are checked on better grids with every solve."""


@tolerant
def solve_two_asset(
    parameters: TwoAssetParameters | None = None, grid: TwoAssetGrid | None = None, *, progress: Progress = silent
) -> TwoAssetSolution:
    """Solve the two-asset household with these `parameters` on this `grid`. The verdict reports a failure.

    >>> import samaritan
    >>> samaritan.solve_two_asset().deposit.shape  # [b, a, z], per year
    (80, 70, 2)
    """
    p, grid = or_default("parameters", TwoAssetParameters, parameters), or_default("grid", TwoAssetGrid, grid)
    started, found = clock(), solve_discretised(p, grid, problem_of(p, grid), progress)
    found = dataclasses.replace(found, verdict=found.verdict.warned(*unscaled_wealth(p, grid)))
    return checked(found, lambda: TwoAssetGrids(p, grid.a_min, splits=(1, 2, 3)), HEADLINES, started)
