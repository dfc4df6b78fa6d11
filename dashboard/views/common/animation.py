"""Make figures that play through time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.views.common.panels import Panels, packed
from dashboard.views.common.spec import INK, Spec, axis, solid
from dashboard.views.common.view import Subject
from solver.numerics import Array

Moving = dict[int, Spec]
"""A frame holds what changes in each trace, by the trace's index."""


def log_time(years: Any) -> Any:
    """Place years on a logarithmic scale that has room for year 0."""
    return np.log1p(years)


def log_years(last: float = 1000) -> Spec:
    ticks = np.array([0, 3, 10, 30, 100, 300, 1000])
    return axis("Years", 0, log_time(last), tickvals=log_time(ticks), ticktext=ticks.astype(str).tolist())


def add_over_time(panels: Panels, of: Subject[Any], values: Array, line: Spec, name: str, style: str = ".1%") -> None:
    """Draw `values` against `of.analysis.years` in the second panel, whose axis is `log_years`."""
    years, hover = of.analysis.years, f"%{{y:{style}}} in year %{{customdata}}"
    panels.curve(1, of, log_time(years), values, line, name, customdata=years, hover=hover)


def cursor(panels: Panels, panel: int, span: tuple[float, float]) -> int:
    """Add a vertical line, whose `x` the frames set, and return the index of its trace."""
    return panels.add(panel, {"y": list(span), "mode": "lines", "line": solid(INK, 1), "hoverinfo": "skip"})


def animated(figure: Spec, years: Array, year: float, frame: Callable[[int], Moving], seconds: float) -> Spec:
    """Give the figure a frame for each of `years`, and show that nearest to `year`. They play in about `seconds`."""
    frames = [{trace: packed(change) for trace, change in frame(index).items()} for index in range(years.size)]
    now = int(np.abs(years - year).argmin())
    for trace, change in frames[now].items():
        figure["data"][trace] |= change
    figure["layout"]["meta"]["player"] = {"years": years.round(6).tolist(), "frame": now, "pace": seconds / years.size}
    kinds = [{"type": trace["type"]} for trace in figure["data"]]
    figure["frames"] = [
        {"name": str(index), "traces": list(moving), "data": [kinds[trace] | moving[trace] for trace in moving]}
        for index, moving in enumerate(frames)
    ]
    return figure
