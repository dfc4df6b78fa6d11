"""A continuous-time Markov chain on a two-dimensional lattice, times a few discrete states.

This is the Markov-chain approximation of Kushner and Dupuis: the state moves one node along one axis, or
switches its discrete state. Its generator A is never stored as a matrix unless `matrix` is asked for one.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solver.numerics.arrays import Array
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
    """Upwind rates to the nodes at distances `above` and `below`, for drifts forward >= 0 >= backward."""
    noise = variance / (above + below)
    return (noise + forward) / above, (noise - backward) / below


@inline
def centred_rates(drift: float, variance: float, above: float, below: float) -> tuple[float, float]:
    """Section S.1.4.3. They add no noise of their own, and one is negative where the drift outweighs the variance."""
    return (variance / above + drift) / (above + below), (variance / below - drift) / (above + below)


def make_positive(w: Array, up: Array, down: Array) -> None:
    """Add to the rates `[node, ...]`, in place, the least noise that leaves none negative. The drift is kept."""
    above, below = (gap.reshape(-1, *[1] * (up.ndim - 1)) for gap in spacings(w))
    noise = np.maximum(np.maximum(-up * above, -down * below), 0)
    up[:], down[:] = np.maximum(up + noise / above, 0), np.maximum(down + noise / below, 0)


@kernel
def exit_rates(chain: Chain) -> Array:
    """The total rate of leaving each state: minus the generator's diagonal."""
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
    """A node, the one above and the one below, clamped to the lattice.

    They are unsigned, which spares numba a test for negative indices at every access.
    """
    return np.uint64(node), np.uint64(min(node + 1, size - 1)), np.uint64(max(node - 1, 0))


def matrix(chain: Chain) -> sparse.csr_array:
    """The generator, with states in the order of `array[i, j, s].ravel()`."""
    rows, columns, states, _ = chain.up.shape
    diagonals: list[Any] = [-exit_rates(chain).ravel()]
    offsets = [0]
    for axis, stride in enumerate((columns * states, states)):
        diagonals += [chain.up[..., axis].ravel()[:-stride], chain.down[..., axis].ravel()[stride:]]
        offsets += [stride, -stride]
    switches = sparse.kron(sparse.eye_array(rows * columns), np.array(chain.switching))
    return sparse.csr_array(sparse.diags_array(diagonals, offsets=offsets) + switches)
