"""The limit of fine grids, against figures and methods that share nothing with the extrapolation."""

import itertools

import numpy as np
import pytest

from benchmarks import draws
from solver import InputError, Parameters, converge, simulate
from solver.core.convergence import Converged, Target, extrapolate
from solver.core.long_run import long_run
from solver.core.statistics import Estimate
from solver.core.storage import from_bytes, to_bytes
from solver.game.analysis import convergence
from solver.game.ergodic import between_nodes
from solver.game.methods import iteration
from solver.household.bewley import Problem, describe, proportional, solve_implicitly
from solver.numerics.grids import stretched


@pytest.fixture(scope="module")
def converged():
    return converge()


@pytest.mark.parametrize(
    ("name", "limit", "margin"),
    [
        ("she_gives", 0.0595, 0.001),
        ("he_gives", 0.0128, 0.0006),
        ("only_he_broke", 0.0835, 0.002),
        ("only_she_broke", 0.0405, 0.0015),
        ("both_broke", 0.001, 0.0002),
        ("she_broke_alone", 0.027, 0.001),
        ("inefficiency", 0.0157, 0.0003),
        ("her_twd", 0.303, 0.001),
        ("his_twd", 0.26, 0.01),
        ("her_mean_wealth", 261, 2),
        ("his_mean_wealth", 253, 2),
        ("his_threshold", 600, 30),
    ],
)
def test_the_baseline_agrees_with_a_separate_prototypes_limit(converged, name, limit, margin):
    estimate = converged.statistics[name]
    assert estimate.value == pytest.approx(limit, abs=margin)
    assert abs(estimate.value - limit) < estimate.error


def test_a_simulation_of_the_stochastic_equations_agrees(solved, converged):
    simulated = simulate(solved("accurate"))
    assert len(simulated) == 9
    for name, found in simulated.items():
        assert abs(found.value - converged.statistics[name].value) < found.error + converged.statistics[name].error


def test_a_simulation_is_seeded_and_leaves_out_what_is_undefined(solved, baseline):
    first, again, other = (simulate(baseline, years=1e4, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert simulate(solved(r=0.05)) == {}
    assert "her_mean_wealth" not in simulate(solved(gamma=4, sigma=0.027), years=1e4)
    for bad in ({"years": 0}, {"seed": -1}, {"years": "many"}):
        with pytest.raises(InputError, match=next(iter(bad))):
            simulate(baseline, **bad)


@pytest.mark.parametrize("draw", range(6))
@pytest.mark.slow
def test_errors_cover_a_household_solved_on_forty_thousand_nodes(draw):
    """With no altruism the game is two households, which one dimension lets us solve all but exactly."""
    drawn = next(itertools.islice((p for p in draws.in_the_band(seed=3) if long_run(p, p.sigma).has_law), draw, None))
    p = Parameters(alpha=0, alpha_prime=0, gamma=drawn.gamma, sigma=drawn.sigma, xi=drawn.xi)
    w = stretched(40_001, 1e8, 18)
    problem = Problem(
        w, np.array([25.0, 50.0]), p.xi * (1 - np.eye(2)), proportional(w, p.sigma, 2), p.gamma, p.rho, p.r
    )
    mass = describe(problem, solve_implicitly(problem)).mass.sum(axis=1)
    truth = {"only_she_broke": mass[0] * (1 - mass[0]), "both_broke": mass[0] ** 2, "her_mean_wealth": w @ mass}
    found = converge(p).statistics
    assert "both_broke" in found
    for name in truth.keys() & found.keys():
        assert abs(found[name].value - truth[name]) <= found[name].error


def test_extrapolation_removes_first_and_second_order_error():
    estimate = extrapolate([5 + 3 * h + h**2 for h in (0.4, 0.2, 0.1)], [30, 60, 120])
    assert estimate.value == pytest.approx(5)
    assert 0 < estimate.error < 0.3


def test_a_gift_that_begins_inside_a_cell_is_placed_there():
    w = np.linspace(0, 100, 11)
    threshold, share = between_nodes(w, np.maximum(w - 43, 0)[:, None, None] * np.ones((2, 2)))
    assert threshold == pytest.approx(43)
    assert share[3:6, 0, 0] == pytest.approx([0, 0.2, 1])


@pytest.mark.parametrize(
    ("estimate", "scale", "digits"),
    [(Estimate(0.05921, 0.00141), 100, ("5.92", "0.15")), (Estimate(1261.4, 33.2), 1, ("1,261", "34"))],
)
def test_digits_stop_where_the_error_begins(estimate, scale, digits):
    assert estimate.digits(scale) == digits


def test_there_is_no_limit_outside_the_band_or_after_a_stall(monkeypatch):
    outside = converge(Parameters(sigma=0.01))
    assert (outside.verdict.status, outside.statistics, outside.nodes) == ("no_equilibrium", {}, ())
    monkeypatch.setattr(iteration, "TIME_STEPS", ((0.01, 2),))
    stalled = converge()
    assert (stalled.verdict.status, stalled.statistics) == ("not_converged", {})


def test_the_limit_does_not_depend_on_the_noise_near_zero(converged, monkeypatch):
    monkeypatch.setattr(convergence, "VISCOSITIES", convergence.VISCOSITIES[-1:])
    noisier = converge().statistics
    assert noisier != converged.statistics
    for name, estimate in converged.statistics.items():
        assert abs(noisier[name].value - estimate.value) < estimate.error, name


@pytest.mark.slow
def test_grids_that_chatter_are_solved_again_with_more_noise(monkeypatch):
    p = Parameters(alpha=0.655, alpha_prime=0.027, gamma=1.62, sigma=0.0524, xi=0.274)
    assert converge(p).verdict.is_solved
    monkeypatch.setattr(convergence, "VISCOSITIES", convergence.VISCOSITIES[:1])
    assert not converge(p).verdict.is_solved


def test_finer_grids_find_a_positive_motive_that_the_paper_grid_hides(solved):
    """Inside the no-income band, but close to its lower end and with short-lived incomes."""
    coarse = solved(alpha=0.06, alpha_prime=0.66, gamma=1.9, sigma=0.035, xi=0.7)
    assert coarse.verdict.is_equilibrium
    assert converge(coarse.parameters).verdict.status == "no_equilibrium"


def test_it_survives_storage(converged):
    assert from_bytes(Converged, to_bytes(converged)) == converged


def test_a_first_estimate_covers_the_limit_and_claims_less(converged):
    first = convergence.converge_game(Parameters(), Target(first_estimate=True))
    assert first.nodes == converged.nodes[:2]
    assert first.precision > converged.precision
    for name, limit in converged.statistics.items():
        assert abs(first.statistics[name].value - limit.value) <= first.statistics[name].error, name
