"""The game with early gifts: that it is an equilibrium, its reference figures, its symmetries and its verdicts."""

import functools
import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.best_response import deviation
from solver import Grid, InputError, Labour, Parameters, assess_family, converge, load, save, solve, solve_generations
from solver.core.storage import to_arrays
from solver.core.verdict import TOLERANCE
from solver.game import verification
from solver.game.ergodic import mirrored
from solver.game.methods import newton

PAPER, SMALL, WIDE = Grid(), Grid(nodes=26), Grid(nodes=26, w_max=24000, stretch=2)
BELOW = {"alpha": 0.7, "alpha_prime": 0.6, "sigma": 0.01}
ABOVE = {"sigma": 0.07}
CLOSE = {"alpha": 0.9, "alpha_prime": 0.8}
HERS = {"alpha": 0.9, "sigma": 0.05, "incomes": (15, 35, 60), "xi": 0.1}
HIS = {"alpha": 0.8, "sigma": 0.06, "incomes": (25, 50), "xi": 0.3}
OUTSIDE = pytest.mark.parametrize(("game", "grid"), [(BELOW, SMALL), (ABOVE, WIDE)], ids=["below", "above"])
POLICIES = ("consumption", "gift", "early_gift", "drift")
VALUE_ERROR = TOLERANCE / Parameters().rho
"""The share of consumption by which a residual at the tolerance, kept up for ever, moves a value."""


@functools.cache
def early(grid=SMALL, gift_speed=1.0, method="fast", **parameters):
    eq = solve(Parameters(**parameters), grid, method=method, gifts="any_time", gift_speed=gift_speed)
    assert eq.verdict.is_equilibrium, eq.verdict
    return eq


def unequal(hers, his, gift_speed=1.0):
    primed = {f"{name}_prime": value for name, value in his.items()}
    return early(Grid(nodes=21, w_max=3000), gift_speed, **hers, **primed)


def both_give_early(eq):
    return eq.her.early_gift.any() and eq.his.early_gift.any()


def assert_same_policies(one, other, change=lambda array: array, atol=1e-3):
    for name in POLICIES:
        assert_allclose(getattr(one, name), change(getattr(other, name)), atol=atol, rtol=0, err_msg=name)


@OUTSIDE
@pytest.mark.parametrize("player", ["her", "his"])
def test_the_gain_from_free_gifts_falls_as_the_gift_speed_rises(game, grid, player):
    """The motive falls like 1 / kappa, and so should what is left to gain."""
    slow, middle, fast = found = [deviation(early(grid, speed, **game), player) for speed in (1, 10, 100)]
    assert slow.gain > 5 * middle.gain > 25 * fast.gain > 0
    assert max(each.mismatch for each in found) < VALUE_ERROR


@pytest.mark.parametrize("player", ["her", "his"])
def test_free_gifts_gain_nothing_inside_the_band(solved, player):
    assert max(deviation(solved(SMALL), player)) < VALUE_ERROR


@pytest.mark.parametrize(("game", "grid"), [(BELOW, Grid(nodes=61, w_max=6000)), (ABOVE, WIDE)], ids=["below", "above"])
@pytest.mark.parametrize("player", ["her", "his"])
@pytest.mark.slow
def test_free_gifts_gain_clearly_against_the_papers_candidate(solved, game, grid, player):
    """Below the band it takes a wide and fine grid to show a positive motive away from the top."""
    candidate = deviation(solved(grid, **game), player)
    assert candidate.gain > 10 * VALUE_ERROR
    assert candidate.mismatch < VALUE_ERROR


@pytest.mark.parametrize(
    ("game", "shares", "states", "largest"),
    [
        ({"sigma": 0.07}, (0.1055, 0.0332, 0.2216), (0, 0), 0),
        ({"sigma": 0.01}, (0.0950, 0.0244, 0.1913), (60, 0), 4.55),
        ({"alpha": 0.9, "alpha_prime": 0.9}, (0.2487, 0.2487, 0.3134), (801, 801), 56.05),
    ],
    ids=str,
)
def test_the_figures_of_a_separate_prototype_are_reproduced(game, shares, states, largest):
    eq = early(PAPER, **game)
    assert [eq.statistics[name] for name in ("she_gives", "he_gives", "only_he_broke")] == pytest.approx(
        shares, rel=0.01
    )
    assert (np.count_nonzero(eq.her.early_gift), np.count_nonzero(eq.his.early_gift)) == states
    assert eq.her.early_gift.max() == pytest.approx(largest, abs=0.005)
    assert (eq.kind, eq.top, eq.gift_viscosity) == ("early_gifts", "open", 0)


