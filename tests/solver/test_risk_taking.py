import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

from solver import Grid, Parameters, solve
from solver.game import pipeline

FINE = Grid(nodes=91, w_max=4500, stretch=1.5)


@pytest.fixture(scope="module")
def gambling(solved):
    return solved(FINE, risk_taking=True)


def test_it_is_an_equilibrium_in_which_only_the_poorer_gambles(gambling):
    assert gambling.verdict.is_equilibrium
    richer = gambling.w[:, None] >= gambling.w
    assert not gambling.her.risky_share[richer].any()
    assert not gambling.his.risky_share[richer.T].any()


def test_each_region_is_one_wedge_along_the_seam(gambling):
    seen = gambling.w <= 3000
    w = gambling.w[seen]
    for stake, start, end in (
        (gambling.his.risky_share[..., 1, 1], 750, 1500),
        (gambling.her.risky_share[..., 1, 1].T, 1200, 900),
    ):
        region = stake[np.ix_(seen, seen)] > 0.1  # [the richer's wealth, the poorer's]
        assert ndimage.label(region)[1] == 1
        assert w[region.any(axis=1)][0] == pytest.approx(start, rel=0.15)
        assert w[region[-1]].mean() == pytest.approx(end, rel=0.15)


def test_stakes_are_high_only_where_the_value_is_convex(gambling):
    w, value, stake = gambling.w, gambling.his.value[..., 1, 1], gambling.his.risky_share[:, 1:-1, 1, 1]
    convex = np.diff(np.diff(value, axis=1) / np.diff(w), axis=1) > 0
    seen = w <= 3000
    assert convex[seen][stake[seen] > 0.9].all()
    assert not convex[seen][stake[seen] < 0.01].any()


def test_selfish_players_do_not_gamble(solved):
    eq = solved(risk_taking=True, alpha=0, alpha_prime=0)
    assert eq.her.risky_share.max() < 0.001


@pytest.mark.slow
def test_marching_reaches_the_same_equilibrium():
    fast, marched = (solve(Parameters(), Grid(nodes=31), method=m, risk_taking=True) for m in ("fast", "march"))
    assert_allclose(fast.his.risky_share, marched.his.risky_share, atol=1e-3)
    assert_allclose(fast.her.consumption, marched.her.consumption, rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.36, 0.37, 0.38, 0.39, 0.5])
def test_stopping_at_a_positive_motive_agrees_with_the_finished_search(alpha, monkeypatch):
    """The largest motive turns positive between the first two values and the last two."""
    p, results, build = Parameters(alpha=alpha), [], pipeline.build_result
    finished = solve(p, FINE, risk_taking=True)
    assert finished.verdict.code in ("equilibrium", "positive_motive")
    monkeypatch.setattr(pipeline, "build_result", lambda *given: results.append(build(*given)) or results[-1])
    found = solve(p, FINE, risk_taking=True, gifts="any_time")
    assert (found.top == "reflect") == finished.verdict.is_equilibrium
    assert found.verdict.is_equilibrium
    assert not found.gift_viscosity
    assert len(results) == 1
