import numpy as np
import pytest

from solver import Grid, solve
from solver.game.methods import iteration


def test_the_baseline_is_an_equilibrium_with_no_warning(baseline):
    assert (baseline.verdict.status, baseline.verdict.warnings) == ("equilibrium", ())
    assert baseline.verdict.residual < 1e-7
    assert np.nanmax(baseline.her.motive[:26, :26]) < 0


@pytest.mark.parametrize("grid", [Grid(), Grid(nodes=11), Grid(nodes=41, w_max=6000, stretch=3), "accurate"])
@pytest.mark.parametrize(("sigma", "why"), [(0, "rather give before"), (0.01, "rather give before"), (0.08, "risk")])
def test_sigma_outside_the_band_is_no_equilibrium_on_any_grid(solved, grid, sigma, why):
    verdict = solved(grid, sigma=sigma).verdict
    assert verdict.status == "no_equilibrium"
    assert "between 2.5" in verdict.message
    assert why in verdict.message


def test_the_paper_grid_would_hide_non_existence_at_zero_noise(solved):
    eq = solved(sigma=0)
    assert eq.verdict.is_solved
    assert eq.largest_motive < 0


def test_a_positive_motive_is_no_equilibrium_even_inside_the_band(solved):
    eq = solved(xi=0)
    assert eq.parameters.sigma in eq.band
    assert eq.verdict.status == "no_equilibrium"
    assert "transfer motive" in eq.verdict.message


def test_an_unconverged_run_reports_no_statistics(monkeypatch):
    monkeypatch.setattr(iteration, "TIME_STEPS", ((0.01, 2),))
    eq = solve()
    assert eq.verdict.status == "not_converged"
    assert f"{eq.verdict.residual:.1e}" in eq.verdict.message
    assert set(eq.statistics.values()) == {None}
    assert (eq.ergodic, eq.efficiency) == (None, None)


@pytest.mark.parametrize(
    ("parameters", "why"),
    [
        ({"r": 0.034}, "r is not below rho"),
        ({"r": 0.05}, "r is not below rho"),
        ({"gamma": 8, "sigma": 0.014}, "precaution"),
        ({"xi_prime": 0}, "not unique"),
    ],
)
def test_without_an_ergodic_law_the_statistics_are_undefined(solved, parameters, why):
    eq = solved(**parameters)
    assert (eq.ergodic, eq.statistics.she_gives, eq.statistics.inefficiency) == (None, None, None)
    assert why in eq.verdict.warnings[0]
    assert np.isfinite(eq.her.consumption).all()


def test_a_fat_tail_leaves_only_mean_wealth_undefined(solved):
    eq = solved(gamma=4, sigma=0.027)
    assert eq.statistics.her_mean_wealth is None
    assert eq.statistics.she_gives > 0
    assert "Mean wealth is infinite" in eq.verdict.warnings[0]


@pytest.mark.parametrize(("grid", "why"), [(Grid(w_max=100), "top of the grid"), (Grid(nodes=5), "very coarse")])
def test_a_grid_that_makes_the_statistics_gets_a_warning(solved, grid, why):
    assert any(why in warning for warning in solved(grid).verdict.warnings)


def test_progress_rises_and_can_stop_the_solve():
    shares = []
    solve(progress=shares.append)
    assert 0 <= min(shares) < 0.2
    assert 0.8 < max(shares) <= 1

    def stop(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(progress=stop)
