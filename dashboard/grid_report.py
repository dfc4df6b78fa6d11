"""The grid on which any model's result was found, as JSON and in words."""

from typing import Any

import numpy as np

from solver.household.solve import HouseholdSolution
from solver.household.two_asset.solve import TwoAssetSolution
from solver.saved import Solution
from solver.welfare.endowment import EndowmentAssessment
from solver.welfare.savings_tax import HuggettAssessment


def grid_as_json(result: Solution) -> dict[str, Any]:
    if isinstance(result, EndowmentAssessment):
        return {}
    if isinstance(result, TwoAssetSolution):
        return dict(vars(result.grid))
    if isinstance(result, HuggettAssessment):
        return {name: getattr(result.parameters, name) for name in ("nodes", "a_max", "stretch")}
    extent = {"nodes": result.w.size, "w_max": float(result.w[-1])}
    if isinstance(result, HouseholdSolution):
        return extent | {"stretch": result.scheme.stretch}
    return {"name": result.grid.name(result.parameters), **extent, "stretch": result.grid.stretch}


def describe_grid(result: Solution) -> str:
    """What follows "on the"."""
    if isinstance(result, EndowmentAssessment):
        return "economy's two states, with no grid"
    if isinstance(result, TwoAssetSolution):
        b, a = result.b, result.a
        return f"grid of {b.size} × {a.size} nodes, up to {_top(b[-1])} liquid and {_top(a[-1])} illiquid"
    grid, w = grid_as_json(result), result.a if isinstance(result, HuggettAssessment) else result.w
    spacing = "equal" if np.allclose(np.diff(w), w[1] - w[0], rtol=1e-9, atol=0) else "stretched"
    nodes = f"{w.size:,} {spacing} nodes up to {_top(w[-1])}"
    return f"{grid['name']} grid, {nodes}" if "name" in grid else f"grid of {nodes}"


def own_label(result: Solution) -> str:
    """What heads its statistics."""
    return "This grid" if grid_as_json(result) else "This economy"


def _top(wealth: float) -> str:
    return f"{float(f'{wealth:.5g}'):,.10g}"
