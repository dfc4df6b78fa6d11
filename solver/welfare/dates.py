"""The two integrals over dates that the decomposition needs, with no N x N matrix.

With P_t = exp(tA), the derivative dP_t f solves q' = A q + dA P_t f from q = 0. So five vectors carry everything:

    m = P_t uc      v = P_t u      n = P_t (uc dc) + dP_t u      h = P_t c      k = P_t dc + dP_t c

Each step applies kappa (kappa - A)^-1 with kappa = rho + 1/dt, and the last has an infinite dt. Then the discounted
sums of m and n are exactly Lambda and dV, however long the steps are, and no tail is cut off. The two integrals have
errors in powers of dt, which Richardson's extrapolation removes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from solver.numerics.arrays import Array
from solver.numerics.progress import Progress
from solver.numerics.resolvent import resolvent

FIRST_BLOCK = 0.5
"""In years. The blocks that follow end at 1, 2, 4, ... and every level cuts each into its own number of steps."""
HORIZON = 20
"""Over rho: where the last, infinite step begins."""


class Integrand(NamedTuple):
    """Arrays are `[state, person]`. `carried` is (uc, u, c) side by side, and `driven` is (uc dc, dc)."""

    generator: sparse.csr_array
    d_generator: sparse.csr_array | None
    rho: float
    mass: Array
    lifetime: Array
    """Lambda"""
    carried: Array
    driven: Array


class Level:
    """One pass through time, with `steps` steps to a block."""

    def __init__(self, integrand: Integrand, steps: int) -> None:
        self._of, self.steps, self._people = integrand, steps, integrand.mass.shape[1]
        self._carried = integrand.carried[:, : self._people] if integrand.d_generator is None else integrand.carried
        self._driven, self._discount = integrand.driven, 1.0
        self.sums = np.zeros(2)
        """S0, the integral of E[dynamic weight] E[k], and S1, that of E[dynamic weight] E[n / m]."""

    def advance(self, factors: SuperLU, dt: float) -> None:
        of, people, kappa = self._of, self._people, self._of.rho + 1 / dt
        self._carried = factors.solve(kappa * self._carried)
        forcing = 0 if of.d_generator is None else of.d_generator @ self._carried[:, people:]
        self._driven = factors.solve(kappa * self._driven + forcing)
        m, n, k = self._carried[:, :people], self._driven[:, :people], self._driven[:, people:]
        weight = self._discount / kappa * (of.mass * m / of.lifetime).sum()
        self.sums += weight * (of.mass * k).sum(), weight * (of.mass * n / m).sum()
        self._discount /= 1 + of.rho * dt


def blocks(rho: float) -> list[float]:
    """Their lengths."""
    doublings = max(math.ceil(math.log2(HORIZON / rho / FIRST_BLOCK)), 0)
    return [FIRST_BLOCK, *(FIRST_BLOCK * 2**k for k in range(doublings))]


def integrate(integrand: Integrand, steps: Sequence[int], progress: Progress) -> list[Array]:
    """(S0, S1) for each number of steps to a block.

    With powers of two, the levels need the same few step lengths. They advance together, so that each length is
    factorised once and only one factorisation is held at a time.
    """
    levels = [Level(integrand, count) for count in steps]
    work = [(length / level.steps, level) for length in blocks(integrand.rho) for level in levels]
    lengths = sorted({dt for dt, _ in work})
    for done, dt in enumerate([*lengths, math.inf]):
        progress(done / (len(lengths) + 1))
        factors = resolvent(integrand.generator, integrand.rho + 1 / dt)
        due = [level for length, level in work if length == dt for _ in range(level.steps)]
        for level in levels if math.isinf(dt) else due:
            level.advance(factors, dt)
        del factors
    return [level.sums for level in levels]


def extrapolate_steps(sums: Sequence[Array]) -> tuple[Array, float]:
    """From levels whose steps halve: the value for steps of no length, and how far the last level moved it."""
    diagonal, table = [sums[0]], np.array(sums)
    for order in range(1, len(sums)):
        table = table[1:] + np.diff(table, axis=0) / (2**order - 1)
        diagonal.append(table[0])
    change = diagonal[-1] - diagonal[-2]
    return diagonal[-1], float(np.abs([*change, change[1] - change[0]]).max())