def test_at_low_noise_her_largest_early_gift_is_where_the_prototype_found_it():
    eq = early(PAPER, sigma=0.01)
    i, j, *_ = np.unravel_index(eq.her.early_gift.argmax(), eq.her.early_gift.shape)
    assert (eq.w[i], eq.w[j]) == pytest.approx((2940, 1500))


def test_a_high_gift_speed_is_solved_and_leaves_the_long_run_as_it_was():
    """Early gifts flow only where a family hardly ever is, so the prototype's share at speed 1 still holds."""
    assert early(PAPER, 100, alpha=0.9, alpha_prime=0.9).statistics.she_gives == pytest.approx(0.2487, rel=0.01)


@pytest.mark.parametrize("grid", ["paper", "accurate"])
@pytest.mark.parametrize(("edge", "outward"), [("lower", -1e-5), ("upper", 1e-5)])
def test_the_long_run_does_not_jump_at_the_edges_of_the_band(baseline, grid, edge, outward):
    inside, outside = (early(grid, sigma=getattr(baseline.band, edge) + step) for step in (-outward, outward))
    assert (inside.kind, outside.kind) == ("when_broke", "early_gifts")
    for name in ("she_gives", "only_he_broke", "only_she_broke", "he_broke_alone"):
        assert outside.statistics[name] == pytest.approx(inside.statistics[name], rel=0.01), name


def test_inside_the_band_the_result_is_exactly_the_papers(baseline):
    eq = early(PAPER)
    found, papers = to_arrays(eq), to_arrays(baseline)
    for name in set(papers) - {"header"}:
        assert_array_equal(found[name], papers[name], err_msg=name)
    assert (eq.kind, eq.top, eq.verdict, eq.statistics) == (
        "when_broke",
        "reflect",
        baseline.verdict,
        baseline.statistics,
    )
    assert not (eq.her.early_gift + eq.his.early_gift).any()


@pytest.mark.parametrize("method", ["march", "implicit"])
def test_the_three_methods_find_the_same_solution(method):
    grid = Grid(nodes=15, w_max=12000, stretch=2)
    default, other = (early(grid, method=each, sigma=0.06, **CLOSE) for each in ("fast", method))
    assert both_give_early(default)
    for one, same in ((default.her, other.her), (default.his, other.his)):
        assert_allclose(one.value, same.value, rtol=2 * VALUE_ERROR)
        assert_same_policies(one, same)


@pytest.mark.slow
def test_swapping_the_players_mirrors_the_solution():
    """Their risks differ too: she has three levels of income, and he has the more volatile wealth."""
    one, other = unequal(HERS, HIS), unequal(HIS, HERS)
    assert both_give_early(one)
    assert_same_policies(one.her, other.his, mirrored)
    assert_same_policies(one.his, other.her, mirrored)
    assert_allclose(one.ergodic, mirrored(other.ergodic), atol=1e-7)


@pytest.mark.parametrize("player", ["her", "his"])
def test_with_three_incomes_and_unequal_sigmas_each_value_is_that_of_the_policies(player):
    slow, fast = (deviation(unequal(HERS, HIS, speed), player) for speed in (1, 10))
    assert max(slow.mismatch, fast.mismatch) < VALUE_ERROR
    assert 0 < fast.gain < slow.gain


def test_scaling_incomes_scales_the_solution():
    eq, scaled = early(**CLOSE), early(y_low=25_000, y_high=50_000, **CLOSE)
    assert both_give_early(eq)
    assert_same_policies(eq.her, scaled.her, lambda array: array / 1000)
    assert_allclose(eq.his.value, scaled.his.value * 1000, rtol=2 * VALUE_ERROR)
    assert_allclose(eq.ergodic, scaled.ergodic, atol=1e-7)


@pytest.mark.parametrize("gamma", [0.95, 1, 1.05])
def test_policies_are_continuous_where_felicity_changes_its_form(gamma):
    """That is at the log, and at the two ends of the range in which a constant is taken off."""
    lower, at, higher = (early(gamma=gamma + step, **BELOW) for step in (-1e-6, 0, 1e-6))
    assert at.her.early_gift.any()
    for near in (lower, higher):
        assert_same_policies(at.her, near.her)
        assert_same_policies(at.his, near.his)
    assert deviation(at).mismatch < VALUE_ERROR


