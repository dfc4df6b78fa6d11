import pytest

from solver import Grid, Parameters
from solver.game.existence.band import existence_band
from solver.game.existence.limit import Limit, first_guess, largest_motive, solve_limit


def symmetric(gamma, a):
    return Parameters(gamma=gamma, alpha=a**gamma, alpha_prime=a**gamma)


@pytest.mark.parametrize(
    ("gamma", "a", "lower", "upper"),
    [(2, 0.1, 0.8, 5.8), (2, 0.5, 2.5, 4.3), (2, 0.9, 0.9, 1.2), (4, 0.3, 1.0, 3.2), (8, 0.7, 0.7, 1.7)],
)
def test_the_band_is_near_the_papers_tables(gamma, a, lower, upper):
    band = existence_band(symmetric(gamma, a))
    assert 100 * band.lower == pytest.approx(lower, abs=0.2)
    assert 100 * band.upper == pytest.approx(upper, abs=0.6)


@pytest.mark.parametrize(("gamma", "a", "lower"), [(0.5, 0.5, 3.9), (0.5, 0.7, 2.6), (1, 0.5, 3.1)])
def test_without_the_portfolio_effect_the_starred_cells_of_table_2_return(gamma, a, lower):
    band = existence_band(symmetric(gamma, a), portfolio_effect=False)
    assert 100 * band.lower == pytest.approx(lower, abs=0.2)
    assert band.upper is None


@pytest.mark.parametrize(("r", "rho"), [(0.03, 0.034), (0.01, 0.08)])
def test_the_motive_changes_sign_at_the_bounds(r, rho):
    """Solved afresh at these rates, where the search rescales a solution for other rates."""
    band = existence_band(Parameters(r=r, rho=rho))

    def motive(sigma):
        limit = Limit((0.3, 0.2), 2.0, rho, r, sigma, True)
        return largest_motive(limit, solve_limit(limit, first_guess(limit, 401), dt=1.0, steps=500))

    assert motive(0.99 * band.lower) > 0 > motive(1.01 * band.lower)
    assert motive(0.99 * band.upper) < 0 < motive(1.01 * band.upper)


@pytest.mark.parametrize(("sigma", "exists"), [(0.018, False), (0.035, True), (0.065, False)])
def test_the_full_game_with_little_income_agrees(solved, sigma, exists):
    eq = solved(Grid(nodes=121, w_max=30000, stretch=3), sigma=sigma)
    assert eq.verdict.is_solved
    assert (sigma in eq.band) == exists
    lower_quarter = eq.w < 7500
    largest = max(player.motive[lower_quarter][1:, lower_quarter].max() for player in (eq.her, eq.his))
    assert (largest < 0) == exists


def test_some_preferences_have_no_band():
    band = existence_band(symmetric(1, 0.9))
    assert (band.lower, band.upper) == (None, None)
    assert 0.01 not in band


def test_one_sided_altruism_says_what_it_approximates():
    assert "0.01" in existence_band(Parameters(alpha_prime=0)).notes[0]
