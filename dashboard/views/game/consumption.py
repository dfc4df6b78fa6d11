"""Show both players' consumption over wealth (the paper's Figure 3), as maps with slices or as surfaces.

A recipient's consumption jumps between zero wealth and the first node, so no curve or surface connects the two.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import STATES, TITLES, at, by_state, choice, each_player
from dashboard.views.common.maps import contour, heat_map
from dashboard.views.common.options import Choice, Options
from dashboard.views.common.panels import Panels
from dashboard.views.common.regions import HOW_TO_READ, OVERCONSUMING, REGIONS, add_regions
from dashboard.views.common.spec import MUTED, Spec, axis
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.analysis.state import efficient_consumption
from solver.numerics import Array

BENCHMARKS = {"none": "Nothing", "income": "Income", "alone": "No altruism", "efficient": "Efficient plan"}
STYLES = {"map": "Maps", "slice": "Slices", "surface": "Surfaces"}
OPTIONS: Options = {
    "incomes": choice("low-low"),
    "style": Choice("Show", STYLES, "map", evident=STYLES),
    "regions": dataclasses.replace(REGIONS, when={"style": ("map",)}),
    "benchmark": Choice("Against", BENCHMARKS, "efficient", when={"style": ("slice",)}, evident=BENCHMARKS),
}
THREE_ABREAST = 900
"""In a figure of fewer pixels across, the maps leave no room for the slices."""
CLOSE_UP = 0.5
"""On their own, the slices show this share of the usual range of wealth, which holds the overconsumption region."""
HOW_TO_READ_SLICES = {
    "none": "",
    "income": " Income includes interest. What is consumed beyond it comes out of savings, or is a gift.",
    "alone": " With no altruism, the same player would neither give nor receive.",
    "efficient": " The efficient plan is the binding agreement, made at that state, from which both gain equally.",
}
HOVER = spec.AT_STATE + "consumption %{z:.4~r}<extra></extra>"


class _Side(NamedTuple):
    whose: str
    consumption: Array
    """This is indexed `[w, w']`."""
    others_wealth: float
    along_own_wealth: Array
    line: Spec
    scale: spec.Scale


class _Slice(NamedTuple):
    """This is the line of states on which the richer player's wealth is held, and the poorer one's varies."""

    poorer: int
    """This is 0 for her and 1 for him."""
    held: float
    incomes: str

    def of(self, eq: Equilibrium, values: Array) -> Array:
        """Return `values[w, w', y, y']` along the line."""
        plane = at(np.broadcast_to(values, eq.her.consumption.shape), self.incomes)
        return np.take(plane, spec.solvent_node(eq, self.held), axis=1 - self.poorer)


def draw(subject: Subject, incomes: str, style: str, regions: str, benchmark: str) -> Spec:
    if style == "slice":
        return _close_up(subject, incomes, benchmark).finish(f"consumption slice {benchmark}")
    eq, sides = subject.result, _sides(subject.result, incomes, subject)
    edge, scale = spec.plot_edge(eq), eq.parameters.income_scale
    usual = 0.8 * scale + 0.035 * edge
    top = spec.round_up(max(side.consumption[spec.within(eq)].max() for side in sides), usual)
    if style == "surface" and not subject.pinned:
        return _surfaces(subject, sides, top, usual).finish("consumption surface")
    has_room = subject.narrow or subject.width >= THREE_ABREAST
    _add_maps(panels := Panels(subject, 3 if has_room else 2), subject, incomes, usual)
    for panel in range(2) if regions == "on" else ():
        add_regions(panels, panel, subject, incomes, edge)
    if has_room:
        _add_slices(panels, 2, subject, incomes, edge, top)
    return panels.finish("consumption map")


def explain(subject: Subject, incomes: str, style: str, regions: str, benchmark: str) -> str:
    if style == "slice":
        line = _slice(subject, incomes)
        richer, poorer = (("he", "her"), ("she", "his"))[line.poorer]
        has_no_plan = benchmark == "efficient" and subject.result.efficiency is None
        last = " There is no efficient plan to compare with here." if has_no_plan else HOW_TO_READ_SLICES[benchmark]
        return (
            f"{TITLES[incomes]}, and {richer} holds {amount(line.held)}. Read from right to left as {poorer} wealth "
            f"runs out; each panel has its own scale.{last}"
        )
    eq, sides = subject.result, _sides(subject.result, incomes, subject)
    hers, his = (" to ".join(amount(c) for c in side.along_own_wealth[1::-1]) for side in sides)
    text = (
        f"{TITLES[incomes]}. When {_others(sides)}, going from a wealth of {amount(eq.w[1])} to none takes her "
        f"consumption from {hers} a year, and his from {his}."
    )
    if subject.pinned:
        return text + comparison.HOW_TO_READ
    if regions == "on" and style == "map":
        return text + HOW_TO_READ
    if eq.parameters.perfect_altruism:
        return text + " With perfect altruism, only the family's total wealth matters."
    node = spec.solvent_node(eq, sides[0].others_wealth)
    if at(eq.her.gift, incomes)[node, 0] == at(eq.his.gift, incomes)[0, node] == 0:
        return text + " No gift awaits either of them here, so this step is the grid's, and shrinks on a finer one."
    return text + (
        " Where a gift awaits, the poorer player spends fast, knowing that the other will pick up the bill: "
        "the Samaritan's dilemma."
    )


def table(subject: Subject, incomes: str, **_: str) -> Table:
    her, his, efficient = subject.result.her, subject.result.his, efficient_consumption(subject.result)
    return by_state(
        subject.result, incomes, her_consumption=her.consumption, his_consumption=his.consumption,
        her_consumption_alone=her.alone.consumption[:, None, :, None],
        his_consumption_alone=his.alone.consumption[:, None, :],
        her_consumption_efficient=efficient[0], his_consumption_efficient=efficient[1],
    )  # fmt: skip


def _sides(eq: Equilibrium, incomes: str, subject: Subject) -> tuple[_Side, _Side]:
    """Both slices run through the wealth of the richer player in the selected state."""
    state = subject.selected
    node = spec.solvent_node(eq, max(state.w, state.w_prime) if state else spec.reach(subject.result) / 2)
    (hers, his), other = each_player(eq, "consumption", incomes), float(eq.w[node])
    return (
        _Side("Her", hers, other, hers[:, node], spec.HER_LINE, spec.HER_SCALE),
        _Side("His", his, other, his[node], spec.HIS_LINE, spec.HIS_SCALE),
    )


def _others(sides: tuple[_Side, _Side]) -> str:
    return f"the other holds {amount(sides[0].others_wealth)}"


def _add_maps(panels: Panels, subject: Subject, incomes: str, top: float) -> None:
    eq = subject.result
    nodes, edge = spec.map_nodes(eq.w)[1:], spec.plot_edge(eq)
    span = -spec.STRIP * edge, edge
    for panel, side in enumerate(_sides(eq, incomes, subject)):
        level = (side.others_wealth,) * 2
        panels.guide(panel, *((level, span) if panel else (span, level)), spec.INK)
        if subject.pinned:
            kind = comparison.Change(f"Change in {('hers', 'his')[panel]}", ".3~r", 0.2 * eq.parameters.income_scale)
            panels.wealth_map(panel, kind.title, span, incomes, shared=True)
            before = each_player(subject.pinned.result, "consumption", incomes)[panel]
            comparison.add_difference(panels, panel, subject, side.consumption, before, kind)
            continue
        panels.wealth_map(panel, f"{side.whose} consumption", span, incomes, shared=True)
        colours = {"zmin": 0.1 * top, "zmax": top, "colorscale": side.scale, "colorbar": panels.colour_bar(panel)}
        panels.add(panel, heat_map(eq.w, side.consumption, edge, **colours, hover="consumption %{z:.4~r}"))
        levels = {"coloring": "none", "start": 0, "end": top, "size": float(f"{top / 25:.1g}")}
        white = spec.solid(spec.tint("#ffffff", 0.65), 1)
        panels.add(panel, contour(eq.w, side.consumption, nodes, levels, line=white, hoverinfo="skip"))


def _add_slices(panels: Panels, panel: int, subject: Subject, incomes: str, edge: float, top: float) -> None:
    eq, hover = subject.result, "own wealth %{x:,.4~r}<br>consumption %{y:.4~r}"
    for of in subject.both:
        for side, symbol in zip(_sides(of.result, incomes, subject), ("circle", "diamond"), strict=True):
            c, name, colour = side.along_own_wealth, f"{side.whose} consumption", side.line["color"]
            panels.curve(panel, of, of.result.w[1:], c[1:], side.line, name, hover=hover)
            marker = {"color": colour, "size": 10, "symbol": symbol, "opacity": 1 if of is subject else 0.3}
            panels.markers(panel, [0], [c[0]], marker, legendgroup=name, hover=hover)
            if of is subject:
                panels.guide(panel, (0, 0), (c[0], c[1]), colour)
    alone = eq.her.alone.consumption[:, STATES[incomes][0]]
    panels.curve(panel, subject, eq.w[1:], alone[1:], spec.dotted(MUTED, 2), "Hers, with no altruism", hoverinfo="skip")
    x = axis("Own wealth", -spec.STRIP * edge, edge)
    y = axis("Consumption per year, <i>c</i>", 0, top)
    panels.axes(panel, _others(_sides(eq, incomes, subject)).removeprefix("the ").capitalize(), x, y)


def _slice(subject: Subject, incomes: str) -> _Slice:
    """Return the slice through the selected state. If there is none, she is the richer."""
    eq, state = subject.result, subject.selected
    node = spec.solvent_node(eq, max(state.w, state.w_prime) if state else spec.reach(eq) / 2)
    return _Slice(0 if state and state.w < state.w_prime else 1, float(eq.w[node]), incomes)


def _benchmarks(eq: Equilibrium, benchmark: str) -> tuple[Array, Array]:
    """Return what her consumption and his are compared with, in shapes that broadcast to `[w, w', y, y']`."""
    if benchmark == "efficient":
        return efficient_consumption(eq)
    if benchmark == "alone":
        return eq.her.alone.consumption[:, None, :, None], eq.his.alone.consumption[:, None, :]
    # Income is read off the budget, because with labour supply it is chosen.
    to_him = eq.her.gift + eq.her.early_gift - eq.his.gift - eq.his.early_gift
    return eq.her.consumption + eq.her.drift + to_him, eq.his.consumption + eq.his.drift - to_him


def _close_up(subject: Subject, incomes: str, benchmark: str) -> Panels:
    """Draw each player's consumption against a benchmark, as the poorer one's wealth runs out."""
    eq, line, panels = subject.result, _slice(subject, incomes), Panels(subject, 2, gap=(0.055, 0))
    here = subject.selected.index(eq.w)[line.poorer] if subject.selected else None
    edge = max(CLOSE_UP * spec.plot_edge(eq), 0 if here is None else 1.1 * eq.w[here], eq.w[1])
    x = axis((spec.HER_WEALTH, spec.HIS_WEALTH)[line.poorer], -2 * spec.STRIP * edge, edge)
    for side, (whose, style) in enumerate(zip(("Her", "His"), spec.LINES, strict=True)):
        name, colour, hover, shown = f"{whose} consumption", style["color"], "%{y:.4~r} a year at %{x:,.4~r}", []
        first = 1 if side == line.poorer else 0  # only the recipient's consumption jumps
        for of in subject.both:  # the current scenario comes last, so `c` is left as its own
            c = line.of(of.result, (of.result.her, of.result.his)[side].consumption)
            panels.curve(side, of, of.result.w[first:], c[first:], style, name, hover=hover, showlegend=False)
            marker = {"color": colour, "size": 11, "opacity": 1 if of is subject else 0.3}
            panels.markers(side, [0], [c[0]], marker, hover=hover)
            shown.append(c[of.result.w <= edge])
        if first:
            panels.curve(side, subject, [0, 0], c[:2], spec.dotted(colour, 3), hoverinfo="skip")
        marks = [] if here is None else [(c[here], colour)]
        if benchmark != "none" and np.isfinite(other := line.of(eq, _benchmarks(eq, benchmark)[side])).any():
            panels.curve(side, subject, eq.w, other, spec.dotted(spec.INK, 2), BENCHMARKS[benchmark], hover=hover)
            _shade_excess(panels, side, eq.w[first:], c[first:], other[first:], benchmark)
            shown.append(other[eq.w <= edge])
            marks += [(other[here], spec.INK)] if here is not None and benchmark != "income" else []
        if benchmark == "income" and side == line.poorer:
            donor = (eq.his, eq.her)[side]
            _add_gift(panels, side, line.of(eq, donor.gift)[0], c[0])
            if here and not line.of(eq, donor.early_gift)[here] and c[here] > other[here]:
                _label(panels, side, "No gift", eq.w[here], 0.8 * c[here] + 0.2 * other[here], spec.INK, "middle")
        if here is not None:
            _add_marks(panels, side, eq.w[here], marks)
        y = axis("" if side and not subject.narrow else "Consumption per year", *_span(np.concatenate(shown), eq))
        panels.axes(side, name, x, y)
    return panels


def _span(values: Array, eq: Equilibrium) -> tuple[float, float]:
    """Return limits for an axis that leave room for labels, in round steps so that they seldom move."""
    step, finite = eq.parameters.income_scale / 15, values[np.isfinite(values)]
    if not finite.size:
        return 0, step
    return max(step * np.floor(finite.min() / step - 0.5), 0), step * np.ceil(finite.max() / step + 0.5)


def _shade_excess(panels: Panels, panel: int, w: Array, c: Array, other: Array, benchmark: str) -> None:
    """Shade the gap wherever consumption exceeds its benchmark."""
    name = {"income": "Out of savings", "alone": "More than with no altruism", "efficient": "Overconsumption"}[
        benchmark
    ]
    legend = {"name": name, "legendgroup": name, "showlegend": not panels.lists(name)}
    around = np.r_[w, w[::-1]], np.r_[np.maximum(c, other), other[::-1]]
    panels.polygon(panel, *around, spec.tint(OVERCONSUMING, 0.3), **legend)


def _add_gift(panels: Panels, panel: int, gift: float, consumption: float) -> None:
    """Show the part of a broke player's consumption that is a gift, as a bar."""
    if gift > 0:
        colour, name = (spec.HIS, spec.HER)[panel], ("His gift", "Her gift")[panel]
        bar = {"x": [0, 0], "y": [consumption - gift, consumption], "mode": "lines", "line": spec.solid(colour, 14)}
        panels.add(panel, bar | {"hoverinfo": "skip"})
        _label(panels, panel, f"{name}: {amount(gift)}", 0, consumption - gift / 2, colour, "middle")


