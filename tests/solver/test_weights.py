"""The decomposition of any economy, against dense matrices, quadrature and finite differences."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec, simpson
from scipy.linalg import expm, expm_frechet

from solver import Economy, InputError, decompose, decompose_reform
from solver.numerics.progress import silent
from solver.welfare import decomposition

FORMS = ("history", "density", "flow")
RHO = 0.06


def economy_at(theta=0.0, seed=0, states=4, level=0.0):
    """A random chain, whose rates and consumption are linear in theta. Felicity is -1/c, plus `level`."""
    random = np.random.default_rng(seed)
    rates = random.uniform(0.05, 0.6, (2, states, states))
    moves, change = (each - np.diag(each.sum(axis=1)) for each in rates)
    c, dc = random.uniform(0.5, 2, states), random.uniform(-0.3, 0.6, states)
    c = c + theta * dc
    return Economy(
        generator=moves + theta * change, mass=random.dirichlet(np.ones(states)), rho=RHO, consumption=c,
        felicity=level - 1 / c, marginal_felicity=c**-2, d_consumption=dc, d_generator=change,
    )  # fmt: skip


def present_value(e, flow):
    return np.linalg.solve(RHO * np.eye(e.mass.size) - e.generator.toarray(), flow)


def effects(e, form, law, d_law):
    """k and n, from the transition matrix and its derivative."""
    u, uc, dc = e.felicity, e.marginal_felicity, e.d_consumption
    if form == "flow":
        flow = dc + e.d_generator @ present_value(e, u) / uc
        return law @ flow, law @ (uc * flow)
    return law @ dc + d_law @ (e.consumption if form == "history" else u / uc), law @ (uc * dc) + d_law @ u


@pytest.mark.parametrize("form", FORMS)
def test_the_parts_are_the_integrals_of_means_and_covariances_that_define_them(form):
    e, pareto = economy_at(), np.array([1, 2, 0.5, 3])
    moves, change, lifetime = e.generator.toarray(), e.d_generator.toarray(), present_value(e, e.marginal_felicity)

    def covariance(x, y):
        return e.mass @ (x * y) - (e.mass @ x) * (e.mass @ y)

    def at(t):
        law, d_law = expm_frechet(t * moves, t * change)
        (k, n), m = effects(e, form, law, d_law), law @ e.marginal_felicity
        dynamic = math.exp(-RHO * t) * m / lifetime
        shared = (e.mass @ dynamic) * np.array([e.mass @ k, e.mass @ (n / m - k)])
        return np.r_[shared, covariance(dynamic, n / m), dynamic * n / m]

    integrals, individual = quad_vec(at, 0, 500, epsabs=1e-11)[0], pareto * lifetime / (e.mass @ (pareto * lifetime))
    expected = np.r_[integrals[:3], covariance(individual, integrals[3:])]
    found = decompose(e, form=form, pareto=pareto)
    assert_allclose(list(found.figures.values()), [*expected, expected.sum()], rtol=0, atol=max(found.error, 1e-9))
    assert found.error < 1e-6
    assert_allclose(found.gain, integrals[3:])
    assert_allclose(found.individual, individual)


def test_the_recursion_on_vectors_equals_one_on_dense_matrices_with_the_same_steps():
    e, steps = economy_at(seed=3), 4
    uc, moves, change = e.marginal_felicity, e.generator.toarray(), e.d_generator.toarray()
    lifetime, law, d_law, discount, expected = present_value(e, uc), np.eye(4), np.zeros((4, 4)), 1.0, np.zeros(2)
    for dt in [*np.repeat(decomposition.blocks(RHO), steps) / steps, math.inf]:
        kappa = RHO + 1 / dt
        inverse = np.linalg.inv(kappa * np.eye(4) - moves)
        law, d_law = kappa * inverse @ law, kappa * inverse @ (d_law + change @ inverse @ law)
        (k, n), m = effects(e, "history", law, d_law), law @ uc
        expected += discount / kappa * (e.mass @ (m / lifetime)) * np.array([e.mass @ k, e.mass @ (n / m)])
        discount /= 1 + RHO * dt
    carried, driven = np.c_[uc, e.felicity, e.consumption], np.c_[uc * e.d_consumption, e.d_consumption]
    integrand = decomposition.Integrand(
        e.generator, e.d_generator, RHO, e.mass[:, None], lifetime[:, None], carried, driven
    )
    assert_allclose(decomposition.integrate(integrand, [steps], silent)[0], expected, rtol=0, atol=1e-12)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 7), st.sampled_from(FORMS))
def test_in_any_economy_the_total_is_a_difference_of_values_and_only_redistribution_has_pareto_weights(seed, n, form):
    below, e, above = (economy_at(theta, seed, n) for theta in (-1e-5, 0, 1e-5))
    change = (present_value(above, above.felicity) - present_value(below, below.felicity)) / 2e-5
    equal, neutral = (decompose(e, form=form, pareto=x, levels=2) for x in (None, lambda lifetime: 1 / lifetime))
    assert equal.total == pytest.approx(e.mass @ change / (e.mass @ equal.marginal_value), abs=1e-7)
    assert list(neutral.figures.values())[:4] == pytest.approx([*list(equal.figures.values())[:3], 0], abs=1e-12)


def test_the_weights_are_normalised_and_follow_the_matrix_exponential():
    e, years = economy_at(), np.r_[np.arange(0, 8, 0.125), np.arange(8, 301, 2.0)]
    density, stochastic, dynamic = e.weights(2, years)
    exact = np.array([expm(year * e.generator.toarray())[2] for year in years])
    weighted = exact * e.marginal_felicity
    assert_allclose(density, exact, atol=1e-5)
    assert_allclose(stochastic, weighted / weighted.sum(axis=1, keepdims=True), atol=1e-5)
    assert simpson(dynamic, x=years) == pytest.approx(1, abs=1e-5)
    assert_allclose(e.weights(2, [1.0]).density[0], expm(e.generator.toarray())[2], atol=3e-4)


def test_two_people_to_a_state_are_two_copies_of_the_chain():
    one, other = economy_at(), economy_at(0.4)
    names = "consumption", "felicity", "marginal_felicity", "d_consumption"
    couples = dataclasses.replace(one, **{name: np.c_[getattr(one, name), getattr(other, name)] for name in names})
    singles = Economy(
        **{name: getattr(couples, name).T.ravel() for name in names},
        **{name: np.kron(np.eye(2), getattr(one, name).toarray()) for name in ("generator", "d_generator")},
        mass=np.tile(one.mass, 2) / 2,
        rho=RHO,
    )
    assert decompose(couples).figures == pytest.approx(decompose(singles).figures, abs=1e-12)
    assert_allclose(couples.weights(1, [3], person=1).dynamic, singles.weights(5, [3]).dynamic)


def test_a_reform_is_the_integral_of_marginal_gains_and_can_be_undone():
    def marginal(theta):
        return np.array(list(decompose(economy_at(theta)).figures.values()))

    there, back = decompose_reform(economy_at, 0, 0.8), decompose_reform(economy_at, 0.8, 0)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    expected = 0.4 * weights @ [marginal(0.4 * (1 + x)) for x in nodes]
    assert_allclose(list(there.figures.values()), expected, rtol=0, atol=there.error)
    assert (back.total, there.error < 1e-4) == (pytest.approx(-there.total), True)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda e: {"generator": e.generator.T}, "seems to be transposed"),
        (lambda e: {"generator": -e.generator}, "cannot be negative"),
        (lambda e: {"d_generator": np.zeros((3, 3))}, "must be 4 x 4"),
        (lambda e: {"mass": 2 * e.mass}, "must sum to 1"),
        (lambda e: {"felicity": [1, 2]}, "shape of consumption"),
        (lambda e: {"d_consumption": e.mass * np.nan}, "not finite"),
        (lambda e: {"marginal_felicity": 0 * e.mass}, "must be positive"),
        (lambda e: {"consumption": "plenty"}, "array of real numbers"),
        (lambda e: {"rho": 0}, "rho must be"),
    ],
)
def test_a_faulty_economy_is_refused_with_the_cause(change, said):
    with pytest.raises(InputError, match=said):
        dataclasses.replace(economy_at(), **change(economy_at()))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda e: decompose(e, form="stock"), 'Unknown form "stock"'),
        (lambda e: decompose(e, pareto=-e.mass), "must not be negative"),
        (lambda e: decompose(e.mass), "takes an Economy"),
        (lambda e: decompose_reform(economy_at, 0, 1, points=4), "must be odd"),
        (lambda e: decompose_reform(e, 0, 1), "must be a function"),
        (lambda e: e.weights(4, [1]), "from 0 to 3"),
        (lambda e: e.weights(0, [2, 1]), "must not decrease"),
    ],
)
def test_a_faulty_call_is_refused_with_the_cause(call, said):
    with pytest.raises(InputError, match=said):
        call(economy_at())
