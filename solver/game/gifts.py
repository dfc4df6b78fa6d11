"""When gifts may be made: only to someone who is broke, as in the paper, or at any time.

A gift that goes into the other's savings is an early gift. `solver.game.stage.give_early` has its equations.
"""

from dataclasses import dataclass
from typing import Literal

from solver.core.declaration import Quantity, declare, validate
from solver.fields import Menu

WHEN_BROKE, ANY_TIME = "when_broke", "any_time"

Kind = Literal["when_broke", "early_gifts"]
"""The two kinds of equilibrium: the paper's, in which gifts wait until the recipient is broke, and the other."""

GIFTS = Menu(
    "Gifts",
    "Seek only the paper's equilibrium, in which gifts wait until the recipient is broke, or allow early gifts "
    "wherever that one does not exist.",
    {WHEN_BROKE: "When broke", ANY_TIME: "Any time"},
)
GIFT_SPEED = Quantity(
    "Gift speed",
    "κ",
    "The share of her wealth that a donor gives early in a year, per unit of her transfer motive. The higher it is, "
    "the less an early gift costs.",
    low=0.01,
    high=1000,
    slider=(0.1, 10, 0.1),
)


@dataclass(frozen=True, kw_only=True)
class Gifts:
    """The two arguments by which every function that solves the game is told when gifts may be made."""

    gifts: str = declare(WHEN_BROKE, GIFTS)
    gift_speed: float = declare(1.0, GIFT_SPEED)

    def __post_init__(self) -> None:
        validate(self)

    @property
    def any_time(self) -> bool:
        return self.gifts == ANY_TIME
