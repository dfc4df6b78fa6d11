"""A field of arrows over two kinds of wealth."""

from typing import Any

import numpy as np

from dashboard.figures.contours import Plane
from dashboard.figures.panels import Panels
from dashboard.figures.spec import Spec
from solver.numerics.arrays import Array

HEAD = 0.045
"""An arrowhead's length as a share of the panel's height, with six arrows a side."""


def add_arrows(panels: Panels, panel: int, plane: Plane, change: Array, aspect: float, style: Spec) -> None:
    """Draw `change[axis, x, y]` as two SVG paths: as traces, plotly would make an element for every arrow.

    Points are complex numbers, scaled so that angles are those on a panel `aspect` times as wide as high.
    """
    width, height = plane.edges[0] - plane.x[0], plane.edges[1] - plane.y[0]
    aspect *= height / width
    tail = (aspect * plane.x[:, np.newaxis] + 1j * plane.y).ravel()
    step = (aspect * change[0] + 1j * change[1]).ravel()
    tail, step = tail[np.isfinite(step)], step[np.isfinite(step)]
    tip = tail + step
    barb = np.minimum(np.abs(step), HEAD * height * 6 / plane.y.size) * np.exp(1j * np.angle(step))

    def path(*corners: Any) -> Spec:
        strokes = np.stack(corners, axis=1).tolist()
        text = "".join("M" + "L".join(f"{z.real / aspect:.5g},{z.imag:.5g}" for z in stroke) for stroke in strokes)
        return {"type": "path", "path": text, **style}

    panels.shape(panel, path(tail, tip))
    heads = path(tip - barb * np.exp(0.45j), tip, tip - barb * np.exp(-0.45j))
    panels.shape(panel, heads | {"line": style["line"] | {"dash": "solid"}})
