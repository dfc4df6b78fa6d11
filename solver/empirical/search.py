"""Nonlinear least squares on a model whose figures are costly, slightly rough, and undefined in places."""

import contextlib
import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solver.numerics import Array

STEP = 0.015
"""Differences span this share of a parameter on each side. Shorter ones would measure the grids' roughness."""
LEAST_SIZE = 0.1
"""A parameter counts as at least this share of its usual range, since a step in proportion to zero would be none."""
MOST_TRIALS = 20
FURTHER_STARTS = 8
"""If a search from the start falls short, so many other points for each parameter are tried as a start."""


class Box(NamedTuple):
    """The bounds of each parameter, the width of its usual range, and the value from which its size counts."""

    low: Array
    high: Array
    width: Array
    origin: Array

    def sizes(self, x: Array) -> Array:
        return np.maximum(np.abs(x - self.origin), LEAST_SIZE * self.width)

    def is_near(self, x: Array, other: Array) -> bool:
        """Return whether slopes that were taken at one point will serve at the other."""
        return bool((np.abs(other - x) <= 2 * STEP * self.sizes(x)).all())


class _MatchedError(Exception):
    """Every miss is small enough, so the search can stop."""


class Problem:
    """`misses` gives each target's miss over its weight, or NaN where the model has no such figure.

    A search ends once each is below `enough`, or when no step helps.
    """

    def __init__(self, misses: Callable[[Array], Array], box: Box, enough: Array) -> None:
        self._remembered = functools.cache(lambda x: misses(np.array(x)))
        self._box, self._enough = box, enough
        self.slopes: list[tuple[Array, Array]] = []

    def misses(self, x: Array) -> Array:
        return self._remembered(tuple(x.tolist()))

    def cost(self, x: Array) -> float:
        return float(np.nan_to_num(self.misses(x) @ self.misses(x), nan=np.inf))

    def is_matched(self, x: Array) -> bool:
        return bool((np.abs(self.misses(x)) <= self._enough).all())

    def jacobian(self, x: Array) -> Array:
        """Take central differences, or one-sided ones beside a bound or a gap. Any from near `x` serve again."""
        steps = STEP * self._box.sizes(x)
        for at, slopes in self.slopes:
            if self._box.is_near(x, at):
                return slopes
        slopes = np.zeros((self._enough.size, x.size))
        for k, step in enumerate(np.diag(steps)):
            ends = (np.clip(x + side * step, self._box.low, self._box.high) for side in (-1, 1))
            below, above = (end if self.cost(end) < np.inf else x for end in ends)
            if above[k] > below[k]:
                slopes[:, k] = (self.misses(above) - self.misses(below)) / (above[k] - below[k])
        self.slopes.append((x, slopes))
        return slopes

    def descend(self, start: Array) -> Array:
        """Return the best point that scipy's trust-region method finds from `start`, whose misses must be defined."""
        best, sizes = start, self._box.sizes(start)

        def point(moved: Array) -> Array:
            # scipy sizes its first step by the start, so it is given one that makes that half of each parameter.
            return np.clip(start + (moved - 0.5) * sizes, self._box.low, self._box.high)

        def misses(moved: Array) -> Array:
            nonlocal best
            best = min(best, x := point(moved), key=self.cost)
            if self.is_matched(best):
                raise _MatchedError
            return self.misses(x)

        def slopes(moved: Array) -> Array:
            return self.jacobian(point(moved)) * sizes

        low, high = ((end - start) / sizes + 0.5 for end in (self._box.low, self._box.high))
        with contextlib.suppress(_MatchedError), np.errstate(all="ignore"):
            least_squares(
                misses, np.full(start.size, 0.5), slopes, (low, high),
                method="dogbox", xtol=STEP / 20, ftol=1e-3, max_nfev=MOST_TRIALS,
            )  # fmt: skip
        return best

    def search(self, start: Array, is_close: Callable[[Array], bool]) -> Array:
        """Descend from `start` and, unless that ends close enough, from the best of a spread of other points too."""
        best = self.descend(start) if self.cost(start) < np.inf else start
        if is_close(best):
            return best
        low = np.maximum(self._box.low, np.minimum(start, self._box.high - self._box.width) - self._box.width)
        high = np.minimum(self._box.high, np.maximum(start, low) + self._box.width)
        # In a Latin hypercube, each parameter takes every one of its evenly spaced values once.
        places = np.tile(np.linspace(0, 1, 2 * FURTHER_STARTS * start.size + 1)[1::2], (start.size, 1))
        spread = low + (high - low) * np.random.default_rng(0).permuted(places, axis=1).T
        other = min(spread, key=self.cost)
        return min(best, self.descend(other), key=self.cost) if self.cost(other) < np.inf else best
