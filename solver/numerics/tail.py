"""Second-order jump rates, for the long-run law at high wealth.

A rich household's drift is a small difference of two large flows, interest and consumption. Upwinding reads
consumption half a cell away, and on a stretched grid that error is as large as the drift itself: the law's
tail comes out far too fat. The values hardly suffer, so the cure is applied to the law alone.
"""

import numpy as np

from solver.numerics.arrays import Array
from solver.numerics.grids import spacings


def centred_consumption(w: Array, wish: Array, gamma: float) -> Array:
    """Carry `wish[node, ...]`, which holds between each node and the next, to the inner nodes.

    Far up, the value is a power of wealth. A chord's slope is then that at a point short of the cell's middle.
    """
    middle = (w[1:] + w[:-1]) / 2
    at = middle - np.minimum((gamma + 1) * np.diff(w) / (24 * middle), 0.25) * np.diff(w)
    share = _column((w[1:-1] - at[:-1]) / np.diff(at), wish)
    return share * wish[1 : w.size - 1] + (1 - share) * wish[: w.size - 2]


def blend_second_order(w: Array, up: Array, down: Array, drift: Array, variance: Array, beyond: float) -> None:
    """Blend the rates `[node, ...]`, in place, into ones with just this drift and variance, as w passes `beyond`.

    `drift` and `variance` are for the inner nodes. Where a rate would turn negative, the variance is exceeded.
    """
    above, below = (_column(gap[1:-1], up) for gap in spacings(w))
    forward, backward = np.maximum(drift, 0), np.maximum(-drift, 0)
    noise = np.maximum(variance - forward * above - backward * below, 0) / (above + below)
    share = _column(1 / (1 + (beyond / w[1:-1]) ** 2), up)
    up[1:-1] += share * ((noise + forward) / above - up[1:-1])
    down[1:-1] += share * ((noise + backward) / below - down[1:-1])


def _column(by_node: Array, like: Array) -> Array:
    return by_node.reshape(-1, *[1] * (like.ndim - 1))
