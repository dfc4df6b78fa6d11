"""The marginal gain from a policy, split four ways (Dávila and Schaab 2022, Proposition 3).

Each part is what is added by letting one more of the three weights differ between people:

    S0 = integral of E[dynamic] E[k] dt            aggregate efficiency  = S0
    S1 = integral of E[dynamic] E[n / m] dt        risk sharing          = S1 - S0
    S2 = E[dV / Lambda]                            intertemporal sharing = S2 - S1
    S3 = E[alpha dV] / E[alpha Lambda]             redistribution        = S3 - S2

Lambda is the value of a unit of consumption in every year and state. `solver.welfare.dates` defines k, m and n.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.core.declaration import InputError, Quantity
from solver.fields import Menu
from solver.numerics.arrays import Array
from solver.numerics.progress import Progress, silent
from solver.numerics.resolvent import resolvent
from solver.welfare import dates
from solver.welfare.economy import Economy, as_array

FORM = Menu(
    "Form",
    "How to count a change in where people go. History follows each path of shocks; flow counts it when the budget "
    "changes; density is the user guide's, and depends on the level of felicity.",
    {"history": "History", "flow": "Flow", "density": "Density"},
)
PARTS = ("aggregate_efficiency", "risk_sharing", "intertemporal_sharing", "redistribution")
_LEVELS = Quantity("Levels", "", "", low=2, high=10, slider=(2, 10, 1), kind="count")

Pareto = ArrayLike | Callable[[Array], ArrayLike] | None


@dataclass(frozen=True, eq=False)
class Split:
    """A gain in consumption per person and year, for ever, and its four parts.

    error: an estimate of the largest error that integration leaves in any of these. The model's own is not included.
    """

    aggregate_efficiency: float
    risk_sharing: float
    intertemporal_sharing: float
    redistribution: float
    total: float
    error: float

    @property
    def figures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in (*PARTS, "total")}


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Split):
    """The split of the gain per unit of theta. Arrays have the shape of the economy's consumption.

    individual: the individual weight, whose mean is 1.
    gain: dV / Lambda, each person's own gain in consumption per year.
    value, marginal_value: V and Lambda.
    """

    individual: Array
    gain: Array
    value: Array
    marginal_value: Array

    def __repr__(self) -> str:
        return f"<Decomposition: {', '.join(f'{name}={x:.6g}' for name, x in self.figures.items())}>"


def decompose(
    economy: Economy, *, form: str = "history", pareto: Pareto = None, levels: int = 5, progress: Progress = silent
) -> Decomposition:
    """Split the welfare gain from a small rise in theta.

    form: "history", "flow" or "density". They differ only if the policy changes the generator.
    pareto: a weight for each person, or a function that makes them from Lambda. By default they are equal.
    levels: of Richardson's extrapolation over dates. Each one more doubles the work.
    """
    if not isinstance(economy, Economy):
        raise InputError(f"decompose takes an Economy; got {type(economy).__name__}.")
    form, steps = FORM.check("form", form), [2**k for k in range(int(_LEVELS.check("levels", levels)))]
    shape, d_generator = economy.consumption.shape, economy.d_generator
    c, u, uc, dc = (
        x.reshape(shape[0], -1)
        for x in (economy.consumption, economy.felicity, economy.marginal_felicity, economy.d_consumption)
    )
    mass = np.broadcast_to(economy.mass[:, np.newaxis] / c.shape[1], c.shape)

    present_value = resolvent(economy.generator, economy.rho).solve
    value, lifetime = present_value(u), present_value(uc)
    effect = dc if d_generator is None else dc + d_generator @ value / uc
    gain = present_value(uc * effect) / lifetime
    del present_value
    individual = _pareto_weights(pareto, lifetime.reshape(shape), mass).reshape(c.shape) * lifetime
    individual /= (mass * individual).sum()

    if form == "flow":
        dc, d_generator = effect, None
    carried, driven = np.hstack([uc, u, u / uc if form == "density" else c]), np.hstack([uc * dc, dc])
    integrand = dates.Integrand(economy.generator, d_generator, economy.rho, mass, lifetime, carried, driven)
    (s0, s1), error = dates.extrapolate_steps(dates.integrate(integrand, steps, progress))
    s2, s3 = (mass * gain).sum(), (mass * individual * gain).sum()
    parts = dict(zip((*PARTS, "total", "error"), map(float, (s0, s1 - s0, s2 - s1, s3 - s2, s3, error)), strict=True))
    arrays = {"individual": individual, "gain": gain, "value": value, "marginal_value": lifetime}
    fields: dict[str, Any] = parts | {name: np.ascontiguousarray(x).reshape(shape) for name, x in arrays.items()}
    return Decomposition(**fields)


def _pareto_weights(pareto: Pareto, lifetime: Array, mass: Array) -> Array:
    if pareto is None:
        return np.ones_like(lifetime)
    weights = as_array("pareto", pareto(lifetime) if callable(pareto) else pareto, lifetime.shape)
    if weights.min() < 0 or not (weights.reshape(mass.shape) * mass).sum() > 0:
        raise InputError("pareto must not be negative, and must be positive for someone who has mass.", "pareto")
    return weights
