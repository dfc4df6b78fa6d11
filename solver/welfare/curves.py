"""Assessments strung together for figures: along theta, and along one person's future."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.core.verdict import Verdict
from solver.game.grid import Grid
from solver.game.parameters import WHEN_BROKE, Gifts, Parameters
from solver.numerics import Array
from solver.numerics.progress import Progress, part, silent
from solver.welfare.assessment import Assessment, Criterion, margin_at
from solver.welfare.endowment import Endowment, assess_endowment
from solver.welfare.family import Insurance, assess_family, crowding, family_of
from solver.welfare.huggett import Huggett, assess_huggett

YEARS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128])
"""A future is shown at these years. Their gaps are powers of two, so that few factorisations are needed."""

Figures = Mapping[str, float | None]


@dataclass(frozen=True, eq=False)
class Curve:
    """Statistics at each theta, with NaN for undefined. `status` and `warnings` are each verdict's."""

    theta: Array
    status: tuple[str, ...]
    warnings: tuple[str, ...]
    figures: dict[str, Array]
    has_early_gifts: tuple[bool, ...]

    @property
    def verified(self) -> NDArray[np.bool_]:
        return np.array(self.status) == "equilibrium"

    def __getitem__(self, name: str) -> Array:
        return self.figures.get(name, np.full(self.theta.size, np.nan))


def _trace(
    thetas: Sequence[float], at: Callable[[float, Progress], tuple[Verdict, Figures]], progress: Progress
) -> Curve:
    found = [at(theta, part(progress, k / len(thetas), (k + 1) / len(thetas))) for k, theta in enumerate(thetas)]
    names = {name: None for _, figures in found for name, value in figures.items() if value is not None}
    columns = {name: np.array([figures.get(name) for _, figures in found], dtype=float) for name in names}
    status, warnings = zip(*((verdict.status, " ".join(verdict.warnings)) for verdict, _ in found), strict=True)
    early = tuple(verdict.code == "early_gifts" for verdict, _ in found)
    return Curve(np.array(thetas, dtype=float), status, warnings, columns, early)


def theta_curve(parameters: Endowment | Huggett, criterion: Criterion, *, progress: Progress = silent) -> Curve:
    """Assess the policy at each theta, from its own stationary law. The parameters' own theta plays no part."""

    def at(theta: float, share: Progress) -> tuple[Verdict, Figures]:
        p = dataclasses.replace(parameters, theta=theta, theta_to=None)
        assess: Callable[..., Assessment] = assess_endowment if isinstance(p, Endowment) else assess_huggett
        found = assess(p, criterion, progress=share)
        return found.verdict, found.statistics

    # Beyond 0.6, the tax's effects grow so fast that they would flatten the rest of a figure.
    return _trace([k / 20 for k in range(21 if isinstance(parameters, Endowment) else 13)], at, progress)


def family_curve(
    parameters: Parameters, grid: Grid, insurance: Insurance, criterion: Criterion, *,
    gifts: str = WHEN_BROKE, gift_speed: float = 1.0, progress: Progress = silent,
) -> Curve:  # fmt: skip
    """Assess public insurance at each theta. There are only six, because each takes seconds."""

    def at(theta: float, share: Progress) -> tuple[Verdict, Figures]:
        policy = dataclasses.replace(insurance, theta=theta, theta_to=None)
        found = assess_family(parameters, grid, policy, criterion, gifts=gifts, gift_speed=gift_speed, progress=share)
        return found.verdict, found.statistics

    return _trace([k / 5 for k in range(6)], at, progress)


def crowding_curve(
    parameters: Parameters, grid: Grid, step: float, *, gifts: str = WHEN_BROKE, gift_speed: float = 1.0,
    progress: Progress = silent,
) -> Curve:  # fmt: skip
    """Trace only gifts, benefits and crowding out along theta, which need no integration over dates."""
    family = family_of(parameters, grid, Insurance(step=step), Gifts(gifts=gifts, gift_speed=gift_speed))

    def at(theta: float, share: Progress) -> tuple[Verdict, Figures]:
        margin = margin_at(family, theta, share)
        return margin.verdict, crowding(family, margin, theta) if margin.sides else {}

    return _trace([k / 10 for k in range(11)], at, progress)


@dataclass(frozen=True, eq=False)
class Future:
    """One person's future, summed over all but their own state. There are no years if the model was not solved.

    wealth, other_wealth: the nodes at which they start.
    density, stochastic: `[starting income, year, own wealth, own income]`, as in `Economy.weights`.
    dynamic: `[starting income, year]`. The two starting incomes are the lowest and the highest.
    """

    wealth: float
    other_wealth: float
    years: Array
    density: Array
    stochastic: Array
    dynamic: Array


def follow(
    assessment: Assessment, person: int, wealth: float, other_wealth: float, other_level: int, *,
    progress: Progress = silent,
) -> Future:  # fmt: skip
    """Follow one person from the nodes nearest to those wealths. Where people live alone, there is no other."""
    economy, nodes = assessment.economy, assessment.wealth
    own, other = (int(np.abs(nodes - each).argmin()) for each in (wealth, other_wealth))
    if economy is None:
        return Future(float(nodes[own]), float(nodes[other]), *[np.zeros(0)] * 4)
    states = assessment.by_own_state(np.arange(economy.mass.size, dtype=float), person)[own]
    starts = (
        states[:, 0] if states.shape[1] == 1 else states.reshape(len(states), nodes.size, -1)[:, other, other_level]
    )
    weights = []
    for done, start in enumerate(starts[[0, -1]]):
        progress(done / 2)
        weights.append(economy.weights(int(start), YEARS, person=person))

    def own_state(laws: Sequence[Array]) -> Array:
        return np.array([[assessment.by_own_state(law, person).sum(axis=2) for law in each] for each in laws])

    density, stochastic, dynamic = zip(*weights, strict=True)
    return Future(
        float(nodes[own]), float(nodes[other]), YEARS, own_state(density), own_state(stochastic), np.array(dynamic)
    )
