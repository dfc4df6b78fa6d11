"""From a model's stationary equilibria at theta and just beside it, to an Economy and a verdict."""

import dataclasses
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy import sparse

from solver.core.verdict import Caveat, Verdict
from solver.numerics.arrays import Array
from solver.numerics.crra import felicities, offset
from solver.numerics.progress import Progress, part, silent
from solver.welfare.economy import Economy

Detail = TypeVar("Detail")

NOISE = 1e-3
"""A residual of more than this share of the step would show in the differences."""
KINK = 0.01
"""The gap between the two one-sided derivatives, as a share of the gain's size, that gets a warning."""


@dataclass(frozen=True, eq=False)
class SteadyState(Generic[Detail]):
    """A stationary equilibrium, with arrays laid out as an Economy's. `mass` means nothing unless it is solved."""

    generator: sparse.csr_array
    consumption: Array
    mass: Array
    verdict: Verdict
    detail: Detail
    """Whatever else its model needs of it."""


class Accuracy(NamedTuple):
    step: float
    """Of the central differences in theta."""
    levels: int = 5
    """As in `decompose`."""
    points: int = 9
    """As in `decompose_reform`."""


class Application(Protocol[Detail]):
    gamma: float
    rho: float
    accuracy: Accuracy
    pareto: Array
    """Weights that broadcast to the shape of consumption."""

    def steady_state(self, theta: float, near: SteadyState[Detail] | None, progress: Progress) -> SteadyState[Detail]:
        """`near` is the outcome a step away, if this one is wanted only for differences."""


class Margin(NamedTuple, Generic[Detail]):
    """`sides` holds the outcomes a step below and a step above, or nothing if any of the three is unsolved."""

    at: SteadyState[Detail]
    sides: tuple[SteadyState[Detail], ...]
    verdict: Verdict


def margin_at(model: Application[Detail], theta: float, progress: Progress = silent) -> Margin[Detail]:
    at, step = model.steady_state(theta, None, part(progress, 0, 0.5)), model.accuracy.step
    if not at.verdict.is_solved:
        return Margin(at, (), at.verdict)
    below = model.steady_state(theta - step, at, part(progress, 0.5, 0.75))
    above = model.steady_state(theta + step, at, part(progress, 0.75, 1))
    residual = max(each.verdict.residual for each in (below, at, above))
    if below.verdict.is_solved and above.verdict.is_solved and residual < NOISE * step:
        return Margin(at, (below, above), dataclasses.replace(at.verdict, residual=residual))
    failure = (
        f"the residual stalled at {residual:.1e} within a step of theta = {theta:g}, which is too "
        "large to take differences. Try another step or another grid."
    )
    verdict = Verdict.of("too_rough_for_differences", failure, residual, at.verdict.caveats)
    if not at.verdict.is_equilibrium:
        verdict = at.verdict.warned(Caveat("no_differences", verdict.message))
    return Margin(at, (), verdict)


def economy_of(model: Application[Detail], margin: Margin[Detail], form: str) -> Economy:
    """Only the density form depends on the level of felicity, so only it takes the constant of `crra.offset`."""
    at, (below, above), width = margin.at, margin.sides, 2 * model.accuracy.step
    moves = (above.generator - below.generator) / width
    return Economy(
        generator=at.generator,
        mass=at.mass,
        rho=model.rho,
        consumption=at.consumption,
        felicity=felicities(at.consumption, model.gamma) + offset(model.gamma) * (form == "density"),
        marginal_felicity=at.consumption**-model.gamma,
        d_consumption=(above.consumption - below.consumption) / width,
        d_generator=moves if moves.nnz else None,
    )


def roughness(margin: Margin[Detail], economy: Economy, value: Array, step: float, size: float) -> list[Caveat]:
    """A warning if a policy or an upwind direction switches within the step, and by enough to matter."""
    at, uc = margin.at, economy.marginal_felicity

    def gain(side: SteadyState[Detail]) -> float:
        flow = uc * (side.consumption - at.consumption) + (side.generator - at.generator) @ value
        return float(np.sum(at.mass @ flow) / np.sum(at.mass @ uc)) / step

    down, up = -gain(margin.sides[0]), gain(margin.sides[1])
    if abs(up - down) <= KINK * size + step * np.mean(at.mass @ at.consumption):
        return []
    text = (
        f"The gain is not smooth in theta on this scale: with equal weights it is {up:.3g} for a step up and "
        f"{down:.3g} for a step down. The figures are the mean of the two. Try a smaller step."
    )
    return [Caveat("not_smooth", text)]
