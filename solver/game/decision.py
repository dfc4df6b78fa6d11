"""A donor's choice of consumption and gift when the other is broke (section 3.3 and Appendix A.2)."""

from typing import NamedTuple

import numpy as np

from solver.game.analysis.state import State
from solver.game.measure import mirrored
from solver.game.result import Equilibrium
from solver.numerics.arrays import Array
from solver.numerics.crra import felicities


class Decision(NamedTuple):
    """The problem at one node, with the slopes of the value that the solver uses, and the solver's answer to it."""

    wealth: float
    cash: float
    """Income, interest, and any gift that the donor receives in turn."""
    altruism: float
    gamma: float
    saving_worth: float
    """The marginal value of own wealth, going up."""
    spending_cost: float
    """The same, going down."""
    others_worth: float
    """The donor's marginal value of the recipient's wealth."""
    others_income: float
    others_wish: float
    """What the recipient would consume if borrowing were allowed."""
    consumption: float
    gift: float

    @property
    def satiation(self) -> float:
        """The gift beyond which the recipient saves."""
        return self.others_wish - self.others_income

    @property
    def case(self) -> str:
        """As the paper numbers them: "1", "2a", "2b" or "2c"."""
        if self.satiation < 0:
            return "1"
        return "2a" if self.gift <= 0 else "2b" if self.gift < self.satiation * (1 - 1e-6) else "2c"

    def hamiltonian(self, c: Array, g: Array) -> Array:
        """Equation 11, up to a constant. A donor with no wealth is also bound by c + g <= cash."""
        c, g = np.broadcast_arrays(c, g)
        theirs, saving = np.minimum(self.others_wish, self.others_income + g), self.cash - c - g
        return (
            felicities(c, self.gamma)
            + self.altruism * felicities(theirs, self.gamma)
            + saving * np.where(saving > 0, self.saving_worth, self.spending_cost)
            + (self.others_income + g - theirs) * self.others_worth
        )


def decision(eq: Equilibrium, state: State, donor: str) -> Decision:
    """The decision of "she" or "he", at the state's incomes and the donor's wealth there."""
    p, w, (i, j, y, y_prime) = eq.parameters, eq.w, state.index(eq.w)
    arrays = [eq.her.value, eq.his.value, eq.her.consumption, eq.her.gift, eq.his.gift]
    if donor == "he":
        arrays = [mirrored(a) for a in (eq.his.value, eq.her.value, eq.his.consumption, eq.his.gift, eq.her.gift)]
        i, y, y_prime = j, y_prime, y
    own, others, consumption, gift, received = (array[:, :2, y, y_prime] for array in arrays)
    slopes, incomes = np.diff(own[:, 0]) / np.diff(w), [each.levels for each in p.processes]
    own_incomes, others_incomes = incomes[::-1] if donor == "he" else incomes
    marginal = (others[i, 1] - others[i, 0]) / w[1]
    return Decision(
        wealth=float(w[i]),
        cash=float(p.r * w[i] + own_incomes[y] + received[i, 0]),
        altruism=p.alpha_prime if donor == "he" else p.alpha,
        gamma=p.gamma,
        saving_worth=float(slopes[min(i, w.size - 2)]),
        spending_cost=float(slopes[max(i - 1, 0)]),
        others_worth=float((own[i, 1] - own[i, 0]) / w[1]),
        others_income=float(others_incomes[y_prime]),
        others_wish=float(marginal ** (-1 / p.gamma)) if marginal > 0 else np.inf,
        consumption=float(consumption[i, 0]),
        gift=float(gift[i, 0]),
    )
