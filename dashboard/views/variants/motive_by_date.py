"""The largest transfer motive at each date. The equilibrium holds only if it stays below zero."""

import numpy as np

from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import ALERT, INK, LINES, Spec, axis, tint
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.variants import UNSOLVED, dotted, endless_label, with_no_last_date, years_axis
from solver import solve
from solver.game.variants.finite_horizon import FiniteHorizon


def draw(subject: Subject[FiniteHorizon]) -> Spec:
    found, panels = subject.result, Panels(subject, 1, 1)
    motives = np.clip([found.her.motive, found.his.motive], -10, 10)
    low, high = min(1.08 * motives.min(), -0.1), max(1.2 * motives.max(), -0.15 * motives.min())
    y = axis("<i>v</i><sub>w′</sub> / <i>v</i><sub>w</sub> − 1", low, high)
    panels.axes(0, "Largest transfer motive, over all wealth and incomes", years_axis(found), y)
    shade = {"type": "rect", "fillcolor": tint(ALERT, 0.08), "line": {"width": 0}, "layer": "below"}
    panels.shape(0, shade | {"x0": 0, "x1": 1.01 * found.lifetime.horizon, "y0": 0, "y1": high})
    panels.note(0, "Here someone would give without waiting", 0.01, 0.99, font={"color": ALERT, "size": 12})
    for name, motive, line in zip(("Hers", "His"), motives, LINES, strict=True):
        hover = "%{y:.3f} from year %{x}<extra></extra>"
        panels.curve(0, subject, found.dates, motive, line | {"shape": "hv"}, name, hovertemplate=hover)
    if subject.analysis.verdict.is_solved:
        level = [subject.analysis.largest_motive] * 2
        panels.curve(
            0, subject, [0, found.dates[-1]], level, dotted({"color": INK}), endless_label(found), hoverinfo="skip"
        )
    return panels.finish(f"dated motives {found.lifetime.horizon}")


def explain(subject: Subject[FiniteHorizon]) -> str:
    return (
        "The motive is what a unit of the other's wealth is worth to a player, over a unit of their own, less 1. It is "
        "checked at every time step, away from the top of the grid; each stair is the largest between two stored dates."
    )


def table(subject: Subject[FiniteHorizon]) -> Table:
    return {
        "year": subject.result.dates,
        "her_motive": subject.result.her.motive,
        "his_motive": subject.result.his.motive,
    }


VIEW = View(
    "motive",
    "Transfer motive",
    draw,
    explain,
    table,
    paper="Section S.3.2",
    analysis=solve,
    inputs=with_no_last_date,
    unsolved=UNSOLVED,
)
