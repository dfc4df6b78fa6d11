"""When to stop taking explicit steps backward in time."""

import math

PATIENCE = 5.0
"""How long the residual may go without halving, in units of 1/rho. Discounting alone halves it in 0.7."""
RUNAWAY = 100
"""A residual above 1 that has grown so many times over has diverged. Steps would only shrink from there."""


class StoppingRule:
    def __init__(self, rho: float, tolerance: float) -> None:
        self._patience, self._tolerance = PATIENCE / rho, tolerance
        self.least = self._mark = math.inf
        self._waited = 0.0

    def goes_on(self, residual: float, dt: float) -> bool:
        """Whether a step of `dt` years is worth taking from values with this residual."""
        self.least = min(self.least, residual)
        self._mark, self._waited = (residual, dt) if residual < self._mark / 2 else (self._mark, self._waited + dt)
        return self._tolerance <= residual < max(RUNAWAY * self.least, 1) and self._waited - dt <= self._patience
