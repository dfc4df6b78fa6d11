"""Grids in one dimension: an increasing array of nodes, with any spacing."""

import math

import numpy as np

from solver.numerics import Array, Indices


def stretched(nodes: int, top: float, stretch: float) -> Array:
    """Return nodes proportional to sinh(stretch x) for equally spaced x in [0, 1]; equal spacing at stretch 0."""
    if stretch < 1e-8:
        return np.linspace(0, top, nodes)
    shape = np.sinh(np.linspace(0, stretch, nodes))
    return top * (shape / shape[-1])


def quadratic(x: Array, top: float, bend: float) -> Array:
    """Return nodes proportional to cosh(bend x) - 1, which reach `top` at x = 1 and grow geometrically far up.

    Someone near a borrowing limit runs wealth down at a speed proportional to its square root. On equal nodes that
    leaves an error of order sqrt(h). On these, which start out quadratically, every error is of first order.
    """
    return top / (math.cosh(bend) - 1) * (np.cosh(bend * x) - 1)


def bend_for(top: float, scale: float) -> float:
    """Return the bend at which `quadratic` nodes turn from quadratic to geometric at about `scale`."""
    return math.acosh(1 + top / scale)


def quantile(w: Array, mass: Array, share: float) -> float:
    """Return the first node at or below which that share of `mass[node, ...]` lies."""
    below = mass.reshape(w.size, -1).sum(axis=1).cumsum()
    return float(w[min(np.searchsorted(below, share * below[-1]), w.size - 1)])


def spacings(w: Array) -> tuple[Array, Array]:
    """Return the distance from each node to the one above and the one below; the end nodes mirror their one gap."""
    gaps = np.diff(w)
    return np.append(gaps, gaps[-1]), np.insert(gaps, 0, gaps[0])


def cell_widths(w: Array) -> Array:
    """Return the length of line that each node's mass stands for."""
    above, below = spacings(w)
    return (above + below) / 2


def cell_borders(w: Array) -> Array:
    """Return the points midway between the nodes, and at both ends."""
    return np.r_[w[0], (w[1:] + w[:-1]) / 2, w[-1]]


def doubled(w: Array) -> Array:
    """Return the same nodes, continued at about the last spacing to twice the range."""
    steps = min(round(w[-1] / (w[-1] - w[-2])), 4 * w.size)
    return np.append(w, np.linspace(w[-1], 2 * w[-1], steps + 1)[1:])


def one_beyond(w: Array) -> tuple[float, Array]:
    """Return a node past the top, and the weights on the last four that give the cubic through them there."""
    node, last = 2 * w[-1] - w[-2], w[-4:]
    return float(node), np.array([np.prod((node - last[last != x]) / (x - last[last != x])) for x in last])


def locate(w: Array, points: Array) -> tuple[Indices, Array]:
    """Return the node below each point, and the weight of the one above in linear interpolation."""
    left = np.clip(np.searchsorted(w, points, side="right") - 1, 0, w.size - 2)
    return left, (points - w[left]) / (w[left + 1] - w[left])


def interpolate(values: Array, old: tuple[Array, Array], new: tuple[Array, Array]) -> Array:
    """Carry `values[i, j, ...]` from the nodes `old` of its first two axes to the nodes `new`, bilinearly."""
    for left, share in map(locate, old, new):
        above = share.reshape(-1, *[1] * (values.ndim - 1))
        values = ((1 - above) * values[left] + above * values[left + 1]).swapaxes(0, 1)
    return np.ascontiguousarray(values)


def interpolate_square(values: Array, old: Array, new: Array) -> Array:
    """Carry `values[i, j, ...]` to new nodes as `interpolate` does, where both axes have the same nodes."""
    return interpolate(values, (old, old), (new, new))
