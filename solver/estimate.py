"""A number with its error, and Richardson extrapolation, which makes one."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """The true figure lies within `error` of `value` about 19 times in 20."""

    value: float
    error: float

    def digits(self, scale: float = 1.0, most_places: int = 4) -> tuple[str, str]:
        """Value and error times `scale`, with no more digits than the error supports. The error is rounded up."""
        error = max(scale * self.error, 1e-3)
        places = min(max(-math.floor(math.log10(error / 2)), 0), most_places)
        return f"{scale * self.value:z,.{places}f}", f"{math.ceil(error * 10**places) / 10**places:,.{places}f}"


def extrapolate(coarse: float, middle: float, fine: float) -> Estimate:
    """The limit of a first-order scheme, from grids whose spacing halves twice.

    Each pair of grids gives a limit, and the two limits a better one. Their gap is the main part of the error.
    It can be small by luck, so a quarter of the last change is added, and 0.2% for kinks that cross nodes.
    """
    rough, good = 2 * middle - coarse, 2 * fine - middle
    last = abs(fine - middle)
    refinement = min(max((good - rough) / 3, -last / 2), last / 2)  # a larger one means the coarse grid is astray
    return Estimate(good + refinement, abs(good - rough) + last / 4 + 0.002 * abs(fine))
