"""The existence band as altruism varies, for a figure."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from solver.game.existence.band import existence_band
from solver.game.parameters import Parameters
from solver.numerics.arrays import Array
from solver.numerics.progress import Progress, silent

VARIED = {"hers": ("alpha",), "his": ("alpha_prime",), "both": ("alpha", "alpha_prime")}
GENEROSITIES = np.r_[0, 0.02, np.arange(1, 20) / 20, 0.98]


@dataclass(frozen=True, eq=False)
class BandCurve:
    """Bounds on sigma at each generosity a. Both are NaN where there is no band; `upper` may be infinite."""

    a: Array
    lower: Array
    upper: Array


def what_matters(p: Parameters, whose: str) -> Parameters:
    """The parameters with everything that the curve ignores at its default, so that equal curves share a key."""
    kept = {"alpha", "alpha_prime", "gamma", "rho", "r"}.difference(VARIED[whose])
    kept |= {"sigma", "sigma_prime"} if p.sigma_prime is not None else set()  # for their ratio
    return Parameters(**{name: getattr(p, name) for name in kept})


def band_curve(p: Parameters, whose: str, progress: Progress = silent) -> BandCurve:
    edges = []
    for step, a in enumerate(GENEROSITIES):
        progress(step / GENEROSITIES.size)
        band = existence_band(dataclasses.replace(p, **dict.fromkeys(VARIED[whose], a**p.gamma)))
        edges.append((band.lower, band.upper or np.inf) if band and band.lower else (np.nan, np.nan))
    return BandCurve(GENEROSITIES, *np.transpose(edges).copy())
