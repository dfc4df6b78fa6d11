"""One statistic against one or two parameters, with a mark on each point that is not plainly the paper's.

Every model has this view. `dashboard.inputs.sweeps` plans the points.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.options import Choice, Number, Options, RangeEnd
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Subject, Table, View
from solver.core.declaration import Quantity
from solver.core.statistics import Meaning
from solver.numerics import Array
from solver.summary import Summary

NAME = "sweep"
AXES = ("across", "against")
"""The options that name the parameters to vary."""
MOST_POINTS = 41
FLAWS = {
    "no_equilibrium": ("No equilibrium", "x-thin-open", spec.ALERT),
    "not_converged": ("Not converged", "circle-open", spec.ALERT),
    "failed": ("The solver failed", "square-open", spec.ALERT),
    "undefined": ("Solved, but this is undefined", "diamond-open", spec.MUTED),
    "invalid": ("Values that do not go together", "line-ew-open", spec.MUTED),
}


class Point(NamedTuple):
    """One combination of the varied fields. `values` has every field's value, unless they do not go together."""

    at: dict[str, float]
    values: Mapping[str, Any] | None
    found: Summary | None = None
    problem: str = ""
    """Why nothing was found."""

    @property
    def status(self) -> str:
        """The verdict's status, or else "invalid", "failed" or "not_computed"."""
        if self.found:
            return self.found.verdict.status
        return "invalid" if self.values is None else "failed" if self.problem else "not_computed"


class Sweep(NamedTuple):
    """The values that each varied field takes, and a point for each combination, with the last axis varying fastest."""

    axes: dict[str, tuple[float, ...]]
    points: list[Point]
    start: Mapping[str, Any]
    """The value of each field in the scenario that is varied."""
    fields: Mapping[str, Quantity]
    meanings: Mapping[str, Meaning]
    listed: list[str]
    """The fields that have a column in the table."""
    nouns: tuple[str, str]
    """The model's words for one verified result, and for several."""

    @property
    def done(self) -> int:
        return sum(point.status != "not_computed" for point in self.points)

    def columns(self) -> dict[str, list[Any]]:
        """Make one row a point, under the names that `--json` uses."""
        values, found = [point.values or point.at for point in self.points], [point.found for point in self.points]
        columns: dict[str, list[Any]] = {
            **{name: [each.get(name) for each in values] for name in self.listed},
            "status": [point.status for point in self.points],
            **{name: [each and each.statistics[name] for each in found] for name in self.meanings},
            "residual": [each and each.verdict.residual for each in found],
            "message": [point.found.verdict.message if point.found else point.problem for point in self.points],
            "warnings": [" ".join(each.verdict.warnings) if each else "" for each in found],
        }
        if "gifts" in self.start:
            # A family's assessment has a statistic that is called "gifts".
            columns["gift_rule" if "gifts" in self.meanings else "gifts"] = [each.get("gifts") for each in values]
            columns["kind"] = [each.kind if each and each.verdict.is_equilibrium else None for each in found]
        for name in self.meanings if any(each and each.first_century for each in found) else ():
            columns[f"first_century_{name}"] = [each and each.first_century.get(name) for each in found]
        return columns


def view_of(fields: Mapping[str, Quantity], meanings: Mapping[str, Meaning], across: str, statistic: str) -> View:
    """Declare the sweep of a model with those fields and statistics. It opens on `statistic` against `across`."""
    names = {name: f"{each.label}, {each.symbol}".removesuffix(", ") for name, each in fields.items()}
    options: Options = {"statistic": Choice("Plot", {name: each.label for name, each in meanings.items()}, statistic)}
    choices = Choice("Vary", names, across), Choice("And", {"none": "Nothing else"} | names, "none")
    for key, choice, points in zip(AXES, choices, (21, 9), strict=True):
        when = {key: tuple(names)}
        options |= {
            key: choice,
            f"{key}_from": RangeEnd("from", None, 0, 1, of=key, end=0, fields=fields, when=when),
            f"{key}_to": RangeEnd("to", None, 0, 1, of=key, end=1, fields=fields, when=when),
            f"{key}_points": Number("points", points, 2, MOST_POINTS, whole=True, when=when),
        }
    return View(NAME, "Sweep", draw, explain, table, options, compares=True)


