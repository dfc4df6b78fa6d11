"""Both players' consumption over wealth (the paper's Figure 3), as maps with slices or as surfaces.

Consumption jumps between zero wealth and the first node, so nothing drawn here connects the two.
"""

from typing import NamedTuple

import numpy as np

from dashboard.figures import spec
from dashboard.figures.incomes import TITLES, one
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, MUTED, Panels, Spec, axis
from solver import Equilibrium
from solver.declaration import unknown
from solver.game.statistics import amount
from solver.numerics.arrays import Array

STRIP = 0.035
"""The width, as a share of the plot, of the strip that stands for zero wealth."""
HOVER = spec.AT_STATE + "consumption %{z:.4~r}<extra></extra>"


class _Side(NamedTuple):
    whose: str
    consumption: Array
    """`[w, w']`"""
    along_own_wealth: Array
    line: Spec
    scale: spec.Scale


def draw(eq: Equilibrium, incomes: str = "low-low", style: str = "map", narrow: bool = False) -> Spec:
    if style not in ("map", "surface"):
        raise unknown("style", style, ("map", "surface"))
    p, sides, seen = eq.parameters, _sides(eq, incomes), spec.within(eq, spec.window(eq))
    largest = max(side.consumption[seen].max() for side in sides)
    top = spec.steady(largest, 0.8 * (p.y_low + p.y_high) + 0.035 * spec.window(eq))
    panels = _maps(eq, incomes, sides, top, narrow) if style == "map" else _surfaces(eq, sides, top, narrow)
    return panels.finish(eq, f"consumption {style}")


def explain(eq: Equilibrium, incomes: str = "low-low", style: str = "map") -> str:
    other = amount(eq.w[_slice_node(eq)])
    hers, his = (" to ".join(amount(c) for c in side.along_own_wealth[1::-1]) for side in _sides(eq, incomes))
    text = (
        f"{TITLES[incomes]}. When the other holds {other}, running out of wealth takes her consumption from {hers} "
        f"a year, and his from {his}. "
    )
    p = eq.parameters
    if p.alpha == p.alpha_prime == 1:
        return text + "With perfect altruism, only the family's total wealth matters."
    if max(eq.her.gift.max(), eq.his.gift.max()) == 0:
        return text + "No gifts flow on this grid, so the step comes from the borrowing limit alone."
    return text + (
        "Where a gift awaits, the poorer player spends fast, knowing that the other will pick up the bill: "
        "the Samaritan's dilemma."
    )


def _slice_node(eq: Equilibrium) -> int:
    return spec.solvent_node(eq, spec.reach(eq) / 2)


def _sides(eq: Equilibrium, incomes: str) -> tuple[_Side, _Side]:
    y, y_prime = one(incomes)
    hers, his, node = eq.her.consumption[..., y, y_prime], eq.his.consumption[..., y, y_prime], _slice_node(eq)
    return (
        _Side("Her", hers, hers[:, node].copy(), spec.HER_LINE, spec.HER_SCALE),
        _Side("His", his, his[node].copy(), spec.HIS_LINE, spec.HIS_SCALE),
    )


