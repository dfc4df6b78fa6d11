"""What the model's theory says, whatever the scheme."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solver import Grid
from solver.game.ergodic import mirrored

LOWER_HALF = slice(0, 26)


@pytest.mark.parametrize("grid", [Grid(), Grid(nodes=30, stretch=2.5), Grid.through([0, 20, 90, 100, 400, 900, 2500])])
def test_no_altruism_is_two_separate_households(solved, grid):
    eq = solved(grid, alpha=0, alpha_prime=0, xi_prime=0.3)
    hers, his = np.s_[:, None, :, None], np.s_[None, :, None, :]
    for player, own in ((eq.her, hers), (eq.his, his)):
        assert not player.gift.any()
        assert_allclose(player.value / player.alone.value[own], 1, rtol=1e-6)
        assert_allclose(player.consumption / player.alone.consumption[own], 1, rtol=1e-5)
    assert_allclose(eq.ergodic, eq.her.alone.mass[hers] * eq.his.alone.mass[his], atol=1e-7)
    assert eq.verdict.is_equilibrium


def test_altruism_near_one_approaches_the_planner_as_the_grid_is_refined(solved):
    gaps = []
    for nodes in (26, 51, 101):
        game = solved(Grid(nodes=nodes), alpha=0.999, alpha_prime=0.999, sigma=0)
        planner = solved(Grid(nodes=nodes), alpha=1, alpha_prime=1, sigma=0)
        assert game.verdict.is_solved
        half = np.s_[: nodes // 2, : nodes // 2]
        gaps.append(np.abs(game.her.consumption / planner.her.consumption - 1)[half].mean())
        assert 0 <= game.statistics.inefficiency < 0.004
    assert gaps[2] < 0.65 * gaps[1] < 0.65**2 * gaps[0]
    assert gaps[2] < 0.003


def test_perfect_altruism_is_one_household(solved):
    eq = solved(alpha=1, alpha_prime=1)
    assert_allclose(eq.her.consumption, eq.his.consumption)
    assert_allclose(eq.her.value[10, 5], eq.her.value[15, 0])
    assert (eq.her.drift[0] >= 0).all()
    assert (eq.his.drift[:, 0] >= 0).all()
    assert (eq.statistics.inefficiency, eq.statistics.she_gives, eq.ergodic) == (0, None, None)
    assert eq.verdict.is_equilibrium
    assert "indeterminate" in eq.verdict.warnings[0]


def test_swapping_the_players_mirrors_the_solution(solved):
    one = solved(alpha=0.4, alpha_prime=0.15, xi=0.1, xi_prime=0.25)
    other = solved(alpha=0.15, alpha_prime=0.4, xi=0.25, xi_prime=0.1)
    for name in ("value", "consumption", "gift", "drift", "motive"):
        assert_allclose(getattr(one.her, name), mirrored(getattr(other.his, name)), rtol=1e-5, atol=1e-3)
    assert_allclose(one.ergodic, mirrored(other.ergodic), atol=1e-7)
    assert_allclose(one.efficiency.her_weight, 1 - mirrored(other.efficiency.her_weight), atol=1e-5)
    assert one.statistics.her_twd == pytest.approx(other.statistics.his_twd, rel=1e-5)


@pytest.mark.parametrize(("gamma", "scale"), [(2, 1000), (1, 0.01), (3.5, 7)])
def test_scaling_incomes_scales_policies_and_leaves_shares_alone(solved, gamma, scale):
    one, other = solved(gamma=gamma), solved(gamma=gamma, y_low=25 * scale, y_high=50 * scale)
    assert_allclose(other.her.consumption / scale, one.her.consumption, rtol=1e-5)
    assert_allclose(other.his.gift / scale, one.his.gift, atol=1e-3)
    for name in ("she_gives", "only_he_broke", "both_broke", "inefficiency", "her_twd"):
        assert other.statistics[name] == pytest.approx(one.statistics[name], rel=1e-4)


@pytest.mark.parametrize(("gamma", "step"), [(1, 1e-3), (1, 1e-12), (1.05, 1e-3), (0.95, 1e-3), (2, 1e-3)])
def test_policies_are_smooth_in_gamma_where_the_formula_for_felicity_changes(solved, gamma, step):
    below, at, above = (solved(gamma=gamma + k * step) for k in (-1, 0, 1))
    # Zero wealth is left out, because consumption there has a kink where gifts begin.
    for pick in (lambda eq: eq.her.consumption[1:], lambda eq: 1 + eq.efficiency.inefficiency):
        assert_allclose((pick(below) + pick(above)) / 2, pick(at), rtol=min(2e-4, step + 1e-5))


def test_values_near_log_utility_are_in_textbook_units(solved):
    eq = solved(gamma=1.01, y_low=50)  # with one income and no wealth, both consume it for ever
    assert eq.her.value[0, 0, 0, 0] == pytest.approx(1.3 * 50**-0.01 / -0.01 / 0.034, rel=1e-8)


def test_the_consumption_jump_shrinks_as_altruism_rises(solved):
    consumption = [solved(alpha=alpha, alpha_prime=alpha).his.consumption for alpha in (0.2, 0.4, 0.6, 0.8, 0.95)]
    jumps = [c[25, 1, 0, 0] / c[25, 0, 0, 0] - 1 for c in consumption]
    assert (np.diff(jumps) < 0).all()
    assert 0 < jumps[-1] < 0.05


def test_transfers_rise_with_the_donors_means_and_fall_with_the_recipients_income(baseline):
    for gift in (baseline.her.gift, mirrored(baseline.his.gift)):
        assert not gift[:, 1:].any()
        to_the_broke = gift[LOWER_HALF, 0]
        for axis, sign in ((0, 1), (1, 1), (2, -1)):
            before, after = np.delete(to_the_broke, -1, axis), np.delete(to_the_broke, 0, axis)
            giving = before + after > 0
            assert giving.any()
            assert (sign * (after - before)[giving] > 0).all()


def test_with_both_broke_a_wide_income_gap_is_shared_as_in_the_static_game(solved):
    eq = solved(y_low=5, xi=0)  # with no income risk, she has no reason to save
    a = 0.3**0.5
    assert eq.her.gift[0, 0, 1, 0] == pytest.approx((a * 50 - 5) / (1 + a))
    assert eq.his.consumption[0, 0, 1, 0] == pytest.approx(a * eq.her.consumption[0, 0, 1, 0])


def test_a_broke_donor_who_saves_gives_less_than_in_the_static_game(solved):
    eq, a, origin = solved(y_low=5), 0.3**0.5, (0, 0, 1, 0)
    assert eq.her.drift[origin] > 0
    assert 0 < eq.her.gift[origin] < (a * 50 - 5) / (1 + a)
    assert eq.his.consumption[origin] == pytest.approx(a * eq.her.consumption[origin])


def test_ergodic_incomes_are_independent_and_even(solved):
    eq = solved(xi=0.05, xi_prime=0.4)
    assert_allclose(eq.ergodic.sum(axis=(0, 1)), 0.25, atol=1e-8)


def test_mean_wealth_is_at_rest_in_the_long_run(solved):
    eq = solved(Grid(nodes=61, w_max=9000, stretch=3))  # so wide that the reflecting top removes no wealth
    for player in (eq.her, eq.his):
        assert (eq.ergodic * player.drift).sum() == pytest.approx(0, abs=1e-3)


def test_gamma_star_makes_both_as_well_off_as_the_planner_would(baseline):
    """Equations 16 and 17, taken forwards from gamma* and eta*."""
    eta, waste = baseline.efficiency.her_weight[20, 7, 0, 1], baseline.efficiency.inefficiency[20, 7, 0, 1]
    ratio = ((eta + (1 - eta) * 0.2) / (eta * 0.3 + 1 - eta)) ** 0.5
    own = baseline.efficiency.planner.value[27, 1] * (1 + ratio) / np.array([ratio, 1])
    assert baseline.her.value[20, 7, 0, 1] / (1 + waste) == pytest.approx(own[0] + 0.3 * own[1])
    assert baseline.his.value[20, 7, 0, 1] / (1 + waste) == pytest.approx(own[1] + 0.2 * own[0])
