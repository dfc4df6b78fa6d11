"""Maps of the current scenario less the pinned one."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy.interpolate import make_interp_spline

from dashboard.figures import spec
from dashboard.figures.panels import Panels
from dashboard.figures.subject import Subject
from solver import Equilibrium
from solver.numerics.arrays import Array

Map = Callable[[Equilibrium], Array]
"""Something over `[w, w']` that any solution has."""
LOWER, HIGHER = "#762a83", "#1b7837"
"""Purple and green, which belong to neither player."""
SCALE: spec.Scale = [[0, LOWER], [0.25, "#c2a5cf"], [0.5, "white"], [0.75, "#a6dba0"], [1, HIGHER]]
KEY: spec.Spec = {"line": {"color": "rgba(0, 0, 0, 0)"}}
"""For the legend of a figure in which the pinned scenario has no line."""
HOW_TO_READ = " Maps show the change from the pinned scenario: green is higher now, and purple lower."


def carried(values: Array, w: Array, to: Array) -> Array:
    """`values[w, w']` on other nodes. Nothing is interpolated across zero wealth, or guessed above the top."""
    if np.array_equal(w, to):
        return values
    for _ in range(2):
        inside = make_interp_spline(w[1:], values[1:], k=1, check_finite=False)(np.maximum(to[1:], w[1]))
        inside[to[1:] > w[-1]] = np.nan
        values = np.vstack([values[:1], inside]).T
    return values


def add_difference(panels: Panels, panel: int, subject: Subject, edge: float, of: Map, style: str = ".3~r") -> None:
    """Draw the change in a map, with a strip for zero wealth. `style` is a d3 number format."""
    assert subject.pinned
    eq, before = subject.eq, subject.pinned.eq
    change, nodes = of(eq) - carried(of(before), before.w, eq.w), spec.map_nodes(eq.w)
    sizes = np.abs(change[spec.within(eq, edge)])
    sizes = sizes[sizes > 1e-9 * np.abs(np.nan_to_num(of(eq))).max()]
    # A power of two holds still as a slider moves. A few nodes near zero wealth may be off the scale.
    top = 2.0 ** math.ceil(math.log2(np.quantile(sizes, 0.98))) if sizes.size else 1.0
    borders = spec.cell_borders(eq.w[nodes], edge)
    panels.add(panel, {
        "type": "heatmap", "x": borders, "y": borders, "z": spec.as_map(change, nodes), "zmin": -top, "zmax": top,
        "colorscale": SCALE, "showscale": bool(sizes.size),
        "colorbar": panels.colour_bar(panel, tickformat=style, nticks=6),
        "hovertemplate": f"change %{{z:+{style}}}<extra></extra>",
    })  # fmt: skip
    if not sizes.size:
        panels.note(
            panel, "No change" if np.isfinite(change).any() else "Undefined", 0.5, 0.5, font={"color": spec.MUTED}
        )


def side_by_side(subject: Subject, incomes: str, maps: Iterable[tuple[str, Map, str]], revision: str) -> spec.Spec:
    """A figure of two changes, each given by its title, its map and its number format."""
    panels, edge = Panels(subject, 2, 2, gap=(0.15, 0)), spec.window(subject.eq)
    panels.layout["margin"]["r"] += 46
    for panel, (title, of, style) in enumerate(maps):
        panels.wealth_map(panel, title, (-spec.STRIP * edge, edge), incomes)
        add_difference(panels, panel, subject, edge, of, style)
    return panels.finish(revision, pinned_key=KEY)
