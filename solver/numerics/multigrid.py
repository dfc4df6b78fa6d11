"""An approximate inverse of (discount I - A), or of its transpose, for the generator A of a lattice chain.

Gauss-Seidel sweeps deal with drift: one that runs against it carries information across the whole lattice,
and one in four does. They solve for all the discrete states of a node at once. Diffusion is left to coarser
chains, whose nodes stand for 2 x 2 blocks. Node 0 keeps a block to itself, because a borrowing limit makes it
unlike its neighbour. One V-cycle costs a fixed amount per node and removes most of the error, so an outer
iteration needs about as many steps on any grid.
"""

from typing import Any

import numpy as np

from solver.numerics import Array
from solver.numerics.acceleration import Anderson
from solver.numerics.chain import Chain, neighbours
from solver.numerics.jit import inline, kernel
from solver.numerics.simd import Vector, lane, load, store

SWEEPS = 4
COARSEST = 8
"""A lattice with at most this many nodes a side is only swept."""
MOST_CYCLES = 200

Count = tuple[int, ...]
"""The tuple 0, 1, ..., n - 1, which fixes n at compile time."""

# A level is an array [i, j, row, s]. Its rows are the rates that link a state to its four neighbours, the
# diagonal, and from INVERSE on the columns of the inverse of the node's own block of equations.
I_UP, I_DOWN, J_UP, J_DOWN, DIAGONAL, INVERSE = range(6)


