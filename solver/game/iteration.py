"""What the methods have in common."""

from typing import NamedTuple

from solver.game.stage import Stage
from solver.numerics.arrays import Array
from solver.verdict import TOLERANCE


class Iterate(NamedTuple):
    """Where a method stopped: values, the play that follows from them, and their residual."""

    v: Array
    stage: Stage
    residual: float
    steps: int

    @property
    def converged(self) -> bool:
        return self.residual < TOLERANCE
