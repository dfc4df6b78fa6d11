"""A continuous-time Markov chain on a two-dimensional lattice, times a few discrete states.

This is the Markov-chain approximation of Kushner and Dupuis: the state moves one node along one axis, or
switches its discrete state. Its generator A is never stored as a matrix unless `matrix` is asked for one.

The long-run law needs rates of second order at high wealth. A rich household's drift is a small difference of two
large flows, interest and consumption. Upwinding reads consumption half a cell away, and on a stretched grid that error
is as large as the drift itself: the law's tail comes out far too fat. The values hardly suffer, so
`blend_second_order` is applied to the law alone.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solver.numerics import Array
from solver.numerics.grids import spacings
from solver.numerics.jit import inline, kernel

Switching = tuple[tuple[float, ...], ...] | Array
"""Rates from each discrete state to each other, zero on the diagonal. Tuples fix their count at compile time."""


class Chain(NamedTuple):
    """Jump rates `up[i, j, s, axis]` and `down[i, j, s, axis]`; those that would leave the lattice are 0."""

    up: Array
    down: Array
    switching: Switching


@inline
def jump_rates(forward: float, backward: float, variance: float, above: float, below: float) -> tuple[float, float]:
    """Return upwind rates to the nodes at distances `above` and `below`, for drifts forward >= 0 >= backward."""
    noise = variance / (above + below)
    return (noise + forward) / above, (noise - backward) / below


@inline
def centred_rates(drift: float, variance: float, above: float, below: float) -> tuple[float, float]:
    """Return rates that add no noise (section S.1.4.3). One is negative where the drift outweighs the variance."""
    return (variance / above + drift) / (above + below), (variance / below - drift) / (above + below)


def make_positive(w: Array, up: Array, down: Array) -> None:
    """Add to the rates `[node, ...]`, in place, the least noise that leaves none negative. The drift is kept."""
    above, below = (gap.reshape(-1, *[1] * (up.ndim - 1)) for gap in spacings(w))
    noise = np.maximum(np.maximum(-up * above, -down * below), 0)
    up[:], down[:] = np.maximum(up + noise / above, 0), np.maximum(down + noise / below, 0)


@kernel
def exit_rates(chain: Chain) -> Array:
    """Return the total rate of leaving each state: minus the generator's diagonal."""
    up, down, switching = chain
    total = np.empty(up.shape[:3])
    for i in range(up.shape[0]):
        for j in range(up.shape[1]):
            for s in range(len(switching)):
                moves = up[i, j, s, 0] + up[i, j, s, 1] + down[i, j, s, 0] + down[i, j, s, 1]
                total[i, j, s] = moves + sum(switching[s])
    return total


@inline
def neighbours(node: int, size: int) -> tuple[Any, Any, Any]:
    """Return a node, the one above and the one below, clamped to the lattice.

    They are unsigned, which spares numba a test for negative indices at every access.
    """
    return np.uint64(node), np.uint64(min(node + 1, size - 1)), np.uint64(max(node - 1, 0))


def matrix(chain: Chain) -> sparse.csr_array:
    """Return the generator, with states in the order of `array[i, j, s].ravel()`."""
    rows, columns, states, _ = chain.up.shape
    diagonals: list[Any] = [-exit_rates(chain).ravel()]
    offsets = [0]
    for axis, stride in enumerate((columns * states, states)):
        diagonals += [chain.up[..., axis].ravel()[:-stride], chain.down[..., axis].ravel()[stride:]]
        offsets += [stride, -stride]
    switches = sparse.kron(sparse.eye_array(rows * columns), np.array(chain.switching))
    return sparse.csr_array(sparse.diags_array(diagonals, offsets=offsets) + switches)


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
    down[-1] = np.where(down[-1] > 0, down[-1], down[-2])  # upwinding alone can leave the top at rest, as a trap


def _column(by_node: Array, like: Array) -> Array:
    return by_node.reshape(-1, *[1] * (like.ndim - 1))
