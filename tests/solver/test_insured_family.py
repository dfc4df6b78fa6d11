"""Public insurance in the game, against solves of the game with the insured incomes and against one household."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solver import (
    Criterion,
    Economy,
    Grid,
    HouseholdParameters,
    InputError,
    Insurance,
    Parameters,
    Scheme,
    assess_family,
    decompose,
    solve,
    solve_household,
)
from solver.welfare.curves import crowding_curve, follow

GRID = Grid(nodes=21, w_max=1500)


@functools.cache
def family(grid=GRID, form="history", theta=0.0, theta_to=None, step=1e-5, her_weight=0.5, **parameters):
    policy = Insurance(theta=theta, theta_to=theta_to, step=step, her_weight=her_weight)
    return assess_family(Parameters(**parameters), grid, policy, Criterion(form=form))


def incomes(theta):
    return {"y_low": 25 + 12.5 * theta, "y_high": 50 - 12.5 * theta}


def test_the_total_is_the_finite_difference_of_the_values_of_own_consumption():
    """The game's values are V = U + alpha U' and V' = U' + alpha' U, which gives each one's own U."""
    found, step, weights = family(theta=0.1, her_weight=0.7), 1e-4, np.array([0.7, 0.3])
    below, above = (solve(Parameters(**incomes(0.1 + h)), GRID) for h in (-step, step))
    altruistic = np.array([(above.her.value - below.her.value).ravel(), (above.his.value - below.his.value).ravel()])
    change = np.linalg.solve([[1, 0.3], [0.2, 1]], altruistic / (2 * step)).T
    e, mass = found.economy, solve(Parameters(**incomes(0.1)), GRID).ergodic.ravel()
    lifetime = spsolve(sparse.csc_array(e.rho * sparse.eye_array(mass.size) - e.generator), e.consumption**-2.0)
    assert_allclose(e.mass, mass, atol=1e-8)
    assert found.statistics.total == pytest.approx(mass @ change @ weights / (mass @ lifetime @ weights), rel=1e-4)


def one_household(theta):
    found = solve_household(HouseholdParameters(**incomes(theta)), Scheme(nodes=21, w_max=1500))
    up, down = found.up.ravel()[:-2], found.down.ravel()[2:]
    rates = np.diag(up, 2) + np.diag(down, -2) + np.kron(np.eye(21), found.parameters.process.rates)
    return rates - np.diag(rates.sum(axis=1)), found.consumption.ravel(), found.ergodic.ravel()


@pytest.mark.parametrize("form", ["history", "flow"])
def test_with_no_altruism_it_is_the_assessment_of_one_household(form):
    below, (moves, c, mass), above = (one_household(theta) for theta in (-1e-4, 0, 1e-4))
    alone = Economy(
        generator=moves, mass=mass, rho=0.034, consumption=c, felicity=-1 / c, marginal_felicity=c**-2,
        d_consumption=(above[1] - below[1]) / 2e-4, d_generator=(above[0] - below[0]) / 2e-4,
    )  # fmt: skip
    expected, selfish, loving = (
        decompose(alone, form=form).figures,
        family(form=form, alpha=0, alpha_prime=0),
        family(form=form),
    )
    assert selfish.decomposition.figures == pytest.approx(expected, abs=selfish.statistics.error)
    assert selfish.statistics.total == pytest.approx(expected["total"], rel=1e-5)
    assert {name: loving.statistics[f"alone_{name}"] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert (selfish.statistics.gifts, selfish.statistics.crowding_out) == (0, 0)


@pytest.mark.slow
def test_on_the_paper_grid_a_tenfold_smaller_step_changes_the_result_by_under_one_per_cent():
    usual, smaller = family("paper"), family("paper", step=1e-6)
    assert (usual.verdict.is_equilibrium, usual.verdict.warnings) == (True, ())
    assert smaller.decomposition.figures == pytest.approx(usual.decomposition.figures, rel=0.01)
    assert smaller.statistics.crowding_out == pytest.approx(usual.statistics.crowding_out, rel=0.01)
    assert usual.statistics.total < usual.statistics.alone_total


def test_crowding_out_is_the_fall_in_gifts_over_the_rise_in_benefits():
    below, at, above = (solve(Parameters(**incomes(theta)), GRID) for theta in (0.1999, 0.2, 0.2001))

    def gifts(eq, law):
        return ((eq.her.gift + eq.his.gift) * law.ergodic).sum()

    s, benefits = family(theta=0.2).statistics, 12.5 * 0.0002  # on average, one of the two is on the low income
    assert (s.gifts, s.benefits) == pytest.approx((gifts(at, at), 2.5), rel=1e-5)
    assert s.crowding_out == pytest.approx((gifts(below, below) - gifts(above, above)) / benefits, rel=2e-3)
    assert s.crowding_out_on_impact == pytest.approx((gifts(below, at) - gifts(above, at)) / benefits, rel=2e-3)
    assert crowding_curve(Parameters(), GRID, 1e-5)["crowding_out"][2] == pytest.approx(s.crowding_out)


@pytest.mark.slow
def test_a_reform_is_worth_about_the_change_in_the_values_of_those_who_were_there():
    before, halfway, after = family(theta_to=0.1), family(theta=0.05), family(theta=0.1)
    mass, change = before.economy.mass, after.decomposition.value - before.decomposition.value
    expected = (mass @ change).sum() / (mass @ halfway.decomposition.marginal_value).sum()
    assert before.statistics.reform_total == pytest.approx(expected, rel=0.01)
    assert before.statistics.alone_reform_total == pytest.approx(0.1 * before.statistics.alone_total, rel=0.1)


def test_a_grid_too_coarse_for_the_saving_that_is_left_gets_a_warning():
    warned = ["too few to resolve saving" in each for each in crowding_curve(Parameters(), GRID, 1e-5).warnings]
    assert (warned[0], warned[8], warned[10]) == (False, True, False)  # full insurance leaves nothing to save for


def test_the_games_verdict_is_carried_through():
    found, game = family(sigma=0.01), solve(Parameters(sigma=0.01), GRID)
    assert (found.verdict.status, found.verdict.message) == ("no_equilibrium", game.verdict.message)


def test_the_grid_is_that_of_no_insurance_whatever_theta():
    p = {"y_low": 10, "y_high": 30, "incomes_prime": (40, 90)}
    assert_allclose(family(Grid(nodes=11), theta=0.6, **p).w, Grid(nodes=11).levels(Parameters(**p)))


def test_each_person_is_followed_from_their_own_state():
    found = family()
    for person, own in enumerate((np.s_[4, 12, 0, 1], np.s_[12, 4, 1, 0])):
        future, start = follow(found, person, 300, 900, -1), np.arange(21 * 21 * 4).reshape(21, 21, 2, 2)[own]
        assert (future.wealth, future.other_wealth, future.density[0, 0, 4, 0]) == (300, 900, 1)
        today = found.economy.marginal_felicity[start, person] / found.decomposition.marginal_value[start, person]
        assert future.dynamic[0, 0] == pytest.approx(today)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"alpha": 1, "alpha_prime": 1}, "needs alpha or alpha_prime below 1"),
        ({"r": 0.05}, "people start from it"),
        ({"grid": Grid(nodes=301)}, "at most 201 nodes"),
        ({"theta": 1.5}, "theta must be"),
    ],
)
def test_what_cannot_be_assessed_is_refused(arguments, said):
    with pytest.raises(InputError, match=said):
        family(**arguments)
