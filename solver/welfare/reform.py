"""A discrete change of policy, as the integral of marginal assessments along the way."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import Chebyshev

from solver.core.declaration import InputError, Quantity
from solver.numerics.arrays import Array
from solver.numerics.progress import Progress, part, silent
from solver.welfare.decomposition import Pareto, Split, decompose
from solver.welfare.economy import Economy

_POINTS = Quantity("Points", "", "", low=3, high=129, slider=(3, 33, 2), kind="count")
_THETA = Quantity("Policy", "θ", "", low=-1e12, high=1e12, slider=(0, 1, 0.01))


def along(theta: float, theta_to: float, points: int) -> Array:
    """Clenshaw and Curtis's nodes. Every other one makes the same rule on half as many."""
    return theta + (theta_to - theta) * (1 - np.cos(np.linspace(0, np.pi, points))) / 2


def integral(splits: Sequence[Split], span: float) -> Split:
    """Of the splits at `along`'s nodes. The error is the gap to the rule on every other node, plus the splits' own."""
    nodes, rows = along(0, 1, len(splits)), np.array([list(each.figures.values()) for each in splits])

    def rule(every: int) -> Array:
        x = nodes[::every]
        return span * np.array([Chebyshev.fit(x, y, x.size - 1).integ(lbnd=0)(1) for y in rows[::every].T])

    error = np.abs(rule(1) - rule(2)).max() + abs(span) * max(each.error for each in splits)
    return Split(*map(float, (*rule(1), error)))


def decompose_reform(
    economy_at: Callable[[float], Economy], theta: float, theta_to: float, *, form: str = "history",
    pareto: Pareto = None, points: int = 9, progress: Progress = silent,
) -> Split:  # fmt: skip
    """Split the gain from moving the policy from `theta` to `theta_to`, by assessments at an odd number of `points`.

    It is the gain of the people who are there at the start: every economy is given the mass of the first.
    """
    start, stop = _THETA.check("theta", theta), _THETA.check("theta_to", theta_to)
    if (count := int(_POINTS.check("points", points))) % 2 == 0:
        raise InputError(f"points must be odd; got {count}.", "points")
    if not callable(economy_at):
        raise InputError(f"economy_at must be a function of theta; got {type(economy_at).__name__}.", "economy_at")
    splits, mass = [], None
    for done, each in enumerate(along(start, stop, count)):
        if not isinstance(economy := economy_at(float(each)), Economy):
            raise InputError(f"economy_at must return an Economy; got {type(economy).__name__}.")
        mass = economy.mass if mass is None else mass
        share = part(progress, done / count, (done + 1) / count)
        splits.append(decompose(dataclasses.replace(economy, mass=mass), form=form, pareto=pareto, progress=share))
    return integral(splits, stop - start)
