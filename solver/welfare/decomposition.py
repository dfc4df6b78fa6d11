"""The gain from a policy, split four ways (Dávila and Schaab 2022, Proposition 3).

Each part of a marginal gain is what is added by letting one more of the three weights differ between people:

    S0 = integral of E[dynamic] E[k] dt            aggregate efficiency  = S0
    S1 = integral of E[dynamic] E[n / m] dt        risk sharing          = S1 - S0
    S2 = E[dV / Lambda]                            intertemporal sharing = S2 - S1
    S3 = E[alpha dV] / E[alpha Lambda]             redistribution        = S3 - S2

Lambda is the value of a unit of consumption in every year and state. The integrals need no N x N matrix.
With P_t = exp(tA), the derivative dP_t f solves q' = A q + dA P_t f from q = 0. So five vectors carry everything:

    m = P_t uc      v = P_t u      n = P_t (uc dc) + dP_t u      h = P_t c      k = P_t dc + dP_t c

Each step applies kappa (kappa - A)^-1 with kappa = rho + 1/dt, and the last has an infinite dt. Then the discounted
sums of m and n are exactly Lambda and dV, however long the steps are, and no tail is cut off. The two integrals have
errors in powers of dt, which Richardson's extrapolation removes.

The gain from a discrete reform is the integral of the marginal gains along the way.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from solver.core.fields import InputError, Menu, Quantity
from solver.core.frames import Tabular, html_table
from solver.core.result import by_state
from solver.numerics import Array
from solver.numerics.errors import tolerant
from solver.numerics.forward_equation import resolvent
from solver.numerics.progress import Progress, part, silent
from solver.welfare.economy import Economy, as_array

FIRST_BLOCK = 0.5
"""The first block of time lasts this many years. The next end at 1, 2, 4, ... and each level cuts them into steps."""
HORIZON = 20
"""The last, infinite step begins at this many years times 1 / rho."""


class Integrand(NamedTuple):
    """What is integrated, as `[state, person]`. `carried` is (uc, u, c) side by side, and `driven` is (uc dc, dc)."""

    generator: sparse.csr_array
    d_generator: sparse.csr_array | None
    rho: float
    mass: Array
    lifetime: Array
    """The value Lambda of a unit of consumption in every year and state."""
    carried: Array
    driven: Array


class Level:
    """One pass through time, with `steps` steps to a block."""

    def __init__(self, integrand: Integrand, steps: int) -> None:
        self._of, self.steps, self._people = integrand, steps, integrand.mass.shape[1]
        self._carried = integrand.carried[:, : self._people] if integrand.d_generator is None else integrand.carried
        self._driven, self._discount = integrand.driven, 1.0
        self.sums = np.zeros(2)
        """S0, the integral of E[dynamic weight] E[k], and S1, that of E[dynamic weight] E[n / m]."""

    def advance(self, factors: SuperLU, dt: float) -> None:
        of, people, kappa = self._of, self._people, self._of.rho + 1 / dt
        self._carried = factors.solve(kappa * self._carried)
        forcing = 0 if of.d_generator is None else of.d_generator @ self._carried[:, people:]
        self._driven = factors.solve(kappa * self._driven + forcing)
        m, n, k = self._carried[:, :people], self._driven[:, :people], self._driven[:, people:]
        weight = self._discount / kappa * (of.mass * m / of.lifetime).sum()
        self.sums += weight * (of.mass * k).sum(), weight * (of.mass * n / m).sum()
        self._discount /= 1 + of.rho * dt


def blocks(rho: float) -> list[float]:
    """Return the length of each block of time, in years."""
    doublings = max(math.ceil(math.log2(HORIZON / rho / FIRST_BLOCK)), 0)
    return [FIRST_BLOCK, *(FIRST_BLOCK * 2**k for k in range(doublings))]


def integrate(integrand: Integrand, steps: Sequence[int], progress: Progress) -> list[Array]:
    """Return (S0, S1) for each number of steps to a block.

    With powers of two, the levels need the same few step lengths. They advance together, so that each length is
    factorised once and only one factorisation is held at a time.
    """
    levels = [Level(integrand, count) for count in steps]
    work = [(length / level.steps, level) for length in blocks(integrand.rho) for level in levels]
    lengths = sorted({dt for dt, _ in work})
    for done, dt in enumerate([*lengths, math.inf]):
        progress(done / (len(lengths) + 1))
        factors = resolvent(integrand.generator, integrand.rho + 1 / dt)
        due = [level for length, level in work if length == dt for _ in range(level.steps)]
        for level in levels if math.isinf(dt) else due:
            level.advance(factors, dt)
        del factors
    return [level.sums for level in levels]


def extrapolate_steps(sums: Sequence[Array]) -> tuple[Array, float]:
    """Return the sums for steps of no length, given levels whose steps halve, and how far the last level moved them."""
    diagonal, table = [sums[0]], np.array(sums)
    for order in range(1, len(sums)):
        table = table[1:] + np.diff(table, axis=0) / (2**order - 1)
        diagonal.append(table[0])
    change = diagonal[-1] - diagonal[-2]
    return diagonal[-1], float(np.abs([*change, change[1] - change[0]]).max())


FORM = Menu(
    "Count a gain",
    "When to count a gain that is saved. The form history counts it when it is spent; flow, when it is earned; and "
    "density, by the utility of the states that it leads to. This moves the parts, and never the total.",
    {"history": "When spent", "flow": "When earned", "density": "By utility"},
)
PARTS = ("aggregate_efficiency", "risk_sharing", "intertemporal_sharing", "redistribution")
_LEVELS = Quantity("Levels", "", "", low=2, high=10, slider=(2, 10, 1), kind="count")

Pareto = ArrayLike | Callable[[Array], ArrayLike] | None


@dataclass(frozen=True, eq=False)
class Split(Tabular):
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

    def columns(self) -> dict[str, Any]:
        figures = self.figures
        return {"statistic": list(figures), "value": list(figures.values()), "error": [self.error] * len(figures)}

    def _html_body(self) -> str:
        rows = ((name, value, f"{self.error:.0e}") for name, value in self.figures.items())
        return html_table(("Statistic", "Value", "Error"), rows)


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

    @property
    def arrays(self) -> dict[str, Array]:
        """The arrays, under the names of their columns in a table."""
        own = {"value": self.value, "marginal_value": self.marginal_value}
        return {"gain": self.gain, "individual_weight": self.individual, **own}

    def columns(self) -> dict[str, Any]:
        """Return a row for each state, or for each state and person. Both are numbered from 0."""
        axes = dict(zip(("state", "person"), map(np.arange, self.gain.shape), strict=False))
        return by_state(axes, self.arrays)

    def __repr__(self) -> str:
        return f"<Decomposition: {', '.join(f'{name}={x:.6g}' for name, x in self.figures.items())}>"


@tolerant
def decompose(
    economy: Economy, *, form: str = "history", pareto: Pareto = None, levels: int = 5, progress: Progress = silent
) -> Decomposition:
    """Split the gain from a small rise in theta in `economy`, in consumption per person, year and unit of theta.

    form: "history", "flow" or "density". They differ only if the policy changes the generator.
    pareto: weights shaped like consumption, or a function that makes them from Lambda. By default they are equal.
    levels: of Richardson's extrapolation over dates. Each one more doubles the work.

    >>> import samaritan
    >>> round(samaritan.decompose(samaritan.assess_endowment().economy).total, 4)
    0.0769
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
    integrand = Integrand(economy.generator, d_generator, economy.rho, mass, lifetime, carried, driven)
    (s0, s1), error = extrapolate_steps(integrate(integrand, steps, progress))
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