def level_sizes(rows: int, columns: int, coarsest: int) -> list[tuple[int, int]]:
    """Return the size of each lattice, from this one down to the first that has at most `coarsest` nodes a side."""
    sizes = [(rows, columns)]
    while max(sizes[-1]) > coarsest:
        sizes.append((sizes[-1][0] // 2 + 1, sizes[-1][1] // 2 + 1))
    return sizes


class Multigrid:
    """This solves for arrays `[i, j, s, side]` of `sides` right-hand sides, once `set_operator` has been called."""

    def __init__(self, shape: tuple[int, ...], sides: int, *, transposed: bool = False) -> None:
        states, sizes = shape[2], level_sizes(shape[0], shape[1], COARSEST)
        self._states, self._sides, self._transposed = tuple(range(states)), tuple(range(sides)), transposed
        self._levels = [np.empty((*size, INVERSE + states, states)) for size in sizes]
        self._flows = [np.empty((*size, sides, states)) for size in sizes]
        self._xs = [np.empty((*size, sides, states)) for size in sizes]
        self._switching = np.empty((states, states))

    def set_operator(self, chain: Chain, discount: float) -> "Multigrid":
        """Set up the equations of this chain at this rate of discount, in the memory of the last ones."""
        up, down, switching = chain.up, chain.down, np.array(chain.switching)
        leaving = discount + switching.sum(axis=1)
        self._switching[:] = switching if self._transposed else switching.T  # [linked state, state]
        for depth, level in enumerate(self._levels):
            if depth:
                up, down = _coarsen(up, down, self._states)
            _link(up, down, leaving, self._transposed, self._states, level)
            _invert(level, self._switching, self._states)
        return self

    def solve(self, flow: Array) -> Array:
        """Return the approximate solution that one V-cycle gives."""
        _swap(flow, self._flows[0], self._states, self._sides)
        self._cycle(0)
        x = np.empty(flow.shape)
        _swap(self._xs[0], x, self._sides, self._states)
        return x

    def _cycle(self, depth: int) -> None:
        level, flow, x, counts = self._levels[depth], self._flows[depth], self._xs[depth], (self._states, self._sides)
        x.fill(0)
        if depth == len(self._levels) - 1:
            _sweep(level, flow, x, *counts, 4 * SWEEPS)
            return
        _sweep(level, flow, x, *counts, SWEEPS)
        # Values are averaged over a block and copied back; masses are summed and shared out.
        _gather(level, self._switching, flow, x, *counts, not self._transposed, self._flows[depth + 1])
        self._cycle(depth + 1)
        _scatter(self._xs[depth + 1], x, *counts, self._transposed)
        _sweep(level, flow, x, *counts, SWEEPS)

    def apply(self, x: Array) -> Array:
        """Return (discount I - A) x, or the same with the transpose."""
        _swap(x, self._xs[0], self._states, self._sides)
        return _multiply(self._levels[0], self._switching, self._xs[0], self._states, self._sides)


def discounted(chain: Chain, rate: float, flow: Array) -> tuple[Array, float]:
    """Return the expected present value of `flow[i, j, s, side]`, and its residual as a share of each flow.

    The residual is below 1e-10 unless MOST_CYCLES were not enough, so the caller has to check it.
    """
    equations = Multigrid(flow.shape, flow.shape[3]).set_operator(chain, rate)
    value, mixer = flow / rate, Anderson(flow.size)
    weight = 1 / (np.abs(flow) + np.abs(flow).min() + 1e-3 * np.abs(flow).mean())
    for cycle in range(MOST_CYCLES + 1):
        error = flow - equations.apply(value)
        if not 1e-10 <= (residual := float(np.abs(error * weight).max())) < np.inf or cycle == MOST_CYCLES:
            break
        mixer.advance(value, equations.solve(error), weight)
    return value, residual


@kernel
def _swap(source: Array, target: Array, first: Count, second: Count) -> None:
    """Copy, exchanging the last two axes."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            for a in range(len(first)):
                for b in range(len(second)):
                    target[i, j, b, a] = source[i, j, a, b]


@inline
def coarse_node(node: int, size: int) -> tuple[Any, float]:
    """Return the coarse node that a node belongs to, and its share of it: blocks are {0}, {1, 2}, {3, 4}, ..."""
    alone = node == 0 or (node == size - 1 and node % 2 == 1)
    return np.uint64((node + 1) // 2), 1.0 if alone else 0.5


@kernel
def _coarsen(up: Array, down: Array, states: Count) -> tuple[Array, Array]:
    rows, columns = up.shape[:2]
    coarse_up = np.zeros((rows // 2 + 1, columns // 2 + 1, len(states), 2))
    coarse_down = np.zeros_like(coarse_up)
    for i in range(rows):
        block_i, share_i = coarse_node(i, rows)
        for j in range(columns):
            block_j, share_j = coarse_node(j, columns)
            for s in range(len(states)):
                for axis in range(2):
                    # Averaging halves a rate, which is right for drift; diffusion must fall to a quarter.
                    excess = min(up[i, j, s, axis], down[i, j, s, axis]) / 2
                    if (i, j)[axis] % 2 == 0:
                        coarse_up[block_i, block_j, s, axis] += share_i * share_j * (up[i, j, s, axis] - excess)
                    else:
                        coarse_down[block_i, block_j, s, axis] += share_i * share_j * (down[i, j, s, axis] - excess)
    return coarse_up, coarse_down


@kernel
def _link(up: Array, down: Array, leaving: Array, transposed: bool, states: Count, level: Array) -> None:
    """Fill in the rates out of each state, or if `transposed` those into it."""
    rows, columns = up.shape[:2]
    for row in range(rows):
        i, i_up, i_down = neighbours(row, rows)
        for column in range(columns):
            j, j_up, j_down = neighbours(column, columns)
            for s in range(len(states)):
                rates = up[i, j, s, 0], down[i, j, s, 0], up[i, j, s, 1], down[i, j, s, 1]
                level[i, j, DIAGONAL, s] = leaving[s] + sum(rates)
                if transposed:
                    rates = (
                        (i_up != i) * down[i_up, j, s, 0],
                        (i_down != i) * up[i_down, j, s, 0],
                        (j_up != j) * down[i, j_up, s, 1],
                        (j_down != j) * up[i, j_down, s, 1],
                    )
                for direction in range(4):
                    level[i, j, direction, s] = rates[direction]


@kernel
def _invert(level: Array, switching: Array, states: Count) -> None:
    """Invert each node's block by Gauss-Jordan. The blocks are diagonally dominant, so they need no pivoting."""
    count, unit = len(states), np.eye(len(states))
    for i in range(level.shape[0]):
        for j in range(level.shape[1]):
            for t in range(count):
                column = load(unit, (t,), states) * level[i, j, DIAGONAL, t] - load(switching, (t,), states)
                store(level, (i, j, INVERSE + t), column)
        for k in range(count):
            for j in range(level.shape[1]):  # inside, so that one node's division overlaps the next one's
                eliminate(level, i, j, INVERSE, k, unit, states)


@inline
def eliminate(level: Array, i: int, j: int, first: int, k: int, unit: Array, states: Count) -> None:
    """Take step k of inverting, in place, the block whose columns are the rows of `level[i, j]` from `first` on."""
    pivot, one = load(level, (i, j, first + k), states), load(unit, (k,), states)
    ratio = 1 / lane(pivot, k)
    scaled = (pivot - one * lane(pivot, k) + one) * ratio
    for t in range(len(states)):
        column = load(level, (i, j, first + t), states)
        store(level, (i, j, first + t), column - one * lane(column, k) - scaled * lane(column, k))
    store(level, (i, j, first + k), scaled)


@inline
def _linked(level: Array, x: Array, row: Any, column: Any, side: int, states: Count) -> Vector:
    """Return the sum of rate times x over a node's four neighbours. `row` and `column` come from `neighbours`."""
    (i, i_up, i_down), (j, j_up, j_down) = row, column
    return (
        load(level, (i, j, I_UP), states) * load(x, (i_up, j, side), states)
        + load(level, (i, j, I_DOWN), states) * load(x, (i_down, j, side), states)
        + load(level, (i, j, J_UP), states) * load(x, (i, j_up, side), states)
        + load(level, (i, j, J_DOWN), states) * load(x, (i, j_down, side), states)
    )


@inline
def _product(level: Array, switching: Array, x: Array, row: Any, column: Any, side: int, states: Count) -> Vector:
    """Return the equations' left-hand side at one node."""
    here = load(x, (row[0], column[0], side), states)
    total = load(level, (row[0], column[0], DIAGONAL), states) * here - _linked(level, x, row, column, side, states)
    for t in range(len(states)):
        total = total - load(switching, (t,), states) * lane(here, t)
    return total


@kernel
def _sweep(level: Array, flow: Array, x: Array, states: Count, sides: Count, sweeps: int) -> None:
    """Take Gauss-Seidel sweeps, starting from each corner in turn."""
    rows, columns = x.shape[:2]
    for sweep in range(sweeps):
        for step_i in range(rows):
            row = neighbours(rows - 1 - step_i if sweep % 2 else step_i, rows)
            for step_j in range(columns):
                column = neighbours(columns - 1 - step_j if (sweep + sweep // 2) % 2 else step_j, columns)
                i, j = row[0], column[0]
                for side in range(len(sides)):
                    total = load(flow, (i, j, side), states) + _linked(level, x, row, column, side, states)
                    solved = load(level, (i, j, INVERSE), states) * lane(total, 0)
                    for t in range(1, len(states)):
                        solved = solved + load(level, (i, j, INVERSE + t), states) * lane(total, t)
                    store(x, (i, j, side), solved)


@kernel
def _gather(
    level: Array, switching: Array, flow: Array, x: Array, states: Count, sides: Count, average: bool, coarse: Array
) -> None:
    """Collect by block what x leaves of the equations."""
    rows, columns = x.shape[:2]
    coarse.fill(0)
    for i in range(rows):
        row, (block_i, share_i) = neighbours(i, rows), coarse_node(i, rows)
        for j in range(columns):
            column, (block_j, share_j) = neighbours(j, columns), coarse_node(j, columns)
            share = share_i * share_j if average else 1.0
            for side in range(len(sides)):
                left = load(flow, (i, j, side), states) - _product(level, switching, x, row, column, side, states)
                store(coarse, (block_i, block_j, side), load(coarse, (block_i, block_j, side), states) + left * share)


@kernel
def _scatter(coarse: Array, x: Array, states: Count, sides: Count, share_out: bool) -> None:
    """Add each block's correction to its nodes."""
    rows, columns = x.shape[:2]
    for i in range(rows):
        block_i, share_i = coarse_node(i, rows)
        for j in range(columns):
            block_j, share_j = coarse_node(j, columns)
            share = share_i * share_j if share_out else 1.0
            for side in range(len(sides)):
                correction = load(coarse, (block_i, block_j, side), states) * share
                store(x, (i, j, side), load(x, (i, j, side), states) + correction)


@kernel
def _multiply(level: Array, switching: Array, x: Array, states: Count, sides: Count) -> Array:
    rows, columns = x.shape[:2]
    product = np.empty((rows, columns, len(states), len(sides)))
    for i in range(rows):
        for j in range(columns):
            for side in range(len(sides)):
                total = _product(level, switching, x, neighbours(i, rows), neighbours(j, columns), side, states)
                for s in range(len(states)):
                    product[i, j, s, side] = lane(total, s)
    return product
