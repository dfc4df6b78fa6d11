"""The views of one household share what this module holds."""

import dataclasses

import numpy as np

from dashboard.views.common.options import Choice
from dashboard.views.common.spec import LEVEL_LINES, Spec, axis, solid
from dashboard.views.common.view import Arguments, Context, Table
from solver.core.statistics import amount
from solver.household.solve import HouseholdSolution
from solver.numerics import Array

UNSOLVED = "The solver did not converge, so there is nothing to show. The view of marching shows how steps go astray."
END = Choice("Income", {"low": "Lowest", "high": "Highest"}, "low")
_POOREST, _RICHEST = (np.array([*bytes.fromhex(line["color"][1:])]) for line in LEVEL_LINES)


def solved_implicitly(context: Context) -> Arguments:
    """Give the arguments for a solution that is the same for every time step, and exists where marching fails."""
    scheme = dataclasses.replace(context.arguments["scheme"], method="implicit", courant=1)
    return {**context.arguments, "scheme": scheme}


def lines(solution: HouseholdSolution) -> list[tuple[str, Spec]]:
    """Return a name and a line for each income, darker as it rises. Of many, the legend names only the two ends."""
    levels, found = solution.parameters.process.levels, []
    for index, share in enumerate(np.linspace(0, 1, levels.size)):
        colour = "#" + bytes(np.round(_POOREST + share * (_RICHEST - _POOREST)).astype(np.uint8)).hex()
        named = levels.size <= 5 or share in (0, 1)
        found.append((f"Income {amount(levels[index])}" if named else "", solid(colour, 2.5 if named else 1)))
    return found


def wealth_axis(top: float) -> Spec:
    return axis("Wealth, <i>w</i>", -0.01 * top, top)


def by_state(solution: HouseholdSolution, **columns: Array | float) -> Table:
    return {"w": solution.w[:, np.newaxis], "y": solution.parameters.process.levels, **columns}
