"""Overlapping generations, against the baseline, accounting identities, the HJB equation and simulations."""

import dataclasses
import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from solver import Demography, Grid, InputError, Parameters, simulate, solve_generations
from solver.game.variants.generations import calibration

OURS = Parameters(**calibration(death_rate=0.025))


@functools.cache
def generations(grid="paper", parameters=OURS, **demography):
    return solve_generations(parameters, grid, Demography(**demography))


def test_with_no_death_it_is_the_baseline(baseline):
    found = solve_generations(demography=Demography(death_rate=0))
    assert (found.parameters, found.verdict.message, found.band) == (
        Parameters(),
        baseline.verdict.message,
        baseline.band,
    )
    assert {name: found.statistics[name] for name in baseline.statistics} == pytest.approx(dict(baseline.statistics))
    assert_allclose(found.his.value, baseline.his.value, rtol=1e-9)
    assert found.statistics.bequests == 0
    nearly = generations(parameters=Parameters(), death_rate=1e-6)
    assert nearly.statistics.she_gives == pytest.approx(baseline.statistics.she_gives, rel=1e-3)
    assert (nearly.band.lower, nearly.band.upper) == pytest.approx((baseline.band.lower, baseline.band.upper), rel=1e-3)


def test_a_selfish_parent_just_discounts_by_death(solved):
    selfish = {"alpha": 0, "alpha_prime": 0}
    found = generations(parameters=Parameters(**selfish), death_rate=0.02)
    assert_allclose(found.her.consumption, solved(rho=0.054, **selfish).her.consumption, rtol=1e-5)
    assert (found.his.consumption[40, 5] > found.his.consumption[0, 5]).all()  # he counts on her estate


@pytest.mark.parametrize("gamma", [2, 1.02])
def test_both_equations_hold_with_the_appendixs_terms_for_death(gamma):
    """Written out at a state whose estate is on the grid, and at one whose estate is 1.5 times its top."""
    p = dataclasses.replace(OURS, gamma=gamma)
    found = generations(Grid(nodes=21), p, entry_low=0, entry_high=225, inheritance=0.5)
    w, h, her, his = found.w, found.w[1], found.her, found.his
    for i, j, times in ((3, 2, 1), (18, 12, 1.5)):
        as_parent = times ** (1 - gamma) * sum(
            chance * np.interp(entry / times, w, her.value[min(i + j, 20), :, 1, child])
            for child, (chance, entry) in enumerate([(0.25, 0), (0.75, 225)])
        )
        u = np.array([each.consumption[i, j, 0, 1] for each in (her, his)]) ** (1 - gamma) / (1 - gamma)
        for v, payoff, legacy in ((her.value, u @ [1, 0.12], 0.12 * as_parent), (his.value, u @ [0.08, 1], as_parent)):
            here = v[i, j, 0, 1]
            change = 0.1 * (v[i, j, 1, 1] + v[i, j, 0, 0] - 2 * here) + 0.025 * (legacy - here)
            for line, node, drift in (
                (v[:, j, 0, 1], i, her.drift[i, j, 0, 1]),
                (v[i, :, 0, 1], j, his.drift[i, j, 0, 1]),
            ):
                below, above = np.diff(line[node - 1 : node + 2]) / h
                change += drift * (above if drift > 0 else below) + (0.045 * w[node]) ** 2 / 2 * (above - below) / h
            assert payoff + change == pytest.approx(0.034 * here, rel=2e-6)


def test_extrapolated_bequests_leave_the_results_as_on_a_grid_that_needs_none():
    narrow, wide = generations(), generations(Grid(nodes=101, w_max=6000))
    assert_allclose(narrow.her.consumption[:20, :20], wide.her.consumption[:20, :20], rtol=0.003)
    assert narrow.statistics.bequests == pytest.approx(wide.statistics.bequests, rel=0.003)


@settings(max_examples=15)
@given(
    death_rate=st.floats(0.005, 0.2),
    inheritance=st.floats(0, 1),
    entry_low=st.floats(0, 200),
    entry_high=st.floats(0, 400),
    gamma=st.sampled_from([0.7, 1, 2]),
)
def test_mass_is_conserved_and_the_familys_wealth_is_accounted_for(gamma, **demography):
    """A bequest stays in the family, so in the long run it runs down just what its children enter with."""
    p = Parameters(gamma=gamma, r=0.01, sigma=0.01, rates=((0, 0.3), (0.1, 0)))
    found = generations(Grid(nodes=25), p, **demography)
    mass, entry = found.ergodic, 0.25 * demography["entry_low"] + 0.75 * demography["entry_high"]
    assert mass.min() >= 0
    assert mass.sum() == pytest.approx(1)
    assert_allclose([mass.sum(axis=(0, 1, 3)), mass.sum(axis=(0, 1, 2))], [[0.25, 0.75]] * 2, atol=1e-7)
    saving = (mass * (found.her.drift + found.his.drift)).sum()
    assert saving + demography["death_rate"] * entry == pytest.approx(0, abs=1e-3)


def test_a_seeded_simulation_agrees_with_the_law():
    """The law has an error of first order in the spacing, which two grids remove. The simulation has none."""
    coarse, fine = (generations(Grid(nodes=nodes, w_max=3000, stretch=4)) for nodes in (61, 121))
    simulated = simulate(fine, years=4e5, seed=3)
    for name, slack in {
        "her_mean_wealth": 0.01,
        "his_mean_wealth": 0.01,
        "she_gives": 0.04,
        "only_he_broke": 0.04,
    }.items():
        law = 2 * fine.statistics[name] - coarse.statistics[name]
        assert abs(simulated[name].value - law) < simulated[name].error + slack * law, name


def test_our_calibration_is_an_equilibrium_and_the_papers_is_not():
    ours = solve_generations()
    assert (ours.parameters, ours.verdict.status, ours.verdict.warnings) == (OURS, "equilibrium", ())
    assert ours.statistics.bequests == pytest.approx(0.025 * ours.statistics.her_mean_wealth)
    # The no-income limit rejects the paper's. A grid that reaches far enough, and knows nothing of it, agrees.
    papers = generations(Grid(nodes=121, w_max=2e5), Parameters())
    assert (papers.verdict.status, papers.band.lower) == ("no_equilibrium", None)
    assert papers.largest_motive > 0 > generations(Grid(nodes=121, w_max=2e5)).largest_motive


def test_incomes_that_never_switch_have_one_law_unless_they_are_wholly_inherited():
    fixed = dataclasses.replace(OURS, xi=0, xi_prime=0)
    assert generations(Grid(nodes=15), fixed).ergodic.sum(axis=(0, 1)) == pytest.approx(
        np.array([[0.35, 0.15], [0.15, 0.35]])
    )
    assert generations(Grid(nodes=15), fixed, inheritance=1).ergodic is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: generations(entry_high=5000), "entry_high must not exceed the top"),
        (lambda: generations(death_rate=2), "write 2%"),
        (lambda: generations(parameters=Parameters(incomes_prime=[30])), "as many levels"),
        (lambda: solve_generations(demography=0.02), "demography must be a Demography"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
