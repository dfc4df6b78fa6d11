"""Transfers in the endowment economy and a tax on saving in Huggett's, against a closed form and reference figures."""

import dataclasses
import functools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solver import Criterion, Endowment, Huggett, InputError, assess_endowment, assess_huggett, decompose
from solver.welfare.curves import follow, theta_curve


@functools.cache
def huggett(form="history", tilt=0, **parameters):
    return assess_huggett(Huggett(**parameters), Criterion(form=form, tilt=tilt))


def parts(found):
    return list(found.decomposition.figures.values())


def closed_form(p):
    low, high = (np.array([-1, 1]) * p.delta * (1 - p.theta) + 1) ** -p.gamma
    kappa, j = (low - high) / (low + high), np.arange(0, 4000, 2)

    def mu(j):
        return p.rho / (p.rho + 2 * p.switch_rate * j)

    phi = mu(1)
    z = p.delta * kappa / (1 - (kappa * phi) ** 2)
    sharing = z * (kappa**j * (mu(j) - mu(j + 2) - kappa**2 * phi * (mu(j + 1) - mu(j + 3)))).sum()
    return [0, sharing, z * (1 - phi**2) - sharing, z * phi**2 * (1 - kappa**2), p.delta * kappa]


@pytest.mark.parametrize(
    ("theta", "expected"),
    [
        (0, [0, 0.074371942, 0.002231870, 0.000319265, 0.076923077]),
        (0.5, [0, 0.038202751, 0.001215961, 0.000185249, 0.039603960]),
        (1, [0] * 5),
    ],
)
def test_the_endowment_economy_has_its_closed_form(theta, expected):
    assert closed_form(Endowment(theta=theta)) == pytest.approx(expected, abs=1e-9)
    assert parts(assess_endowment(Endowment(theta=theta))) == pytest.approx(expected, abs=2e-7)


@settings(max_examples=25)
@given(
    st.builds(
        Endowment,
        theta=st.floats(0, 1),
        delta=st.floats(0, 0.5),
        switch_rate=st.floats(0.01, 20),
        rho=st.floats(0.01, 0.2),
        gamma=st.floats(0.5, 4),
    )
)
def test_any_endowment_economy_is_within_its_stated_error_of_the_closed_form(p):
    found = assess_endowment(p)
    assert parts(found) == pytest.approx(closed_form(p), abs=found.statistics.error + 1e-9)


def test_full_insurance_is_worth_the_integral_of_the_closed_form():
    """With gamma = 2 the total is 2 delta^2 x / (1 + delta^2 x^2), where x = 1 - theta."""
    s = assess_endowment(Endowment(theta_to=1)).statistics
    assert s.reform_total == pytest.approx(math.log(1 + 0.2**2), abs=1e-9)
    assert assess_endowment().statistics.reform_total is None


SPLITS = {
    (0, "history"): [-0.00008234, 0.00415988, -0.00023354],
    (0, "density"): [-0.02251640, 0.02659395, -0.00023354],
    (0, "flow"): [0, 0.00460007, -0.00075606],
    (0.1, "history"): [-0.00009100, 0.00420489, -0.00026290],
    (0.1, "density"): [-0.02378873, 0.02790262, -0.00026290],
    (0.1, "flow"): [0, 0.00473395, -0.00088295],
}


@pytest.mark.parametrize(("theta", "form"), SPLITS)
def test_huggetts_economy_has_the_reference_split(theta, form):
    last = [-0.00064970, 0.00320130] if theta else [-0.00049282, 0.00335119]
    assert parts(huggett(form, theta=theta)) == pytest.approx(SPLITS[theta, form] + last, abs=2e-7)


@pytest.mark.parametrize(
    ("theta", "r", "expected"),
    [
        (0, 0.0102413951, [0.0224089, 0.1191137, -50.4926217, 51.5468976, 0.1727433]),
        (0.1, 0.0127131247, [0.0272694, 0.1114327, -50.4736585, 51.4879757, 0.1648284]),
    ],
)
def test_huggetts_economy_has_the_reference_equilibrium(theta, r, expected):
    found = huggett("density", theta=theta)
    s, split = found.statistics, found.decomposition
    means = found.economy.mass @ np.c_[split.value, split.marginal_value, split.gain * split.marginal_value]
    assert s.r == pytest.approx(r, abs=1e-9)
    assert [s.r_derivative, s.at_limit, *means] == pytest.approx(expected, abs=2e-7)


def value_of(e):
    return spsolve(sparse.csc_array(e.rho * sparse.eye_array(e.mass.size) - e.generator), e.felicity)


def test_the_gain_is_the_finite_difference_of_value_at_every_node():
    below, found, above = (huggett(theta=0.1 + step) for step in (-1e-5, 0, 1e-5))
    change, split, mass = (
        (value_of(above.economy) - value_of(below.economy)) / 2e-5,
        found.decomposition,
        found.economy.mass,
    )
    assert_allclose(split.gain, change / split.marginal_value, rtol=0, atol=1e-7)
    assert split.total == pytest.approx(mass @ change / (mass @ split.marginal_value), abs=1e-9)


def test_leaving_out_the_change_in_the_generator_gives_the_wrong_sign():
    assert decompose(dataclasses.replace(huggett().economy, d_generator=None)).total == pytest.approx(-0.0118, abs=5e-5)


