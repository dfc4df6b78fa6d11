"""The linear algebra of Newton's method for early gifts, against finite differences and direct solves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import spsolve

from solver import Grid, Labour, Parameters, solve
from solver.game.analysis.transitions import game_of, variant_of
from solver.game.methods import jacobian, newton
from solver.game.methods.iteration import Search
from solver.game.methods.top import OpenTop, with_ghosts
from solver.game.stage import new_stage
from solver.numerics.acceleration import Gmres

CLOSE = Parameters(alpha=0.9, alpha_prime=0.8)
UNEQUAL = Parameters(
    alpha=0.9, alpha_prime=0.8, sigma=0.05, sigma_prime=0.06, incomes=(15, 35, 60), incomes_prime=(25, 50), xi_prime=0.3
)
WIDE = Grid(nodes=22, w_max=24000, stretch=4)
GAMES = {
    "plain": (CLOSE, Grid(nodes=21), None),
    "stretched": (Parameters(gamma=5, sigma=0.05), WIDE, None),
    "three incomes": (UNEQUAL, Grid(nodes=21), None),
    "labour": (CLOSE, Grid(nodes=21, stretch=3), Labour()),
}


@pytest.fixture(scope="module", params=GAMES)
def linearised(request):
    """The equations of a plain Newton step at a solution, their weights, and the residual at other values."""
    p, grid, labour = GAMES[request.param]
    eq = solve(p, grid, labour=labour, gifts="any_time")
    assert eq.verdict.is_equilibrium
    assert eq.her.early_gift.any()
    model, play = game_of(eq), variant_of(eq).play
    top, v = OpenTop(model), np.stack([eq.her.value, eq.his.value], axis=-1).reshape(model.shape)

    def residual(change):
        top.close(wider := with_ghosts(v + change))
        play(top.wider, wider, stage := new_stage(top.wider))
        return stage.residual[:-1, :-1]

    method = newton._Newton(model, newton._Start(v), Search(play), newton.by_multigrid)
    jacobian.centre_gifts(top.wider, method.v, 0.0, method.gifts, method._lanes)
    method._step(0.0, np.inf)
    return method._equations, method._weight, residual


def test_the_linearisation_matches_finite_differences(linearised):
    equations, weight, residual = linearised
    change = np.random.default_rng(0).standard_normal(weight.shape) / weight
    slope = (residual(-1e-7 * change) - residual(1e-7 * change)) / 2e-7
    assert_allclose(equations.apply(change) * weight, slope * weight, rtol=1e-4, atol=1e-4)


def test_the_sparse_matrix_is_the_same_operator(linearised):
    equations, weight, _ = linearised
    x = np.random.default_rng(1).standard_normal(weight.shape)
    assert_allclose(equations.matrix() @ x.ravel(), equations.apply(x).ravel(), atol=1e-9)


def test_multigrid_with_gmres_matches_a_direct_solve(linearised):
    equations, weight, _ = linearised
    flow = np.random.default_rng(2).standard_normal(weight.shape) / weight
    x, left = Gmres(weight.shape, 60).solve(equations.apply, newton.by_multigrid(equations), flow, weight, 1e-10)
    direct = spsolve(equations.matrix(), flow.ravel()).reshape(flow.shape)
    assert left < 1e-10
    assert_allclose(x * weight, direct * weight, atol=1e-6)
