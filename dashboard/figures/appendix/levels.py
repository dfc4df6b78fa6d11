"""One household's levels of income, as its figures show them."""

import numpy as np

from dashboard.figures.options import Choice
from dashboard.figures.spec import LEVEL_LINES, Spec, axis
from dashboard.spreadsheet import Table
from solver.household.solve import HouseholdSolution
from solver.numerics.arrays import Array
from solver.statistics import amount

END = Choice("Income", {"low": "Lowest", "high": "Highest"}, "low")
_POOREST, _RICHEST = (np.array([*bytes.fromhex(line["color"][1:])]) for line in LEVEL_LINES)


def level_of(end: str) -> int:
    return -(end == "high")


def lines(solution: HouseholdSolution) -> list[tuple[str, Spec]]:
    """A name and a line for each level, darker as income rises. Of many, the legend names only the two ends."""
    levels, found = solution.parameters.process.levels, []
    for index, share in enumerate(np.linspace(0, 1, levels.size)):
        colour = "#" + bytes(np.round(_POOREST + share * (_RICHEST - _POOREST)).astype(np.uint8)).hex()
        named = levels.size <= 5 or share in (0, 1)
        found.append((f"Income {amount(levels[index])}" * named, {"color": colour, "width": 2.5 if named else 1}))
    return found


def wealth_axis(top: float) -> Spec:
    return axis("Wealth, <i>w</i>", -0.01 * top, top)


def by_state(solution: HouseholdSolution, **columns: Array | float) -> Table:
    return {"w": solution.w[:, np.newaxis], "y": solution.parameters.process.levels, **columns}
