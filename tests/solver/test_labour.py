"""Labour supply, against its first-order condition, brute force and the game with fixed hours."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from solver import Grid, InputError, Labour, Parameters, simulate, solve
from solver.core.choice import Chooser, Recipient, Wish, best_response

WAGES, MEAN = np.array([25.0, 50.0])[:, None], 37.5


@functools.cache
def working(frisch=0.5, grid="paper", **parameters):
    return solve(Parameters(**parameters), grid, labour=Labour(frisch=frisch))


@pytest.mark.parametrize(("frisch", "gamma"), [(0.5, 2), (2, 1), (1, 0.6)])
def test_the_first_order_condition_holds_and_her_budget_balances(frisch, gamma):
    """u_l + z v_w = 0, on the side that her wealth moves to. When she stays put or is broke, u_c stands for v_w."""
    eq = working(frisch, gamma=gamma)
    her, cost = eq.her, MEAN ** (1 - gamma) * eq.hours ** (1 / frisch)
    slope = np.diff(her.value, axis=0) / eq.w[1]
    saves, spends = her.drift[:-1] > 1e-6, her.drift[1:] < -1e-6
    assert_allclose(cost[:-1][saves], (WAGES * slope)[saves], rtol=1e-6)
    assert_allclose(cost[1:][spends], (WAGES * slope)[spends], rtol=1e-6)
    assert_allclose(cost, WAGES * her.consumption**-gamma)
    broke = WAGES * eq.hours[0] + eq.his.gift[0] - her.consumption[0] - her.gift[0]
    assert_allclose(broke, her.drift[0], atol=1e-9)
    assert broke.min() > -1e-9
    assert_allclose(broke[eq.his.gift[0] > 0], 0, atol=1e-9)


def test_as_labour_becomes_inelastic_the_baseline_returns(baseline):
    gaps = [np.abs(working(frisch).her.consumption / baseline.her.consumption - 1).max() for frisch in (1e-3, 1e-4, 0)]
    assert gaps[0] / gaps[1] == pytest.approx(10, rel=0.1)
    assert gaps[2] < 1e-9
    assert_allclose(working(0).hours, 1)
    assert working(0).statistics.she_gives == pytest.approx(baseline.statistics.she_gives)
    assert_allclose(working(1e-4).his.value, baseline.his.value, rtol=1e-3)


def test_someone_who_stays_broke_has_the_value_of_the_static_problem_and_he_shares_it():
    eq = working(1.0, Grid(nodes=11), xi=0, y_high=25, sigma=0.0)
    hours = np.linspace(0.5, 1.5, 100_001)
    hers = (-1 / (25 * hours) - hours**2 / 2 / 25).max()
    assert eq.her.value[0, 0, 0, 0] == pytest.approx((hers - 0.3 / 25) / 0.034, rel=1e-6)
    assert eq.his.value[0, 0, 0, 0] == pytest.approx((-1 / 25 + 0.2 * hers) / 0.034, rel=1e-6)


@settings(max_examples=30)
@given(wish=st.floats(30, 150), width=st.floats(0, 60), her_wish=st.floats(10, 80), frisch=st.floats(0.1, 2))
def test_his_gift_is_the_best_one_given_that_she_then_works_less(wish, width, her_wish, frisch):
    """By brute force over his consumption and hers. Her wage is 20, and psi is such that alone she works 1."""
    alpha, up, down = 0.5, wish + width, wish

    def hamiltonian(c, hers):
        hours = (hers / 20) ** (-2 * frisch)
        saving, toil = 90 - c - (hers - 20 * hours), hours ** (1 + 1 / frisch) / (1 + 1 / frisch) / 20
        return -1 / c + alpha * (-1 / hers - toil) + saving * np.where(saving > 0, up, down) ** -2.0

    he = Chooser(90.0, alpha**0.5, Wish(up, -1 / up), Wish(down, -1 / down), False, False)
    plan = best_response(he, Recipient(20.0, her_wish, 2 * frisch), 2.0)
    c, hers = np.meshgrid(np.linspace(10, 220, 600), np.linspace(20, max(her_wish, 20), 300))
    assert hamiltonian(plan.consumption, 20 + plan.lift) >= hamiltonian(c, hers).max() - 1e-12
    assert plan.gift >= plan.lift


def test_with_no_altruism_she_works_as_she_would_alone():
    eq = working(alpha=0, alpha_prime=0)
    assert_allclose(eq.hours[:, 9, :, 0], eq.hours_alone, rtol=1e-5)
    assert eq.statistics.mean_hours == pytest.approx(eq.statistics.mean_hours_alone, rel=1e-5)
    assert eq.statistics.hours_when_helped is None


def test_she_works_less_where_she_expects_gifts_and_more_where_she_expects_to_give():
    eq = working()
    change = eq.hours[:, :, 0, 0] / eq.hours_alone[:, :1] - 1
    assert eq.his.gift[1, 30, 0, 0] == 0 < eq.his.gift[0, 30, 0, 0]
    assert max(change[0, 30], change[1, 30]) < -0.1
    assert change[30, 0] > 0.05
    assert eq.statistics.hours_when_helped < eq.statistics.hours_if_not_helped


def test_the_methods_agree():
    marched = solve(grid=Grid(nodes=15), method="march", labour=Labour())
    assert_allclose(marched.hours, working(grid=Grid(nodes=15)).hours, rtol=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(labour=True), "labour must be a Labour"),
        (lambda: solve(labour=Labour(), risk_taking=True), "separate games"),
        (lambda: working(alpha=1, alpha_prime=1), "indeterminate"),
        (lambda: simulate(working()), "fixed hours"),
    ],
)
def test_what_it_does_not_cover_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
