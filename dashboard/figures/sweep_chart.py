"""One statistic against one or two parameters, with a mark on each point that is not plainly the paper's."""

from typing import Any

import numpy as np

from dashboard.figures import difference, spec
from dashboard.figures.options import Choice, Chosen, Number, Options, RangeEnd
from dashboard.figures.panels import Panels
from dashboard.figures.spec import Spec, axis
from dashboard.figures.subject import Subject
from dashboard.scenario import FIELDS, GENEROSITY, PARAMETERS
from dashboard.spreadsheet import Table
from dashboard.sweep import SWEPT, Sweep, evenly
from solver.game.statistics import MEANINGS
from solver.numerics.arrays import Array

NAMES = {
    name: f"{FIELDS[name].label}, {FIELDS[name].symbol}" for name in (*PARAMETERS, *GENEROSITY, "nodes", "gift_speed")
}
MOST_POINTS = 41
FLAWS = {
    "no_equilibrium": ("No equilibrium", "x-thin-open", spec.ALERT),
    "not_converged": ("Not converged", "circle-open", spec.ALERT),
    "failed": ("The solver failed", "square-open", spec.ALERT),
    "undefined": ("An equilibrium, but this is undefined", "diamond-open", spec.MUTED),
    "invalid": ("Values that do not go together", "line-ew-open", spec.MUTED),
}


def _axis_options(key: str, choice: Choice, points: int) -> Options:
    when = {key: tuple(NAMES)}
    return {
        key: choice,
        f"{key}_from": RangeEnd("from", None, 0, 1, of=key, end=0, when=when),
        f"{key}_to": RangeEnd("to", None, 0, 1, of=key, end=1, when=when),
        f"{key}_points": Number("points", points, 2, MOST_POINTS, whole=True, when=when),
    }


OPTIONS: Options = {
    "statistic": Choice("Plot", {name: meaning.label for name, meaning in MEANINGS.items()}, "she_gives"),
    **_axis_options("across", Choice("Vary", NAMES, "alpha"), 21),
    **_axis_options("against", Choice("And", {"none": "Nothing else"} | NAMES, "none"), 9),
}


def axes_of(chosen: Chosen) -> list[tuple[str, tuple[float, ...]]]:
    return [
        (chosen[key], evenly(chosen[key], chosen[f"{key}_from"], chosen[f"{key}_to"], chosen[f"{key}_points"]))
        for key in ("across", "against")
        if chosen[key] != "none"
    ]


def draw(subject: Subject, statistic: str, **_: Any) -> Spec:
    """`subject.extra` is a Sweep, which may be incomplete."""
    sweep, panels = subject.extra, Panels(subject, 1, 1)
    style = {"share": ".3~%", "wealth": ",.4~r", "ratio": ".3~f"}[MEANINGS[statistic].kind]
    (_add_line if len(sweep.axes) == 1 else _add_map)(panels, subject, statistic, style)
    panels.clickable(0, {**dict(zip("xy", sweep.axes, strict=False)), "snaps": list(sweep.axes.values())})
    key = difference.KEY if len(sweep.axes) > 1 else None
    return panels.finish(f"sweep {statistic} {hash(tuple(sweep.axes.values()))}", marked=False, pinned_key=key)


def explain(subject: Subject, statistic: str, **_: Any) -> str:
    sweep, meaning = subject.extra, MEANINGS[statistic]
    text, values = (
        f"{meaning.help} Every other setting is as the controls have it, the grid included.",
        _values(sweep, statistic),
    )
    if np.isfinite(values).any():
        low, high = (meaning.show(end(values)) for end in (np.nanmin, np.nanmax))
        text += f" Across the equilibria it runs from {low} to {high}."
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
        text += f" A warning comes with {warned} of the equilibria."
    return text + " Click a point to go there." + difference.HOW_TO_READ * bool(subject.pinned and len(sweep.axes) > 1)


def table(subject: Subject, **_: Any) -> Table:
    return subject.extra.columns()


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


def _axis(name: str, values: tuple[float, ...]) -> Spec:
    quantity, pad = SWEPT[name], (np.ptp(values) / (len(values) - 1) if len(values) > 1 else abs(values[0]) or 1) / 2
    ticks = ".3~%" if quantity.kind == "percent" else "~g"
    return axis(
        f"{quantity.label}, {quantity.symbol}", min(values) - pad, max(values) + pad, tickformat=ticks, nticks=11
    )


def _current(subject: Subject, name: str) -> float:
    eq = subject.eq
    grid = {"nodes": eq.grid.nodes, "w_max": eq.grid.top(eq.parameters), "stretch": eq.grid.stretch}
    others = grid | {"gift_speed": eq.gift_speed}
    return others[name] if name in others else getattr(eq.parameters, name)


def _add_line(panels: Panels, subject: Subject, statistic: str, style: str) -> None:
    ((name, x),), meaning = subject.extra.axes.items(), MEANINGS[statistic]
    known = np.nan_to_num([_values(of.extra, statistic) for of in subject.both])
    top = spec.steady(
        1.05 * known.max(), {"share": 0.0125, "wealth": spec.reach(subject.eq) / 16, "ratio": 0.2}[meaning.kind]
    )
    panels.axes(0, meaning.label, _axis(name, x), axis("", -0.05 * top, top, tickformat=style))
    for of in subject.both:
        panels.curve(
            0, of, x, _values(of.extra, statistic), {"color": spec.FAMILY, "width": 2.5}, "Equilibrium",
            mode="lines+markers", marker={"size": 9}, hovertemplate=f"%{{y:{style}}} at %{{x}}<extra></extra>",
        )  # fmt: skip
    _add_kinds(panels, subject.extra, statistic, np.array(x), _values(subject.extra, statistic))
    _add_flaws(panels, subject.extra, statistic, [(point.at[name], -0.025 * top) for point in subject.extra.points])
    now = [_current(subject, name)] * 2
    panels.curve(0, subject, now, [-top, top], {"color": spec.INK, "width": 1, "dash": "dot"}, "Now", hoverinfo="skip")


def _add_map(panels: Panels, subject: Subject, statistic: str, style: str) -> None:
    (across, x), (up, y) = subject.extra.axes.items()
    values, title = _values(subject.extra, statistic), MEANINGS[statistic].label
    colours: Spec = {"colorscale": [[0, "#dcefe7"], *spec.FAMILY_SCALE[1:]]}
    if subject.pinned:
        values, title = values - _values(subject.pinned.extra, statistic), f"{title}: change from the pinned scenario"
        colours = {"colorscale": difference.SCALE, "zmid": 0}
    panels.layout["margin"]["r"] += 44
    panels.axes(0, title, _axis(across, x) | {"showgrid": False}, _axis(up, y) | {"showgrid": False})
    panels.add(0, {
        "type": "heatmap", "x": x, "y": y, "z": values.reshape(len(x), len(y)).T, **colours, "xgap": 1, "ygap": 1,
        "colorbar": panels.colour_bar(0, tickformat=style), "showscale": bool(np.isfinite(values).any()),
        "hoverongaps": False, "hovertemplate": f"%{{z:{style}}} at (%{{x}}, %{{y}})<extra></extra>",
    })  # fmt: skip
    places = [(point.at[across], point.at[up]) for point in subject.extra.points]
    _add_kinds(panels, subject.extra, statistic, *np.transpose(places))
    _add_flaws(panels, subject.extra, statistic, places)
    panels.add(0, {
        "x": [_current(subject, across)], "y": [_current(subject, up)], "mode": "markers", "name": "Now",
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
