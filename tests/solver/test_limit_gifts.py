import dataclasses
import math

import numpy as np
import pytest

from solver import Parameters
from solver.game.existence.band import existence_band
from solver.game.existence.early_gifts import FINE, ROUGH, limit_gifts
from solver.game.existence.limit import (
    BAND,
    Limit,
    first_guess,
    gift_flows,
    linearise,
    solve_limit,
    step_back,
    with_ends,
)


@pytest.mark.parametrize(
    ("sigma", "hers", "his", "largest"),
    [
        (0.01, (0.555, 0.620), (0.347, 0.400), 0.0010),
        (0.02, (0.581, 0.605), (0.361, 0.374), 0.0007),
        (0.055, (0.691, 0.862), (0.148, 0.270), 0.0034),
    ],
)
def test_the_ranges_and_flows_are_those_of_an_independent_prototype(sigma, hers, his, largest):
    fine, rough = (limit_gifts(Parameters(sigma=sigma), nodes=nodes) for nodes in (FINE, ROUGH))
    assert (len(fine.share), len(rough.share), fine.notes) == (FINE, ROUGH, ())
    assert (*fine.hers, *fine.his) == pytest.approx((*hers, *his), abs=0.002)
    assert (*rough.hers, *rough.his) == pytest.approx((*hers, *his), abs=0.01)
    assert fine.her_flow.max() == pytest.approx(largest, abs=1e-4)


def test_the_flow_converges_as_gifts_get_faster():
    solutions = [limit_gifts(Parameters(sigma=0.055), speed) for speed in (1, 10, 100, 1000)]
    assert solutions[-1].hers == pytest.approx((0.697, 0.868), abs=0.002)
    changes = np.abs(np.diff([each.her_flow for each in solutions], axis=0)).mean(axis=1)
    assert (changes[1:] < changes[:-1] / 3).all()


@pytest.mark.parametrize("p", [Parameters(), Parameters(gamma=4, alpha=0.1, alpha_prime=0.05)])
def test_gifts_begin_at_the_edges_of_the_band(p):
    band = existence_band(p)

    def gives(sigma, nodes):
        gifts = limit_gifts(dataclasses.replace(p, sigma=sigma), nodes=nodes)
        return bool(gifts.hers or gifts.his)

    assert not any(gives(sigma, FINE) for sigma in np.linspace(1.03 * band.lower, 0.97 * band.upper, 4))
    assert all(gives(sigma, nodes) for sigma in (0.999 * band.lower, 1.001 * band.upper) for nodes in (ROUGH, FINE))


@pytest.mark.parametrize("sigmas", [(0.0, 0.0), (0.06, 0.04), (0.08, 0.08)])
def test_swapping_the_players_mirrors_the_gifts(sigmas):
    one = limit_gifts(Parameters(sigma=sigmas[0], sigma_prime=sigmas[1]), nodes=ROUGH)
    other = limit_gifts(Parameters(alpha=0.2, alpha_prime=0.3, sigma=sigmas[1], sigma_prime=sigmas[0]), nodes=ROUGH)
    assert one.hers
    np.testing.assert_allclose(one.share, 1 - other.share[::-1], atol=1e-12)
    np.testing.assert_allclose(one.her_flow, other.his_flow[::-1], atol=1e-6)
    np.testing.assert_allclose(one.his_flow, other.her_flow[::-1], atol=1e-6)


def test_the_unit_of_time_does_not_matter():
    slow = limit_gifts(Parameters(sigma=0.05), 0.5, death=0.01, nodes=ROUGH)
    fast = limit_gifts(Parameters(sigma=0.1, rho=4 * 0.034, r=4 * 0.03), 2.0, death=0.04, nodes=ROUGH)
    assert slow.hers == fast.hers
    np.testing.assert_allclose(4 * slow.her_flow, fast.her_flow, atol=1e-6)


@pytest.mark.parametrize("gamma", [1.0, 1.02, 3.0])
def test_rescaling_time_gives_the_flows_of_a_direct_solve(gamma):
    """There is enough noise for the nodes to resolve the seam. With less, the equations can have several solutions."""
    p = Parameters(gamma=gamma, rho=0.07, r=0.01, sigma=0.05)
    direct = Limit((0.3, 0.2), gamma, p.rho, p.r, p.sigma, True, death=0.02, gift_speed=0.2, upwind_consumption=True)
    flows = gift_flows(direct, solve_limit(direct, first_guess(direct, 101), dt=1.0, steps=1000, slack=10))
    assert flows.any()
    np.testing.assert_allclose(limit_gifts(p, 0.2, death=0.02, nodes=101).her_flow, flows[:, 0], atol=1e-6)


