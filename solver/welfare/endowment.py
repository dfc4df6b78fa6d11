"""Social transfers where no one can save (Dávila and Schaab 2022, section 1): c = z + theta (1 - z)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.core.declaration import Declared, borrow, declare, or_default, validate
from solver.core.fields import Quantity
from solver.core.income import SWITCH_RATE, Process
from solver.core.storage import saved_as
from solver.core.verdict import Verdict
from solver.household.parameters import HouseholdParameters
from solver.numerics import Array
from solver.numerics.clock import clock
from solver.numerics.errors import tolerant
from solver.numerics.progress import Progress, silent
from solver.welfare.assessment import (
    Accuracy,
    Assessment,
    Criterion,
    SteadyState,
    WelfareStatistics,
    assess,
    policy_field,
    reform_field,
)

_TRANSFERS = policy_field("Transfers", "The share of the gap to the mean endowment that is closed.", 0, 1)
_EXACT = Verdict.of("solved", "with no markets, everyone consumes their endowment and transfer.", 0.0)


@dataclass(frozen=True, kw_only=True)
class Endowment(Declared):
    """The endowment z switches between 1 - `delta` and 1 + `delta`. Bad values raise InputError.

    theta: the share of the gap to the mean that transfers close. theta_to: the end of a discrete reform, if any.
    switch_rate, rho: the yearly rates of switching and of discount. gamma: relative risk aversion.

    >>> import samaritan
    >>> samaritan.assess_endowment(samaritan.Endowment(theta=0.5)).economy.consumption.round(2).tolist()
    [0.9, 1.1]
    """

    theta: float = declare(0.0, _TRANSFERS)
    theta_to: float | None = declare(None, reform_field(_TRANSFERS))
    delta: float = declare(
        0.2,
        Quantity(
            "Income risk",
            "δ",
            "Income is 1 - δ or 1 + δ.",
            low=0,
            high=0.95,
            slider=(0.01, 0.8, 0.01),
            kind="fraction",
        ),
    )
    switch_rate: float = declare(1 / 3, SWITCH_RATE)
    rho: float = borrow(HouseholdParameters, "rho", default=0.05, slider=(0.01, 0.2, 0.001))
    gamma: float = borrow(HouseholdParameters, "gamma")

    def __post_init__(self) -> None:
        validate(self)


def two_incomes(delta: float, switch_rate: float) -> Process:
    return Process(np.array([1 - delta, 1 + delta]), switch_rate * (1 - np.eye(2)))


@saved_as("welfare-endowment")
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EndowmentAssessment(Assessment):
    """An assessment of transfers. Its two states are the low endowment and the high."""

    parameters: Endowment

    def columns(self) -> dict[str, Array]:
        return self._columns_over({"income": two_incomes(self.parameters.delta, self.parameters.switch_rate).levels})


class HandToMouth:
    """The endowment economy. Consumption is linear in theta, so the step is long, which leaves the least rounding."""

    accuracy, pareto = Accuracy(step=2**-7, points=17), np.ones(1)

    def __init__(self, p: Endowment) -> None:
        self.gamma, self.rho, self._income = p.gamma, p.rho, two_incomes(p.delta, p.switch_rate)

    def steady_state(self, theta: float, near: SteadyState[None] | None, progress: Progress) -> SteadyState[None]:
        z = self._income.levels
        return SteadyState(sparse.csr_array(self._income.generator), z + theta * (1 - z), np.full(2, 0.5), _EXACT, None)


@tolerant
def assess_endowment(
    parameters: Endowment | None = None, criterion: Criterion | None = None, *, progress: Progress = silent
) -> EndowmentAssessment:
    """Split the gain from larger transfers under `criterion`, in consumption per person, year and unit of theta.

    >>> import samaritan
    >>> round(samaritan.assess_endowment(samaritan.Endowment(delta=0.2)).statistics.total, 4)
    0.0769
    """
    p, criterion = or_default("parameters", Endowment, parameters), or_default("criterion", Criterion, criterion)
    started = clock()
    found = assess(HandToMouth(p), p.theta, p.theta_to, criterion, progress)
    return EndowmentAssessment(
        parameters=p,
        statistics=WelfareStatistics(**found.figures),
        seconds={"total": clock() - started},
        **found.shared(criterion),
    )