_POINTS = Quantity("Points", "", "", low=3, high=129, slider=(3, 33, 2), kind="count")
_THETA = Quantity("Policy", "θ", "", low=-1e12, high=1e12, slider=(0, 1, 0.01))


def along(theta: float, theta_to: float, points: int) -> Array:
    """Return Clenshaw and Curtis's nodes. Every other one makes the same rule on half as many."""
    return theta + (theta_to - theta) * (1 - np.cos(np.linspace(0, np.pi, points))) / 2


def integral(splits: Sequence[Split], span: float) -> Split:
    """Integrate the splits at `along`'s nodes. The error is the gap to the rule on every other node, plus their own."""
    nodes, rows = along(0, 1, len(splits)), np.array([list(each.figures.values()) for each in splits])

    def rule(every: int) -> Array:
        x = nodes[::every]
        return span * np.array([Chebyshev.fit(x, y, x.size - 1).integ(lbnd=0)(1) for y in rows[::every].T])

    error = np.abs(rule(1) - rule(2)).max() + abs(span) * max(each.error for each in splits)
    return Split(*map(float, (*rule(1), error)))


@tolerant
def decompose_reform(
    economy_at: Callable[[float], Economy], theta: float, theta_to: float, *, form: str = "history",
    pareto: Pareto = None, points: int = 9, progress: Progress = silent,
) -> Split:  # fmt: skip
    """Split the gain from moving the policy from `theta` to `theta_to`, in consumption per person and year.

    It is the gain of the people who are there at the start: every economy is given the mass of the first.

    economy_at: gives the Economy at any theta. points: an odd number of assessments. form, pareto: as in `decompose`.

    >>> import samaritan
    >>> def economy_at(theta):
    ...     return samaritan.assess_endowment(samaritan.Endowment(theta=theta)).economy
    >>> round(samaritan.decompose_reform(economy_at, 0, 0.5, points=3).total, 3)
    0.029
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
