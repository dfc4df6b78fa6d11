"""The views of the game's variants. This module holds what those of the finite horizon share."""

from typing import Any

import numpy as np

from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Arguments, Context, Subject
from solver import Equilibrium
from solver.game.variants.finite_horizon import FiniteHorizon

UNSOLVED = "The steps broke down before year 0, so there is nothing to show."


def with_no_last_date(context: Context) -> Arguments:
    """Give the arguments of `solve` for the game that these views compare with, which is their analysis."""
    return {name: context.arguments[name] for name in ("parameters", "grid")}


def endless(subject: Subject[FiniteHorizon]) -> Equilibrium | None:
    """Only an equilibrium is fit to compare with."""
    return subject.analysis if subject.analysis.verdict.is_equilibrium else None


def is_varying(found: FiniteHorizon) -> bool:
    return bool(found.lifetime.profile or found.lifetime.profile_prime)


def endless_label(found: FiniteHorizon) -> str:
    return "With no last date" + ", and no change in incomes" * is_varying(found)


def dotted(line: Spec) -> Spec:
    return {"color": line["color"], "width": 1.5, "dash": "dot"}


def years_axis(found: FiniteHorizon) -> Spec:
    return axis("Year", 0, found.lifetime.horizon * 1.01)


def log_axis(title: str, low: float, high: float) -> Spec:
    ticks: Any = np.outer(10.0 ** np.arange(-6, 14), [1, 2, 5] if high < 200 * low else [1]).ravel()
    return axis(title, np.log10(low), np.log10(high), type="log", tickvals=ticks, tickformat=",~r")
