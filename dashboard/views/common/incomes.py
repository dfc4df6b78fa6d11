"""Name the game's income states, and pick them out of its arrays."""

import numpy as np

from dashboard.views.common.options import Choice
from dashboard.views.common.view import Table
from solver import Equilibrium, State
from solver.numerics import Array

STATES = {"low-low": (0, 0), "low-high": (0, -1), "high-low": (-1, 0), "high-high": (-1, -1)}
"""With more than two levels, low and high are the two ends."""
TITLES = {
    "low-low": "Both incomes low",
    "low-high": "Hers low, his high",
    "high-low": "Hers high, his low",
    "high-high": "Both incomes high",
}


def choice(default: str, titles: dict[str, str] = TITLES, **first: str) -> Choice:
    """Declare the option that picks a pair of incomes. `first` gives the labels of further choices, such as "all"."""
    labels = first | {state: title.replace(" incomes", "") for state, title in titles.items()}
    order = "The first is hers." if titles is TITLES else "The donor comes first."
    return Choice("Incomes", labels, default, help=order, evident=["all"])


def level_of(end: str) -> int:
    """Return the index of the "low" or the "high" end of the levels of income."""
    return -1 if end == "high" else 0


def in_words(state: State) -> str:
    same = state.y == state.y_prime
    return f"both incomes {state.y}" if same else f"her income {state.y} and his {state.y_prime}"


def several(incomes: str) -> list[str]:
    return [incomes] if incomes in STATES else list(STATES)


def at(values: Array, incomes: str) -> Array:
    """Return `values[w, w', y, y']` at one pair of incomes."""
    return values[..., *STATES[incomes]]


def each_player(eq: Equilibrium, name: str, incomes: str) -> tuple[Array, Array]:
    """Return her array of that name and his, as `[w, w']` at one pair of incomes."""
    return at(getattr(eq.her, name), incomes), at(getattr(eq.his, name), incomes)


def by_state(eq: Equilibrium, incomes: str, **columns: Array) -> Table:
    """Make a table with a row for each state at these incomes, from columns that broadcast to `[w, w', y, y']`."""
    levels = [each.levels for each in eq.parameters.processes]
    states = dict(zip(("w", "w_prime", "y", "y_prime"), np.ix_(eq.w, eq.w, *levels), strict=True))
    whole = {name: np.broadcast_to(column, eq.her.value.shape) for name, column in (states | columns).items()}
    return {name: np.stack([at(column, state) for state in several(incomes)]) for name, column in whole.items()}
