"""Recompute every number that the paper reports, on the `paper` grid and in the limit of fine grids."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solver.core.statistics import Display, Estimate
from solver.game.analysis import published
from solver.game.analysis.convergence import GameGrids, specification
from solver.game.analysis.state import euler_distortions, transfer_income_derivative
from solver.game.existence.band import bounds, existence_band
from solver.game.parameters import Parameters
from solver.game.result import MEANINGS, Equilibrium
from solver.game.solve import solve
from solver.numerics.progress import Progress, silent

BAND_NODES = (1601, 3201)
DONORS_WEALTH = 1500


class Comparison(NamedTuple):
    key: str
    label: str
    kind: Display
    published: str
    paper_grid: float | None
    converged: Estimate | None


class Cell(NamedTuple):
    """One entry of Table 2 or 3. The no-income limit has no grid of wealth, so there is only a converged value."""

    gamma: float
    a: float
    published: str
    converged: Estimate | None
    """The bound in the limit of fine grids; None where no sigma will do."""


class Replication(NamedTuple):
    baseline: list[Comparison]
    changes_in_gamma: list[Comparison]
    lower_bounds: list[Cell]
    upper_bounds: list[Cell]


def replicate(progress: Progress = silent) -> Replication:
    baseline, by_gamma, lower, upper = list(_baseline()), [], [], []
    for step, gamma in enumerate((1.0, 2.0, 4.0, 8.0)):
        progress(0.1 * (step + 1))
        by_gamma.append(_gift_at_fixed_generosity(gamma))
    for step, gamma in enumerate(published.LOWER_BOUNDS):
        progress(0.5 + 0.1 * step)
        printed = published.LOWER_BOUNDS[gamma], published.UPPER_BOUNDS[gamma]
        for a, low, high in zip(published.GENEROSITIES, *printed, strict=True):
            lower.append(Cell(gamma, a, low, _bound(gamma, a, "lower", neutral=low.endswith("*"))))
            upper.append(Cell(gamma, a, high, _bound(gamma, a, "upper", neutral=False)))
    return Replication(baseline, by_gamma, lower, upper)


def _baseline() -> Iterator[Comparison]:
    eq, grids = solve(), GameGrids(specification(Parameters()))
    converged = grids.limits(solutions := next(grids.solutions()))
    for name, printed in published.STATISTICS.items():
        yield Comparison(name, MEANINGS[name].label, MEANINGS[name].kind, printed, eq.statistics[name], converged[name])

    hers, his = published.HER_MEAN_DISTORTION, published.HIS_MEAN_DISTORTION
    figure: Callable[[Equilibrium], float | None]
    for key, label, printed, figure in (
        ("his_peak_distortion", "His peak Euler distortion", published.HIS_PEAK_DISTORTION, _his_peak),
        ("her_distortion", "Her mean Euler distortion", hers, _mean_distortion(0, when_broke=False)),
        ("his_distortion", "His mean Euler distortion", his, _mean_distortion(1, when_broke=False)),
        ("her_distortion_when_broke", "Hers, counting broke states", hers, _mean_distortion(0, when_broke=True)),
        ("his_distortion_when_broke", "His, counting broke states", his, _mean_distortion(1, when_broke=True)),
    ):
        # A difference across a jump has no limit.
        yield Comparison(
            key, label, "share", printed, figure(eq), None if "broke" in key else grids.limit_of(solutions, figure)
        )
    figure, printed = transfer_income_derivative, published.TRANSFER_INCOME_DERIVATIVE
    yield Comparison(
        "her_tid", "Her transfer-income derivative", "ratio", printed, figure(eq), grids.limit_of(solutions, figure)
    )


def _mean_distortion(player: int, when_broke: bool) -> Callable[[Equilibrium], float]:
    return lambda eq: float(np.average(euler_distortions(eq, when_broke=when_broke)[player], weights=eq.ergodic))


def _his_peak(eq: Equilibrium) -> float:
    """Return his largest Euler distortion with both incomes low, on the lower half of the `paper` grid."""
    seen = eq.w <= DONORS_WEALTH
    return float(euler_distortions(eq)[1][..., 0, 0][np.ix_(seen, seen)].max())


def _gift_at_fixed_generosity(gamma: float) -> Comparison:
    """Test Appendix A.3.2. Where the baseline's sigma admits no equilibrium, the middle of the band is taken."""
    base = Parameters()
    p = Parameters(gamma=gamma, alpha=base.a**gamma, alpha_prime=base.a_prime**gamma)
    band = bounds(p)
    if p.sigma not in band and band.lower and band.upper:
        p = dataclasses.replace(p, sigma=round((band.lower + band.upper) / 2, 3))

    def gift(eq: Equilibrium) -> float:
        return float(np.interp(DONORS_WEALTH, eq.w, eq.her.gift[:, 0, 0, 0]))

    label, grids = f"gamma = {gamma:g}, sigma = {p.sigma:.1%}", GameGrids(specification(p))
    return Comparison(
        f"gamma_{gamma:g}", label, "wealth", "invariant", gift(solve(p)), grids.limit_of(next(grids.solutions()), gift)
    )


def _bound(gamma: float, a: float, side: str, neutral: bool) -> Estimate | None:
    p = Parameters(gamma=gamma, alpha=a**gamma, alpha_prime=a**gamma)
    coarse, fine = (getattr(existence_band(p, portfolio_effect=not neutral, nodes=n), side) for n in BAND_NODES)
    return None if None in (coarse, fine) else Estimate(fine, abs(fine - coarse) + 2e-4 * fine)
