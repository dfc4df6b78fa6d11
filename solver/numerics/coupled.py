"""An approximate inverse of two coupled equations on a lattice, such as two players' linearised HJB equations.

Each equation is that of a lattice chain, as in `solver.numerics.multigrid`, plus links to the other's unknowns. Those
links are strong and have either sign, so Gauss-Seidel sweeps can diverge. The cycle here smooths with an incomplete
LU factorisation instead, which has one dense block for each node. Its coarser lattices are those of that module.

An array of unknowns is `[i, j, s, equation]`, and a node's `[s, equation]` are the lanes of one vector.
"""

from typing import Any

import numpy as np
from scipy import sparse

from solver.numerics import Array
from solver.numerics.chain import Switching, neighbours
from solver.numerics.jit import inline, kernel
from solver.numerics.multigrid import coarse_node, eliminate, level_sizes, scatter
from solver.numerics.simd import Count, Vector, if_positive, lane, load, maximum, store, swap_pairs

COARSEST = 4
"""A lattice with at most this many nodes a side is only smoothed."""
SMOOTHINGS = 2
"""The finest lattice is smoothed so often on each side of the coarser ones. A second time halves the cycles needed."""
ABREAST = 4
"""So many rows are factorised at once, each a node behind the last, so that one's division overlaps the next one's."""

# A level is an array [i, j, row, lane], in single precision because an inexact step needs no more. Each link takes two
# rows: the coefficient on the equation's own unknown, and then that on the other's. A link to a neighbour is a rate,
# which multiplies x here less x there. DECAY multiplies x here. From INVERSE on come the columns of the inverse of the
# node's block in the factorisation.
I_UP, I_DOWN, J_UP, J_DOWN, DECAY, INVERSE = range(0, 12, 2)


@inline
def link_row(axis: int, backward: bool) -> int:
    """Return the first row of the link to the next node along an axis, or to the one before."""
    return 4 * axis + 2 * backward


class CoupledMultigrid:
    """Write the equations into `links`, call `factorise`, and then `solve` as often as needed."""

    def __init__(self, shape: tuple[int, ...], switching: Switching) -> None:
        count, rates = 2 * shape[2], np.array(switching)
        sizes = level_sizes(shape[0], shape[1], COARSEST)
        self._lanes = tuple(range(count))
        self._levels: list[Any] = [np.zeros((*size, INVERSE + count, count), np.float32) for size in sizes]
        self._scratch = [np.zeros((*size, shape[2], 2)) for size in sizes]
        self._switching = np.ascontiguousarray(np.kron(np.diag(rates.sum(axis=1)) - rates, np.eye(2)).T)
        self.links = self._levels[0]
        """The finest level. Links that would leave the lattice must be 0."""

    def factorise(self) -> None:
        for depth, level in enumerate(self._levels):
            if depth:
                _coarsen(self._levels[depth - 1], level, self._lanes)
            _factorise(level, self._switching, self._lanes)

    def solve(self, flow: Array) -> Array:
        """Return the approximate solution that one V-cycle gives."""
        return self._cycle(0, flow)

    def _cycle(self, depth: int, flow: Array) -> Array:
        x = np.zeros_like(flow)
        system = self._levels[depth], self._switching, flow, x
        smoothings = range(1 if depth else SMOOTHINGS)
        for _ in smoothings:
            _smooth(*system, self._scratch[depth], self._lanes)
        if depth + 1 < len(self._levels):
            _restrict(*system, coarse := np.zeros_like(self._scratch[depth + 1]), self._lanes)
            scatter(self._cycle(depth + 1, coarse), x, self._lanes, False)
        for _ in smoothings:
            _smooth(*system, self._scratch[depth], self._lanes)
        return x

    def apply(self, x: Array) -> Array:
        """Return the left-hand side of the equations."""
        return _multiply(self.links, self._switching, x, self._lanes)

    def matrix(self) -> sparse.csc_array:
        """Return the equations, with unknowns in the order of `x.ravel()`."""
        rows, columns, _, count = self.links.shape
        index = np.arange(rows * columns * count).reshape(rows, columns, count)
        total: Any = sparse.kron(sparse.eye_array(rows * columns), self._switching.T, format="csc")

        def term(row: int, target: Any) -> sparse.csc_array:
            return sparse.csc_array(
                (self.links[:, :, row].astype(float).ravel(), (index.ravel(), target.ravel())), total.shape
            )

        for row, here in enumerate((index, index ^ 1)):
            total = total + term(DECAY + row, here)
            for link, step, axis in ((I_UP, -1, 0), (I_DOWN, 1, 0), (J_UP, -1, 1), (J_DOWN, 1, 1)):
                total = total + term(link + row, here) - term(link + row, np.roll(here, step, axis))
        return sparse.csc_array(total)


