"""The views of the two-asset household share these parts of a map over liquid and illiquid wealth."""

import numpy as np

from dashboard.views.common.maps import Plane
from dashboard.views.common.options import Choice
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import TRUSTED, Spec, axis, round_up
from dashboard.views.common.view import Subject, Table
from solver.household.two_asset.solution import TwoAssetSolution
from solver.numerics import Array
from solver.numerics.grids import cell_borders

TwoAssetSubject = Subject[TwoAssetSolution]

UNSOLVED = "The solver did not converge, so there is nothing to show."
LEVELS = ("Low productivity", "High productivity")
LIQUID, ILLIQUID = "Liquid wealth, <i>b</i>", "Illiquid wealth, <i>a</i>"
AT_STATE = "b = %{x:,.3~r}, a = %{y:,.3~r}<br>"
HELD = 0.99
"""The closer view holds this share of households, on each axis."""


def window_choice(initial: str) -> Choice:
    labels = {"households": "Where households are", "grid": "Most of the grid"}
    return Choice("Show", labels, initial, evident=labels)


def plane_of(found: TwoAssetSolution, window: str, most: float = TRUSTED) -> Plane:
    """Return the part of the grid that a figure opens on, which is at most the share `most` of each axis."""
    edges = []
    for own, nodes in enumerate((found.b, found.a)):
        span = nodes[-1] - nodes[0]
        if window == "grid" or found.ergodic is None:
            edges.append(nodes[0] + TRUSTED * span)
        else:
            needed = nodes[np.argmax(found.ergodic.sum(axis=(1 - own, 2)).cumsum() >= HELD)] - nodes[0]
            edges.append(nodes[0] + min(round_up(needed, span / 20), most * span))
    return Plane(found.b, found.a, (edges[0], edges[1]), AT_STATE)


def spans(plane: Plane, margin: float = 0) -> list[tuple[float, float]]:
    """Return the range of each axis, with a share of it to spare below the lowest node."""
    ends = zip((plane.x[0], plane.y[0]), plane.edges, strict=True)
    return [(low - margin * (high - low), high) for low, high in ends]


def by_level(subject: TwoAssetSubject, plane: Plane, margin: float = 0) -> Panels:
    """Make an empty map for each level of productivity."""
    panels, (across, up) = Panels(subject, 2, 2, gap=(0.04, 0)), spans(plane, margin)
    for panel, title in enumerate(LEVELS):
        x, y = axis(LIQUID, *across, showgrid=False), axis(ILLIQUID, *up, showgrid=False)
        panels.axes(panel, title, x, y, shared=True)
        panels.guide(panel, (0, 0), up)
    return panels


def heat_map(plane: Plane, values: Array, **style: object) -> Spec:
    cells = {"x": cell_borders(plane.x), "y": cell_borders(plane.y), "z": values.T.astype(np.float32)}
    return {"type": "heatmap", **cells, "showscale": False, "hoverongaps": False, **style}


def by_state(found: TwoAssetSolution, **columns: Array | float) -> Table:
    p = found.parameters
    return {"b": found.b[:, None, None], "a": found.a[:, None], "z": np.array([p.z_low, p.z_high]), **columns}
