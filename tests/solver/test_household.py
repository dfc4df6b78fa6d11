"""One household, against closed forms, the game's own players, the matrix exponential and a simulation."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

from solver import HouseholdParameters, InputError, Parameters, Scheme, solve, solve_household
from solver.household.solve import march

RISKS = ("proportional", "additive", "vanishing")
THREE = {"incomes": (10, 30, 70), "rates": ((0, 0.5, 0.1), (0.05, 0, 0.1), (0.02, 0.3, 0))}


def household(scheme=None, **parameters):
    return solve_household(HouseholdParameters(**parameters), Scheme(**scheme or {}))


def generator(found):
    """Dense, and written out afresh from the jump rates."""
    nodes, levels = found.value.shape
    up, down = found.up.ravel()[:-levels], found.down.ravel()[levels:]
    rates = np.diag(up, levels) + np.diag(down, -levels) + np.kron(np.eye(nodes), found.parameters.process.rates)
    return rates - np.diag(rates.sum(axis=1))


def mertons_error(gamma, **scheme):
    """With next to no income, consumption is a fixed share of wealth."""
    rho, r, sigma = 0.05, 0.02, 0.1
    found = household({"w_max": 1e8, "stretch": 10} | scheme, gamma=gamma, rho=rho, r=r, sigma=sigma, incomes=[0.001])
    share = (rho - (1 - gamma) * (r - gamma * sigma**2 / 2)) / gamma
    assert found.verdict.is_equilibrium
    return np.abs(found.consumption[1:, 0] / (share * found.w[1:]) - 1), found.w[1:]


@pytest.mark.parametrize("gamma", [0.5, 1, 1.02])
def test_with_no_income_consumption_is_mertons_and_extrapolation_stays_far_closer_at_the_top(gamma):
    (reflected, w), (extrapolated, _) = (
        mertons_error(gamma, nodes=4001, top=top) for top in ("reflect", "extrapolate")
    )
    assert reflected[(w > 2e6) & (w < 2e7)].max() < 0.005
    assert extrapolated[w > 2e6].max() < reflected[-1] / 20


@pytest.mark.parametrize(("differences", "order"), [("upwind", 1), ("centred", 2)])
def test_the_order_of_convergence_to_the_closed_form(differences, order):
    errors = []
    for nodes in (201, 401, 801):
        error, _ = mertons_error(0.5, nodes=nodes, differences=differences)
        errors.append(error[nodes * 6 // 10 - 1])
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize(("differences", "order"), [("upwind", 1), ("centred", 1.5)])
def test_the_order_of_convergence_with_a_borrowing_limit(differences, order):
    """The value has a term in w^1.5 at zero wealth, which costs centred differences half an order."""
    values = []
    for nodes in (401, 801, 1601, 3201):
        found = household({"nodes": nodes, "w_max": 8000, "differences": differences}, sigma=0.1, r=0.01, rho=0.2)
        values.append(found.consumption[found.w.searchsorted(3999), 0])
    changes = np.abs(np.diff(values))
    assert np.log2(changes[:-1] / changes[1:]) == pytest.approx(order, abs=0.15)


def test_with_no_risk_and_no_interest_consumption_follows_the_exact_path_to_zero_wealth():
    """Consumption falls at rho/gamma until it meets income, just as wealth runs out."""
    found = household({"nodes": 8001, "w_max": 400}, sigma=0, r=0, incomes=[30])
    c, decay = found.consumption[1000:, 0], 0.034 / 2
    assert_allclose((c - 30 - 30 * np.log(c / 30)) / decay, found.w[1000:], rtol=2e-3)


def test_it_is_the_games_player_with_no_altruism():
    found, game = household({"nodes": 51}), solve(Parameters(alpha=0, alpha_prime=0))
    assert_allclose(found.consumption, game.her.consumption[:, 7, :, 1], rtol=1e-5)
    assert_allclose(found.ergodic, game.ergodic.sum(axis=(1, 3)), atol=1e-6)


@pytest.mark.parametrize(
    ("risk", "differences", "top"), list(itertools.product(RISKS, ("upwind", "centred"), ("reflect", "extrapolate")))
)
def test_marching_and_the_implicit_method_agree_on_every_scheme(risk, differences, top):
    scheme = {"nodes": 41, "differences": differences, "top": top}
    implicit, marched = (household(scheme | {"method": each}, risk=risk, **THREE) for each in ("implicit", "march"))
    assert implicit.verdict.is_equilibrium
    assert marched.verdict.is_equilibrium
    assert_allclose(marched.consumption, implicit.consumption, rtol=1e-4)
    assert implicit.ergodic.min() >= 0


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("differences", ["upwind", "centred"])
@pytest.mark.filterwarnings("ignore:shock has no effect")
def test_jumps_have_the_mean_and_variance_of_the_process(risk, differences):
    """Upwinding adds a variance of |drift| times the spacing."""
    found = household({"differences": differences}, risk=risk, shock=20)
    w, h, inner = found.w[:, None], found.w[1], slice(1, -1)
    variance = {"proportional": (0.03 * w) ** 2, "additive": 400 + 0 * w, "vanishing": 400 * np.tanh(w / 37.5) ** 2}
    added = np.abs(found.drift) * h * (differences == "upwind")
    assert_allclose(((found.up - found.down) * h)[inner], found.drift[inner], atol=1e-9)
    assert_allclose(((found.up + found.down) * h**2)[inner], (variance[risk] + added)[inner], rtol=1e-9)
    assert_allclose(found.drift, 0.03 * w + [25, 50] - found.consumption, atol=1e-9)


def test_past_the_cfl_limit_marching_fails_and_the_verdict_says_why():
    within, past = (household({"method": "march", "courant": courant}) for courant in (1, 1.3))
    assert within.statistics.cfl_limit == pytest.approx(1 / (0.034 - generator(within).diagonal().min()))
    assert (within.verdict.status, past.verdict.status) == ("equilibrium", "not_converged")
    assert "1.3 times the CFL limit" in past.verdict.message
    assert (past.ergodic, past.statistics.broke) == (None, None)
    film = march(past.parameters, past.scheme)
    assert film.years.size <= 82
    assert np.count_nonzero(np.diff(np.diff(film.consumption[-1, :, 0]) > 0)) >= 4  # a sawtooth


def test_the_density_follows_the_matrix_exponential_to_the_stationary_law():
    found = household({"nodes": 31, "w_max": 6000}, **THREE)
    start, soon, late = found.density([0, 5, 5000], w=250, level=2)
    assert start[1:3, 2] == pytest.approx([0.75, 0.25])
    assert np.abs(soon.ravel() - start.ravel() @ expm(5 * generator(found))).sum() < 3e-3
    assert_allclose(late, found.ergodic, atol=1e-7)
    assert_allclose(found.ergodic.ravel() @ generator(found), 0, atol=1e-9)


@settings(max_examples=40)
@given(
    risk=st.sampled_from(RISKS),
    gamma=st.sampled_from([0.5, 1, 2, 5]),
    levels=st.lists(st.floats(5, 80), min_size=1, max_size=5).map(sorted),
    differences=st.sampled_from(["upwind", "centred"]),
    stretch=st.sampled_from([0, 2]),
    seed=st.integers(0, 99),
)
def test_mass_is_conserved_and_the_budget_balances(risk, gamma, levels, differences, stretch, seed):
    rates = np.random.default_rng(seed).uniform(0.01, 1, (len(levels),) * 2) * (1 - np.eye(len(levels)))
    scheme = {"nodes": 61, "differences": differences, "stretch": stretch}
    found = household(scheme, risk=risk, gamma=gamma, incomes=levels, rates=rates, r=0.01)
    if differences == "centred" and not found.verdict.is_solved:
        assert "centred differences" in found.verdict.message
        return
    path = found.density([0.5, 3, 40], w=found.w[9])
    assert_allclose(path.sum(axis=(1, 2)), 1, rtol=1e-10)
    assert path.min() >= 0
    assert_allclose(found.ergodic.sum(axis=0), found.parameters.process.shares, atol=1e-7)
    assert (found.ergodic * found.drift).sum() == pytest.approx(0, abs=1e-3)


def test_the_statistics_agree_with_a_simulation_of_the_stochastic_equation():
    found, random, dt = (
        household({"nodes": 3001, "w_max": 1500}, risk="vanishing", r=0.01),
        np.random.default_rng(1),
        0.1,
    )
    w, high = np.full(6000, 100.0), random.random(6000) < 0.5
    for _ in range(1500):
        drift = np.where(high, *(np.interp(w, found.w, found.drift[:, level]) for level in (1, 0)))
        w = np.maximum(w + drift * dt + 10 * np.tanh(w / 37.5) * dt**0.5 * random.standard_normal(w.size), 0)
        high ^= random.random(w.size) < 0.1 * dt
    gini = 2 * np.arange(1, w.size + 1) @ np.sort(w) / (w.size * w.sum()) - 1
    assert found.statistics.mean_wealth == pytest.approx(w.mean(), rel=0.04)
    assert found.statistics.median_wealth == pytest.approx(np.median(w), rel=0.06)
    assert found.statistics.gini == pytest.approx(gini, abs=0.015)


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"r": 0.04}, "no ergodic law"),
        ({"incomes": (1, 2, 3), "rates": ((0, 0, 0), (1, 0, 1), (0, 0, 0))}, "not unique"),
    ],
)
def test_where_there_is_no_one_long_run_it_says_so(parameters, reason):
    found = household(**parameters)
    assert (found.verdict.is_equilibrium, found.ergodic, found.statistics.mean_wealth) == (True, None, None)
    assert reason in found.verdict.warnings[0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: household({"method": "march", "nodes": 5001}), "Marching would take about"),
        (lambda: household({"nodes": 20001}, incomes=range(1, 21)), "nodes must be at most 5,000"),
        (lambda: household(risk="additiv"), 'Did you mean "additive"'),
        (lambda: solve_household(Scheme()), "parameters must be a HouseholdParameters"),
        (lambda: household().density([5, 1]), "must not decrease"),
        (lambda: household().density([1], w=4000), "from 0 to 3000"),
        (lambda: household().density([1], level=2), "from -2 to 1"),
    ],
)
def test_bad_or_oversized_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