def _add_marks(panels: Panels, panel: int, wealth: float, marks: list[tuple[float, str]]) -> None:
    """Mark and label values at the selected state, with the highest one's label above it and any other's below."""
    for rank, (value, colour) in enumerate(sorted((each for each in marks if np.isfinite(each[0])), reverse=True)):
        panels.markers(panel, [wealth], [value], spec.disc(colour, 14))
        _label(panels, panel, amount(value), wealth, value, colour, "top" if rank else "bottom")


def _label(panels: Panels, panel: int, text: str, x: float, y: float, colour: str, anchor: str) -> None:
    """Write beside a point of a panel's axes. `anchor` is the side of the label that lies next to it."""
    suffix = panel + 1 if panel else ""
    place = {"xref": f"x{suffix}", "yref": f"y{suffix}", "yanchor": anchor}
    shift = {"xanchor": "left", "xshift": 12} if anchor == "middle" else {"yshift": -8 if anchor == "top" else 8}
    style = {"font": {"color": colour, "size": 16}, "bgcolor": spec.tint("#ffffff", 0.8)}
    panels.note(panel, f"<b>{text}</b>", float(x), float(y), **place, **shift, **style)


def _surfaces(subject: Subject, sides: tuple[_Side, _Side], top: float, darkest: float) -> Panels:
    eq, panels = subject.result, Panels(subject, 2, 2, gap=(0.0, 0))
    nodes = spec.map_nodes(eq.w[: max(np.count_nonzero(eq.w <= spec.plot_edge(eq)), 3)])
    # A scene's field of view goes by its height, so one that is tall for its width has to be seen from further away.
    w, away = eq.w[nodes], 0.9 * max(1 if subject.narrow else 2.1 * subject.height / subject.width, 0.95)
    panels.layout["margin"] |= {"l": 8, "r": 8, "b": 0}
    for panel, side in enumerate(sides):
        c = spec.as_map(side.consumption, nodes)
        eye = dict(zip("xy" if panel else "yx", (-1.1 * away, -1.95 * away), strict=True), z=0.5 * away)
        scene = panels.scene(panel, f"{side.whose} consumption", {
            "xaxis": _scene_axis("Her wealth, w", w[-1]),
            "yaxis": _scene_axis("His wealth, w′", w[-1]),
            "zaxis": _scene_axis("Per year", top),
            "uirevision": False,  # with one, Dash puts the first camera back; the page carries it over instead
            "aspectmode": "manual",
            "aspectratio": {"x": 1, "y": 1, "z": 0.9},
            "camera": {"eye": eye, "center": {"z": -0.13}},
        })  # fmt: skip
        panels.data.append({
            "type": "surface", "scene": scene, "x": w[1:], "y": w[1:], "z": c[1:, 1:].copy(), "hovertemplate": HOVER,
            "cmin": 0, "cmax": darkest, "colorscale": side.scale, "showscale": False, "showlegend": False,
            "contours": {"z": {"show": True, "color": "white", "start": 0, "end": top, "size": top / 24}},
        })  # fmt: skip
        zero = np.zeros_like(w)
        for x, y, edge, inside in ((zero, w, c[:, 0], c[:, 1]), (w, zero, c[0], c[1])):
            line = {"type": "scatter3d", "scene": scene, "mode": "lines", "showlegend": False}
            stroke = spec.solid(side.line["color"], 6)
            panels.data.append({**line, "x": x, "y": y, "z": edge.copy(), "line": stroke, "hovertemplate": HOVER})
            drops = np.stack([edge, inside, np.full_like(edge, np.nan)], axis=1).ravel()
            cliff = {"x": x.repeat(3), "y": y.repeat(3), "z": drops, "line": spec.solid(MUTED, 1)}
            panels.data.append({**line, **cliff, "hoverinfo": "skip"})
    return panels


def _scene_axis(title: str, top: float) -> Spec:
    return {
        "title": {"text": title, "font": {"size": 13}},
        "range": [-0.01 * top, float(top)],
        "tickfont": {"size": 11, "color": MUTED},
        "gridcolor": spec.RULE,
        "nticks": 5,
        "showspikes": False,
    }


VIEW = View("consumption", "Consumption", draw, explain, table, OPTIONS, "Figure 3", "shown", compares=True)
