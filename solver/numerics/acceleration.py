"""Anderson (1965) mixing, which speeds up an iteration x <- x + step(x) by combining its last few steps."""

import numpy as np

from solver.numerics.arrays import Array
from solver.numerics.jit import kernel

MEMORY = 6


class Anderson:
    """Remembers the last MEMORY steps of one iteration on arrays of `size` elements."""

    def __init__(self, size: int) -> None:
        # Row MEMORY holds the latest target and error; the others, differences between successive ones.
        self._targets = np.zeros((MEMORY + 1, size))
        self._errors = np.zeros((MEMORY + 1, size))
        self._gram = np.zeros((MEMORY, MEMORY))
        self._seen = 0

    def forget(self) -> None:
        """Start afresh: the next step is taken as it is."""
        self._seen = 0

    def advance(self, x: Array, step: Array, weight: Array) -> None:
        """Move x, in place, to the mix of recent targets x + step whose step times `weight` is least."""
        slot, used = (self._seen - 1) % MEMORY, min(self._seen, MEMORY)
        self._seen += 1
        flat = x.reshape(-1)
        _record(flat, step.reshape(-1), weight.reshape(-1), self._targets, self._errors, slot)
        if used == 0:
            return
        self._gram[slot, :used] = self._gram[:used, slot] = _overlaps(self._errors, slot, used)
        gram = self._gram[:used, :used]
        # The ridge keeps nearly parallel steps from blowing the mix up.
        ridge = np.diag(1e-10 * gram.diagonal() + np.finfo(float).tiny)
        mix = np.linalg.solve(gram + ridge, _overlaps(self._errors, MEMORY, used))
        _subtract(flat, mix.astype(float), self._targets)


@kernel
def _record(x: Array, step: Array, weight: Array, targets: Array, errors: Array, slot: int) -> None:
    for k in range(x.size):
        x[k] += step[k]
        targets[slot, k] = x[k] - targets[MEMORY, k]
        targets[MEMORY, k] = x[k]
    for k in range(x.size):
        errors[slot, k] = step[k] * weight[k] - errors[MEMORY, k]
        errors[MEMORY, k] = step[k] * weight[k]


# These two loops are not left to BLAS, whose threads would fight the other solves on a busy server.
@kernel
def _overlaps(rows: Array, row: int, used: int) -> Array:
    products = np.empty(used)
    for other in range(used):
        total = 0.0
        for k in range(rows.shape[1]):
            total += rows[row, k] * rows[other, k]
        products[other] = total
    return products


@kernel
def _subtract(x: Array, coefficients: Array, rows: Array) -> None:
    for row in range(coefficients.size):
        coefficient = coefficients[row]
        for k in range(x.size):
            x[k] -= coefficient * rows[row, k]
