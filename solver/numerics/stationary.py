"""The stationary law of a Markov chain: the masses m >= 0, summing to one, with A'm = 0."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver.numerics.anderson import Anderson
from solver.numerics.arrays import Array
from solver.numerics.chain import Chain, matrix
from solver.numerics.multigrid import Multigrid
from solver.progress import Progress, digits_gained, silent

TOLERANCE = 1e-11
"""The net flow of mass per year, summed over states, that still counts as at rest."""
TIME_STEP = 1000.0
STEPS = 200


def law_by_factorisation(generator: sparse.csr_array) -> Array:
    """Inverse iteration with a sparse LU. Unlike pinning one state's mass, it is safe with transient states."""
    size = generator.shape[0]
    factors = splu(sparse.csc_array(1e-9 * sparse.eye_array(size) - generator.T))
    mass = np.ones(size)
    for _ in range(4):
        mass = _normalised(factors.solve(mass))
    return mass


def lattice_law(chain: Chain, progress: Progress = silent) -> Array:
    """Masses `[i, j, s]` by long implicit steps of the forward equation, or by LU if those do not settle."""
    generator, shape = matrix(chain), chain.up.shape[:3]
    forward = generator.T
    implicit = Multigrid(chain, 1 / TIME_STEP, transposed=True)
    mass, weight = np.ones(generator.shape[0]), np.ones(generator.shape[0])
    mixer = Anderson(mass.size)
    for _ in range(STEPS):
        inflow = forward @ mass
        unrest = float(np.abs(inflow).sum() / np.abs(mass).sum())
        if unrest < TOLERANCE:
            return _normalised(mass).reshape(shape)
        progress(digits_gained(unrest, TOLERANCE))
        mixer.advance(mass, implicit.solve(inflow.reshape(*shape, 1)), weight)
    return law_by_factorisation(generator).reshape(shape)


def _normalised(mass: Array) -> Array:
    mass = np.maximum(mass / mass.sum(), 0)  # rounding leaves specks of negative mass
    return mass / mass.sum()
