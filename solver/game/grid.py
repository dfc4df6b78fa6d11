"""The wealth grid, which both players share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solver.core.declaration import Declared, InputError, declare, unknown, validate
from solver.core.parameters import GRID_TOP, NODES, STRETCH, YEARS_OF_INCOME
from solver.core.plain import as_number, as_row
from solver.game.parameters import Parameters
from solver.numerics import Array
from solver.numerics.grids import stretched

MOST_NODES = 501
MOST_BEFORE_WIDENING = 301


@dataclass(frozen=True, kw_only=True)
class Grid(Declared):
    """A grid of wealth for both players. `Grid()` is the `paper` grid: 51 equal nodes up to 40 (y_low + y_high).

    The authors do not state their grid; this one lands within 12% of their ergodic figures.
    `Grid.named("accurate")` is stretched, and widens itself until its top no longer matters.

    nodes: how many each player has. w_max: the top, in the units of income.
    stretch: nodes follow sinh(stretch x), and 0 spaces them equally. `widens` and `points` are described below.

    >>> import samaritan
    >>> samaritan.Grid(nodes=5, w_max=100).levels(samaritan.Parameters()).tolist()
    [0.0, 25.0, 50.0, 75.0, 100.0]
    """

    nodes: int = declare(
        51, replace(NODES, help="Grid nodes for each player's wealth.", high=MOST_NODES, slider=(11, 201, 10))
    )
    w_max: float | None = declare(None, GRID_TOP)
    stretch: float = declare(0.0, STRETCH)
    widens: bool = False
    """Unless `w_max` is given, start with twice the usual top, and add nodes above it for as long as it matters.

    Such a grid also gets the additions of `solver.game.discretisation.discretise_finely`.
    """
    points: tuple[float, ...] | None = None
    """The nodes themselves, for a grid made by `Grid.through`."""

    def __post_init__(self) -> None:
        validate(self)
        if self.is_open_ended and self.nodes > MOST_BEFORE_WIDENING:
            message = f"nodes must be at most {MOST_BEFORE_WIDENING} on a grid that adds its own; got {self.nodes}."
            raise InputError(message, "nodes", "w_max")
        if self.points is None:
            return
        object.__setattr__(self, "points", _as_points(self.points))
        if self.points[0] != 0 or not np.all(np.diff(self.points) > 0):
            raise InputError("A grid's points must start at 0 and increase.", "points")
        if (self.nodes, self.w_max, self.stretch) != (len(self.points), self.points[-1], 0):
            raise InputError("Points fix a grid's nodes, top and spacing: use Grid.through(points).", "points")

    @classmethod
    def through(cls, points: Iterable[float]) -> Self:
        """Return a grid with any spacing: `points` starts at 0 and increases."""
        levels = _as_points(points)
        return cls(nodes=len(levels), w_max=max(levels), points=levels)

    @staticmethod
    def named(name: str) -> "Grid":
        """Return the "paper" or the "accurate" grid."""
        if not isinstance(name, str) or name not in NAMED:
            raise unknown("grid", name, NAMED)
        return NAMED[name]

    @property
    def is_open_ended(self) -> bool:
        return self.widens and self.w_max is None

    def reach(self, parameters: Parameters) -> float:
        """Return the wealth that plots are scaled to."""
        return usual_top(parameters) if self.is_open_ended else self.top(parameters)

    def judged_up_to(self, parameters: Parameters) -> float:
        """Return the wealth up to which the transfer motive is judged.

        The reflecting top turns the motive positive near it. So, far up a stretched grid, does the noise that
        upwinding adds; the no-income limit speaks for that part.
        """
        return usual_top(parameters) if self.is_open_ended else self.top(parameters) / 2

    def top(self, parameters: Parameters) -> float:
        """Return the highest wealth on the grid, before any widening."""
        return (1 + self.widens) * usual_top(parameters) if self.w_max is None else self.w_max

    def levels(self, parameters: Parameters) -> Array:
        """Return the wealth at each node, before any widening."""
        if self.points is not None:
            return np.array(self.points, dtype=float)
        return stretched(self.nodes, self.top(parameters), self.stretch)

    def name(self, parameters: Parameters) -> str:
        """Return the grid's name, which is "paper", "accurate" or "custom"."""
        if self.is_open_ended:
            return "accurate" if self == NAMED["accurate"] else "custom"
        return "paper" if np.array_equal(self.levels(parameters), Grid().levels(parameters)) else "custom"


def _as_points(points: object) -> tuple[float, ...]:
    numbers = [as_number(point) for point in as_row(points) or [None]]
    if None in numbers:
        raise InputError("A grid's points must be a sequence of numbers.", "points")
    return tuple(np.array(numbers, dtype=float).tolist())


NAMED = {"paper": Grid(), "accurate": Grid(nodes=101, stretch=4, widens=True)}


def as_grid(grid: Grid | str) -> Grid:
    return grid if isinstance(grid, Grid) else Grid.named(grid)


def usual_top(parameters: Parameters) -> float:
    return YEARS_OF_INCOME * parameters.income_scale
