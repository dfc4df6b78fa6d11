"""What every application of the weights has in common: its criterion, its statistics and the course of the work.

An application supplies its steady state at any theta. Those at theta and just beside it make an Economy and a verdict.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy import sparse

from solver.core.declaration import Declared, declare, validate
from solver.core.fields import Quantity
from solver.core.result import ModelResult, by_state
from solver.core.statistics import StatisticsMapping, statistic
from solver.core.verdict import Caveat, Verdict
from solver.numerics import Array
from solver.numerics.crra import felicities, offset
from solver.numerics.progress import Progress, part, silent
from solver.welfare.decomposition import FORM, PARTS, Decomposition, Split, along, decompose, integral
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
    is_signed: bool = False


class Accuracy(NamedTuple):
    step: float
    """The step of the central differences in theta."""
    levels: int = 5
    """The levels of extrapolation over dates, as in `decompose`."""
    points: int = 9
    """The number of assessments along a reform, as in `decompose_reform`."""


class Application(Protocol[Detail]):
    gamma: float
    rho: float
    accuracy: Accuracy
    pareto: Array
    """Weights that broadcast to the shape of consumption."""

    def steady_state(self, theta: float, near: SteadyState[Detail] | None, progress: Progress) -> SteadyState[Detail]:
        """Solve the model at theta. `near` is the steady state a step away, if this one is only for differences."""


class Margin(NamedTuple, Generic[Detail]):
    """A steady state, and as `sides` those a step below and a step above, unless any of the three is unsolved."""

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
    """Build the Economy. Only the density form depends on the level of felicity, so only it takes `crra.offset`."""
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
        is_signed=at.is_signed,
    )


def roughness(margin: Margin[Detail], economy: Economy, value: Array, step: float, size: float) -> list[Caveat]:
    """Return a warning if a policy or an upwind direction switches within the step, and by enough to matter."""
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


LABELS = {name: name.replace("_", " ").capitalize() for name in (*PARTS, "total")}
_HELP = {
    "aggregate_efficiency": "The worth of the change in aggregate consumption.",
    "risk_sharing": "The gain from moving consumption to the states in which each person values it more.",
    "intertemporal_sharing": "The gain from moving consumption to the dates at which each person values it more.",
    "redistribution": "The gain from moving consumption to the people on whom the planner puts more weight.",
    "total": "The sum of the four parts, in consumption per person and year.",
}


def policy_field(label: str, help: str, low: float, high: float) -> Quantity:
    return Quantity(label, "θ", help, low=low, high=high, slider=(0, min(high, 1), 0.01), kind="fraction")


def reform_field(policy: Quantity) -> Quantity:
    help = "Assess a discrete change from θ to this as well."
    follows = "θ, which is no reform"
    return dataclasses.replace(policy, label="Reform to", symbol="θ′", help=help, follows=follows, leader="theta")


STEP = Quantity(
    "Difference step",
    "h",
    "Derivatives with respect to θ are central differences over this step.",
    low=1e-7,
    high=1e-2,
    slider=(1e-6, 1e-4, 1e-6),
)


@dataclass(frozen=True, kw_only=True)
class Criterion(Declared):
    """A criterion says how gains are counted and weighed.

    form: as in `decompose`. tilt: Pareto weights are the marginal value of consumption, Lambda, to this power.

    >>> import samaritan
    >>> abs(samaritan.assess_endowment(criterion=samaritan.Criterion(tilt=-1)).statistics.redistribution) < 1e-12
    True
    """

    form: str = declare("history", FORM)
    tilt: float = declare(
        0.0,
        Quantity(
            "Weight on the poor",
            "τ",
            "Pareto weights are the marginal value of consumption to this power: 0 is utilitarian, -1 sets no value "
            "on redistribution, and above 0 the poor count for more.",
            low=-2,
            high=3,
            slider=(-1, 2, 0.1),
        ),
    )

    def __post_init__(self) -> None:
        validate(self)


def effect(name: str, case: str = "") -> Any:
    """Return the field of one of the five figures. Those of another `case` than the main one are optional."""
    label = f"{case}: {LABELS[name].lower()}" if case else LABELS[name]
    return statistic(label, "effect", _HELP[name], optional=bool(case))


@dataclass(frozen=True, kw_only=True)
class WelfareStatistics(StatisticsMapping):
    """The gains. The first five are per unit of theta; a reform's are for the whole change, and None without one."""

    aggregate_efficiency: float | None = effect("aggregate_efficiency")
    risk_sharing: float | None = effect("risk_sharing")
    intertemporal_sharing: float | None = effect("intertemporal_sharing")
    redistribution: float | None = effect("redistribution")
    total: float | None = effect("total")
    error: float | None = statistic("Integration error", "error", "At most about this, in any part. Not the grid's.")
    total_share: float | None = statistic(
        "Total over consumption", "share", "As a share of mean consumption.", signed=True
    )
    reform_aggregate_efficiency: float | None = effect("aggregate_efficiency", "Reform")
    reform_risk_sharing: float | None = effect("risk_sharing", "Reform")
    reform_intertemporal_sharing: float | None = effect("intertemporal_sharing", "Reform")
    reform_redistribution: float | None = effect("redistribution", "Reform")
    reform_total: float | None = effect("total", "Reform")
    reform_error: float | None = statistic(
        "Reform: integration error", "error", "At most about this, in any part. Not the grid's.", optional=True
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Assessment(ModelResult):
    """Who gains from a policy. Read `verdict` first: if the model is unsolved, `economy` and `decomposition` are None.

    economy: the model at theta. Give it to `decompose` for other Pareto weights, or ask it for `weights`.
    decomposition: the split, with each person's individual weight and gain.
    """

    criterion: Criterion
    verdict: Verdict
    statistics: WelfareStatistics
    economy: Economy | None
    decomposition: Decomposition | None
    seconds: dict[str, float]

    def __repr__(self) -> str:
        total = "" if self.decomposition is None else f", total {self.decomposition.total:.4g}"
        return f"<{type(self).__name__}: {self.verdict.status}{total}>"

    @property
    def wealth(self) -> Array:
        """One person's wealth at each node."""
        return np.zeros(1)

    def _columns_over(self, axes: dict[str, Array], people: tuple[str, ...] = ("",)) -> dict[str, Array]:
        """Return the table, given the levels that make up the states and a prefix for each person's columns."""
        if self.economy is None or self.decomposition is None:
            return by_state(axes, {})
        columns = by_state(axes, {}) | {"mass": self.economy.mass}
        arrays = {"consumption": self.economy.consumption, "d_consumption": self.economy.d_consumption}
        for name, values in (arrays | self.decomposition.arrays).items():
            columns |= {who + name: each for who, each in zip(people, values.reshape(-1, len(people)).T, strict=True)}
        return columns

    def by_own_state(self, values: Array, person: int = 0) -> Array:
        """Reshape an array over the economy's states to `[own wealth, own income, the rest of the state]`."""
        return values.reshape(self.wealth.size, -1, 1)


class Appraisal(NamedTuple, Generic[Detail]):
    margin: Margin[Detail]
    verdict: Verdict
    economy: Economy | None = None
    decomposition: Decomposition | None = None
    reform: Split | None = None

    @property
    def figures(self) -> dict[str, float]:
        """The values of the fields of WelfareStatistics."""
        if self.economy is None or (split := self.decomposition) is None:
            return {}
        share = split.total / float(np.mean(self.economy.mass @ self.economy.consumption))
        reform = self.reform.figures | {"error": self.reform.error} if self.reform else {}
        return split.figures | {"error": split.error, "total_share": share} | prefixed("reform", reform)

    def shared(self, criterion: Criterion) -> dict[str, Any]:
        """Return the fields of an Assessment that every model fills alike."""
        found = {"verdict": self.verdict, "economy": self.economy, "decomposition": self.decomposition}
        return {"criterion": criterion, **found}


def prefixed(prefix: str, figures: dict[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in figures.items()}


def assess(
    model: Application[Detail], theta: float, theta_to: float | None, criterion: Criterion, progress: Progress = silent
) -> Appraisal[Detail]:
    """Assess a policy. A reform is judged for those who are there at `theta`, and needs equilibria all the way."""
    stops = [theta] if theta_to in (None, theta) else along(theta, theta_to, model.accuracy.points).tolist()
    first = _marginal(model, theta, criterion, None, part(progress, 0, 1 / len(stops)))
    if len(stops) == 1 or first.decomposition is None:
        return first
    splits, verdict = [first.decomposition], first.verdict
    for done, stop in enumerate(stops[1:], 1):
        share = part(progress, done / len(stops), (done + 1) / len(stops))
        found = _marginal(model, stop, criterion, first.margin.at.mass, share)
        if verdict.is_equilibrium and not found.verdict.is_equilibrium:
            failure = found.verdict.continued(f"That is on the way of the reform, at theta = {stop:.3g}.")
            verdict = dataclasses.replace(failure, residual=verdict.residual).with_caveats(verdict.caveats)
        for code, text in found.verdict.caveats_beyond(verdict):
            verdict = verdict.warned(Caveat(code, f"On the way, at theta = {stop:.3g}: {text}"))
        if found.decomposition is None:
            return first._replace(verdict=verdict)
        splits.append(found.decomposition)
    return first._replace(verdict=verdict, reform=integral(splits, stops[-1] - theta))


def _marginal(
    model: Application[Detail], theta: float, criterion: Criterion, mass: Array | None, progress: Progress
) -> Appraisal[Detail]:
    """Assess a small rise in theta. With no `mass`, people start from the stationary law at theta."""
    margin = margin_at(model, theta, part(progress, 0, 0.2))
    if not margin.sides:
        return Appraisal(margin, margin.verdict)
    economy = economy_of(model, margin, criterion.form)
    split = decompose(
        economy if mass is None else dataclasses.replace(economy, mass=mass),
        form=criterion.form,
        pareto=lambda lifetime: model.pareto * (lifetime / lifetime.max()) ** criterion.tilt,
        levels=model.accuracy.levels,
        progress=part(progress, 0.2, 1),
    )
    size = abs(split.total - split.redistribution) + abs(split.redistribution)
    caveats = roughness(margin, economy, split.value, model.accuracy.step, size)
    return Appraisal(margin, margin.verdict.warned(*caveats), economy, split)
