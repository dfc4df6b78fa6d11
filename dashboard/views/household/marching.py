"""Show explicit steps backward in time, as they settle or, past the CFL limit, blow up."""

import dataclasses
from typing import Any

import numpy as np

from dashboard.views.common.animation import Moving, animated, cursor
from dashboard.views.common.options import YEAR
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import ALERT, INK, Spec, axis, plot_edge, round_up, solid
from dashboard.views.common.view import Arguments, Context, Subject, Table, View
from dashboard.views.household import lines, wealth_axis
from solver.core.verdict import TOLERANCE
from solver.household.solve import HouseholdSolution, march

OPTIONS = {"year": YEAR}
DECADES = (-8, 3)
VISIBLE = 3
"""A residual this many times its least is a sawtooth that shows, and does not yet fill the plot."""


def draw(subject: Subject[HouseholdSolution], year: float | None) -> Spec:
    """`subject.analysis` is a March."""
    found, path, panels = subject.result, subject.analysis, Panels(subject, 2, 2, gap=(0.09, 0))
    settled = path.residual[-1] < TOLERANCE
    top = plot_edge(found) if settled else found.w[-1]  # a sawtooth may start at the top of the grid
    most = round_up(path.consumption[0, found.w <= top].max(), found.parameters.income_scale + 0.04 * top) * 1.25
    panels.axes(0, "Consumption", wealth_axis(top), axis("Per year, <i>c</i>", 0, most))
    y = axis("Residual", *DECADES, type="log", exponentformat="power", dtick=2)
    panels.axes(1, "Error left in the equation", axis("Years marched back", 0, max(path.years[-1], 1e-9) * 1.02), y)
    styles = lines(found)
    moving = {
        level % len(styles): panels.add(0, {
            "x": found.w, "mode": "lines", "line": styles[level][1] | {"width": 2}, "name": styles[level][0],
            "showlegend": True, "hover": "%{y:,.4~r} at wealth %{x:,.4~r}",
        })
        for level in (0, -1)[: len(styles)]
    }  # fmt: skip
    line, residual = solid(INK if settled else ALERT), np.minimum(path.residual, 10.0 ** DECADES[1])
    panels.curve(1, subject, path.years, residual, line, hover="%{y:.1e} after %{x:.4~r} years")
    now = cursor(panels, 1, (10.0 ** DECADES[0], 10.0 ** DECADES[1]))
    shown = np.clip(np.nan_to_num(path.consumption), -most, 10 * most).astype(np.float32)

    def frame(index: int) -> Moving:
        changes: Moving = {trace: {"y": shown[index, :, level]} for level, trace in moving.items()}
        return changes | {now: {"x": np.full(2, path.years[index])}}

    growing = path.years[path.residual > np.maximum(VISIBLE * np.minimum.accumulate(path.residual), 1)]
    first = growing[0] if growing.size else path.years[-1]
    figure = panels.finish(f"marching {path.steps}", marked=False)
    return animated(figure, path.years, first if year is None else year, frame, seconds=6)


def explain(subject: Subject[HouseholdSolution], **_: Any) -> str:
    path, courant = subject.analysis, subject.result.scheme.courant
    text = (
        f"Marching improves a guess by steps back in time, each {courant:g} times the longest safe one, or CFL limit. "
    )
    if subject.result.scheme.method != "march":
        text = "The verdict below is the implicit method's, not this one's. " + text
    if path.residual[-1] < TOLERANCE:
        hint = "Under More, a step above 1 can break it."
        if courant > 1:
            hint = "The limit is a guarantee, so a little more may pass."
        return text + f"Discounting wears the error down, in {path.steps:,} steps. {hint}"
    if courant > 1:
        return text + (
            "A negative chance of staying turns each error over and enlarges it, so a sawtooth grows where the jumps "
            f"are likeliest. Marching was given up after {path.steps:,} steps."
        )
    return text + f"Even so this scheme is not stable here, and marching was given up after {path.steps:,} steps."


def table(subject: Subject[HouseholdSolution], **_: Any) -> Table:
    found, path = subject.result, subject.analysis
    years, w, y = np.ix_(path.years, found.w, found.parameters.process.levels)
    residual = path.residual[:, None, None]
    return {"years_back": years, "residual": residual, "w": w, "y": y, "consumption": path.consumption}


def _inputs(context: Context) -> Arguments:
    return {**context.arguments, "scheme": dataclasses.replace(context.arguments["scheme"], method="march")}


VIEW = View(
    "marching", "Marching and the CFL limit", draw, explain, table, OPTIONS, "Section S.1.3",
    analysis=march, inputs=_inputs, coarse=True,
)  # fmt: skip
