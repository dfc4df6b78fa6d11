"""The field's standard method: policy iteration, with each step solved exactly by a sparse LU factorisation."""

from scipy import sparse
from scipy.sparse.linalg import splu

from solver.game.discretisation import DiscreteGame, first_guess
from solver.game.methods.iteration import Iterate, Search, step_back
from solver.game.stage import Stage
from solver.numerics.arrays import Array
from solver.numerics.chain import matrix

MOST_NODES = 301
"""The factors outgrow a few gigabytes beyond this."""


def solve_implicit(model: DiscreteGame, start: Array | None, search: Search) -> Iterate:
    def step(v: Array, stage: Stage, _: float, dt: float) -> None:
        generator = matrix(stage.chain)
        system = sparse.csc_array((model.rho + 1 / dt) * sparse.eye_array(generator.shape[0]) - generator)
        # A diagonally dominant matrix needs no pivoting, and this ordering is then quicker than the default.
        factors = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        v += factors.solve(stage.residual.reshape(-1, 2)).reshape(v.shape)

    return step_back(model, first_guess(model) if start is None else start, search, step)
