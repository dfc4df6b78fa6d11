"""What a figure is drawn from.

A figure's module has OPTIONS, and three functions of a Subject and those options: `draw`, `explain` and `table`.
"""

from typing import Any, Generic, NamedTuple

from typing_extensions import TypeVar

from solver import Equilibrium, State
from solver.game.state import usual_state
from solver.saved import Solution

Solved = TypeVar("Solved", bound=Solution, default=Equilibrium)

USUAL_WIDTH = 1100
NARROW = 620
"""In a figure of fewer pixels across, panels stand in one column."""


class Subject(NamedTuple, Generic[Solved]):
    eq: Solved
    extra: Any = None
    """Whatever else the figure needs to have computed."""
    selected: State | None = None
    pinned: "Subject[Solved] | None" = None
    name: str = ""
    width: float = USUAL_WIDTH

    @property
    def state(self: "Subject[Any]") -> State:
        return self.selected or usual_state(self.eq.parameters)

    @property
    def narrow(self) -> bool:
        return self.width < NARROW

    @property
    def both(self) -> list["Subject[Solved]"]:
        """The pinned scenario, if there is one, and then this one: the order in which they are drawn."""
        return [self.pinned, self] if self.pinned else [self]
