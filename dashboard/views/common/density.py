"""How high the axis of a density has to reach."""

import numpy as np

from solver.numerics import Array
from solver.numerics.grids import cell_borders

BINS = 40


def peak(nodes: Array, mass: Array, span: tuple[float, float]) -> float:
    """Return the highest density of `mass[node, curve]` in a histogram over `span`.

    Beside a kink the density has no bound, so on a fine grid its own maximum would flatten the rest of the curve.
    """
    edges, width = np.linspace(*span, BINS + 1, retstep=True)
    below = (np.interp(edges, cell_borders(nodes), np.append(0, curve.cumsum())) for curve in mass.T)
    return float(max(np.diff(each).max() for each in below) / width)
