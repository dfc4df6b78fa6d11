"""Shares, means and regressions on a panel's columns, each `[family, year]`, with their errors and 95% intervals.

Errors are clustered by family, since one family's years are alike. They cover the luck of the sample alone. Each
estimator first sums over a family's years, and so never copies more than one column of the panel.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from solver.numerics import Array

FEWEST_FAMILIES, FEWEST_TO_REGRESS = 20, 40
"""A mean, or a regression, is undefined on fewer families than this, since its error could not be trusted."""
MOST_GROUPS = 1000
"""The jackknife parts the families into at most this many groups."""
TAIL = 0.025
"""The truth lies beyond each end of an interval in this share of samples."""


class Measured(NamedTuple):
    """A value, its standard error and the ends of its interval. All are NaN if the value is undefined."""

    value: float = np.nan
    standard_error: float = np.nan
    low: float = np.nan
    high: float = np.nan


def share(happens: Any, among: Any) -> Measured:
    """Return the share of the years `among` in which something `happens`.

    Each end of the interval is a quantile of a beta law. That has the clustered mean and variance of the sample with
    one more family, to whom the event never happens, or always does. With one year a family this is Clopper and
    Pearson's exact interval, and it has a width even if the sample has no event.

    If few families have the event, or few lack it, the usual standard error is too small, and may be 0. It is then
    raised until two of them span the interval.
    """
    sums, counts = _by_family(happens, among)
    if counts.size < FEWEST_FAMILIES:
        return Measured()
    events, years, longest = int(sums.sum()), int(counts.sum()), int(counts.max())

    pairs = itertools.combinations_with_replacement((sums, counts), 2)
    of_sums, of_both, of_counts = (int(np.einsum("f,f", *pair, dtype=np.int64)) for pair in pairs)

    def squared_misses(centre: float) -> float:
        """Sum (sums - centre * counts)² over the families."""
        return max(of_sums - 2 * centre * of_both + centre**2 * of_counts, 0)

    def end(added: int, level: float) -> float:
        centre = (events + added) / (years + longest)
        if centre in (0, 1):
            return centre
        spread = squared_misses(centre) + (added - centre * longest) ** 2
        variance = spread / (years + longest) ** 2 * (counts.size + 1) / (counts.size + 2)
        size = max(centre * (1 - centre) / variance - 1, 1)
        return float(special.betaincinv(centre * size, (1 - centre) * size, level))

    value, low, high = events / years, end(0, TAIL), end(longest, 1 - TAIL)
    error = float(np.sqrt(squared_misses(value) * counts.size / (counts.size - 1)) / years)
    if min(np.count_nonzero(sums), np.count_nonzero(counts - sums)) < FEWEST_FAMILIES:
        error = max(error, (value - low) / 2, (high - value) / 2)
    return Measured(value, error, low, high)


def mean(values: Any, among: Any) -> Measured:
    """Return the mean of `values` over the years `among`."""
    sums, counts = _by_family(values, among)
    if counts.size < FEWEST_FAMILIES:
        return Measured()
    value = float(sums.sum() / counts.sum())
    misses = sums - value * counts
    return _with_interval(value, float(np.std(misses, ddof=1) * np.sqrt(misses.size) / counts.sum()), misses)


def contrast(outcome: Array, causes: Sequence[Array], among: Any) -> Measured:
    """Regress by least squares on a constant and the causes, and return the first one's coefficient less the second's.

    It is undefined if the sample cannot tell those two apart from the rest, as when an income never varies in it, or if
    the outcome is 0 in all but a few families. A few families can still decide it, so its standard error is the
    jackknife's, which leaves out each group of families in turn.
    """
    seen = among.any(axis=1)
    count = int(seen.sum())
    if count < FEWEST_TO_REGRESS or np.count_nonzero(outcome.any(axis=1, where=among)) < FEWEST_FAMILIES:
        return Measured()
    firsts = np.flatnonzero(seen)[np.ceil(np.linspace(0, count, min(count, MOST_GROUPS) + 1)[:-1]).astype(int)]
    columns = [*causes, among, outcome]  # among the years that count, `among` is the constant 1
    moments = np.zeros((1 + firsts.size, len(columns), len(columns)))
    products = np.empty(len(among))
    for i, j in itertools.combinations_with_replacement(range(len(columns)), 2):
        np.einsum("fy,fy,fy->f", columns[i], columns[j], among, dtype=float, out=products)
        moments[1:, i, j] = moments[1:, j, i] = np.add.reduceat(products, firsts)
    moments = moments.sum(axis=0) - moments  # of all, and of all but each group
    sizes = np.sqrt(moments[0].diagonal())
    sizes[sizes == 0] = 1
    moments /= np.outer(sizes, sizes)
    xx, xy = moments[:, :-1, :-1], moments[:, :-1, -1]
    wanted = np.r_[1, -1, np.zeros(len(causes) - 1)] / sizes[:-1]
    weights = np.linalg.pinv(xx, rtol=1e-12, hermitian=True) @ wanted
    if not np.allclose(np.einsum("gij,gj->gi", xx, weights), wanted, atol=1e-5 * wanted[0]):
        return Measured()
    slopes = (weights * xy).sum(axis=1) * sizes[-1]
    whole, others = float(slopes[0]), slopes[1:]
    return _with_interval(whole, float(others.std() * np.sqrt(others.size - 1)), others.mean() - others)


def _by_family(values: Any, among: Any) -> tuple[Any, Any]:
    """Return the sum of `values` and the number of years `among`, for each family that has any.

    Counts have 16 bits, which is enough for the years of any panel.
    """
    counts = among.sum(axis=1, dtype=np.int16)
    sums = values.sum(axis=1, where=among, dtype=np.int16 if values.dtype == bool else float)
    return sums[counts > 0], counts[counts > 0]


def _with_interval(value: float, error: float, influences: Array) -> Measured:
    """Add Student's interval, allowing for how few of the `influences` may dominate, and for their skew.

    Those are the parts that families, or groups of them, have in the value's miss. The degrees of freedom are
    Satterthwaite's, from their fourth moment, and are their number if they are normal. Gifts have a long upper tail,
    which a small sample tends to lack, so the end on that side moves out by the first Cornish-Fisher term.
    """
    if not error:
        return Measured(value, error, value, value)
    parts = influences / np.linalg.norm(influences)
    skew, kurtosis = float(parts**2 @ parts), float(parts**2 @ parts**2)
    reach = float(special.stdtrit(min(parts.size - 1, 3 / kurtosis), 1 - TAIL))
    shift = skew * (2 * special.ndtri(TAIL) ** 2 + 1) / 6
    return Measured(
        value, error, float(value + error * (min(shift, 0) - reach)), float(value + error * (max(shift, 0) + reach))
    )
