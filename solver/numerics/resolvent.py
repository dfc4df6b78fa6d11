"""Exact implicit steps for any Markov chain whose generator A is a sparse matrix."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from solver.numerics.arrays import Array

SPARSE_SUBSTEPS = 12
_STAGE = 1 - math.sqrt(0.5)
"""Of the two-stage diagonally implicit Runge-Kutta method that is of second order and damps the fastest modes."""


def resolvent(generator: sparse.csr_array, rate: float) -> SuperLU:
    """The factors of rate I - A. It is diagonally dominant, so it needs no pivoting, which would double the fill."""
    system = sparse.csc_array(rate * sparse.eye_array(generator.shape[0]) - generator)
    return splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=4, panel_size=8, options={"SymmetricMode": True})


def evolve_sparse(generator: sparse.csr_array, mass: Array, years: Iterable[float]) -> Iterator[Array]:
    """The masses at each of `years`, given those in year 0. They keep their total, and none is negative."""
    rate = math.nan
    factors: Any = None  # scipy's stubs lack the transposed solve
    for earlier, later in itertools.pairwise([0, *years]):
        if later - earlier > 1e-12:
            if (needed := SPARSE_SUBSTEPS / (_STAGE * (later - earlier))) != rate:
                rate, factors = needed, resolvent(generator, needed)
            for _ in range(SPARSE_SUBSTEPS):
                halfway = factors.solve(rate * mass, "T")
                mass = factors.solve(rate * (mass + (1 / _STAGE - 1) * (halfway - mass)), "T")
            mass = np.maximum(mass, 0) * (mass.sum() / np.maximum(mass, 0).sum())
        yield mass
