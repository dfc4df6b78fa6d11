"""What every figure is built from: colours, panels, steady axes, and the mark on a non-equilibrium.

Figures are assembled as plain dicts, which is far quicker than plotly's validating classes.
"""

import math
import textwrap
from typing import Any

import numpy as np

from solver import Equilibrium
from solver.numerics.arrays import Array, Indices

Spec = dict[str, Any]
Scale = list[list[Any]]

HER, HIS = "#c8500a", "#0069b0"
"""Vermilion and blue, which stay apart for colour-blind readers. Her lines are solid and his dashed."""
HER_LINE: Spec = {"color": HER, "width": 3}
HIS_LINE: Spec = {"color": HIS, "width": 3, "dash": "9px,5px"}
INK, MUTED, RULE, ALERT = "#1c2430", "#5d6878", "#e4e7ec", "#a11d33"
HER_SCALE: Scale = [[0, "#fff7f0"], [0.35, "#fbc08e"], [0.7, HER], [1, "#5c2000"]]
HIS_SCALE: Scale = [[0, "#f2f8fd"], [0.35, "#9ccbee"], [0.7, HIS], [1, "#002c4d"]]
FAMILY = "#1f7a63"
FAMILY_SCALE: Scale = [[0, "#f4faf7"], [0.5, "#93cfb9"], [1, FAMILY]]
HER_WEALTH, HIS_WEALTH = "Her wealth, <i>w</i>", "His wealth, <i>w</i>′"
AT_STATE = "w = %{x:,.4~r}, w′ = %{y:,.4~r}<br>"
"""How a hover label on a map begins."""

TRUSTED = 2 / 3
"""Plots open on this share of the grid, because the reflecting top bends what lies near it."""
MAP_NODES = 121
"""Finer maps than this cost time to send and draw, and look no different."""


class Panels:
    """A figure of `count` panels, `columns` to a row, or all in one column on a narrow screen."""

    def __init__(self, count: int, columns: int, narrow: bool, gap: tuple[float, float] = (0.07, 0.13)) -> None:
        self.columns = 1 if narrow else min(columns, count)
        self.rows = math.ceil(count / self.columns)
        self._narrow = narrow
        self._gap = (gap[0], 0.3 / self.rows if narrow else gap[1])
        self.data: list[Spec] = []
        self.layout: Spec = {
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12 if narrow else 14, "color": INK},
            "margin": {"l": 64, "r": 22, "t": 58, "b": 48, "autoexpand": False},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
            "annotations": [],
            "shapes": [],
            **({"height": 104 + 330 * self.rows} if narrow else {}),
        }

    def domain(self, panel: int) -> tuple[list[float], list[float]]:
        row, column = divmod(panel, self.columns)
        return _slot(column, self.columns, self._gap[0]), _slot(self.rows - 1 - row, self.rows, self._gap[1])

    def axes(self, panel: int, title: str, x: Spec, y: Spec, *, shared: bool = False) -> None:
        """Give a panel its title and axes. `shared` axes zoom together, and only the outer ones are titled."""
        (x_name, y_name), (row, column) = _names(panel), divmod(panel, self.columns)
        across, up = self.domain(panel)
        x, y = {**x, "domain": across, "anchor": y_name}, {**y, "domain": up, "anchor": x_name}
        if shared and panel:
            x["matches"], y["matches"] = "x", "y"
        if shared and row < self.rows - 1 and not self._narrow:
            del x["title"]
        if shared and column > 0:
            del y["title"]
        self.layout["xaxis" + x_name[1:]], self.layout["yaxis" + y_name[1:]] = x, y
        self.title(panel, title)

    def title(self, panel: int, title: str) -> None:
        across, up = self.domain(panel)
        place = {"x": across[0], "y": up[1], "xanchor": "left", "yanchor": "bottom", "xref": "paper", "yref": "paper"}
        self.layout["annotations"].append({"text": f"<b>{title}</b>", "showarrow": False, "yshift": 2, **place})

    def add(self, panel: int, trace: Spec) -> None:
        x_name, y_name = _names(panel)
        self.data.append({"type": "scatter", "showlegend": False, **trace, "xaxis": x_name, "yaxis": y_name})

    def note(self, panel: int, text: str, x: float, y: float, **style: Any) -> None:
        """Write at (x, y), in shares of the panel unless `style` names other references."""
        x_name, y_name = _names(panel)
        place = {"x": x, "y": y, "xref": f"{x_name} domain", "yref": f"{y_name} domain"}
        self.layout["annotations"].append({"text": text, "showarrow": False, **place, **style})

    def guide(self, panel: int, x: tuple[float, float], y: tuple[float, float], colour: str = MUTED) -> None:
        """A thin dotted line between two points."""
        ends = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
        self.shape(panel, {"type": "line", "line": {"color": colour, "width": 1, "dash": "dot"}, **ends})

    def shape(self, panel: int, shape: Spec) -> None:
        x_name, y_name = _names(panel)
        self.layout["shapes"].append({**shape, "xref": x_name, "yref": y_name})

    def finish(self, equilibrium: Equilibrium, revision: str, *, marked: bool = True) -> Spec:
        """The figure. A reader's zoom is kept for as long as `revision` and the top of the grid are."""
        self.layout["uirevision"] = f"{revision} {reach(equilibrium)}"
        marked = marked and not equilibrium.verdict.is_equilibrium
        # The mark goes below the legend, which on a narrow screen may take a line for each entry.
        keys = sum(trace.get("showlegend", False) for trace in self.data)
        room = 29 * max((keys if self._narrow else min(keys, 1)) + marked - 1, 0)
        self.layout["margin"]["t"] += room
        if self._narrow:
            self.layout["height"] += room
        if marked:
            # Inside the figure, so that a saved picture cannot pass for an equilibrium.
            mark = "Candidate only: not an equilibrium" if equilibrium.verdict.is_solved else "Not converged"
            self.layout["annotations"].append({
                "text": f"<b>{mark}</b>", "name": "mark", "showarrow": False,
                "x": 1, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "bottom", "yshift": 27,
                "font": {"color": "white"}, "bgcolor": ALERT, "borderpad": 4,
            })  # fmt: skip
            self.layout["plot_bgcolor"] = "#fdf6f7"
        return {"data": self.data, "layout": self.layout}


