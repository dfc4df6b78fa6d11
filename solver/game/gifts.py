"""Early gifts, which a player makes before the other is broke."""

from solver.declaration import Quantity

GIFT_SPEED = Quantity(
    "Gift speed",
    "κ",
    "The yearly rate at which a donor hands over wealth, per unit of her transfer motive.",
    low=0.01,
    high=1000,
    slider=(0.1, 10, 0.1),
)
