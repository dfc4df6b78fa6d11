"""A tax on saving in Huggett's (1993) economy (Dávila and Schaab 2022, section 2). Bonds are in zero net supply.

    da/dt = (1 - theta)(r a + z - c),    a >= a_min

In terms of w = (a - a_min) / (1 - theta), that is Bewley's problem with no tax, an interest rate of (1 - theta) r and
an income of z + r a_min. So `solver.household.bewley` solves it, and u'(c) = (1 - theta) V_a holds by construction.

The derivatives are taken across stationary equilibria, so the interest rate jumps at once to its new long-run value.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solver.core.convergence import Converged, Refinement, Target, checked, converge_by
from solver.core.declaration import Declared, borrow, declare, or_default, validate
from solver.core.fields import InputError, Quantity
from solver.core.habits import positive_limit
from solver.core.income import Process
from solver.core.long_run import crowded_top
from solver.core.statistics import statistic
from solver.core.storage import saved_as
from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.household import bewley
from solver.household.parameters import Scheme
from solver.numerics import Array
from solver.numerics.clock import clock
from solver.numerics.errors import tolerant
from solver.numerics.grids import bend_for, quadratic, quantile, stretched
from solver.numerics.progress import Progress, silent
from solver.welfare.assessment import (
    STEP,
    Accuracy,
    Assessment,
    Criterion,
    SteadyState,
    WelfareStatistics,
    assess,
    policy_field,
    reform_field,
)
from solver.welfare.endowment import Endowment, two_incomes

LOWEST_RATE = -50.0
CLOSEST = 1e-9
"""How near r may come to its ceiling, as a share of it."""


class Market(NamedTuple):
    """Households at one interest rate. Arrays are indexed `[a, z]`."""

    r: float
    households: bewley.Household
    policy: bewley.Policy
    demand: float
    """The demand for bonds, which is mean wealth."""


def at_rate(a: Array, income: Process, gamma: float, rho: float, theta: float, r: float) -> Market:
    w, no_noise = (a - a[0]) / (1 - theta), np.zeros((a.size, income.levels.size))
    problem = bewley.Problem(w, income.levels + r * a[0], income.rates, no_noise, gamma, rho, (1 - theta) * r)
    households, policy = bewley.solve_closely(problem)
    return Market(r, households, policy, float(a @ households.mass.sum(axis=1)))


def clear_market(
    a: Array, income: Process, gamma: float, rho: float, theta: float, near: float | None = None
) -> Market:
    """Return the market at the rate that clears it, to the last digits, or else at the one that came closest.

    The rate is below rho / (1 - theta), where saving would have no end, and below that at which the interest on
    a_min would take all of the lowest income.
    """
    market = functools.cache(functools.partial(at_rate, a, income, gamma, rho, theta))
    ceiling = min(rho / (1 - theta), income.levels[0] / -a[0])
    ratio, gap = (2.0, ceiling / 2) if near is None else (1.001, max(ceiling - near, CLOSEST * ceiling))
    too_high = market(ceiling - gap).demand > 0
    while math.isfinite(market(ceiling - gap).demand) and CLOSEST * ceiling < gap < -LOWEST_RATE:
        last, gap, ratio = gap, gap * ratio if too_high else gap / ratio, min(ratio**4, 4)
        if (market(ceiling - gap).demand * market(ceiling - last).demand) <= 0:
            ends = ceiling - last, ceiling - gap
            return market(brentq(lambda r: np.nan_to_num(market(r).demand), *ends, xtol=1e-15, disp=False))
    return market(ceiling - gap)


_TAX = policy_field("Tax on saving", "The share of saving that is taxed away, and of dissaving made up.", -0.9, 0.9)
WIDEST, LEFT_OUT = 300, 1e-7
"""A fitted grid spans at most so many times the borrowing limit, and has this share of households near its top."""
LEAST_STEP = 1e-4
"""On the finest grids, rounding would show in differences over a shorter step of theta."""
FEW_NODES = 4
"""Fewer nodes than this in debt get a warning. The default grid has 7."""
HEADLINES = {
    "reform_total": "the reform's total",
    "total": "the total",
    "r": "the interest rate",
    "risk_sharing": "risk sharing",
}
"""These statistics are checked on better grids with every assessment."""


@dataclass(frozen=True, kw_only=True)
class Huggett(Declared):
    """Huggett's economy has the income risk and preferences of `Endowment`, and bonds. Bad values raise InputError.

    theta: the share of saving that is taxed. theta_to: the end of a reform, if any. step: that of differences in theta.
    a_min, a_max: the range of wealth, in years of mean income. nodes, stretch: as in `Grid`.

    >>> import samaritan
    >>> float(samaritan.Huggett(a_min=-2).levels[0])
    -2.0
    """

    theta: float = declare(0.0, _TAX)
    theta_to: float | None = declare(None, reform_field(_TAX))
    delta: float = borrow(Endowment, "delta", low=0.01, too_low="and with no risk nobody trades bonds")
    switch_rate: float = borrow(Endowment, "switch_rate")
    rho: float = borrow(Endowment, "rho", default=0.02, slider=(0.01, 0.08, 0.001))
    gamma: float = borrow(Endowment, "gamma")
    a_min: float = declare(
        -1.0,
        Quantity(
            "Borrowing limit",
            "a̲",
            "The lowest wealth, in years of mean income.",
            -100,
            -0.01,
            slider=(-5, -0.25, 0.05),
            habit=positive_limit,
        ),
    )
    nodes: int = borrow(Scheme, "nodes", default=129, slider=(33, 1025, 32))
    a_max: float = declare(
        20.0, Quantity("Top of the grid", "ā", "The highest wealth on the grid.", 0.01, 1e4, slider=(2, 60, 1))
    )
    stretch: float = borrow(
        Scheme, "stretch", help="Crowds the nodes near the limit, as sinh(b x); 0 spaces them equally."
    )
    step: float = declare(1e-5, STEP)

    def __post_init__(self) -> None:
        validate(self)
        if self.levels[1] >= 0:
            message = "The grid needs a node between the borrowing limit and zero. Use more nodes or a lower a_max."
            raise InputError(message, "nodes", "a_max", "a_min", "stretch")

    @property
    def levels(self) -> Array:
        """The wealth at each node."""
        return self.a_min + stretched(self.nodes, self.a_max - self.a_min, self.stretch)


@dataclass(frozen=True, kw_only=True)
class HuggettStatistics(WelfareStatistics):
    r: float | None = statistic("Interest rate", "rate", "The rate at which the bond market clears.")
    r_derivative: float | None = statistic("Its derivative", "effect", "The rise in that rate per unit of θ.")
    at_limit: float | None = statistic("At the borrowing limit", "share", "Share that can borrow no more.")


@saved_as("welfare-huggett")
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HuggettAssessment(Assessment):
    """An assessment of the tax. Reshape an array over states to (nodes, 2) to index it `[a, z]`, low income first."""

    parameters: Huggett
    statistics: HuggettStatistics
    a: Array

    @property
    def wealth(self) -> Array:
        return self.a

    def columns(self) -> dict[str, Array]:
        incomes = two_incomes(self.parameters.delta, self.parameters.switch_rate).levels
        return self._columns_over({"wealth": self.a, "income": incomes})


class BondMarket:
    """Huggett's economy, as an Application."""

    pareto = np.ones(1)

    def __init__(self, p: Huggett, a: Array, accuracy: Accuracy) -> None:
        self.gamma, self.rho, self.accuracy = p.gamma, p.rho, accuracy
        self._a, self._income = a, two_incomes(p.delta, p.switch_rate)

    def steady_state(self, theta: float, near: SteadyState[Market] | None, progress: Progress) -> SteadyState[Market]:
        progress(0.0)
        market = clear_market(self._a, self._income, self.gamma, self.rho, theta, near.detail.r if near else None)
        found, generator = market.households, bewley.generator(self._income.rates, market.policy)
        return SteadyState(generator, found.consumption.ravel(), found.mass.ravel(), self._verify(market), market)

    def _verify(self, market: Market) -> Verdict:
        a, residual = self._a, market.households.residual
        if not residual < TOLERANCE or math.isnan(market.demand):
            return Verdict.of(
                "not_converged", f"at r = {market.r:.3%}, {stalled(residual)}. Try another grid.", residual
            )
        residual, caveats = max(residual, abs(market.demand / a[0])), crowded_top(a, market.households.mass, "a_max")
        if residual >= TOLERANCE:
            advice = "Raise a_max, or tighten a_min." if market.demand < 0 else "Use more nodes, or loosen a_min."
            if math.isclose(market.r * -a[0], self._income.levels[0], rel_tol=1e-6):
                advice = "At any higher rate, the interest on a_min would take all of the low income. Tighten a_min."
            message = (
                f"No interest rate clears the bond market on this grid: the search ended at r = {market.r:.3%}, where "
                f"mean wealth is {market.demand:.3g}. {advice}"
            )
            return Verdict.of("market_not_cleared", message, residual)
        if (in_debt := int((a < 0).sum())) < FEW_NODES:
            text = (
                f"Only {in_debt} nodes lie below zero wealth, so the figures are rough at best. Use more nodes, a "
                "lower a_max or a stretch."
            )
            caveats.append(Caveat("few_nodes_in_debt", text))
        reason = f"households optimise, and the bond market clears at r = {market.r:.3%}."
        return Verdict.of("equilibrium", reason, residual, caveats)


