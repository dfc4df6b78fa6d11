"""Where each player takes a fair gamble, in the risk-taking equilibrium (the paper's Figure 11)."""

import numpy as np

from dashboard.figures import spec
from dashboard.figures.incomes import STATES, TITLES, several
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, Panels, Spec, axis
from solver import Equilibrium, InputError
from solver.game.statistics import amount
from solver.numerics.arrays import Array

SHADES = (0.1, 0.5, 0.9)
"""Shares of wealth staked. A grid blurs the thin end of a wedge, which the middle level alone would lose."""


def draw(eq: Equilibrium, incomes: str = "high-high", narrow: bool = False) -> Spec:
    if not eq.risk_taking:
        raise InputError("This figure is of the risk-taking equilibrium: use solve(..., risk_taking=True).")
    states, nodes, edge = several(incomes), spec.map_nodes(eq.w), _edge(eq)
    panels = Panels(len(states), 2, narrow, gap=(0.06, 0.19))
    styles = (("She gambles", spec.HER_LINE), ("He gambles", spec.HIS_LINE))
    for panel, state in enumerate(states):
        panels.axes(panel, TITLES[state], axis(HER_WEALTH, 0, edge), axis(HIS_WEALTH, 0, edge), shared=True)
        panels.guide(panel, (0, edge), (0, edge))
        for (name, line), stake in zip(styles, _stakes(eq, state), strict=True):
            z = spec.as_map(stake.round(3), nodes)
            for level in SHADES:
                outer = level == SHADES[0]
                panels.add(panel, {
                    "type": "contour", "x": eq.w[nodes], "y": eq.w[nodes], "z": z,
                    # plotly shades where the constraint fails
                    "contours": {"type": "constraint", "operation": "<", "value": level},
                    "fillcolor": spec.tint(line["color"], 0.2 + 0.5 * level), "line": line | {"width": 1.5 * outer},
                    "name": name, "legendgroup": name, "showlegend": panel == 0 and outer, "hoverinfo": "skip",
                })  # fmt: skip
        if not any((stake[spec.within(eq, edge)] > SHADES[0]).any() for stake in _stakes(eq, state)):
            panels.note(panel, "No one gambles.", 0.5, 0.5, bgcolor="white")
    return panels.finish(eq, f"risk-taking {incomes}")


def explain(eq: Equilibrium, incomes: str = "high-high") -> str:
    state, seen = several(incomes)[-1], spec.within(eq, _edge(eq))
    hers, his = (stake[seen] for stake in _stakes(eq, state))
    text = (
        "In this game wealth is safe, but the poorer player may stake it on a fair gamble of volatility σ, which "
        f"pays where the other would cushion a loss. Shades mark stakes above {', '.join(f'{s:.0%}' for s in SHADES)}. "
    )
    return text + f"{TITLES[state]}: she {_onset(eq.w, hers.T, 'he')}, and he {_onset(eq.w, his, 'she')}."


def _edge(eq: Equilibrium) -> float:
    """The wedges widen with wealth, so show all that can be trusted."""
    return max(spec.window(eq), eq.grid.judged_up_to(eq.parameters))


def _stakes(eq: Equilibrium, state: str) -> tuple[Array, Array]:
    y, y_prime = STATES[state]
    return eq.her.risky_share[..., y, y_prime], eq.his.risky_share[..., y, y_prime]


def _onset(w: Array, stake: Array, other: str) -> str:
    """`stake` is indexed `[other's wealth, own wealth]`."""
    gambles = np.flatnonzero((stake > SHADES[0]).any(axis=1))
    return f"gambles once {other} holds {amount(w[gambles[0]])}" if gambles.size else "does not gamble"
