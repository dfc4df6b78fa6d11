"""What each player would gain from each efficient contract, at one state (the paper's Figure 8)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solver.game.parameters import Parameters
from solver.numerics.arrays import Array
from solver.numerics.crra import felicities, steady_consumption


class Gains(NamedTuple):
    """At one state, given its gamma* and eta*. Weights are the planner's eta on her."""

    parameters: Parameters
    inefficiency: float
    her_weight: float

    def at(self, weights: Array) -> Array:
        """`[weight, player]`: the rise in both players' equilibrium consumption that is worth as much.

        The equilibrium is worth as much to each as their shares at eta* of the planner's consumption, less the waste.
        """
        now = self._worth(np.array([self.her_weight])) / (1 + self.inefficiency)
        return self._worth(weights) / now - 1

    def accepted(self) -> tuple[float, float] | None:
        """The interval of weights in [0, 1] from which both gain, or None."""
        ends = []
        for player, worst in enumerate((0.0, 1.0)):

            def gain(weight: float, player: int = player) -> float:
                return float(self.at(np.array([weight]))[0, player])

            if gain(1 - worst) < 0:
                return None
            ends.append(worst if gain(worst) >= 0 else brentq(gain, 0, 1))
        return (ends[0], ends[1]) if ends[0] <= ends[1] + 1e-9 else None

    def _worth(self, weights: Array) -> Array:
        """The share of the planner's consumption which, if both had it, would please each player as much."""
        p, tiny = self.parameters, 1e-14  # with no altruism, a weight of 0 would leave nothing to eat
        care = np.stack([weights + p.alpha_prime * (1 - weights), 1 - weights + p.alpha * weights], axis=-1)
        shares = np.maximum(care, tiny) ** (1 / p.gamma)  # equation 17
        u, altruism = (
            felicities(shares / shares.sum(axis=1, keepdims=True), p.gamma),
            np.array([p.alpha, p.alpha_prime]),
        )
        return steady_consumption((u + altruism * u[:, ::-1]) / (1 + altruism), p.gamma)
