"""Where wealth is heading, with and without altruism (the paper's Figure 4)."""

from typing import Any

import numpy as np

from dashboard.figures import spec
from dashboard.figures.incomes import STATES, TITLES, several
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, Panels, Spec, axis
from solver import Equilibrium
from solver.game.statistics import amount
from solver.numerics.arrays import Array, Indices

GAME = "With altruism", {"color": spec.INK, "width": 1.6}
ALONE = "With no altruism", {"color": "#1f9c7c", "width": 1.6, "dash": "4px,2px"}
HOVER = spec.AT_STATE + (
    "her drift %{customdata[2]:+.3~r} a year (%{customdata[0]:+.3~r} with no altruism)<br>"
    "his drift %{customdata[3]:+.3~r} a year (%{customdata[1]:+.3~r} with no altruism)<extra></extra>"
)
HEAD = 0.045
"""An arrowhead's length as a share of the panel's height, with six arrows a side."""


def draw(eq: Equilibrium, incomes: str = "all", narrow: bool = False) -> Spec:
    states, edge = several(incomes), spec.window(eq)
    nodes, years = _lattice(eq, incomes)
    panels = Panels(len(states), 2, narrow, gap=(0.06, 0.19))
    for panel, state in enumerate(states):
        x, y = (axis(title, -0.05 * edge, edge, showgrid=False) for title in (HER_WEALTH, HIS_WEALTH))
        panels.axes(panel, TITLES[state], x, y, shared=True)
        panels.guide(panel, (0, edge), (0, edge), "#b9c0ca")
        w, drifts = eq.w[nodes], _drifts(eq, state, nodes)
        for (name, line), drift in zip((ALONE, GAME), drifts, strict=True):
            shafts, heads = _arrows(w, years * drift, edge, aspect=1 if narrow else 2.3)
            common = {"type": "path", "name": name, "legendgroup": name}
            panels.shape(panel, {**common, "path": shafts, "line": line})
            panels.shape(panel, {**common, "path": heads, "line": line | {"dash": "solid"}})
        panels.add(panel, {
            "x": w.repeat(w.size), "y": np.tile(w, w.size), "customdata": np.reshape(drifts, (4, -1)).T.round(4).copy(),
            "mode": "none", "hovertemplate": HOVER,
        })  # fmt: skip
    for name, line in (GAME, ALONE):  # a path's own legend entry would be an octagon
        key = {"x": [None], "y": [None], "mode": "lines", "line": line}
        panels.add(0, {**key, "name": name, "legendgroup": name, "showlegend": True})
    return panels.finish(eq, f"drift {incomes}")


def explain(eq: Equilibrium, incomes: str = "all") -> str:
    state, years = several(incomes)[0], _lattice(eq, incomes)[1]
    poor, rich = (spec.solvent_node(eq, share * spec.reach(eq)) for share in (0.04, 0.5))
    y, y_prime = STATES[state]
    game, alone = eq.his.drift[rich, poor, y, y_prime], eq.his.alone.drift[poor, y_prime]
    return (
        f"An arrow is the expected change in both players' wealth over {years:.3g} years, at today's speed. "
        f"Take {TITLES[state].lower()}, with her wealth at {amount(eq.w[rich])} and his at {amount(eq.w[poor])}: "
        f"his wealth {_moves(game)}; with no altruism it {_moves(alone)}. "
        "Where solid and dashed arrows agree, the family acts like two strangers."
    )


def _moves(drift: float) -> str:
    return f"{'rises' if drift > 0 else 'falls'} by {amount(abs(drift))} a year" if drift else "stands still"


def _lattice(eq: Equilibrium, incomes: str) -> tuple[Indices, float]:
    """The nodes that get an arrow, and the years that an arrow spans: one scale for every panel."""
    count, edge = 6 if incomes == "all" else 10, spec.window(eq)
    nodes = np.unique(np.abs(eq.w[:, np.newaxis] - np.linspace(0, 0.9 * edge, count)).argmin(axis=0))
    fast = np.quantile(np.abs([_drifts(eq, state, nodes)[1] for state in STATES]), 0.9)
    usual = 0.2 * (eq.parameters.y_low + eq.parameters.y_high) + 0.007 * edge
    return nodes, float(f"{0.9 * edge / (count - 1) / spec.steady(fast, usual):.2g}")


def _drifts(eq: Equilibrium, state: str, nodes: Indices) -> tuple[Array, Array]:
    """`[player, w, w']` with no altruism, and in the game."""
    y, y_prime = STATES[state]
    alone = np.meshgrid(eq.her.alone.drift[nodes, y], eq.his.alone.drift[nodes, y_prime], indexing="ij")
    return np.array(alone), np.array(
        [player.drift[..., y, y_prime][np.ix_(nodes, nodes)] for player in (eq.her, eq.his)]
    )


def _arrows(w: Array, change: Array, edge: float, aspect: float) -> tuple[str, str]:
    """Shafts and heads, each as one SVG path: as traces, plotly would make and style an element for every arrow.

    Points are complex numbers, scaled so that angles are those on a panel `aspect` times as wide as high.
    """
    tail = (aspect * w[:, np.newaxis] + 1j * w).ravel()
    step = (aspect * change[0] + 1j * change[1]).ravel()
    tip = tail + step
    barb = np.minimum(np.abs(step), HEAD * edge * 6 / w.size) * np.exp(1j * np.angle(step))

    def line(*corners: Any) -> str:
        strokes = np.stack(corners, axis=1).tolist()
        return "".join("M" + "L".join(f"{z.real / aspect:.5g},{z.imag:.5g}" for z in stroke) for stroke in strokes)

    return line(tail, tip), line(tip - barb * np.exp(0.45j), tip, tip - barb * np.exp(-0.45j))
