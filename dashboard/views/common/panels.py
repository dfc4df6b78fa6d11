"""Build a figure: its panels, its legend, the selected state, and the mark on a non-equilibrium.

Figures are assembled as plain dicts, which is far quicker than plotly's validating classes.
"""

import html
import math
import textwrap
from typing import Any

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.spec import ALERT, CAUTION, HER_WEALTH, HIS_WEALTH, INK, MUTED, Spec, axis
from dashboard.views.common.view import Subject

LEGEND_ROW = 22
"""A row of the legend is this many pixels high."""
Domain = tuple[list[float], list[float]]


class Panels:
    """This builds a figure of `count` panels, `columns` to a row, or all in one column on a narrow screen."""

    def __init__(
        self, subject: Subject[Any], count: int, columns: int, gap: tuple[float, float] = (0.07, 0.13)
    ) -> None:
        self._subject, narrow = subject, subject.narrow
        self.columns = 1 if narrow else min(columns, count)
        self.rows = math.ceil(count / self.columns)
        # Gaps hold text, so they shrink less than the figure does.
        self._gap = (gap[0] * 1100 / min(subject.width, 1300), 0.3 / self.rows if narrow else gap[1])
        self.places: dict[int, Domain] = {}
        self.data: list[Spec] = []
        self.layout: Spec = {
            "font": {"family": spec.FONT, "size": 12 if narrow else 14, "color": INK},
            "margin": {"l": 64, "r": 22, "t": 58, "b": 48, "autoexpand": False},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"}
            | {"tracegroupgap": 0},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
            "annotations": [],
            "shapes": [],
            "meta": {"maps": {}},
            **({"height": 104 + 330 * self.rows} if narrow else {}),
        }

    def domain(self, panel: int) -> Domain:
        row, column = divmod(panel, self.columns)
        regular = _slot(column, self.columns, self._gap[0]), _slot(self.rows - 1 - row, self.rows, self._gap[1])
        return regular if self._subject.narrow else self.places.get(panel, regular)

    def axes(self, panel: int, title: str, x: Spec, y: Spec, *, shared: bool = False) -> None:
        """Give a panel its title and axes. `shared` axes zoom together, and only the outer ones are titled."""
        (x_name, y_name), (row, column) = _names(panel), divmod(panel, self.columns)
        across, up = self.domain(panel)
        x, y = {**x, "domain": across, "anchor": y_name}, {**y, "domain": up, "anchor": x_name}
        x["nticks"] = min(x["nticks"], max(round((across[1] - across[0]) * (self._subject.width - 86) / 50), 3))
        if shared and panel:
            x["matches"], y["matches"] = "x", "y"
        if shared and row < self.rows - 1 and not self._subject.narrow:
            del x["title"]
        if shared and column > 0:
            del y["title"]
            y["showticklabels"] = False
        self.layout["xaxis" + x_name[1:]], self.layout["yaxis" + y_name[1:]] = x, y
        self.title(panel, title)

    def wealth_map(
        self, panel: int, title: str, span: tuple[float, float], incomes: str, *, shared: bool = False, **style: Any
    ) -> None:
        """Add axes of her wealth and his, on which a click selects a state. `incomes` is "low-high", say, or empty."""
        self.axes(panel, title, axis(HER_WEALTH, *span, **style), axis(HIS_WEALTH, *span, **style), shared=shared)
        levels = dict(zip(("y", "y_prime"), incomes.split("-"), strict=True)) if incomes else {}
        self.clickable(panel, {"x": "w", "y": "w_prime", "sets": levels})
        if state := self._subject.selected:
            here = incomes in ("", f"{state.y}-{state.y_prime}")
            for colour, width in (("white", 5), (INK, 2)):
                self.shape(panel, {
                    "type": "circle", "name": "selected", "xsizemode": "pixel", "ysizemode": "pixel",
                    "xanchor": state.w, "yanchor": state.w_prime, "x0": -7, "x1": 7, "y0": -7, "y1": 7,
                    "line": spec.solid(colour, width), "opacity": 1 if here else 0.3,
                })  # fmt: skip

    def clickable(self, panel: int, keys: Spec) -> None:
        """Tell the page which keys of the link a click's `x` and `y` go to, and what else it `sets`."""
        self.layout["meta"]["maps"]["".join(_names(panel))] = keys

    def title(self, panel: int, title: str) -> None:
        across, up = self.domain(panel)
        place = {"x": across[0], "y": up[1], "xanchor": "left", "yanchor": "bottom", "xref": "paper", "yref": "paper"}
        self.layout["annotations"].append({"text": f"<b>{title}</b>", "showarrow": False, "yshift": 2, **place})

    def add(self, panel: int, trace: Spec) -> int:
        """Add a trace, and return its index. Its key `hover` is a `hovertemplate` that omits the trace's name."""
        x_name, y_name = _names(panel)
        trace = {"type": "scatter", "showlegend": False, **packed(trace), "xaxis": x_name, "yaxis": y_name}
        if "hover" in trace:
            trace["hovertemplate"] = trace.pop("hover") + "<extra></extra>"
        self.data.append(trace)
        return len(self.data) - 1

    def markers(self, panel: int, x: Any, y: Any, marker: Spec, name: str = "", **extra: Any) -> None:
        """Add points, with an entry in the legend if they have a `name`, and a hover label if `extra` has one."""
        legend = {"name": name, "showlegend": True} if name else {}
        hover = {} if "hover" in extra else {"hoverinfo": "skip"}
        self.add(panel, {"x": x, "y": y, "mode": "markers", "marker": marker, **legend, **hover, **extra})

    def polygon(self, panel: int, x: Any, y: Any, colour: str, **extra: Any) -> None:
        """Fill the polygon that has these corners."""
        fill = {"mode": "none", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        self.add(panel, {"x": x, "y": y, **fill, **extra})

    def curve(self, panel: int, of: Subject[Any], x: Any, y: Any, line: Spec, name: str = "", **extra: Any) -> None:
        """Add a line, or a broad pale one if it is `of` the pinned scenario. A `name` gets one entry in the legend."""
        trace = {"x": x, "y": y, "mode": "lines", "name": name, "legendgroup": name, "line": line}
        if of is self._subject.pinned:
            self.add(panel, trace | spec.pale(line))
        else:
            listed = any(other["showlegend"] and other["name"] == name for other in self.data)
            self.add(panel, trace | {"showlegend": bool(name) and not listed} | extra)

    def key(self, name: str, **style: Any) -> None:
        """Add an entry to the legend, and nothing to the panels."""
        entry = {"name": name, "legendgroup": name, "showlegend": True}
        self.add(0, {"x": [None], "y": [None], "mode": "lines", **entry, **style})

    def note(self, panel: int, text: str, x: float, y: float, **style: Any) -> None:
        """Write at (x, y), in shares of the panel unless `style` names other references."""
        x_name, y_name = _names(panel)
        place = {"x": x, "y": y, "xref": f"{x_name} domain", "yref": f"{y_name} domain"}
        self.layout["annotations"].append({"text": text, "showarrow": False, **place, **style})

    def guide(self, panel: int, x: tuple[float, float], y: tuple[float, float], colour: str = MUTED) -> None:
        """Draw a thin dotted line between two points."""
        ends = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
        self.shape(panel, {"type": "line", "line": spec.dotted(colour, 1), **ends})

    def shade(self, panel: int, x: tuple[float, float], y: tuple[float, float], colour: str) -> None:
        """Fill a rectangle behind the traces."""
        ends = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
        self.shape(panel, {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below", **ends})

    def shape(self, panel: int, shape: Spec) -> None:
        x_name, y_name = _names(panel)
        self.layout["shapes"].append({**shape, "xref": x_name, "yref": y_name})

    def colour_bar(self, panel: int, **extra: Any) -> Spec:
        """Return the style of a slim colour bar just right of a panel."""
        across, up = self.domain(panel)
        place = {"x": across[1], "xpad": 5, "y": up[0], "yanchor": "bottom", "len": up[1] - up[0], "ypad": 0}
        return {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 12, "color": MUTED}, **place, **extra}

    def finish(self, revision: str, *, marked: bool = True, pinned_key: Spec | None = None) -> Spec:
        """Return the figure. A reader's zoom is kept for as long as `revision` and the top of the grid are.

        `pinned_key` is how the pinned scenario looks, if not as a pale line.
        """
        subject, pinned = self._subject, self._subject.pinned
        top = spec.reach(subject.result) if isinstance(subject.result, spec.OneAsset) else ""
        self.layout["uirevision"] = f"{revision} {top}"
        if pinned:
            name = textwrap.shorten(f"Pinned: {pinned.name}", 44, placeholder="…") if pinned.name else "Pinned"
            self.key(as_text(name), **(pinned_key or spec.pale({"color": INK})))
        # Inside the figure, so that a saved picture cannot pass for an equilibrium.
        mark = _verdict_mark(subject) if marked else ""
        rows = self._legend_rows()
        room = LEGEND_ROW * rows + 5 if mark else LEGEND_ROW * max(rows - 1, 0)
        self.layout["margin"]["t"] += room
        if subject.narrow:
            self.layout["height"] += room
        if mark:
            self.layout["annotations"].append({
                "text": f"<b>{mark}</b>", "name": "mark", "showarrow": False,
                "x": 1, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "bottom", "yshift": 27,
                "font": {"color": "white"}, "bgcolor": CAUTION if subject.result.verdict.is_doubtful else ALERT,
                "borderpad": 4,
            })  # fmt: skip
            self.layout["plot_bgcolor"] = "white" if subject.result.verdict.is_equilibrium else "#fdf6f7"
        return {"data": self.data, "layout": self.layout}

    def _legend_rows(self) -> int:
        """Count the rows of the legend, which plotly wraps at the width of the plotting area."""
        margin, letter = self.layout["margin"], 0.53 * self.layout["font"]["size"]
        room, rows, used = self._subject.width - margin["l"] - margin["r"], 0, math.inf
        for trace in (trace for trace in self.data if trace.get("showlegend")):
            width = 48 + letter * len(html.unescape(trace["name"]))
            rows, used = (rows + 1, width) if used + width > room else (rows, used + width)
        return rows


def _verdict_mark(subject: Subject[Any], prefix: str = "") -> str:
    """Say what is wrong with the scenario's result, or else with the pinned one's, if anything is."""
    verdict = subject.result.verdict
    if not verdict.is_equilibrium:
        return (prefix or "Candidate only: ") + "not an equilibrium" if verdict.is_solved else prefix + "Not converged"
    if verdict.is_doubtful:
        return prefix + "On this grid only"
    return _verdict_mark(subject.pinned, "Pinned: ") if subject.pinned else ""


def _slot(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [index * (size + gap), min(index * (size + gap) + size, 1.0)]


def _names(panel: int) -> tuple[str, str]:
    suffix = str(panel + 1) if panel else ""
    return f"x{suffix}", f"y{suffix}"


def packed(trace: Spec) -> Spec:
    """Make a trace's arrays contiguous, since the fast JSON writer takes no others."""
    return {key: np.ascontiguousarray(x) if isinstance(x, np.ndarray) else x for key, x in trace.items()}


def as_text(typed: str) -> str:
    """Escape what a person typed, so that plotly sees no tag, template or formula in it."""
    return html.escape(typed, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def nothing_to_draw(reason: str) -> Spec:
    note = {"text": "<br>".join(textwrap.wrap(reason, 42)), "showarrow": False, "xref": "paper", "yref": "paper"}
    layout = {
        "xaxis": {"visible": False}, "yaxis": {"visible": False}, "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"family": spec.FONT, "size": 15, "color": MUTED}, "annotations": [note | {"x": 0.5, "y": 0.5}],
    }  # fmt: skip
    return {"data": [], "layout": layout}
