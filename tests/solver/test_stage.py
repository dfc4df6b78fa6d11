"""The choice at one node, and the vector kernels of the stage against it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from solver import Grid, Parameters
from solver.core.choice import Chooser, Recipient, Wish, best_response
from solver.game import stage as stages
from solver.game.discretisation import HER, discretise, first_guess, with_altruism
from solver.numerics.chain import matrix
from solver.numerics.crra import wished_consumption

GAMMA, CASH = 2.0, 60.0


def respond(up, down, a=0.5, recipient=(25.0, 0.0)):
    me = Chooser(CASH, a, Wish(up, -1 / up), Wish(down, -1 / down), False, False)
    return best_response(me, Recipient(*recipient), GAMMA)


@given(
    wishes=st.tuples(st.floats(10, 150), st.floats(10, 150)),
    a=st.floats(0.05, 1),
    recipient=st.tuples(st.floats(2, 40), st.floats(1, 80)),
)
@pytest.mark.slow
def test_the_choice_maximises_the_hamiltonian_where_the_value_is_concave(wishes, a, recipient):
    down, up = sorted(wishes)
    income, wish = recipient

    def hamiltonian(c, g):
        saving = CASH - c - g
        return -1 / c - a**GAMMA / (income + g) + saving * np.where(saving > 0, up, down) ** -GAMMA

    plan, most = respond(up, down, a, recipient), max(wish - income, 0)
    c, g = np.meshgrid(np.linspace(1, 160, 500), np.linspace(0, most, 200))
    assert 0 <= plan.gift <= most + 1e-12
    assert hamiltonian(plan.consumption, plan.gift) >= hamiltonian(c, g).max() - 1e-12


def test_where_the_value_is_convex_both_moves_are_kept():
    plan = respond(up=50.0, down=75.0)
    assert (plan.forward, plan.backward) == (10, -15)
    assert plan.consumption == 50 + 75 - 60
    assert plan.felicity == pytest.approx(-1 / 50 - 1 / 75 + 1 / 60)


@pytest.mark.parametrize("recipient", [(25.0, 0.0), (10.0, 40.0)])
@pytest.mark.slow
def test_the_choice_is_continuous_through_the_convex_case(recipient):
    """Picking the better side would jump by about 20 somewhere along this path."""
    plans = [respond(up, up + 20, recipient=recipient) for up in np.linspace(15, 80, 1301)]
    assert any(plan.forward > 0 > plan.backward for plan in plans)
    assert np.abs(np.diff([(p.consumption, p.gift, 1000 * p.felicity) for p in plans], axis=0)).max() < 0.25
    for plan in plans:
        assert plan.consumption + plan.gift + plan.forward + plan.backward == pytest.approx(CASH)


@pytest.fixture(
    params=[{}, {"gamma": 1}, {"gamma": 1.01}, {"gamma": 5}, {"incomes": (15, 35, 60), "incomes_prime": (25, 50)}]
)
def played(request):
    """A game played at rough values, which are convex in places and fall with own wealth in others."""
    p = Parameters(**request.param)
    model = discretise(p, Grid(nodes=12, stretch=2).levels(p))
    v, stage = first_guess(model), stages.new_stage(model)
    v += 0.5 * np.random.default_rng(0).standard_normal(v.shape) * np.gradient(v, axis=0)
    return model, v, stage, stages.play(model, v, stage)


def test_wishes_are_those_of_the_scalar_rule_and_its_cap(played):
    model, v, stage, _ = played
    slopes = np.diff(v[..., HER], axis=0) / np.diff(model.w)[:, None, None]
    assert slopes.min() < 0
    for (i, j, s), slope in np.ndenumerate(slopes):
        cap = stages.CAP * (model.rho * (model.w[i] + model.w[j]) + 2 * model.income.max())
        found = stage.wish[i, j, s, HER], stage.wish_felicity[i, j, s, HER]
        assert found == pytest.approx(wished_consumption(slope, cap, model.gamma), rel=1e-12, abs=0)


def test_choices_at_the_inner_nodes_are_the_best_responses(played):
    model, _, stage, _ = played
    general = stages.new_stage(model)._replace(**{name: x for name, x in stage._asdict().items() if "wish" in name})
    stages._act(model, general, True)
    for found, expected in zip((*stage[5:9], *stage.chain[:2]), (*general[5:9], *general.chain[:2]), strict=True):
        assert_allclose(found, expected, rtol=1e-10)


def test_the_residual_is_that_of_the_sparse_generator(played):
    model, v, stage, largest = played
    moves = (matrix(stage.chain) @ v.reshape(-1, 2)).reshape(v.shape)
    expected = (with_altruism(model, stage.felicity) + moves - model.rho * v) * stage.weight
    assert_allclose(stage.residual * stage.weight, expected, rtol=1e-9, atol=1e-9)
    assert largest == pytest.approx(np.abs(expected).max())
    v[5, 5, 0, HER] = np.nan
    assert stages.play(model, v, stage) == np.inf