def draw(subject: Subject, statistic: str, **_: Any) -> Spec:
    """`subject.analysis` is a Sweep, which may be incomplete."""
    sweep, panels = subject.analysis, Panels(subject, 1, 1)
    style = {"share": ".3~%", "rate": ".3~%", "ratio": ".3~f"}.get(sweep.meanings[statistic].kind, ",.4~r")
    (_add_line if len(sweep.axes) == 1 else _add_map)(panels, subject, statistic, style)
    panels.clickable(0, {**dict(zip("xy", sweep.axes, strict=False)), "snaps": list(sweep.axes.values())})
    key = comparison.KEY if len(sweep.axes) > 1 else None
    return panels.finish(f"sweep {statistic} {hash(tuple(sweep.axes.values()))}", marked=False, pinned_key=key)


def explain(subject: Subject, statistic: str, **_: Any) -> str:
    sweep, meaning = subject.analysis, subject.analysis.meanings[statistic]
    text, values = (
        f"{meaning.help} Every other setting is as the controls have it, the grid included.",
        _values(sweep, statistic),
    )
    if np.isfinite(values).any():
        low, high = (meaning.show(end(values)) for end in (np.nanmin, np.nanmax))
        text += f" Across the {sweep.nouns[1]} it runs from {low} to {high}."
    statuses = np.array([point.status for point in sweep.points])
    if absent := np.count_nonzero(statuses == "no_equilibrium"):
        points = "points" if sweep.done == statuses.size else "points solved"
        text += f" At {absent} of the {sweep.done} {points} there is no equilibrium."
    early, instead = _kinds(sweep, statistic)
    if early.any():
        text += f" At {early.sum()} the rich sometimes give early."
    if instead.any():
        text += f" At {instead.sum()} there is no long run, and the value is that of a family's first 100 years."
    if undefined := np.count_nonzero((statuses == "equilibrium") & np.isnan(values)):
        text += f" At {undefined} the statistic is undefined."
    if warned := sum(bool(point.found.verdict.warnings) for point in sweep.points if point.status == "equilibrium"):
        text += f" A warning comes with {warned} of the {sweep.nouns[1]}."
    return text + " Click a point to go there." + comparison.HOW_TO_READ * bool(subject.pinned and len(sweep.axes) > 1)


def table(subject: Subject, **_: Any) -> Table:
    return subject.analysis.columns()


def _values(sweep: Sweep, statistic: str) -> Array:
    """NaN at every point but the equilibria."""
    found = [each.found if each.status == "equilibrium" else None for each in sweep.points]
    return np.array([each and (each.first_century or each.statistics)[statistic] for each in found], dtype=float)


def _kinds(sweep: Sweep, statistic: str) -> tuple[Any, Any]:
    """Which points are equilibria with early gifts, and at which the first 100 years stand in for the long run."""
    found = [each.found if each.status == "equilibrium" else None for each in sweep.points]
    early = np.array([bool(each and each.kind == "early_gifts") for each in found])
    instead = np.array([bool(each and each.first_century and each.statistics[statistic] is None) for each in found])
    return early, instead & np.isfinite(_values(sweep, statistic))


def _add_kinds(panels: Panels, sweep: Sweep, statistic: str, x: Array, y: Array) -> None:
    """A white dot marks an equilibrium with early gifts, and a square frames a value of the first 100 years."""
    early = {"color": "white", "size": 5, "line": {"color": spec.FAMILY, "width": 1}}
    instead = {"symbol": "square-open", "color": spec.INK, "size": 12, "line": {"width": 1}}
    names = "With early gifts", "First 100 years: no long run"
    for marked, marker, name in zip(_kinds(sweep, statistic), (early, instead), names, strict=True):
        if marked.any():
            trace = {"x": x[marked], "y": y[marked], "mode": "markers", "marker": marker, "name": name}
            panels.add(0, trace | {"showlegend": True, "hoverinfo": "skip"})


def _axis(sweep: Sweep, name: str) -> Spec:
    quantity, values = sweep.fields[name], sweep.axes[name]
    pad = (np.ptp(values) / (len(values) - 1) if len(values) > 1 else abs(values[0]) or 1) / 2
    ticks = ".3~%" if quantity.kind == "percent" else "~g"
    return axis(
        f"{quantity.label}, {quantity.symbol}".removesuffix(", "),
        min(values) - pad,
        max(values) + pad,
        tickformat=ticks,
        nticks=11,
    )