@OUTSIDE
def test_early_gifts_obey_their_first_order_condition_and_both_budgets(game, grid):
    kappa, eq = 10, early(grid, 10, **game)
    w, gaps = eq.w[:, None, None, None], np.diff(eq.w)[:, None, None, None]
    for me, other, own_first in ((eq.her, eq.his, np.asarray), (eq.his, eq.her, mirrored)):
        v, e = own_first(me.value), own_first(me.early_gift)
        own, others = np.diff(v, axis=0) / gaps, np.diff(v, axis=1) / gaps[:, 0]
        motive = others[1:] / own[:, :-1] - 1
        assert motive.max() > 0
        assert_allclose(e[1:, :-1], kappa * w[1:] * np.maximum(motive, 0), atol=1e-6)
        assert not e[0].any()
        received = own_first(other.gift + other.early_gift - me.consumption - me.gift)
        cost = e**2 / (2 * kappa * np.where(w > 0, w, 1))
        assert_allclose(own_first(me.drift), 0.03 * w + np.array([[25], [50]]) + received - e - cost, atol=1e-8)


def test_by_default_there_is_no_equilibrium_outside_the_band_and_the_message_names_the_option(solved):
    eq = solved(SMALL, **BELOW)
    assert (eq.verdict.status, eq.kind, eq.top) == ("no_equilibrium", "when_broke", "reflect")
    assert not (eq.her.early_gift + eq.his.early_gift).any()
    assert 'gifts="any_time"' in eq.verdict.message
    assert 'gifts="any_time"' in converge(Parameters(**BELOW)).verdict.message


def test_a_grid_that_shows_no_early_gift_says_where_the_limit_puts_them():
    eq = early(sigma=0.055)
    assert (eq.kind, eq.her.early_gift.max(), eq.his.early_gift.max()) == ("early_gifts", 0, 0)
    assert "too coarse or too narrow" in eq.verdict.message
    shares = [float(word.rstrip("%,.")) for word in eq.verdict.message.split("outgrown")[1].split() if "%" in word]
    assert shares == pytest.approx([69.1, 86.2, 14.8, 27.0], abs=1)  # the prototype's, on 1,601 nodes


def test_if_the_limit_cannot_be_solved_the_verdict_covers_only_this_grid(monkeypatch):
    assert not any("Only this grid" in warning for warning in early(**BELOW).verdict.warnings)
    monkeypatch.setattr(verification, "limit_gifts", lambda *_, **__: None)
    verdict = solve(Parameters(**BELOW), SMALL, gifts="any_time").verdict
    assert verdict.is_equilibrium
    assert any("Only this grid was checked" in warning for warning in verdict.warnings)


def test_a_search_that_runs_out_of_steps_is_not_converged(monkeypatch):
    for limit in ("MOST_STEPS", "FEW_STEPS", "PLAIN_STEPS"):
        monkeypatch.setattr(newton, limit, 1)
    eq = solve(Parameters(**CLOSE), SMALL, gifts="any_time")
    assert (eq.verdict.status, eq.ergodic, set(eq.statistics.values())) == ("not_converged", None, {None})
    assert eq.verdict.residual > TOLERANCE
    assert f"{eq.verdict.residual:.1e}" in eq.verdict.message


@pytest.mark.parametrize(
    "run",
    [solve, functools.partial(solve, labour=Labour()), converge, solve_generations, assess_family],
    ids=["solve", "labour", "converge", "generations", "welfare"],
)
def test_bad_options_are_refused_by_name(run):
    for gifts in ("always", "", None, True, ["any_time"]):
        with pytest.raises(InputError, match="gifts"):
            run(gifts=gifts)
    for speed in (0, -1, 1e9, np.nan, np.inf, "fast", None):
        with pytest.raises(InputError, match="gift_speed"):
            run(gifts="any_time", gift_speed=speed)


@pytest.mark.parametrize("scheme", [{"differences": "centred"}, {"top": "extrapolate"}], ids=str)
def test_the_authors_other_schemes_are_refused(scheme):
    with pytest.raises(InputError, match="upwind"):
        solve(method="march", gifts="any_time", **scheme)


def test_a_result_with_early_gifts_comes_back_whole():
    save(eq := early(WIDE, 10, **ABOVE), file := io.BytesIO())
    again = load(io.BytesIO(file.getvalue()))
    np.testing.assert_equal(to_arrays(again), to_arrays(eq))
    assert_array_equal(again.his.early_gift, eq.his.early_gift)
    assert (again.kind, again.top, again.gifts, again.gift_speed) == ("early_gifts", "open", "any_time", 10)


def test_a_file_from_before_early_gifts_opens_with_none():
    eq = load(Path(__file__).parents[1] / "saved" / "result-format-1.npz")
    assert_array_equal([eq.her.early_gift, eq.his.early_gift], np.zeros((2, 7, 7, 2, 2)), strict=True)
    assert (eq.kind, eq.gifts, eq.gift_viscosity) == ("when_broke", "when_broke", 0)
    assert (eq.statistics.she_gives_early, eq.statistics.he_gives_early) == (0, 0)
