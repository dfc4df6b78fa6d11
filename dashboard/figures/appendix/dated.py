"""What the figures of the finite horizon share. Their `subject.extra` is the game with no last date."""

from typing import Any

import numpy as np

from dashboard.figures.spec import Spec, axis
from dashboard.figures.subject import Subject
from solver import Equilibrium
from solver.game.finite_horizon import FiniteHorizon

UNSOLVED = "The steps broke down before year 0, so there is nothing to show."


def endless(subject: Subject[FiniteHorizon]) -> Equilibrium | None:
    """Only an equilibrium is fit to compare with."""
    return subject.extra if subject.extra.verdict.is_equilibrium else None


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