def _maps(eq: Equilibrium, incomes: str, sides: tuple[_Side, _Side], top: float, narrow: bool) -> Panels:
    nodes, edge, at = spec.map_nodes(eq.w), spec.window(eq), float(eq.w[_slice_node(eq)])
    w, low = eq.w[nodes], -STRIP * edge
    borders = np.r_[low, 0, (w[1:-1] + w[2:]) / 2, w[-1]]
    panels = Panels(3, 3, narrow, gap=(0.115, 0))
    panels.layout["margin"]["r"] += 30 * narrow
    for panel, side in enumerate(sides):
        panels.axes(panel, f"{side.whose} consumption", axis(HER_WEALTH, low, edge), axis(HIS_WEALTH, low, edge))
        panels.add(panel, {
            "type": "heatmap", "x": borders, "y": borders, "z": spec.as_map(side.consumption, nodes),
            "zmin": 0.1 * top, "zmax": top, "colorscale": side.scale, "colorbar": spec.colour_bar(panels, panel),
            "hovertemplate": "consumption %{z:.4~r}<extra></extra>",
        })  # fmt: skip
        panels.add(panel, {
            "type": "contour", "x": w[1:], "y": w[1:], "z": spec.as_map(side.consumption, nodes[1:]),
            "contours": {"coloring": "none", "start": 0, "end": top, "size": float(f"{top / 25:.1g}")},
            "line": {"color": "rgba(255, 255, 255, 0.65)", "width": 1}, "hoverinfo": "skip",
        })  # fmt: skip
        c, name = side.along_own_wealth, f"{side.whose} consumption"
        hover = "own wealth %{x:,.4~r}<br>consumption %{y:.4~r}<extra></extra>"
        common = {"name": name, "legendgroup": name, "hovertemplate": hover}
        panels.add(2, {"x": eq.w[1:], "y": c[1:], "mode": "lines", "line": side.line, "showlegend": True, **common})
        marker = {"color": side.line["color"], "size": 10, "symbol": ("circle", "diamond")[panel]}
        panels.add(2, {"x": [0], "y": [c[0]], "mode": "markers", "marker": marker, **common})
        panels.guide(2, (0, 0), (c[0], c[1]), side.line["color"])
    alone = {"x": eq.w[1:], "y": eq.her.alone.consumption[1:, one(incomes)[0]].copy(), "mode": "lines"}
    stroke = {"line": {"color": MUTED, "width": 1.5, "dash": "dot"}, "hoverinfo": "skip"}
    panels.add(2, {**alone, **stroke, "name": "Hers, with no altruism", "showlegend": True})
    panels.guide(0, (low, edge), (at, at), spec.INK)
    panels.guide(1, (at, at), (low, edge), spec.INK)
    x, y = axis("Own wealth", low, edge), axis("Consumption per year, <i>c</i>", 0, top)
    panels.axes(2, f"When the other holds {amount(at)}", x, y)
    return panels


def _surfaces(eq: Equilibrium, sides: tuple[_Side, _Side], top: float, narrow: bool) -> Panels:
    nodes = spec.map_nodes(eq.w[: max(np.count_nonzero(eq.w <= spec.window(eq)), 3)])
    w, panels = eq.w[nodes], Panels(2, 2, narrow, gap=(0.01, 0))
    panels.layout["margin"] |= {"l": 8, "r": 8, "b": 0}
    for panel, side in enumerate(sides):
        scene, c, (across, up) = ("scene", "scene2")[panel], spec.as_map(side.consumption, nodes), panels.domain(panel)
        panels.title(panel, f"{side.whose} consumption")
        panels.layout[scene] = {
            "domain": {"x": across, "y": up},
            "xaxis": _scene_axis("Her wealth, w", w[-1]),
            "yaxis": _scene_axis("His wealth, w′", w[-1]),
            "zaxis": _scene_axis("Consumption per year", top),
            "uirevision": False,  # with one, Dash puts the first camera back; the page carries it over instead
            "aspectmode": "manual",
            "aspectratio": {"x": 1, "y": 1, "z": 0.8},
            "camera": {
                "eye": dict(zip("xy" if panel else "yx", (-1.1, -1.95), strict=True), z=0.5),
                "center": {"z": -0.15},
            },
        }
        panels.data.append({
            "type": "surface", "scene": scene, "x": w[1:], "y": w[1:], "z": c[1:, 1:].copy(), "hovertemplate": HOVER,
            "cmin": 0, "cmax": top, "colorscale": side.scale, "showscale": False,
            "contours": {"z": {"show": True, "color": "white", "start": 0, "end": top, "size": top / 24}},
        })  # fmt: skip
        zero = np.zeros_like(w)
        for x, y, edge, inside in ((zero, w, c[:, 0], c[:, 1]), (w, zero, c[0], c[1])):
            line = {"type": "scatter3d", "scene": scene, "mode": "lines", "showlegend": False}
            stroke = {"color": side.line["color"], "width": 6}
            panels.data.append({**line, "x": x, "y": y, "z": edge.copy(), "line": stroke, "hovertemplate": HOVER})
            drops = np.stack([edge, inside, np.full_like(edge, np.nan)], axis=1).ravel()
            cliff = {"x": x.repeat(3), "y": y.repeat(3), "z": drops, "line": {"color": MUTED, "width": 1}}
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
