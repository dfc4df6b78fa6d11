"""Two ways to speed up an iteration by combining its last few steps.

Anderson (1965) mixing serves any iteration x <- x + step(x). Saad and Schultz's GMRES serves linear equations, here in
the flexible form that keeps each preconditioned direction. scipy's version preconditions on the left and spends two
more products on every solve. Here a solve takes only two or three, so that would double its cost.
"""

from collections.abc import Callable

import numpy as np

from solver.numerics import Array
from solver.numerics.jit import kernel

MEMORY = 6


class Anderson:
    """A mixer remembers the last MEMORY steps of one iteration on arrays of `size` elements."""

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


Operator = Callable[[Array], Array]


class Gmres:
    """This solves equations in arrays of one shape, in at most `most` steps each. It reuses its memory."""

    def __init__(self, shape: tuple[int, ...], most: int) -> None:
        self._basis, self._directions = np.empty((most + 1, *shape)), np.empty((most, *shape))

    def solve(
        self, apply: Operator, precondition: Operator, flow: Array, weight: Array, tolerance: float
    ) -> tuple[Array, float]:
        """Solve `apply(x) = flow`, until the error times `weight` has shrunk by the factor `tolerance`.

        Returns x, and the share of the error that is left. That is infinite if a step overflowed.
        """
        basis, rows, size = self._basis, self._basis.reshape(len(self._basis), -1), len(self._basis)
        overlaps = np.zeros((size, size))  # the first is the error's length, and the rest the Hessenberg matrix
        np.multiply(flow, weight, out=basis[0])
        _orthonormalise(rows, 0, overlaps[0])
        for count in range(1, size):
            self._directions[count - 1] = precondition(basis[count - 1] / weight)
            np.multiply(apply(self._directions[count - 1]), weight, out=basis[count])
            _orthonormalise(rows, count, overlaps[count])
            if not np.isfinite(overlaps).all():
                return np.zeros_like(flow), np.inf
            mix = np.linalg.lstsq(overlaps[1 : count + 1].T, overlaps[0])[0]
            left = float(np.linalg.norm(mix @ overlaps[1 : count + 1] - overlaps[0]) / overlaps[0, 0])
            if left < tolerance:
                break
        return np.einsum("k,k...->...", mix, self._directions[:count]), left


# This is not left to BLAS, whose threads would fight the other solves on a busy server.
@kernel
def _orthonormalise(basis: Array, row: int, overlaps: Array) -> None:
    """Apply Gram-Schmidt to one row. `overlaps` gets its products with the rows before it, and then its length."""
    for other in range(row + 1):
        total = 0.0
        for k in range(basis.shape[1]):
            total += basis[row, k] * basis[other, k]
        if other < row:
            overlaps[other] = total
            for k in range(basis.shape[1]):
                basis[row, k] -= total * basis[other, k]
    overlaps[row] = np.sqrt(total)
    for k in range(basis.shape[1]):
        basis[row, k] /= overlaps[row]
