"""Why consumption can jump on purpose: a saver whose only income is a benefit paid at zero wealth (section 4.2.6).

Interest equals the discount rate, so a plan is a constant level c until wealth runs out. The benefit G then
takes over, with the discount factor 1 - r w/c, and the plan is worth u(G)/r + w (u(c) - u(G))/c.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.numerics import Array
from solver.numerics.crra import felicities, steady_consumption


class MeansTest(NamedTuple):
    wealth: float
    benefit: float
    gamma: float
    rate: float

    @property
    def interest(self) -> float:
        """The level that can be kept up for ever, and so the lowest one worth considering."""
        return self.rate * self.wealth

    @property
    def smooth(self) -> float:
        """The level of the plan with no jump."""
        return max(self.benefit, self.interest)

    @property
    def best(self) -> float:
        """The level at which c u_c(c) = u(c) - u(G), unless interest alone pays for more."""
        exponent = 1.0 if self.gamma == 1 else math.log(self.gamma) / (self.gamma - 1)
        return max(self.benefit * math.exp(exponent), self.interest)

    def broke_after(self, level: float) -> float:
        return -math.log1p(-self.interest / level) / self.rate if level > self.interest else math.inf

    def path(self, level: float, time: Array) -> tuple[Array, Array]:
        """Return consumption and wealth at each time, under the plan with this level."""
        end = self.broke_after(level)
        spent = (level - self.interest) / self.rate * np.expm1(self.rate * np.minimum(time, end))
        return np.where(time < end, level, self.benefit), np.where(time < end, self.wealth - spent, 0.0)

    def worth(self, levels: Array) -> Array:
        """Return the constant consumption that is as good as each plan."""
        share = self.interest / levels
        after = felicities(np.full_like(levels, self.benefit), self.gamma)
        return steady_consumption(share * felicities(levels, self.gamma) + (1 - share) * after, self.gamma)
