import itertools

import numpy as np
import pytest
from scipy import ndimage

from benchmarks import draws
from benchmarks.robustness import faults
from solver import Grid, HouseholdParameters, InputError, Parameters, Scheme, converge, solve, solve_household
from solver.game import fitted_grid


def test_it_widens_for_a_fatter_tail_until_the_top_does_not_matter(solved, monkeypatch):
    thin, fat = solved("accurate"), solved("accurate", gamma=3.5, sigma=0.022, xi=0.03)
    assert fat.w[-1] > thin.w[-1]
    assert thin.verdict.warnings == fat.verdict.warnings == ()
    monkeypatch.setattr(fitted_grid, "LEFT_OUT", 1e-9)
    widest = solve(fat.parameters, "accurate")
    assert widest.w[-1] > 2 * fat.w[-1]
    assert dict(fat.statistics) == pytest.approx(dict(widest.statistics), rel=0.003)


def test_a_fat_tail_is_that_of_a_household_on_a_far_finer_grid(solved):
    """Upwind rates would make it far fatter."""
    eq = solved("accurate", alpha=0, alpha_prime=0, gamma=3, sigma=0.036)
    fine = solve_household(HouseholdParameters(gamma=3, sigma=0.036), Scheme(nodes=20_001, w_max=1e7, stretch=12))
    far = (eq.w > 1e4) & (eq.w < eq.w[-1] / 2)
    truth = np.interp(eq.w[far], fine.w, fine.ergodic.sum(axis=1) / np.gradient(fine.w))
    np.testing.assert_allclose((eq.ergodic.sum(axis=(1, 2, 3)) / np.gradient(eq.w))[far], truth, rtol=0.1)


def test_at_the_cap_it_warns_and_the_converged_error_admits_the_missing_tail(solved):
    eq = solved("accurate", alpha=0, alpha_prime=0, gamma=3, sigma=0.036)
    assert eq.w[-1] > 15 * 6000
    assert any("top" in warning for warning in eq.verdict.warnings)
    mean = converge(eq.parameters).statistics["her_mean_wealth"]
    truth = converge(solve_household(HouseholdParameters(gamma=3, sigma=0.036))).statistics["mean_wealth"]
    assert mean.value < truth.value < mean.value + mean.error
    assert mean.error > mean.value / 4


def test_with_no_altruism_the_game_is_still_two_households(solved):
    eq = solved("accurate", alpha=0, alpha_prime=0)
    # A household alone has no artificial viscosity and a far higher top, so the two agree only as the scheme does.
    seen = eq.w < 3000
    np.testing.assert_allclose(eq.her.consumption[seen, 9, :, 0], eq.her.alone.consumption[seen], rtol=0.005)
    assert np.abs((eq.ergodic.sum(axis=(1, 3)) - eq.her.alone.mass).cumsum(axis=0)).max() < 0.001


def test_a_given_top_stops_it_widening_and_too_many_nodes_are_refused():
    assert solve(grid=Grid(nodes=21, stretch=4, widens=True, w_max=5000)).w[-1] == 5000
    with pytest.raises(InputError, match="at most 301"):
        Grid(nodes=401, widens=True)


def test_risk_taking_converges_to_two_wedges_with_no_chequerboard(solved):
    eq = solved("accurate", risk_taking=True)
    assert eq.verdict.is_equilibrium
    seen = np.ix_(eq.w <= 3000, eq.w <= 3000)
    for stake in (eq.his.risky_share[..., 1, 1][seen], eq.her.risky_share[..., 1, 1].T[seen]):
        assert ndimage.label(stake > 0.1)[1] == 1
        rising = np.diff(stake, axis=1) > 0
        turns = (rising[:, :-1] != rising[:, 1:]) & (stake[:, 1:-1] > 0.1)
        assert not (turns[:, :-2] & turns[:, 1:-1] & turns[:, 2:]).any()  # up, down, up, down from node to node


@pytest.mark.parametrize("grid", ["paper", "accurate"])
@pytest.mark.parametrize("spread", [draws.anywhere, draws.in_the_band])
@pytest.mark.slow
def test_seeded_draws_converge_inside_the_band_and_are_rejected_outside(spread, grid):
    for p in itertools.islice(spread(seed=0), 30 if grid == "paper" else 8):
        assert faults(solve(p, grid)) == [], p


@pytest.mark.parametrize(
    "parameters",
    [
        {"alpha": 0.6265, "alpha_prime": 0.7038, "gamma": 1.069, "sigma": 0.03584, "xi": 0.01033},
        {"alpha": 0.5623, "alpha_prime": 0.9117, "gamma": 3.245, "sigma": 0.01182, "xi": 0.01333},
    ],
)
def test_long_lived_incomes_do_not_chatter_near_zero_wealth(parameters):
    assert solve(Parameters(**parameters), "accurate").verdict.is_solved


@pytest.mark.parametrize("grid", ["paper", "accurate"])
def test_with_one_income_everyone_ends_up_broke(solved, grid):
    eq = solved(grid, y_low=50)
    assert eq.statistics.both_broke == pytest.approx(1)
    assert eq.statistics.she_gives == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("grid", ["paper", "accurate"])
def test_a_perfect_altruist_lifts_a_selfish_relative_to_her_own_consumption(solved, grid):
    eq = solved(grid, alpha=1, alpha_prime=0)
    rich = np.searchsorted(eq.w, 1500)
    assert eq.verdict.is_solved
    assert not eq.his.gift.any()
    assert eq.his.consumption[rich, 0, 0, 0] == pytest.approx(eq.her.consumption[rich, 0, 0, 0])


@pytest.mark.parametrize(
    ("parameters", "why"),
    [({"r": 0.034}, "r is not below rho"), ({"xi": 0}, "not unique"), ({"alpha": 1, "alpha_prime": 1}, "indetermin")],
)
def test_what_is_undefined_is_explained_and_has_no_converged_value(solved, parameters, why):
    eq = solved("accurate", **parameters)
    assert eq.statistics.she_gives is None
    assert any(why in warning for warning in eq.verdict.warnings)
    assert "she_gives" not in converge(eq.parameters).statistics


def test_a_low_income_of_zero_is_refused_with_the_reason():
    with pytest.raises(InputError, match="nothing to eat"):
        Parameters(y_low=0)
