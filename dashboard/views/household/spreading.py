"""Show how households that start alike spread out: the forward equation."""

from typing import Any

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.animation import Moving, add_over_time, animated, cursor, log_time, log_years
from dashboard.views.common.incomes import level_of
from dashboard.views.common.options import YEAR, Number, Options
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import FAMILY, HER, INK, MUTED, Spec, axis, round_up, solid, tint
from dashboard.views.common.view import Arguments, Context, Subject, Table, View
from dashboard.views.household import END, UNSOLVED, solved_implicitly, wealth_axis
from dashboard.views.household.law import extent
from solver.core.income import MOST_WEALTH
from solver.core.statistics import amount
from solver.household.solve import HouseholdSolution, spread
from solver.numerics.grids import cell_widths

OPTIONS: Options = {"w": Number("Starting wealth", 600, 0, MOST_WEALTH), "income": END, "year": YEAR}
FIRST_SHOWN = 15


def draw(subject: Subject[HouseholdSolution], w: float, income: str, year: float | None) -> Spec:
    """`subject.analysis` is a Spread."""
    found, path, panels = subject.result, subject.analysis, Panels(subject, 2, 2, gap=(0.09, 0))
    if not path.years.size:
        return nothing_to_draw(UNSOLVED)
    panels.layout["margin"]["l"] += 14
    edge, nodes = min(round_up(1.5 * w, extent(found)), found.w[-1]), spec.map_nodes(found.w, 1000)[1:]
    density, ergodic = (path.mass / cell_widths(found.w))[:, nodes].astype(np.float32), found.ergodic
    y = axis("Density", 0, round_up(1.05 * density[path.years >= 8].max(), 4 / edge), exponentformat="power")
    panels.axes(0, "Among those with wealth", wealth_axis(edge), y)
    panels.axes(1, "Shares over time", log_years(), spec.share_axis("Share of households"))
    density_trace = panels.add(0, {
        "x": found.w[nodes], "mode": "lines", "line": spec.solid(FAMILY), "fill": "tozeroy",
        "fillcolor": tint(FAMILY, 0.15), "hover": "%{y:.3~r} at wealth %{x:,.4~r}",
    })  # fmt: skip
    if ergodic is not None:
        settled = (ergodic.sum(axis=1) / cell_widths(found.w))[nodes]
        panels.curve(0, subject, found.w[nodes], settled, spec.dotted(INK, 1), "Long run", hoverinfo="skip")
    add_over_time(panels, subject, path.mass[:, 0], solid(HER), "Broke")
    if ergodic is not None:
        distance = np.abs(path.mass - ergodic.sum(axis=1)).sum(axis=1) / 2
        add_over_time(panels, subject, distance, solid(MUTED, 1.5), "Not yet as in the long run")
    now = cursor(panels, 1, (0, 1))

    def frame(index: int) -> Moving:
        return {density_trace: {"y": density[index]}, now: {"x": np.full(2, log_time(path.years[index]))}}

    figure = panels.finish(f"household spreading {edge}", marked=False)
    return animated(figure, path.years, FIRST_SHOWN if year is None else year, frame, seconds=8)


def explain(subject: Subject[HouseholdSolution], w: float, income: str, **_: Any) -> str:
    return (
        f"Every household starts with a wealth of {amount(min(w, subject.result.w[-1]))}, on the {income}est income. "
        "The same jump rates that carry values backward in time carry this mass forward, and none of it is lost."
    )


def table(subject: Subject[HouseholdSolution], **_: Any) -> Table:
    return {"year": subject.analysis.years[:, np.newaxis], "w": subject.result.w, "mass": subject.analysis.mass}


def _inputs(context: Context) -> Arguments:
    return {**solved_implicitly(context), "w": context.chosen["w"], "level": level_of(context.chosen["income"])}


VIEW = View("spreading", "Spreading", draw, explain, table, OPTIONS, "Section S.1.8", analysis=spread, inputs=_inputs)
