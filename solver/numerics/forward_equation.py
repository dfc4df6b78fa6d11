"""The stationary law of a Markov chain: the masses m >= 0, summing to one, with A'm = 0."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgbtrf, dgbtrs
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from solver.numerics.acceleration import Anderson
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, matrix
from solver.numerics.multigrid import Multigrid
from solver.numerics.progress import Progress, digits_gained, silent

AT_REST = 1e-11
"""The net flow of mass per year, summed over states, that still counts as at rest."""
TIME_STEP = 1000.0
STEPS = 200
SHIFT = 1e-9


def closed_classes(generator: sparse.csr_array) -> int:
    """How many sets of states the chain never leaves. Each has a stationary law of its own."""
    moves = sparse.coo_array(generator > 0)
    count, label = connected_components(moves, connection="strong")
    return int(count - np.unique(label[moves.row[label[moves.row] != label[moves.col]]]).size)


def law_by_factorisation(generator: sparse.csr_array) -> Array:
    """Inverse iteration with a sparse LU. Unlike pinning one state's mass, it is safe with transient states."""
    size = generator.shape[0]
    return _inverse_iteration(splu(sparse.csc_array(SHIFT * sparse.eye_array(size) - generator.T)).solve, size)


def banded_law(bands: Array) -> Array:
    """The same for a generator in LAPACK's band storage."""
    return _inverse_iteration(banded_resolvent(bands, SHIFT), bands.shape[1])


def banded_resolvent(bands: Array, rate: float) -> Callable[[Array], Array]:
    """The inverse of (rate I - A'), which is an implicit step of the forward equation but for its scale."""
    width = len(bands) // 2
    system = np.vstack([np.zeros((width, bands.shape[1])), -bands])
    system[2 * width] += rate
    factors, pivots, _ = dgbtrf(system, width, width)
    return lambda mass: dgbtrs(factors, width, width, mass, pivots, trans=1)[0]


def _inverse_iteration(solve: Callable[[Array], Array], size: int) -> Array:
    mass = np.ones(size)
    for _ in range(4):
        mass = normalised(solve(mass))
    return mass


class Renewal(NamedTuple):
    """At `rate`, every state jumps to others that may be far away, with the chances in its row of `chances`."""

    rate: float
    chances: sparse.csr_array


def lattice_law(chain: Chain, progress: Progress = silent, renewal: Renewal | None = None) -> Array:
    """Masses `[i, j, s]` by long implicit steps of the forward equation, or by LU if those do not settle."""
    shape = chain.up.shape[:3]
    implicit = Multigrid(shape, sides=1, transposed=True).set_operator(
        chain, 1 / TIME_STEP + (renewal.rate if renewal else 0)
    )
    mass, weight = np.ones((*shape, 1)), np.ones((*shape, 1))
    mixer = Anderson(mass.size)
    for _ in range(STEPS):
        inflow = mass / TIME_STEP - implicit.apply(mass)
        if renewal:
            inflow += renewal.rate * (mass.ravel() @ renewal.chances).reshape(mass.shape)
        unrest = float(np.abs(inflow).sum() / np.abs(mass).sum())
        if unrest < AT_REST:
            return normalised(mass).reshape(shape)
        progress(digits_gained(unrest, AT_REST))
        mixer.advance(mass, implicit.solve(inflow), weight)
    generator = matrix(chain)
    if renewal:
        generator += renewal.rate * (renewal.chances - sparse.eye_array(mass.size))
    return law_by_factorisation(generator).reshape(shape)


def normalised(mass: Array) -> Array:
    mass = np.maximum(mass / mass.sum(), 0)  # rounding leaves specks of negative mass
    return mass / mass.sum()
