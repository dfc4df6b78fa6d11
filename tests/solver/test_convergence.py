"""The limit of fine grids, against figures and methods that share nothing with the extrapolation."""

import itertools

import numpy as np
import pytest

from benchmarks import draws
from solver import InputError, Parameters, converge, simulate, solve
from solver.core.convergence import Converged, extrapolate, extrapolate_third_order
from solver.core.long_run import long_run
from solver.core.statistics import Estimate
from solver.core.storage import from_bytes, to_bytes
from solver.game import discretisation, pipeline
from solver.game.ergodic import between_nodes
from solver.game.methods import newton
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
    assert converged.statistics[name].value == pytest.approx(limit, abs=margin)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "values", "errors"),
    [
        (
            {},
            (0.05968, 0.01269, 0.08401, 0.03949, 0.01566, 261.1, 252.7),
            (0.00024, 0.0001, 0.00043, 0.00029, 4.2e-5, 0.33, 0.22),
        ),
        (
            {"alpha": 0.5, "alpha_prime": 0.26, "gamma": 4, "sigma": 0.008, "xi": 0.2},
            (0.2159, 0.05993, 0.243, 0.06433, 0.01016, 205.7, 95.42),
            (0.0013, 0.00027, 0.0029, 0.00065, 6.1e-5, 2.3, 0.45),
        ),
        (
            {"alpha": 0.6, "alpha_prime": 0.55},
            (0.1995, 0.1633, 0.2289, 0.1865, 0.008569, 122.7, 103.4),
            (0.00045, 0.00046, 0.0008, 0.00072, 2.6e-5, 0.28, 0.2),
        ),
    ],
)
def test_it_agrees_with_the_limit_of_upwind_grids(changes, values, errors):
    """The expectations were extrapolated from seven upwind grids of up to 409 nodes, with their errors."""
    names = (
        "she_gives",
        "he_gives",
        "only_he_broke",
        "only_she_broke",
        "inefficiency",
        "her_mean_wealth",
        "his_mean_wealth",
    )
    eq = solve(Parameters(**changes), "accurate", gifts="any_time")
    limits = converge(eq).statistics
    for name, value, error in zip(names, values, errors, strict=True):
        assert abs(limits[name].value - value) <= limits[name].error + error, name
        assert eq.statistics[name] == pytest.approx(value, rel=0.02), name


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

    def broke_and_mean(nodes):
        w, rates = stretched(nodes, 1e8, 18), p.xi * (1 - np.eye(2))
        problem = Problem(w, np.array([25.0, 50.0]), rates, proportional(w, p.sigma, 2), p.gamma, p.rho, p.r)
        mass = describe(problem, solve_implicitly(problem)).mass.sum(axis=1)
        return np.array([mass[0], w @ mass])

    broke, mean = 2 * broke_and_mean(40_001) - broke_and_mean(20_001)
    truth = {"only_she_broke": broke * (1 - broke), "both_broke": broke**2, "her_mean_wealth": mean}
    found = converge(p).statistics
    assert "both_broke" in found
    for name in truth.keys() & found.keys():
        assert abs(found[name].value - truth[name]) <= found[name].error


def test_extrapolation_removes_first_and_second_order_error():
    estimate = extrapolate([5 + 3 * h + h**2 for h in (0.4, 0.2, 0.1)], [30, 60, 120])
    assert estimate.value == pytest.approx(5)
    assert 0 < estimate.error < 0.3


def test_a_gift_that_begins_inside_a_cell_is_placed_there():
    w = np.linspace(0, 10, 21) ** 2
    threshold, share = between_nodes(w, np.maximum(w - 43, 0)[:, None, None] * np.ones((2, 2)))
    assert threshold == pytest.approx(43)
    density = np.exp(-np.sqrt(w) / 2)  # in the root of wealth, whose steps are a half
    assert share[:, 0, 0] @ density / 2 - density[-1] / 4 == pytest.approx(
        2 * np.exp(-np.sqrt(43) / 2) - 2 * density[-1], rel=0.01
    )


