"""Show where each player takes a fair gamble, in the risk-taking equilibrium (the paper's Figure 11)."""

import dataclasses
from collections.abc import Collection
from typing import Any

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.incomes import TITLES, by_state, choice, each_player, several
from dashboard.views.common.maps import above, contour, outline
from dashboard.views.common.panels import Panels
from dashboard.views.common.regions import HOW_TO_READ, REGIONS, add_regions
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Arguments, Subject, Table, View
from solver import Equilibrium, Grid, InputError
from solver.core.declaration import quantities
from solver.core.statistics import amount
from solver.numerics import Array

OPTIONS = {"incomes": choice("high-high", all="All four"), "regions": REGIONS}
SHADES = (0.1, 0.5, 0.9)
"""Shades begin at these stakes. A grid blurs the thin end of a wedge, which the middle level alone would lose."""


def with_gambles(arguments: Arguments, given: Collection[str]) -> Arguments:
    """The regions are thin wedges that widen with wealth, so this view's default grid is finer and wider."""
    if not (grid := arguments["grid"]).widens:
        top = min(1.5 * grid.top(arguments["parameters"]), quantities(Grid)["w_max"].high)
        usual: dict[str, Any] = {"nodes": 91, "w_max": top, "stretch": 1.5}
        grid = dataclasses.replace(grid, **{name: x for name, x in usual.items() if name not in given})
    return {**arguments, "grid": grid, "risk_taking": True}


def draw(subject: Subject, incomes: str, regions: str) -> Spec:
    if not all(of.result.risk_taking for of in subject.both):
        raise InputError("This figure is of the risk-taking equilibrium: use solve(..., risk_taking=True).")
    eq, states = subject.result, several(incomes)
    nodes, edge, panels = spec.map_nodes(eq.w), _edge(eq), Panels(subject, len(states))
    for panel, state in enumerate(states):
        panels.wealth_map(panel, TITLES[state], (0, edge), state, shared=True)
        panels.guide(panel, (0, edge), (0, edge))
        if regions == "on":
            add_regions(panels, panel, subject, state, edge)
        stakes = each_player(eq, "risky_share", state)
        for name, line, stake in zip(("She stakes", "He stakes"), spec.LINES, stakes, strict=True):
            for level in SHADES:
                outer = level == SHADES[0]
                fill = {"fillcolor": spec.tint(line["color"], 0.2 + 0.5 * level), "hoverinfo": "skip"}
                legend = {"name": (entry := f"{name} over {level:.0%}"), "legendgroup": entry, "showlegend": panel == 0}
                border = line | {"width": 1.5 if outer else 0.0}
                panels.add(panel, contour(eq.w, stake.round(3), nodes, above(level), line=border, **fill, **legend))
        if pinned := subject.pinned:
            before = np.maximum(*each_player(pinned.result, "risky_share", state))
            panels.curve(panel, pinned, *outline(pinned.result.w, before, SHADES[:1]), spec.solid(spec.INK, 0))
        if not any((stake[spec.within(eq, edge)] > SHADES[0]).any() for stake in stakes):
            panels.note(panel, "No one gambles.", 0.5, 0.5, bgcolor="white")
    return panels.finish(f"risk-taking {incomes}")


def explain(subject: Subject, incomes: str, regions: str) -> str:
    eq, state = subject.result, several(incomes)[-1]
    hers, his = (stake[spec.within(eq, _edge(eq))] for stake in each_player(eq, "risky_share", state))
    text = (
        "In this game wealth is safe, but the poorer player may stake it on a fair gamble of volatility σ, which "
        "pays where the other would cushion a loss."
    )
    if regions == "on":
        return text + HOW_TO_READ
    return text + f" {TITLES[state]}: she {_onset(eq.w, hers.T, 'he')}, and he {_onset(eq.w, his, 'she')}."


def table(subject: Subject, incomes: str, regions: str) -> Table:
    eq = subject.result
    return by_state(eq, incomes, her_stake=eq.her.risky_share, his_stake=eq.his.risky_share)


def _edge(eq: Equilibrium) -> float:
    """The wedges widen with wealth, so show all that can be trusted."""
    return max(spec.plot_edge(eq), eq.grid.judged_up_to(eq.parameters))


def _onset(w: Array, stake: Array, other: str) -> str:
    """Say where a player begins to gamble. `stake` is indexed `[other's wealth, own wealth]`."""
    gambles = np.flatnonzero((stake > SHADES[0]).any(axis=1))
    return f"gambles once {other} holds {amount(w[gambles[0]])}" if gambles.size else "does not gamble"


VIEW = View(
    "risk-taking", "Risk-taking", draw, explain, table, OPTIONS, "Figure 11", "shown",
    compares=True, solves=with_gambles,
)  # fmt: skip