@inline
def link_times(level: Array, i: Any, j: Any, link: int, x: Vector, lanes: Count) -> Vector:
    return load(level, (i, j, link), lanes) * x + load(level, (i, j, link + 1), lanes) * swap_pairs(x)


@inline
def _block_times(level: Array, i: Any, j: Any, x: Vector, lanes: Count) -> Vector:
    """Return the inverse of the node's block, times x. Two running sums shorten the chain of additions."""
    even, odd = load(level, (i, j, INVERSE), lanes) * lane(x, 0), load(level, (i, j, INVERSE + 1), lanes) * lane(x, 1)
    for t in range(2, len(lanes), 2):
        even = even + load(level, (i, j, INVERSE + t), lanes) * lane(x, t)
        odd = odd + load(level, (i, j, INVERSE + t + 1), lanes) * lane(x, t + 1)
    return even + odd


@inline
def _inflow(links: Array, x: Array, row: int, column: int, lanes: Count) -> Vector:
    (i, i_up, i_down), (j, j_up, j_down) = neighbours(row, x.shape[0]), neighbours(column, x.shape[1])
    here = load(x, (i, j), lanes)
    return (
        link_times(links, i, j, I_UP, load(x, (i_up, j), lanes) - here, lanes)
        + link_times(links, i, j, I_DOWN, load(x, (i_down, j), lanes) - here, lanes)
        + link_times(links, i, j, J_UP, load(x, (i, j_up), lanes) - here, lanes)
        + link_times(links, i, j, J_DOWN, load(x, (i, j_down), lanes) - here, lanes)
    )


@inline
def _left_over(level: Array, switching: Array, flow: Array, x: Array, i: int, j: int, lanes: Count) -> Vector:
    """Return what x leaves of the equations at one node."""
    here = load(x, (i, j), lanes)
    total = load(flow, (i, j), lanes) + _inflow(level, x, i, j, lanes) - link_times(level, i, j, DECAY, here, lanes)
    for t in range(len(lanes)):
        total = total - load(switching, (t,), lanes) * lane(here, t)
    return total


@kernel
def _multiply(level: Array, switching: Array, x: Array, lanes: Count) -> Array:
    product = np.zeros_like(x)
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            store(product, (i, j), _left_over(level, switching, product, x, i, j, lanes) * -1.0)
    return product


@inline
def _through(level: Array, i: Any, j: Any, link: int, t: int, lanes: Count) -> Vector:
    """Return column t of the inverse of the node's block times one of its links."""
    own, other = np.float64(level[i, j, link, t]), np.float64(level[i, j, link + 1, t ^ 1])
    return load(level, (i, j, INVERSE + t), lanes) * own + load(level, (i, j, INVERSE + (t ^ 1)), lanes) * other


@kernel
def _factorise(level: Array, switching: Array, lanes: Count) -> None:
    """Factorise with no fill, which on a five-point stencil changes only the block of each node."""
    rows, columns, unit = level.shape[0], level.shape[1], np.eye(len(lanes))
    blocks = np.empty((1, ABREAST, len(lanes), len(lanes)))
    for first in range(0, rows, ABREAST):
        for front in range(columns + ABREAST - 1):
            lags = range(max(front - columns + 1, 0), min(front + 1, rows - first, ABREAST))
            for lag in lags:
                _fill_block(level, switching, first + lag, front - lag, unit, blocks, lag, lanes)
            for k in range(len(lanes)):
                for lag in lags:
                    eliminate(blocks, 0, lag, 0, k, unit, lanes)
            for lag in lags:
                for t in range(len(lanes)):
                    store(level, (first + lag, front - lag, INVERSE + t), load(blocks, (0, lag, t), lanes))