def test_taxed_households_keep_their_budget_their_first_order_condition_and_the_envelope_theorem():
    found, keep = huggett(theta=0.3), 0.7
    e, s, v = found.economy, found.statistics, found.decomposition.value
    a, z = found.a.repeat(2), np.tile([0.8, 1.2], found.a.size)
    saving, slope = keep * (s.r * a + z - e.consumption), (v[2:] - v[:-2]) / (a[2:] - a[:-2])
    assert_allclose(e.generator @ a, saving, atol=1e-12)
    upwind, moving = np.where(saving > 0, np.r_[slope, 0, 0], np.r_[0, 0, slope]), np.abs(saving) > 1e-12
    assert_allclose(e.marginal_felicity[moving], keep * upwind[moving], rtol=1e-8)
    effect = e.d_consumption + e.d_generator @ v / e.marginal_felicity
    assert_allclose(effect, a * s.r_derivative - saving / keep**2, rtol=0, atol=1e-7)
    assert [e.mass @ a, e.mass @ e.consumption] == pytest.approx([0, 1], abs=1e-12)
    assert e.mass @ found.decomposition.marginal_value == pytest.approx(e.mass @ e.marginal_felicity / e.rho)


def test_a_taxed_economy_is_the_untaxed_one_on_a_wider_grid():
    taxed, wide = huggett(theta=0.2), huggett(a_min=-1 / 0.8, a_max=20 / 0.8)
    assert wide.statistics.r == pytest.approx(0.8 * taxed.statistics.r, abs=1e-12)
    assert_allclose(wide.economy.consumption, taxed.economy.consumption, rtol=1e-10)


@pytest.mark.parametrize(("form", "shift"), [("history", 0), ("flow", 0), ("density", 0.187989)])
def test_only_the_density_form_depends_on_the_level_of_felicity(form, shift):
    e = huggett(form).economy
    moved = list(decompose(dataclasses.replace(e, felicity=e.felicity + 10), form=form).figures.values())
    assert_allclose(np.subtract(moved, parts(huggett(form))), [shift, -shift, 0, 0, 0], atol=1e-6 if shift else 1e-8)


def test_the_tilt_moves_only_redistribution():
    assert parts(huggett(tilt=-1))[:4] == pytest.approx([*parts(huggett())[:3], 0], abs=1e-12)
    assert huggett(tilt=2).statistics.redistribution < huggett().statistics.redistribution < 0


def test_a_small_reform_is_worth_the_change_in_the_values_of_those_who_were_there():
    before, after, halfway = huggett(theta_to=0.02), huggett(theta=0.02), huggett(theta=0.01)
    mass = before.economy.mass
    expected = (
        mass @ (value_of(after.economy) - value_of(before.economy)) / (mass @ halfway.decomposition.marginal_value)
    )
    assert before.statistics.reform_total == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_forty_thousand_states_need_no_dense_matrix():
    tracemalloc.start()
    try:
        s = assess_huggett(Huggett(nodes=20_000)).statistics
        assert tracemalloc.get_traced_memory()[1] < 40_000**2 * 8 / 20
    finally:
        tracemalloc.stop()
    assert (s.r, s.total) == pytest.approx((0.012091, 0.004295), abs=1e-6)


def test_a_market_that_does_not_clear_is_no_equilibrium_and_has_no_split():
    found = huggett(a_min=-30, a_max=0.01, nodes=33)
    assert (found.verdict.status, found.decomposition, set(found.statistics.values())) == (
        "no_equilibrium",
        None,
        {None},
    )
    assert "Raise a_max" in found.verdict.message
    natural = huggett(theta=0.67, delta=0.36, rho=0.073, gamma=0.63, a_min=-3.2).verdict.message
    assert all(part in natural for part in ("r = 20.000%", "take all of the low income"))  # 0.64 / 3.2


def test_a_poor_grid_is_refused_or_gets_a_warning():
    with pytest.raises(InputError, match="between the borrowing limit and zero"):
        Huggett(nodes=11)
    assert "Only 2 nodes lie below zero" in huggett(nodes=33).verdict.warnings[0]
    assert "Raise the top of the grid (a_max)" in huggett(a_max=1).verdict.warnings[0]


def test_a_total_whose_sign_is_the_grids_doing_gets_a_warning():
    coarse, fine = huggett(theta=0.5), huggett(theta=0.5, nodes=513, stretch=3)
    assert coarse.statistics.total < 0 < fine.statistics.total
    assert "The total depends on the grid" in coarse.verdict.warnings[0]
    assert "The reform's total depends on the grid" in huggett(theta_to=0.6).verdict.warnings[0]
    assert fine.verdict.warnings == ()


def test_the_curve_and_the_future_of_the_endowment_economy_have_their_closed_forms():
    curve = theta_curve(Endowment(), Criterion())
    assert_allclose(curve["risk_sharing"], [closed_form(Endowment(theta=x))[1] for x in curve.theta], atol=2e-7)
    future = follow(assess_endowment(), 0, 0, 0, 0)
    assert_allclose(future.density[1, :, 0, 0], (1 - np.exp(-2 / 3 * future.years)) / 2, atol=1e-4)
