"""Show both players' consumption over wealth (the paper's Figure 3), as maps with slices or as surfaces.

Consumption jumps between zero wealth and the first node, so nothing drawn here connects the two.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import STATES, TITLES, at, by_state, choice, each_player
from dashboard.views.common.maps import contour, heat_map
from dashboard.views.common.options import Choice, Options
from dashboard.views.common.panels import Panels
from dashboard.views.common.regions import HOW_TO_READ, REGIONS, add_regions
from dashboard.views.common.spec import MUTED, Spec, axis
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.numerics import Array

OPTIONS: Options = {
    "incomes": choice("low-low"),
    "style": Choice("Show", {"map": "Maps", "slice": "Slices", "surface": "Surfaces"}, "map"),
    "regions": dataclasses.replace(REGIONS, when={"style": ("map",)}),
}
THREE_ABREAST = 900
"""In a figure of fewer pixels across, the maps leave no room for the slices."""
CLOSE_UP = 0.25
"""On their own, the slices show this share of the usual range of wealth, so that the jump at zero is large."""
HOVER = spec.AT_STATE + "consumption %{z:.4~r}<extra></extra>"


class _Side(NamedTuple):
    whose: str
    consumption: Array
    """This is indexed `[w, w']`."""
    others_wealth: float
    along_own_wealth: Array
    line: Spec
    scale: spec.Scale


def draw(subject: Subject, incomes: str, style: str, regions: str) -> Spec:
    eq, sides = subject.result, _sides(subject.result, incomes, subject)
    edge, scale = spec.plot_edge(eq), eq.parameters.income_scale
    usual = 0.8 * scale + 0.035 * edge
    if style == "slice":
        top = spec.round_up(max(side.along_own_wealth[eq.w <= CLOSE_UP * edge].max() for side in sides), scale)
        _add_slices(panels := Panels(subject, 1), 0, subject, incomes, CLOSE_UP * edge, (0.25 * scale, top))
        return panels.finish("consumption slice")
    top = spec.round_up(max(side.consumption[spec.within(eq)].max() for side in sides), usual)
    if style == "surface" and not subject.pinned:
        return _surfaces(subject, sides, top, usual).finish("consumption surface")
    has_room = subject.narrow or subject.width >= THREE_ABREAST
    _add_maps(panels := Panels(subject, 3 if has_room else 2), subject, incomes, usual)
    for panel in range(2) if regions == "on" else ():
        add_regions(panels, panel, subject, incomes, edge)
    if has_room:
        _add_slices(panels, 2, subject, incomes, edge, (0, top))
    return panels.finish("consumption map")


def explain(subject: Subject, incomes: str, style: str, regions: str) -> str:
    eq, sides = subject.result, _sides(subject.result, incomes, subject)
    hers, his = (" to ".join(amount(c) for c in side.along_own_wealth[1::-1]) for side in sides)
    text = (
        f"{TITLES[incomes]}. When {_others(sides)}, going from a wealth of {amount(eq.w[1])} to none takes her "
        f"consumption from {hers} a year, and his from {his}."
    )
    if subject.pinned and style != "slice":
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
    her, his = subject.result.her, subject.result.his
    return by_state(
        subject.result, incomes, her_consumption=her.consumption, his_consumption=his.consumption,
        her_consumption_alone=her.alone.consumption[:, None, :, None],
        his_consumption_alone=his.alone.consumption[:, None, :],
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


def _add_slices(
    panels: Panels, panel: int, subject: Subject, incomes: str, edge: float, span: tuple[float, float]
) -> None:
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
    y = axis("Consumption per year, <i>c</i>", min(span[0], 0.9 * alone[0]), span[1])
    panels.axes(
        panel,
        f"When {_others(_sides(eq, incomes, subject))}".removeprefix("When the " if panel else "").capitalize(),
        x,
        y,
    )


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
