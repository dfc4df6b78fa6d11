"""Saad and Schultz's GMRES, in the flexible form that keeps each preconditioned direction.

scipy's version preconditions on the left and spends two more products on every solve. Here a solve takes only two
or three, so that would double its cost.
"""

from collections.abc import Callable

import numpy as np

from solver.numerics.arrays import Array
from solver.numerics.jit import kernel

Operator = Callable[[Array], Array]


class Gmres:
    """Solves equations in arrays of one shape, in at most `most` steps each. It reuses its memory."""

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
    """Gram-Schmidt on one row. `overlaps` gets its products with the rows before it, and then its length."""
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
