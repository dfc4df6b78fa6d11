import gc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solver import Grid, solve
from solver.household.bewley import Problem, describe, proportional, solve_implicitly
from solver.numerics.chain import Chain, matrix
from solver.numerics.crra import felicities, steady_consumption
from solver.numerics.forward_equation import Motion, lattice_law, law_by_factorisation
from solver.numerics.grids import stretched
from solver.numerics.multigrid import discounted


def random_chain(rows, columns):
    random = np.random.default_rng(rows)
    up, down = random.uniform(0.1, 2, (2, rows, columns, 3, 2))
    up[-1, :, :, 0] = up[:, -1, :, 1] = down[0, :, :, 0] = down[:, 0, :, 1] = 0
    return Chain(up, down, ((0.0, 0.3, 0.1), (0.2, 0.0, 0.0), (0.0, 0.5, 0.0)))


@pytest.mark.parametrize("shape", [(5, 5), (20, 13), (17, 24)])
@pytest.mark.slow
def test_multigrid_agrees_with_dense_algebra(shape):
    chain = random_chain(*shape)
    generator = matrix(chain).toarray()
    assert_allclose(generator.sum(axis=1), 0, atol=1e-12)

    flow = np.random.default_rng(0).uniform(1, 2, (*shape, 3, 2))
    exact = np.linalg.solve(0.05 * np.eye(len(generator)) - generator, flow.reshape(-1, 2))
    value, residual = discounted(chain, 0.05, flow)
    assert_allclose(value.reshape(-1, 2), exact, rtol=1e-8)
    assert residual < 1e-10

    law = np.linalg.svd(generator.T)[2][-1]
    assert_allclose(lattice_law(Motion(chain)).ravel(), law / law.sum(), atol=1e-9)
    assert_allclose(law_by_factorisation(matrix(chain)), law / law.sum(), atol=1e-9)


@pytest.mark.parametrize("gamma", [0.3, 0.99, 1.0, 1 + 1e-13, 2.0, 9.0])
def test_steady_consumption_inverts_felicity(gamma):
    c = np.geomspace(1e-3, 1e6, 10)
    assert_allclose(steady_consumption(felicities(c, gamma), gamma), c, rtol=1e-12)


@pytest.mark.parametrize("gamma", [0.5, 1.0, 3.0])
def test_a_rich_household_consumes_as_merton_found_with_first_order_error(gamma):
    rho, r, sigma = 0.05, 0.02, 0.05
    rate = (rho - (1 - gamma) * (r - gamma * sigma**2 / 2)) / gamma
    errors = []
    for nodes in (1001, 2001):
        w = stretched(nodes, 1e8, 16)
        problem = Problem(w, np.array([1.0]), np.zeros((1, 1)), proportional(w, sigma, 1), gamma, rho, r)
        household, node = describe(problem, solve_implicitly(problem)), int(0.85 * (nodes - 1))
        errors.append(abs(household.consumption[node, 0] / (rate * w[node]) - 1))
    assert errors[1] < 0.01
    assert errors[0] / errors[1] == pytest.approx(2, abs=0.15)


def test_a_result_is_freed_without_a_garbage_collection():
    solve(grid=Grid(nodes=9))  # loading a kernel leaves cycles of its own
    gc.disable()
    try:
        result = weakref.ref(solve(grid=Grid(nodes=9)))
        assert result() is None
    finally:
        gc.enable()
