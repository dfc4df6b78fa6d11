"""Figures that play through time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.views.common.panels import Panels, packed
from dashboard.views.common.spec import INK, Spec, axis
from solver.numerics import Array

Moving = dict[int, Spec]
"""What changes in each trace, by the trace's index."""


def along(years: Any) -> Any:
    """A logarithmic scale that has room for year 0."""
    return np.log1p(years)


def log_years(last: float) -> Spec:
    ticks = np.array([0, 3, 10, 30, 100, 300, 1000])
    return axis("Years", 0, along(last), tickvals=along(ticks), ticktext=ticks.astype(str).tolist())


LOG_YEARS = log_years(1000)


def cursor(panels: Panels, panel: int, span: tuple[float, float]) -> int:
    """A vertical line, whose `x` the frames set."""
    return panels.add(
        panel, {"y": list(span), "mode": "lines", "line": {"color": INK, "width": 1}, "hoverinfo": "skip"}
    )


def animated(figure: Spec, years: Array, year: float, frame: Callable[[int], Moving], seconds: float) -> Spec:
    """The figure as it stands nearest to `year`, with a frame for each of `years`. They play in about `seconds`."""
    frames = [{trace: packed(change) for trace, change in frame(index).items()} for index in range(years.size)]
    now = int(np.abs(years - year).argmin())
    for trace, change in frames[now].items():
        figure["data"][trace] |= change
    figure["layout"]["meta"]["player"] = {"years": years.round(6).tolist(), "frame": now, "pace": seconds / years.size}
    kinds = [{"type": trace["type"]} for trace in figure["data"]]
    return figure | {
        "frames": [
            {"name": str(index), "traces": list(moving), "data": [kinds[trace] | moving[trace] for trace in moving]}
            for index, moving in enumerate(frames)
        ]
    }