def _add_line(panels: Panels, subject: Subject, statistic: str, style: str) -> None:
    ((name, x),), meaning = subject.analysis.axes.items(), subject.analysis.meanings[statistic]
    known = np.nan_to_num([_values(of.analysis, statistic) for of in subject.both])
    usual = {"share": 0.0125, "wealth": subject.analysis.start.get("w_max", 0) / 16, "ratio": 0.2}.get(meaning.kind)
    top, depth = (spec.steady(1.05 * end, usual or 2**-30) for end in (known.max(), -known.min()))
    bottom = -depth if known.min() < 0 else 0
    margin = 0.05 * (top - bottom)
    panels.axes(0, meaning.label, _axis(subject.analysis, name), axis("", bottom - margin, top, tickformat=style))
    for of in subject.both:
        panels.curve(
            0, of, x, _values(of.analysis, statistic), {"color": spec.FAMILY, "width": 2.5},
            of.analysis.nouns[0].title(), mode="lines+markers", marker={"size": 9},
            hovertemplate=f"%{{y:{style}}} at %{{x}}<extra></extra>",
        )  # fmt: skip
    _add_kinds(panels, subject.analysis, statistic, np.array(x), _values(subject.analysis, statistic))
    places = [(point.at[name], bottom - margin / 2) for point in subject.analysis.points]
    _add_flaws(panels, subject.analysis, statistic, places)
    now, dotted = [subject.analysis.start[name]] * 2, {"color": spec.INK, "width": 1, "dash": "dot"}
    panels.curve(0, subject, now, [bottom - top, top], dotted, "Now", hoverinfo="skip")


def _add_map(panels: Panels, subject: Subject, statistic: str, style: str) -> None:
    (across, x), (up, y) = subject.analysis.axes.items()
    values, title = _values(subject.analysis, statistic), subject.analysis.meanings[statistic].label
    colours: Spec = {"colorscale": [[0, "#dcefe7"], *spec.FAMILY_SCALE[1:]]}
    if subject.pinned:
        values, title = (
            values - _values(subject.pinned.analysis, statistic),
            f"{title}: change from the pinned scenario",
        )
        colours = {"colorscale": comparison.SCALE, "zmid": 0}
    panels.layout["margin"]["r"] += 44
    panels.axes(
        0,
        title,
        _axis(subject.analysis, across) | {"showgrid": False},
        _axis(subject.analysis, up) | {"showgrid": False},
    )
    panels.add(0, {
        "type": "heatmap", "x": x, "y": y, "z": values.reshape(len(x), len(y)).T, **colours, "xgap": 1, "ygap": 1,
        "colorbar": panels.colour_bar(0, tickformat=style), "showscale": bool(np.isfinite(values).any()),
        "hoverongaps": False, "hovertemplate": f"%{{z:{style}}} at (%{{x}}, %{{y}})<extra></extra>",
    })  # fmt: skip
    places = [(point.at[across], point.at[up]) for point in subject.analysis.points]
    _add_kinds(panels, subject.analysis, statistic, *np.transpose(places))
    _add_flaws(panels, subject.analysis, statistic, places)
    panels.add(0, {
        "x": [subject.analysis.start[across]], "y": [subject.analysis.start[up]], "mode": "markers", "name": "Now",
        "showlegend": True, "marker": {"color": spec.INK, "size": 13, "line": {"color": "white", "width": 2}},
        "hoverinfo": "skip",
    })  # fmt: skip


def _add_flaws(panels: Panels, sweep: Sweep, statistic: str, places: list[tuple[float, float]]) -> None:
    statuses = np.array([point.status for point in sweep.points])
    statuses[(statuses == "equilibrium") & np.isnan(_values(sweep, statistic))] = "undefined"
    for status, (name, symbol, colour) in FLAWS.items():
        if flawed := [place for place, found in zip(places, statuses, strict=True) if found == status]:
            x, y = np.transpose(flawed)
            marker = {"symbol": symbol, "color": colour, "size": 7, "line": {"width": 1.5}}
            panels.add(0, {"x": x, "y": y, "mode": "markers", "marker": marker, "name": name, "showlegend": True}
                       | {"hovertemplate": f"{name}<extra></extra>"})  # fmt: skip
