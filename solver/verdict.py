"""How far a result can be trusted."""

import math
from dataclasses import dataclass
from typing import Literal

TOLERANCE = 1e-7
"""The residual at which equations count as solved."""

ON_THIS_GRID = "Equilibrium on this grid only"
"""How a message opens when there is reason to think that a finer grid would reject it."""

Status = Literal["equilibrium", "no_equilibrium", "not_converged"]


def stalled(residual: float) -> str:
    size = f"{'stalled at' if residual < 1 else 'grew to'} {residual:.1e}" if math.isfinite(residual) else "overflowed"
    return f"the residual {size}, and the tolerance is {TOLERANCE:.0e}"


@dataclass(frozen=True)
class Verdict:
    """The judgement that every result carries.

    status: "equilibrium"; "no_equilibrium" when theory rules it out, or when the equations are solved but a
        player would deviate; otherwise "not_converged", when the equations are not solved.
    message: the reason, in a sentence or two.
    warnings: what to bear in mind when using the numbers, whatever the status.
    residual: the largest error left in the equations, free of units.
    """

    status: Status
    message: str
    warnings: tuple[str, ...]
    residual: float

    @property
    def is_equilibrium(self) -> bool:
        return self.status == "equilibrium"

    @property
    def is_doubtful(self) -> bool:
        return self.message.startswith(ON_THIS_GRID)

    @property
    def is_solved(self) -> bool:
        """Whether the equations hold, even if what solves them is no equilibrium."""
        return self.residual < TOLERANCE

    def warned(self, *warnings: str) -> "Verdict":
        return Verdict(self.status, self.message, (*self.warnings, *warnings), self.residual)

    def __str__(self) -> str:
        return "\n".join([self.message, *(f"Warning: {warning}" for warning in self.warnings)])