@pytest.mark.parametrize(
    ("estimate", "scale", "digits"),
    [(Estimate(0.05921, 0.00141), 100, ("5.92", "0.15")), (Estimate(1261.4, 33.2), 1, ("1,261", "34"))],
)
def test_digits_stop_where_the_error_begins(estimate, scale, digits):
    assert estimate.digits(scale) == digits


def test_there_is_no_limit_outside_the_band_or_after_a_stall(monkeypatch):
    outside = converge(Parameters(sigma=0.01))
    assert (outside.verdict.status, outside.statistics, outside.nodes) == ("no_equilibrium", {}, ())
    monkeypatch.setattr(newton, "WILD", 0)
    stalled = converge()
    assert (stalled.verdict.status, stalled.statistics) == ("not_converged", {})
    assert "on 29 nodes" in stalled.verdict.message
    assert "Try" not in stalled.verdict.message


@pytest.mark.slow
def test_the_limit_does_not_depend_on_the_artificial_viscosity(converged, monkeypatch):
    monkeypatch.setattr(discretisation, "NOISE_NEAR_ZERO", 2 * discretisation.NOISE_NEAR_ZERO)
    monkeypatch.setattr(discretisation, "FAR_DAMPING_FROM", discretisation.FAR_DAMPING_FROM / 2)
    monkeypatch.setattr(pipeline, "FALLBACKS", [(above, 2 * damping) for above, damping in pipeline.FALLBACKS])
    noisier = converge().statistics
    assert noisier != converged.statistics
    for name, estimate in converged.statistics.items():
        assert abs(noisier[name].value - estimate.value) <= estimate.error, name


def test_finer_grids_find_a_positive_motive_that_the_paper_grid_hides(solved):
    """Inside the no-income band, but close to its lower end and with short-lived incomes."""
    coarse = solved(alpha=0.06, alpha_prime=0.66, gamma=1.9, sigma=0.035, xi=0.7)
    assert coarse.verdict.is_equilibrium
    assert converge(coarse.parameters).verdict.status == "no_equilibrium"


def test_it_survives_storage(converged):
    assert from_bytes(Converged, to_bytes(converged)) == converged


def test_extrapolation_removes_a_third_order_error():
    estimate = extrapolate_third_order([5 + (10 / cells) ** 3 for cells in (28, 40, 56)], [28, 40, 56])
    assert estimate.value == pytest.approx(5)
    assert 0 < estimate.error < 0.03


@pytest.mark.slow
def test_a_precision_can_be_for_chosen_statistics():
    p = Parameters(alpha=0.6, alpha_prime=0.55)
    chosen = converge(p, gifts="any_time", precision=0.01, statistics=["she_gives", "his_mean_wealth"])
    assert (chosen.verdict.warnings, len(chosen.nodes)) == ((), 3)
    assert chosen.precision < 0.01 < chosen.statistics["her_threshold"].error / chosen.statistics["her_threshold"].value
    for bad, words in ((["she_give"], 'Did you mean "she_gives"'), (3, "a list of names")):
        with pytest.raises(InputError, match=words):
            converge(precision=0.01, statistics=bad)


@pytest.mark.slow
def test_a_figure_that_is_too_rough_to_cite_says_so():
    found = converge(Parameters(alpha=0, alpha_prime=0, gamma=3, sigma=0.036))  # the mean is only just finite
    assert '"Her mean wealth"' in found.verdict.warning("imprecise")


@pytest.mark.slow
def test_settings_that_upwind_grids_could_not_measure():
    calm = converge(Parameters(alpha=0.84, alpha_prime=0.43, gamma=6.2, sigma=0, xi=0.46), gifts="any_time")
    assert calm.statistics["his_mean_wealth"].error < 0.01 * calm.statistics["his_mean_wealth"].value
    growing = converge(Parameters(alpha=0.3, alpha_prime=0.59, gamma=7.1, sigma=0.068, xi=0.52), gifts="any_time")
    assert growing.verdict.is_equilibrium
    assert growing.verdict.why_no_law
    assert (set(growing.statistics), len(growing.nodes)) == ({"her_threshold", "his_threshold"}, 3)
