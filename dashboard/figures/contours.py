"""Labelled contours over both players' wealth."""

from collections.abc import Iterable

import numpy as np
from contourpy import contour_generator

from dashboard.figures import spec
from dashboard.figures.panels import Panels
from dashboard.figures.spec import Scale
from solver.numerics.arrays import Array


def add_contours(
    panels: Panels, panel: int, w: Array, edge: float, values: Array, levels: Array, scale: Scale, name: str, style: str
) -> None:
    """Draw `values[w, w']` at equally spaced `levels`, labelled up to `edge`. `style` is a d3 number format."""
    nodes, size = spec.map_nodes(w), levels[1] - levels[0]
    panels.add(panel, {
        "type": "contour", "x": w[nodes], "y": w[nodes], "z": spec.as_map(values, nodes),
        "contours": {"start": levels[0], "end": levels[-1] + size / 1000, "size": size},
        "colorscale": scale, "showscale": False, "line": {"width": 0.7, "color": "#8b95a3"},
        "hovertemplate": spec.AT_STATE + f"{name} = %{{z:.3~{style[-1]}}}<extra></extra>",
    })  # fmt: skip
    x, y, level = _label_places(w[nodes], edge, values[np.ix_(nodes, nodes)], levels).T.copy()
    font = {"size": 13, "color": spec.INK, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white"}
    labels = {"x": x, "y": y, "customdata": level, "texttemplate": f"%{{customdata:{style}}}"}
    panels.add(panel, {**labels, "mode": "text", "textfont": font, "hoverinfo": "skip"})


def outline(w: Array, values: Array, levels: Iterable[float]) -> tuple[Array, Array]:
    """The level lines of `values[w, w']`, as one broken line."""
    lines, gap = contour_generator(w, w, values.T), np.full((1, 2), np.nan)
    pieces = [piece for level in levels for line in lines.lines(level) for piece in (np.asarray(line), gap)]
    x, y = np.vstack([*pieces, gap]).T.astype(np.float32)
    return x, y


def _label_places(w: Array, edge: float, values: Array, levels: Array) -> Array:
    """Rows of (w, w', level): near the middle of each long line, and clear of other labels.

    plotly can place labels itself, but takes a quarter of a second over it.
    """
    lines = contour_generator(w, w, values.T)
    places: list[tuple[float, float, float]] = []
    for level in levels:
        for line in map(np.asarray, lines.lines(level)):
            points = line[((line > 0.035 * edge) & (line < 0.96 * edge)).all(axis=1)]
            if len(points) < 2 or np.ptp(points, axis=0).max() < 0.1 * edge:
                continue
            for x, y in points[np.argsort(np.abs(np.arange(len(points)) - len(points) / 2))]:
                if all(abs(x - a) > 0.11 * edge or abs(y - b) > 0.06 * edge for a, b, _ in places):
                    places.append((x, y, level))
                    break
    return np.array(places).reshape(-1, 3)
