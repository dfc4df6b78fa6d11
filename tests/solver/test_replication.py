"""What docs/replication.md claims."""

import numpy as np
import pytest

from solver import Parameters
from solver.game.analysis.replication import replicate
from solver.game.analysis.state import euler_distortions
from solver.game.existence import band, limit
from solver.game.existence.band import existence_band
from solver.game.existence.limit import Limit, first_guess, largest_motive, solve_limit


@pytest.fixture(scope="module")
def replication():
    return replicate()


@pytest.fixture(scope="module")
def rows(replication):
    return {row.key: row for row in replication.baseline}


@pytest.mark.slow
def test_the_paper_grid_gives_the_published_distortions_but_for_his_mean(rows):
    assert rows["his_peak_distortion"].paper_grid == pytest.approx(0.007, abs=0.0005)
    assert rows["her_distortion"].paper_grid == pytest.approx(0.0003, abs=0.00005)
    assert rows["his_distortion"].converged.value < 0.0003
    assert rows["his_distortion_when_broke"].paper_grid == pytest.approx(0.0006, abs=0.00005)


def test_the_transfer_income_derivative_is_one_with_equal_switching_rates(rows):
    assert rows["her_tid"].converged.value == pytest.approx(1, abs=0.005)


def test_gifts_fall_with_gamma_at_fixed_generosity(replication):
    gifts = [row.converged.value for row in replication.changes_in_gamma]
    assert gifts == sorted(gifts, reverse=True)
    assert 0.7 < gifts[-1] / gifts[0] < 0.8


def test_from_gamma_two_up_the_tables_agree(replication):
    for cells, margin in ((replication.lower_bounds, 0.0025), (replication.upper_bounds, 0.0065)):
        assert len(cells) == 25
        for cell in (cell for cell in cells if cell.gamma >= 2):
            assert cell.converged.value == pytest.approx(float(cell.published[:-1]) / 100, abs=margin)


def test_the_distortion_is_what_the_euler_equation_leaves(solved):
    """Apply the generator to her marginal utility, in the region where he overconsumes (equation 9)."""
    eq = solved("accurate")
    p, w, marginal = eq.parameters, eq.w, eq.his.consumption**-2.0
    growth = p.xi * (marginal[:, :, ::-1] + marginal[..., ::-1] - 2 * marginal)
    for axis, (player, wealth) in enumerate(((eq.her, w[:, None, None, None]), (eq.his, w[:, None, None]))):
        slope = np.gradient(marginal, w, axis=axis)
        growth += player.drift * slope + (p.sigma * wealth) ** 2 / 2 * np.gradient(slope, w, axis=axis)
    # Wealth shocks add a term of their own to the Euler equation: minus sigma^2 w' times the slope in w'.
    left = (growth + p.sigma**2 * wealth * slope) / marginal - (p.rho - p.r)
    state = np.searchsorted(w, 1500), np.searchsorted(w, 300), 0, 0
    assert euler_distortions(eq)[1][state] == pytest.approx(left[state], rel=0.15)
    assert left[state] > 0.004


@pytest.mark.parametrize(
    ("gamma", "a", "sigma"), [(0.5, 0.1, 0.13), (0.5, 0.3, 0.095), (0.5, 0.5, 0.06), (0.5, 0.7, 0.036), (1, 0.5, 0.048)]
)
@pytest.mark.slow
def test_where_table_3_has_no_equilibrium_the_motive_is_negative_all_along_the_backward_path(gamma, a, sigma):
    game = Limit((a**gamma, a**gamma), gamma, 0.034, 0.03, sigma, True)
    f = limit.with_ends(game, first_guess(game, 201))
    for _ in range(1600):
        error, jacobian, _ = limit.linearise(game, f)
        f = limit.step_back(f, error, jacobian, dt=0.25)
        assert largest_motive(game, f) < 0
    np.testing.assert_allclose(f, solve_limit(game, f), atol=1e-3 * np.ptp(f))


@pytest.mark.parametrize("gamma", [0.5, 1])
def test_the_published_bands_at_high_altruism_appear_on_101_equal_nodes_only(monkeypatch, gamma):
    p = Parameters(gamma=gamma, alpha=0.9**gamma, alpha_prime=0.9**gamma)
    assert existence_band(p).lower is None
    monkeypatch.setattr(limit, "shares", lambda nodes, crowded: np.linspace(0, 1, nodes))
    monkeypatch.setattr(band, "_search", band._search.__wrapped__)
    assert existence_band(p, nodes=101).lower == pytest.approx(0.009, abs=0.0015)
