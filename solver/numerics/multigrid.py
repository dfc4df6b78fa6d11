"""An approximate inverse of (discount I - A), or of its transpose, for the generator A of a lattice chain.

Gauss-Seidel sweeps deal with drift: one that runs against it carries information across the whole lattice,
and one in four does. Diffusion is left to coarser chains, whose nodes stand for 2 x 2 blocks. Node 0 keeps
a block to itself, because a borrowing limit makes it unlike its neighbour. One V-cycle costs a fixed amount
per node and removes most of the error, so an outer iteration needs about as many steps on any grid.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.numerics.anderson import Anderson
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, exit_rates, matrix, neighbours
from solver.numerics.jit import inline, kernel

SWEEPS = 4
COARSEST = 8
"""A lattice with at most this many nodes a side is only swept."""

Sides = tuple[int, ...]
"""Indices of the right-hand sides. A tuple fixes their count at compile time."""


class Level(NamedTuple):
    """The equations x = holding_time (flow + the rates in `links` times the neighbours' x)."""

    links: Chain
    holding_time: Array


class Multigrid:
    def __init__(self, chain: Chain, discount: float, *, transposed: bool = False) -> None:
        chains = [chain]
        while max(chains[-1].up.shape[:2]) > COARSEST:
            chains.append(_coarsen(chains[-1]))
        self._transposed = transposed
        self._levels = [
            Level(_transpose(level) if transposed else level, 1 / (discount + exit_rates(level))) for level in chains
        ]

    def solve(self, flow: Array, depth: int = 0) -> Array:
        """One V-cycle for the right-hand sides `flow[i, j, s, side]`."""
        level, sides = self._levels[depth], tuple(range(flow.shape[3]))
        x = np.zeros(flow.shape)
        if depth == len(self._levels) - 1:
            _sweep(level, flow, x, sides, 4 * SWEEPS)
            return x
        _sweep(level, flow, x, sides, SWEEPS)
        # Values are averaged over a block and copied back; masses are summed and shared out.
        coarse = self.solve(_gather(level, flow, x, sides, not self._transposed), depth + 1)
        _scatter(coarse, x, sides, self._transposed)
        _sweep(level, flow, x, sides, SWEEPS)
        return x


def discounted(chain: Chain, rate: float, flow: Array) -> Array:
    """The expected present value of `flow[i, j, s, side]`, to about ten digits of each flow."""
    generator, inverse = matrix(chain), Multigrid(chain, rate)
    value, mixer = flow / rate, Anderson(flow.size)
    weight = 1 / (np.abs(flow) + np.abs(flow).min() + 1e-3 * np.abs(flow).mean())
    for _ in range(200):
        error = flow - rate * value + (generator @ value.reshape(-1, flow.shape[3])).reshape(flow.shape)
        if np.abs(error * weight).max() < 1e-10:
            break
        mixer.advance(value, inverse.solve(error), weight)
    return value


def _transpose(chain: Chain) -> Chain:
    """Rates into each state, in place of those out of it."""
    up, down = np.zeros_like(chain.up), np.zeros_like(chain.down)
    up[:-1, :, :, 0], down[1:, :, :, 0] = chain.down[1:, :, :, 0], chain.up[:-1, :, :, 0]
    up[:, :-1, :, 1], down[:, 1:, :, 1] = chain.down[:, 1:, :, 1], chain.up[:, :-1, :, 1]
    return Chain(up, down, tuple(zip(*chain.switching, strict=True)))


@inline
def _block(node: int, size: int) -> tuple[Any, float]:
    """The coarse node that a node belongs to, and its share of it: blocks are {0}, {1, 2}, {3, 4}, ..."""
    alone = node == 0 or (node == size - 1 and node % 2 == 1)
    return np.uint64((node + 1) // 2), 1.0 if alone else 0.5


@kernel
def _coarsen(chain: Chain) -> Chain:
    up, down, switching = chain
    rows, columns = up.shape[:2]
    coarse_up = np.zeros((rows // 2 + 1, columns // 2 + 1, len(switching), 2))
    coarse_down = np.zeros_like(coarse_up)
    for i in range(rows):
        block_i, share_i = _block(i, rows)
        for j in range(columns):
            block_j, share_j = _block(j, columns)
            for s in range(len(switching)):
                for axis in range(2):
                    # Averaging halves a rate, which is right for drift; diffusion must fall to a quarter.
                    excess = min(up[i, j, s, axis], down[i, j, s, axis]) / 2
                    if (i, j)[axis] % 2 == 0:
                        coarse_up[block_i, block_j, s, axis] += share_i * share_j * (up[i, j, s, axis] - excess)
                    else:
                        coarse_down[block_i, block_j, s, axis] += share_i * share_j * (down[i, j, s, axis] - excess)
    return Chain(coarse_up, coarse_down, switching)


@inline
def _linked(up: Array, down: Array, switching: Any, x: Array, row: Any, column: Any, s: int, side: int) -> float:
    """The sum of rate times x over the states linked to one. `row` and `column` come from `neighbours`."""
    (i, i_up, i_down), (j, j_up, j_down) = row, column
    total = (
        up[i, j, s, 0] * x[i_up, j, s, side]
        + down[i, j, s, 0] * x[i_down, j, s, side]
        + up[i, j, s, 1] * x[i, j_up, s, side]
        + down[i, j, s, 1] * x[i, j_down, s, side]
    )
    for other in range(len(switching)):
        total += switching[s][other] * x[i, j, other, side]
    return total


@kernel
def _sweep(level: Level, flow: Array, x: Array, sides: Sides, sweeps: int) -> None:
    """Gauss-Seidel, starting from each corner in turn."""
    (up, down, switching), holding_time = level
    rows, columns = x.shape[:2]
    for sweep in range(sweeps):
        for step_i in range(rows):
            row = neighbours(rows - 1 - step_i if sweep % 2 else step_i, rows)
            for step_j in range(columns):
                column = neighbours(columns - 1 - step_j if (sweep + sweep // 2) % 2 else step_j, columns)
                i, j = row[0], column[0]
                for s in range(len(switching)):
                    for side in range(len(sides)):
                        total = flow[i, j, s, side] + _linked(up, down, switching, x, row, column, s, side)
                        x[i, j, s, side] = total * holding_time[i, j, s]


@kernel
def _gather(level: Level, flow: Array, x: Array, sides: Sides, average: bool) -> Array:
    """What x leaves of the equations, collected by block."""
    (up, down, switching), holding_time = level
    rows, columns = x.shape[:2]
    coarse = np.zeros((rows // 2 + 1, columns // 2 + 1, len(switching), len(sides)))
    for i in range(rows):
        row, (block_i, share_i) = neighbours(i, rows), _block(i, rows)
        for j in range(columns):
            column, (block_j, share_j) = neighbours(j, columns), _block(j, columns)
            share = share_i * share_j if average else 1.0
            for s in range(len(switching)):
                for side in range(len(sides)):
                    total = flow[i, j, s, side] + _linked(up, down, switching, x, row, column, s, side)
                    coarse[block_i, block_j, s, side] += share * (total - x[i, j, s, side] / holding_time[i, j, s])
    return coarse


@kernel
def _scatter(coarse: Array, x: Array, sides: Sides, share_out: bool) -> None:
    """Add each block's correction to its nodes."""
    rows, columns, states = x.shape[:3]
    for i in range(rows):
        block_i, share_i = _block(i, rows)
        for j in range(columns):
            block_j, share_j = _block(j, columns)
            share = share_i * share_j if share_out else 1.0
            for s in range(states):
                for side in range(len(sides)):
                    x[i, j, s, side] += share * coarse[block_i, block_j, s, side]