@pytest.mark.parametrize("gamma", [0.5, 1.0, 1.02, 3.0])
@pytest.mark.parametrize("death", [0.0, 0.025])
@pytest.mark.parametrize("upwind", [False, True])
def test_the_jacobian_and_the_newton_step_match_finite_differences(gamma, death, upwind):
    limit = Limit((0.9, 0.8), gamma, 0.034, 0.03, 0.04, True, (1.2, 0.8), death, 0.5, (False, False), upwind)
    f = first_guess(limit, 15)
    # Values that rise away from each end make the owner give there.
    rise = 1 + 0.01 * np.sign([f[0, 1], f[-1, 0]]) * np.arange(3)[:, np.newaxis]
    f[:3, 1], f[:-4:-1, 0] = f[0, 1] * rise[:, 0], f[-1, 0] * rise[:, 1]
    flows = gift_flows(limit, f)
    assert flows[0, 1] > 0 < flows[-1, 0]

    error, banded, _ = linearise(limit, f)
    nudges = 1e-7 * np.diag(np.abs(f).ravel()).reshape(-1, *f.shape)
    numerical = np.transpose(
        [(linearise(limit, f + d)[0] - linearise(limit, f - d)[0]) / (2 * d.sum()) for d in nudges]
    )
    rows, columns = np.indices(numerical.shape)
    analytic = np.where(
        abs(rows - columns) <= BAND, banded[np.clip(2 * BAND + rows - columns, 0, 3 * BAND), columns], 0
    )
    analytic[:, -2] += np.tile(limit.legacy_weights, len(f))
    np.testing.assert_allclose(analytic, numerical, rtol=1e-5, atol=1e-7)
    step = step_back(f, error, banded, math.inf, limit.legacy_weights) - f
    np.testing.assert_allclose(analytic @ step.ravel(), -error, atol=1e-9 * np.abs(error).max())


@pytest.mark.parametrize(("gamma", "sigma", "death"), [(2.0, 0.055, 0.0), (2.0, 0.03, 0.025), (1.0, 0.02, 0.025)])
def test_an_owner_who_makes_no_early_gift_has_the_closed_form_values(gamma, sigma, death):
    limit = Limit((0.3, 0.2), gamma, 0.034, 0.03, sigma, True, death=death, gift_speed=1.0, upwind_consumption=True)
    f = solve_limit(limit, 1.01 * first_guess(limit, 101), dt=1.0, steps=1000, slack=10)
    assert gift_flows(limit, f).any()
    np.testing.assert_allclose(f[[0, -1]], with_ends(limit, f)[[0, -1]], rtol=1e-6)


def test_far_above_the_band_a_sole_owner_gives_early():
    coarse, fine = (limit_gifts(Parameters(sigma=0.1), nodes=nodes) for nodes in (ROUGH, 401))
    assert (fine.hers[1], fine.his[0]) == (1, 0)
    assert "even when the recipient is broke" in fine.notes[0]
    assert coarse.hers == pytest.approx(fine.hers, abs=0.01)
    assert coarse.her_flow.max() == pytest.approx(fine.her_flow.max(), rel=0.05)


def test_a_mortal_parent_gives_early_at_the_baseline():
    assert 0.03 not in existence_band(Parameters(), death=0.025)
    gifts = limit_gifts(Parameters(), death=0.025)
    assert (len(gifts.share), gifts.his) == (FINE, None)
    assert 0.5 < gifts.hers[0] < gifts.hers[1] < 1


def test_without_the_portfolio_effect_much_noise_brings_no_gifts():
    gifts = limit_gifts(Parameters(sigma=0.08), portfolio_effect=False, nodes=ROUGH)
    assert (gifts.hers, gifts.his) == (None, None)


@pytest.mark.parametrize("alpha", [0, 1])
def test_separate_households_and_a_single_one_make_no_early_gifts(alpha):
    gifts = limit_gifts(Parameters(alpha=alpha, alpha_prime=alpha, sigma=0.08))
    assert (gifts.hers, gifts.his, gifts.her_flow.any(), gifts.his_flow.any()) == (None, None, False, False)


def test_one_sided_altruism_says_what_it_approximates():
    assert "0.01" in limit_gifts(Parameters(alpha_prime=0, sigma=0.07), nodes=ROUGH).notes[0]


@pytest.mark.parametrize("p", [Parameters(r=-0.05), Parameters(gamma=8, sigma=0.3)])
def test_infinite_values_give_none(p):
    assert limit_gifts(p) is None


def test_nearly_every_setting_of_the_sliders_is_solved():
    draws = np.random.default_rng(0).uniform((0, 0, 0.5, 0), (1, 1, 8, 0.08), (200, 4))
    draws[::20, 3] = 0
    results = [limit_gifts(Parameters(alpha=a, alpha_prime=b, gamma=g, sigma=s), nodes=ROUGH) for a, b, g, s in draws]
    solved = [each for each in results if each and len(each.share) >= ROUGH]
    assert len(solved) >= 0.97 * len(draws)
    assert all((each.her_flow >= 0).all() and (each.his_flow >= 0).all() for each in solved)
