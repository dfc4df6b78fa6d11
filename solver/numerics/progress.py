"""How a long computation says where it is."""

import math
from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often with the share of the work done, from 0 to 1. An exception raised in it stops the work."""


def silent(_: float) -> None:
    """A Progress that tells no one."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """The Progress of a step that takes the whole from `start` to `stop`."""
    return lambda share: progress(start + (stop - start) * share)


def digits_gained(residual: float, tolerance: float) -> float:
    """How far a residual has come from 1 towards the tolerance, on a log scale."""
    return math.log(min(max(residual, tolerance), 1.0)) / math.log(tolerance)
