"""Where gifts begin. Arrays are `[donor's wealth, donor's income, recipient's income]`, with the recipient broke."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.numerics.arrays import Array
from solver.numerics.grids import cell_borders


class Giving(NamedTuple):
    threshold: float | None
    """The wealth at which gifts begin when both incomes are low."""
    share: Array
    """How much of each node's cell lies where gifts flow."""


Onset = Callable[[Array, Array], Giving]


def at_nodes(w: Array, gift: Array) -> Giving:
    """What the grid itself says: a node gives or it does not."""
    giving = gift[:, 0, 0] > 0
    return Giving(float(w[giving.argmax()]) if giving.any() else None, (gift > 0).astype(float))


def between_nodes(w: Array, gift: Array) -> Giving:
    """Follow the gift down to zero within its cell, so that statistics move smoothly as the grid is refined."""
    share, borders = (gift > 0).astype(float), cell_borders(w)
    for incomes in np.ndindex(gift.shape[1:]):
        gifts = gift[:, *incomes]
        if start := first_gift(w, gifts):
            first = int((gifts > 0).argmax())
            near = slice(first - 1, first + 1)
            share[near, *incomes] = np.clip((borders[1:] - start) / np.diff(borders), 0, 1)[near]
    return Giving(first_gift(w, gift[:, 0, 0]), share)


def first_gift(w: Array, gifts: Array) -> float | None:
    """The wealth at which the line through the first two gifts meets zero; None if there are no gifts."""
    first = int((gifts > 0).argmax())
    if gifts[first] <= 0:
        return None
    if first in (0, w.size - 1) or gifts[first + 1] <= gifts[first]:
        return float(w[first])
    slope = (gifts[first + 1] - gifts[first]) / (w[first + 1] - w[first])
    return float(max(w[first] - gifts[first] / slope, w[first - 1]))
