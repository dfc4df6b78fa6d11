"""Seeded spreads of parameters, for the benchmarks and the property tests."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from solver import Parameters
from solver.game.existence.band import existence_band

MOST_SIGMA = 0.08


def anywhere(seed: int) -> Iterator[Parameters]:
    """gamma 0.5 to 8 and xi 0.01 to 1, both log-uniform; a and a' 0 to 1; sigma 0 to 8%."""
    random = np.random.default_rng(seed)
    while True:
        gamma, xi = (math.exp(random.uniform(math.log(low), math.log(high))) for low, high in ((0.5, 8), (0.01, 1)))
        alpha, alpha_prime = random.uniform(0, 1, 2) ** gamma
        yield Parameters(alpha=alpha, alpha_prime=alpha_prime, gamma=gamma, xi=xi, sigma=random.uniform(0, MOST_SIGMA))


def in_the_band(seed: int) -> Iterator[Parameters]:
    """The same, with sigma moved to the like place within the existence band."""
    for p in anywhere(seed):
        band = existence_band(p)
        if band and band.lower is not None and band.lower < MOST_SIGMA:
            width = min(band.upper or MOST_SIGMA, MOST_SIGMA) - band.lower
            yield dataclasses.replace(p, sigma=band.lower + width * p.sigma / MOST_SIGMA)


def sliders(seed: int) -> Iterator[Parameters]:
    """Each is uniform over its slider: alpha and alpha' 0 to 1, gamma 0.5 to 8, sigma 0 to 8% and xi 0 to 1."""
    random = np.random.default_rng(seed)
    while True:
        alpha, alpha_prime, gamma, sigma, xi = random.uniform((0, 0, 0.5, 0, 0), (1, 1, 8, MOST_SIGMA, 1))
        yield Parameters(alpha=alpha, alpha_prime=alpha_prime, gamma=gamma, sigma=sigma, xi=xi)
