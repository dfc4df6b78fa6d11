"""The game with a last date, against closed forms and the stationary equilibrium."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from solver import Grid, InputError, Lifetime, Parameters, solve_finite_horizon
from solver.game.variants import finite_horizon

SMALL = Grid(nodes=21)


def finite(grid=SMALL, parameters=None, **lifetime):
    return solve_finite_horizon(Parameters(**parameters or {}), grid, Lifetime(**lifetime))


@pytest.mark.parametrize("ending", [{}, {"last_period": 2}, {"terminal": "annuity"}], ids=str)
def test_it_approaches_the_stationary_equilibrium_whichever_way_it_ends(solved, ending):
    endless, gaps = solved(SMALL), []
    for horizon in (25, 100, 400):
        found = finite(horizon=horizon, **ending)
        assert found.verdict.is_equilibrium
        pairs = ((found.her, endless.her), (found.his, endless.his))
        gaps.append(max(np.abs(dated.consumption[0] / lasting.consumption - 1).max() for dated, lasting in pairs))
    assert gaps[0] > 3 * gaps[1] > 300 * gaps[2]
    assert gaps[2] < 1e-4
    assert_allclose(found.her.gift[0], endless.her.gift[:, 0], atol=5e-3)
    assert_allclose(found.his.gift[0], endless.his.gift[0], atol=5e-3)
    assert_allclose(found.his.value[0], endless.his.value, rtol=1e-4)


@pytest.mark.parametrize("gamma", [1.02, 2])
def test_the_terminal_rule_is_the_appendixs_and_values_are_in_textbook_units(gamma):
    found, delta = finite(parameters={"gamma": gamma}, horizon=1, last_period=0.25), 0.25
    a, a_prime = 0.3 ** (1 / gamma), 0.2 ** (1 / gamma)
    hers, whole = 600 + 50 * delta, 600 + 150 + 75 * delta
    share = (1 - hers / whole) * a_prime / (1 + a_prime) + hers / whole / (1 + a)
    u, u_prime = (np.array([share, 1 - share]) * whole / delta) ** (1 - gamma) / (1 - gamma)
    assert (found.dates[0], found.dates[-1]) == (0, 0.75)
    assert found.her.value[-1, 4, 1, 1, 0] == pytest.approx((u + 0.3 * u_prime) * delta)
    assert found.his.value[-1, 4, 1, 1, 0] == pytest.approx((u_prime + 0.2 * u) * delta)


def test_a_selfish_saver_with_no_risk_spreads_wealth_and_a_falling_income_evenly():
    """With r = rho, consumption is flat, and its present value is that of wealth and of the income to come."""
    selfish, errors = {"alpha": 0, "alpha_prime": 0, "sigma": 0, "r": 0.034, "incomes": [40, 40]}, []
    # It ends with a last period of four years, which starts in year 6 on an income of 36, and has no interest.
    income = quad(lambda t: 40 * (1.5 - t / 10) * np.exp(-0.034 * t), 0, 6)[0] + 4 * 36 * np.exp(-0.034 * 6)
    exact = (300 + income) / (-np.expm1(-0.034 * 6) / 0.034 + 4 * np.exp(-0.034 * 6))
    for nodes in (21, 41):
        found = finite(Grid(nodes=nodes, w_max=600), selfish, horizon=10, last_period=4, profile=[1.5, 0.5])
        errors.append(found.her.consumption[0, nodes // 2, 3, 0, 0] / exact - 1)
        assert found.his.consumption[0, 3, 0, 0, 0] == pytest.approx(40)
    assert abs(errors[1]) < 0.02
    assert errors[0] / errors[1] == pytest.approx(2, abs=0.25)


def test_steps_shorten_near_the_end_and_hardly_affect_the_result(monkeypatch):
    found = finite(horizon=20)
    assert found.statistics.shortest_step < 0.001 < 0.1 < found.statistics.longest_step
    monkeypatch.setattr(finite_horizon, "STEP_SHARE", finite_horizon.STEP_SHARE / 4)
    assert_allclose(found.her.consumption[0], finite(horizon=20).her.consumption[0], rtol=0.005)


def test_the_motive_is_checked_between_snapshots_too():
    """On fine nodes it is positive for a while before the end, and at neither of the two dates that are kept."""
    found = finite(Grid(nodes=61, stretch=3), horizon=3, snapshots=2)
    assert found.verdict.status == "no_equilibrium"
    assert " in year 2" in found.verdict.message
    assert found.statistics.largest_motive == max(found.her.motive[0], found.his.motive[0]) > 0 > found.her.motive[1]


def test_the_verdict_says_what_the_grid_may_hide():
    spent, lasting, quiet = finite(), finite(terminal="annuity"), finite(parameters={"sigma": 0.01}, terminal="annuity")
    assert "Near the end" in spent.verdict.warnings[-1]
    assert lasting.verdict.warning_codes == ("coarse_grid", "limit_unchecked")
    assert "With no last date" in quiet.verdict.warnings[-1]
    headlines = [each.verdict.message.partition(":")[0] for each in (spent, lasting, quiet)]
    assert headlines == ["Equilibrium on this grid only", "Equilibrium", "Equilibrium on this grid only"]
    assert finite(parameters={"sigma": 0.01}, terminal="annuity", horizon=100).verdict.status == "no_equilibrium"
    assert "very coarse" in finite(Grid(nodes=5)).verdict.warnings[0]


def test_snapshots_are_thinned_to_fit_in_memory(monkeypatch):
    monkeypatch.setattr(finite_horizon, "MOST_BYTES", 1e6)
    found = finite(snapshots=500)
    assert sum(x.nbytes for each in (found.her, found.his) for x in (each.value, each.consumption)) <= 1e6
    assert f"Only {found.dates.size} snapshots" in found.verdict.warnings[0]
    assert (np.diff(found.dates) > 0).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: finite(Grid(nodes=301)), "would take about"),
        (lambda: finite(horizon=1, last_period=2), "shorter than the horizon"),
        (lambda: finite(profile=[1, 0]), "Each number in profile"),
        (lambda: finite(parameters={"alpha": 1, "alpha_prime": 1}), "indeterminate"),
    ],
)
def test_bad_or_oversized_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