def _slot(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [index * (size + gap), min(index * (size + gap) + size, 1.0)]


def _names(panel: int) -> tuple[str, str]:
    suffix = str(panel + 1) if panel else ""
    return f"x{suffix}", f"y{suffix}"


def axis(title: str, low: float, high: float, **extra: Any) -> Spec:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 14}},
        "range": [float(low), float(high)],
        "gridcolor": RULE,
        "zeroline": False,
        "showline": True,
        "linecolor": MUTED,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": MUTED,
        "tickfont": {"color": MUTED},
        "tickangle": 0,
        "ticklabeloverflow": "allow",
        "nticks": 6,
        **extra,
    }


def colour_bar(panels: Panels, panel: int, **extra: Any) -> Spec:
    """A slim key just right of a panel."""
    across, up = panels.domain(panel)
    place = {"x": across[1], "xpad": 5, "y": up[0], "yanchor": "bottom", "len": up[1] - up[0], "ypad": 0}
    return {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 12, "color": MUTED}, **place, **extra}


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"


def steady(needed: float, usual: float) -> float:
    """An axis limit that holds still as a slider moves: `usual`, doubled only as often as `needed` requires."""
    return usual * 2 ** math.ceil(math.log2(needed / usual)) if usual < needed < math.inf else usual


def reach(eq: Equilibrium) -> float:
    """The top of the grid, or on one that widens itself, a wealth that holds still as it does."""
    return eq.grid.reach(eq.parameters)


def window(eq: Equilibrium) -> float:
    return TRUSTED * reach(eq)


def within(eq: Equilibrium, edge: float) -> tuple[Indices, ...]:
    """The index of the part of `values[w, w']` where neither holds more than `edge`."""
    nodes = np.flatnonzero(eq.w <= edge)
    return np.ix_(nodes, nodes)


def solvent_node(eq: Equilibrium, wealth: float) -> int:
    """The node nearest to `wealth`, among those above zero."""
    return max(int(np.abs(eq.w - wealth).argmin()), 1)


def map_nodes(w: Array) -> Any:
    """The nodes to draw on a map. The first two always are, because consumption jumps between them."""
    return np.unique(np.r_[0, np.arange(1, w.size, math.ceil(w.size / MAP_NODES)), w.size - 1])


def as_map(values: Array, nodes: Any) -> Any:
    """`values[w, w']` at `nodes`, in plotly's order, and with no more digits than a screen can show."""
    return np.ascontiguousarray(values[np.ix_(nodes, nodes)].T, dtype=np.float32)


def nothing_to_draw(reason: str) -> Spec:
    panels = Panels(1, 1, narrow=False)
    panels.layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    panels.layout["margin"] = {"l": 8, "r": 8, "t": 8, "b": 8}
    panels.note(0, "<br>".join(textwrap.wrap(reason, 42)), 0.5, 0.5, font={"size": 15, "color": MUTED})
    return {"data": [], "layout": panels.layout}
