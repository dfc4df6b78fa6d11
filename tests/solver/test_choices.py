"""The gains from a contract, the transfer decision and the means-tested benefit, each against brute force."""

import itertools

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from solver import State
from solver.game.analysis.state import Gains, decision
from solver.household.means_tested import MeansTest


def gains_at(eq, state):
    here = state.index(eq.w)
    return Gains(eq.parameters, eq.efficiency.inefficiency[here], eq.efficiency.her_weight[here])


def test_gains_match_a_direct_comparison_of_values(baseline):
    """With gamma = 2 a value is proportional to -1/c, so a gain is a ratio of values."""
    p, here = baseline.parameters, State(w=900, w_prime=300).index(baseline.w)
    values = np.array([baseline.her.value[here], baseline.his.value[here]])

    def worths(eta):
        def both(s):
            return np.array([-1 / s - p.alpha / (1 - s), -1 / (1 - s) - p.alpha_prime / s])

        return both(minimize_scalar(lambda s: -both(s) @ [eta, 1 - eta], bounds=(0, 1), options={"xatol": 1e-10}).x)

    planner = baseline.efficiency.planner
    total = -np.interp(1200, planner.w, planner.value[:, 0])
    gains = gains_at(baseline, State(w=900, w_prime=300))
    for eta in (0.1, 0.5, 0.8):
        np.testing.assert_allclose(gains.at(np.array([eta]))[0], values / (total * worths(eta)) - 1, atol=1e-6)


@pytest.mark.parametrize("game", [{}, {"gamma": 1}, {"alpha": 0, "alpha_prime": 0}], ids=str)
def test_both_accept_exactly_the_weights_from_which_both_gain(solved, game):
    gains, weights = gains_at(solved(**game), State(w=480, w_prime=60)), np.linspace(0, 1, 2001)
    accepted = weights[(gains.at(weights) >= 0).all(axis=1)]
    assert gains.accepted() == pytest.approx((accepted[0], accepted[-1]), abs=1e-3)


def test_the_solvers_choice_maximises_the_hamiltonian_in_every_case(solved):
    c, g, cases = np.linspace(1, 150, 1491)[:, np.newaxis], np.linspace(0, 60, 601), set()
    games = [solved(), solved(y_low=10, y_high=65)]
    for eq, donor, wealth, y, y_prime in itertools.product(
        games, ("she", "he"), (0, 300, 1500), *[("low", "high")] * 2
    ):
        choice = decision(eq, State(w=wealth, w_prime=wealth, y=y, y_prime=y_prime), donor)
        values = np.where((wealth > 0) | (c + g <= choice.cash + 1e-9), choice.hamiltonian(c, g), -np.inf)
        i, j = np.unravel_index(values.argmax(), values.shape)
        assert (c[i, 0], g[j]) == pytest.approx((choice.consumption, choice.gift), abs=0.15)
        cases.add(choice.case)
    assert cases >= {"1", "2a", "2b"}


@pytest.mark.parametrize("gamma", [0.5, 1, 2, 5])
@pytest.mark.parametrize("wealth", [100, 600, 5000])
def test_the_best_means_tested_plan_beats_every_other_level(gamma, wealth):
    test = MeansTest(wealth, 25, gamma, 0.034)

    def u(c):
        return np.log(c) if gamma == 1 else c ** (1 - gamma) / (1 - gamma)

    def value(level):
        end = min(test.broke_after(level), 2000)
        spent = quad(lambda t: level * np.exp(-0.034 * t), 0, end)[0]
        assert spent == pytest.approx(wealth)
        return u(level) * spent / level + u(25) * np.exp(-0.034 * end) / 0.034

    levels = np.linspace(test.interest, test.interest + 150, 301)
    assert levels[np.argmax([value(level) for level in levels])] == pytest.approx(test.best, abs=0.5)
    assert u(test.worth(np.array([test.best]))[0]) / 0.034 == pytest.approx(value(test.best))
