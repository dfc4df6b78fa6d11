"""The choice at one node."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.core.choice import Chooser, Recipient, Wish, best_response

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
