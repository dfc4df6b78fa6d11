"""Are the errors of converged statistics honest? Compare them with the limit of much finer, wider grids.

`python -m benchmarks.coverage [MODEL ...]` takes about twenty minutes for all models. It exits with 1 if any of them
covers fewer than 95% of its comparisons.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks import draws
from solver import Criterion, Demography, Insurance, Lifetime, Parameters
from solver.core.convergence import Refinement
from solver.core.long_run import long_run
from solver.game.analysis.convergence import GameGrids, HorizonGrids, specification
from solver.game.parameters import Gifts
from solver.game.variants.generations import Turnover, calibration
from solver.game.variants.labour import LabourSupply
from solver.household.convergence import HouseholdGrids
from solver.household.two_asset.convergence import TwoAssetGrids
from solver.welfare.family_grids import FamilyGrids
from solver.welfare.huggett import HuggettGrids

Grids = Callable[[int], Refinement[Any]]
"""This makes one draw's grids, with their top doubled so many more times."""


def games(seed: int) -> Iterator[Parameters]:
    return (p for p in draws.in_the_band(seed) if long_run(p, p.sigma).has_law)


def _uniform(draw: int, *ranges: tuple[float, float]) -> list[float]:
    return np.random.default_rng(draw).uniform(*zip(*ranges, strict=True)).tolist()


def _nth(stream: Iterator[Any], draw: int) -> Any:
    return next(itertools.islice(stream, draw, None))


def game(draw: int, wider: int) -> GameGrids:
    return GameGrids(specification(_nth(games(4), draw)), wider)


def risk_taking(draw: int, wider: int) -> GameGrids:
    return GameGrids(specification(_nth(games(5), draw), risk_taking=True), wider)


def labour(draw: int, wider: int) -> GameGrids:
    p, (frisch,) = _nth(games(6), draw), _uniform(draw, (0.1, 1.5))
    return GameGrids(specification(p, variant=LabourSupply(frisch, p.processes[0].mean)), wider)


def generations(draw: int, wider: int) -> GameGrids:
    death, inheritance, alpha, his, xi = _uniform(draw, (0.01, 0.04), (0, 0.8), (0.04, 0.12), (0.03, 0.08), (0.05, 0.4))
    p = dataclasses.replace(Parameters(**calibration(death)), alpha=alpha, alpha_prime=his, xi=xi)
    return GameGrids(
        specification(p, variant=Turnover(p, Demography(death_rate=death, inheritance=inheritance))), wider
    )


def finite_horizon(draw: int, wider: int) -> HorizonGrids:
    return HorizonGrids(
        _nth(games(7), draw), Lifetime(horizon=_uniform(draw, (5, 60))[0], terminal=("spend", "annuity")[draw % 2])
    )


def family(draw: int, wider: int) -> FamilyGrids:
    p = _nth((p for p in games(8) if long_run(p, p.sigma).has_mean), draw)
    return FamilyGrids(p, Insurance(theta=_uniform(draw, (0, 0.6))[0]), Criterion(), Gifts(), wider)


def household(draw: int, wider: int) -> HouseholdGrids:
    return HouseholdGrids(_nth(draws.households(9), draw), wider=wider)


def two_asset(draw: int, wider: int) -> TwoAssetGrids:
    return TwoAssetGrids(_nth(draws.two_asset_households(10), draw), 1e-6, wider=wider)


def huggett(draw: int, wider: int) -> HuggettGrids:
    return HuggettGrids(_nth(draws.bond_economies(11), draw), Criterion(), wider=wider)