@inline
def _fill_block(
    level: Array, switching: Array, i: int, j: int, unit: Array, blocks: Array, slot: int, lanes: Count
) -> None:
    """Put a node's block, less what the two nodes before it take, in a slot of `blocks`."""
    own, other = load(level, (i, j, DECAY), lanes), load(level, (i, j, DECAY + 1), lanes)
    for link in range(0, DECAY, 2):
        own, other = own + load(level, (i, j, link), lanes), other + load(level, (i, j, link + 1), lanes)
    for t in range(len(lanes)):
        one = load(unit, (t,), lanes)
        entries = load(switching, (t,), lanes) + own * one + other * swap_pairs(one)
        if i:
            entries = entries - link_times(
                level, i, j, I_DOWN, _through(level, np.uint64(i - 1), np.uint64(j), I_UP, t, lanes), lanes
            )
        if j:
            entries = entries - link_times(
                level, i, j, J_DOWN, _through(level, np.uint64(i), np.uint64(j - 1), J_UP, t, lanes), lanes
            )
        store(blocks, (0, slot, t), entries)


@kernel
def _smooth(level: Array, switching: Array, flow: Array, x: Array, step: Array, lanes: Count) -> None:
    """Add to x the factorisation's answer to what x leaves of the equations."""
    rows, columns = x.shape[:2]
    step.fill(0)
    for row in range(rows):
        i, _, i_down = neighbours(row, rows)
        for column in range(columns):
            j, _, j_down = neighbours(column, columns)
            total = _left_over(level, switching, flow, x, row, column, lanes)
            total = total + link_times(level, i, j, I_DOWN, load(step, (i_down, j), lanes), lanes)
            total = total + link_times(level, i, j, J_DOWN, load(step, (i, j_down), lanes), lanes)
            store(step, (i, j), _block_times(level, i, j, total, lanes))
    for row in range(rows - 1, -1, -1):
        i, i_up, _ = neighbours(row, rows)
        for column in range(columns - 1, -1, -1):
            j, j_up, _ = neighbours(column, columns)
            total = link_times(level, i, j, I_UP, load(step, (i_up, j), lanes), lanes)
            total = total + link_times(level, i, j, J_UP, load(step, (i, j_up), lanes), lanes)
            change = load(step, (i, j), lanes) + _block_times(level, i, j, total, lanes)
            store(step, (i, j), change)
            store(x, (i, j), load(x, (i, j), lanes) + change)


@kernel
def _coarsen(level: Array, coarse: Array, lanes: Count) -> None:
    """Average the equations over each block of nodes. Links within a block drop out."""
    rows, columns = level.shape[:2]
    coarse.fill(0)
    for i in range(rows):
        block_i, share_i = coarse_node(i, rows)
        for j in range(columns):
            block_j, share_j = coarse_node(j, columns)
            share = share_i * share_j
            for up, odd in ((I_UP, i % 2), (J_UP, j % 2), (DECAY, 0)):
                outward = up + 2 * odd
                own, other = load(level, (i, j, outward), lanes), load(level, (i, j, outward + 1), lanes)
                if up != DECAY:
                    # Averaging halves a rate, which is right for drift; diffusion must fall to a quarter.
                    inward = load(level, (i, j, up + 2 - 2 * odd), lanes)
                    own = own - maximum(if_positive(own - inward, inward, own), 0.0) * 0.5
                for row, rates in ((outward, own), (outward + 1, other)):
                    store(coarse, (block_i, block_j, row), load(coarse, (block_i, block_j, row), lanes) + rates * share)


@kernel
def _restrict(level: Array, switching: Array, flow: Array, x: Array, coarse: Array, lanes: Count) -> None:
    """Add to `coarse` the average over each block of what x leaves of the equations."""
    rows, columns = x.shape[:2]
    for i in range(rows):
        block_i, share_i = coarse_node(i, rows)
        for j in range(columns):
            block_j, share_j = coarse_node(j, columns)
            left = _left_over(level, switching, flow, x, i, j, lanes) * (share_i * share_j)
            store(coarse, (block_i, block_j), load(coarse, (block_i, block_j), lanes) + left)
