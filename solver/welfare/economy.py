"""What a model must supply to be assessed, and the weights on one person's dates and states."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solver.core.fields import InputError, Quantity, check_years
from solver.core.generator import jump_rates
from solver.core.plain import ROUNDING, aligned
from solver.numerics import Array
from solver.numerics.errors import tolerant
from solver.numerics.forward_equation import evolve_sparse, resolvent

_RHO = Quantity("Discount rate", "ρ", "", low=1e-6, high=100, slider=(0, 1, 0.01))


class Weights(NamedTuple):
    """The weights on the future of one person who starts in one state.

    density: `[year, state]`, the chance of being in that state.
    stochastic: `[year, state]`, that chance weighted by marginal felicity. Each year's sum to 1.
    dynamic: `[year]`, the worth of a unit of consumption in that year, over that of a unit every year. Its integral
        over all years is 1.
    """

    density: Array
    stochastic: Array
    dynamic: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Economy:
    """A Markov chain on N states, what people consume in each, and how both change with a policy theta.

    Arrays over people have the shape (N,), or (N, people) if each state is that of several. Each of those then stands
    for an equal part of the state's mass. Bad input raises InputError.

    generator: N x N, sparse or not. Row y holds the rates of moving from y, and sums to 0.
    rho: the yearly rate of discount. consumption: per year.
    mass: the law in year 0, which the policy does not change.
    felicity, marginal_felicity: u(c) and u'(c).
    d_consumption, d_generator: derivatives with respect to theta. Leave out the second if theta moves no one.
    is_signed: whether the generator is that of a scheme of higher order, in which some rates are negative.

    >>> import samaritan
    >>> c = np.array([0.8, 1.2])
    >>> samaritan.Economy(generator=[[-1, 1], [1, -1]], mass=[0.5, 0.5], rho=0.05, consumption=c,
    ...                   felicity=np.log(c), marginal_felicity=1 / c, d_consumption=1 - c)
    <Economy of 2 states>
    """

    generator: sparse.csr_array
    mass: Array
    rho: float
    consumption: Array
    felicity: Array
    marginal_felicity: Array
    d_consumption: Array
    d_generator: sparse.csr_array | None = None
    is_signed: bool = False

    @tolerant
    def __post_init__(self) -> None:
        mass = as_array("mass", self.mass)
        mass = mass.ravel() if mass.ndim == 2 and 1 in mass.shape else mass
        if mass.ndim != 1 or mass.min(initial=0) < -1e-12 or not abs(mass.sum() - 1) < 1e-8:
            raise InputError("mass must list one probability for each state, and they must sum to 1.", "mass")
        consumption = as_array("consumption", self.consumption)
        if consumption.shape[:1] != mass.shape or consumption.ndim > 2 or not consumption.size:
            shapes = f"({mass.size},) or ({mass.size}, people)"
            raise InputError(f"consumption must have the shape {shapes}; got {consumption.shape}.", "consumption")
        checked = {"mass": mass, "rho": _RHO.check("rho", self.rho), "consumption": consumption}
        for name in ("felicity", "marginal_felicity", "d_consumption"):
            checked[name] = as_array(name, getattr(self, name), consumption.shape)
        as_generator = functools.partial(_with_zero_sums, "generator") if self.is_signed else _as_generator
        checked["generator"] = as_generator(self.generator, mass.size)
        if self.d_generator is not None:
            checked["d_generator"] = _with_zero_sums("d_generator", self.d_generator, mass.size)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.marginal_felicity.min() <= 0:
            raise InputError("marginal_felicity must be positive in every state.", "marginal_felicity")

    def __repr__(self) -> str:
        return f"<Economy of {self.mass.size:,} states>"

    @tolerant
    def weights(self, state: int, years: Iterable[float], *, person: int = 0) -> Weights:
        """Return the dynamic and stochastic weights of someone who starts in `state`, at each of `years`."""
        marginal, times = self.marginal_felicity.reshape(self.mass.size, -1), check_years(years)
        state, person = (
            int(Quantity("", "", "", 0, count - 1, (0, 1, 1), "count").check(name, index))
            for name, index, count in zip(("state", "person"), (state, person), marginal.shape, strict=True)
        )
        start = np.zeros(self.mass.size)
        start[state] = 1
        density = np.array(list(evolve_sparse(self.generator, start, times))).reshape(-1, start.size)
        weighted = density * marginal[:, person]
        expected, lifetime = weighted.sum(axis=1), resolvent(self.generator, self.rho).solve(marginal[:, person])[state]
        return Weights(density, weighted / expected[:, np.newaxis], np.exp(-self.rho * times) * expected / lifetime)


def as_array(name: str, given: Any, shape: tuple[int, ...] | None = None) -> Array:
    try:
        array = np.real_if_close(np.ma.filled(given, np.nan) if np.ma.is_masked(given) else given, tol=ROUNDING)
        if np.iscomplexobj(array):
            raise TypeError
        array = np.asarray(array, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers; got {type(given).__name__}.", name) from None
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have the shape of consumption, {shape}; got {array.shape}.", name)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a number that is not finite.", name)
    return array


def _as_square(name: str, given: Any, size: int) -> sparse.csr_array:
    entries: Any = given if sparse.issparse(given) else as_array(name, aligned(given))
    if entries.shape != (size, size):
        raise InputError(f"{name} must be {size} x {size}, to go with mass; got {entries.shape}.", name)
    matrix = sparse.csr_array(entries, dtype=float)
    as_array(name, matrix.data)  # which checks that they are finite
    return matrix


def _as_generator(given: Any, size: int) -> sparse.csr_array:
    """Return the generator as it came if it is exact, or else with the diagonal that its rates call for."""
    matrix = _as_square("generator", given, size)
    trial = matrix.copy()  # scipy sorts a matrix in place, which would change the order of every later sum
    rates = jump_rates("generator", trial, first_row=0)
    exact = sparse.csr_array(rates - sparse.diags_array(rates.sum(axis=1)))
    has_rates = (trial - sparse.diags_array(trial.diagonal())).min() >= 0
    return matrix if has_rates and abs(exact - trial).max() <= ROUNDING * abs(trial).max() else exact


def _with_zero_sums(name: str, given: Any, size: int) -> sparse.csr_array:
    matrix = _as_square(name, given, size)
    # A derivative taken by differences carries their rounding.
    sums, allowed = matrix.sum(axis=1), 1e-6 * (1 + np.abs(matrix.data).max(initial=0))
    if np.abs(sums).max() > allowed:
        row = np.abs(sums).argmax()
        hint = " It may be transposed." if np.abs(matrix.sum(axis=0)).max() <= allowed else ""
        message = f"Each row of {name} must sum to 0; row {row} sums to {sums[row]:.3g}.{hint}"
        raise InputError(message, name)
    return matrix