def _assess_on(a: Array, p: Huggett, criterion: Criterion, accuracy: Accuracy, progress: Progress) -> HuggettAssessment:
    found = assess(BondMarket(p, a, accuracy), p.theta, p.theta_to, criterion, progress)
    figures = found.figures
    if found.margin.sides:
        market, (below, above) = found.margin.at.detail, (side.detail.r for side in found.margin.sides)
        at_limit = float(market.households.mass[0].sum())
        figures |= {"r": market.r, "r_derivative": (above - below) / (2 * accuracy.step), "at_limit": at_limit}
    return HuggettAssessment(
        parameters=p, statistics=HuggettStatistics(**figures), a=a, seconds={}, **found.shared(criterion)
    )


class HuggettGrids(Refinement[HuggettAssessment]):
    """A first equilibrium, on a grid that spans any wealth, shows how far up the households reach."""

    cells, of_the_scheme = 32, ("error", "reform_error")

    def __init__(
        self,
        p: Huggett,
        criterion: Criterion,
        levels: int = 5,
        splits: Sequence[int] = (8, 16, 32, 64, 128, 256),
        wider: int = 0,
    ) -> None:
        self._p, self._criterion, self._accuracy, self.splits = (
            p,
            criterion,
            Accuracy(max(p.step, LEAST_STEP), levels),
            splits,
        )
        self._range = WIDEST * max(-p.a_min, 1)
        market = BondMarket(p, a := self._nodes(6), self._accuracy)
        pilots = [
            market.steady_state(theta, None, silent)
            for theta in {p.theta, p.theta if p.theta_to is None else p.theta_to}
        ]
        if all(each.verdict.is_solved for each in pilots):
            self._range = 1.5 * 2**wider * (max(quantile(a, each.mass, 1 - LEFT_OUT) for each in pilots) - p.a_min)

    def _nodes(self, split: int) -> Array:
        x = np.linspace(0, 1, self.cells * split + 1)
        return self._p.a_min + quadratic(x, self._range, bend_for(self._range, -self._p.a_min))

    def shape(self, split: int) -> tuple[int, ...]:
        return self.cells * split + 1, 2

    def solve(self, split: int, progress: Progress) -> HuggettAssessment:
        return _assess_on(self._nodes(split), self._p, self._criterion, self._accuracy, progress)


def converge_huggett(
    parameters: Huggett, criterion: Criterion, target: Target, *, progress: Progress = silent
) -> Converged:
    return converge_by(HuggettGrids(parameters, criterion), target, progress)


@tolerant
def assess_huggett(
    parameters: Huggett | None = None, criterion: Criterion | None = None, *, progress: Progress = silent
) -> HuggettAssessment:
    """Split the gain from a higher tax on saving under `criterion`, in consumption per person, year and unit of theta.

    A market that does not clear is reported in the verdict.

    >>> import samaritan
    >>> samaritan.assess_huggett(samaritan.Huggett(theta=0.1)).verdict.status
    'equilibrium'
    """
    p, criterion = or_default("parameters", Huggett, parameters), or_default("criterion", Criterion, criterion)
    started, found = clock(), _assess_on(p.levels, p, criterion, Accuracy(p.step), progress)
    # The check needs no close integration over dates, which is most of the work.
    return checked(found, lambda: HuggettGrids(p, criterion, levels=2, splits=(1, 2, 4, 8)), HEADLINES, started)
