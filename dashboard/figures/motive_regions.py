"""The regions of the paper's section 4.2, and the transfer motives that decide whether this is an equilibrium."""

import numpy as np

from dashboard.figures import spec
from dashboard.figures.contours import add_contours
from dashboard.figures.incomes import one
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, Panels, Spec, axis
from solver import Equilibrium
from solver.game.derivatives import euler_distortions
from solver.game.onset import first_gift

DISTORTED = 0.001
"""The Euler distortion, a year, from which a state counts as one of overconsumption."""
OVERCONSUMING = "#e0a520"
MOTIVE_SCALE: spec.Scale = [[0, "#aab4c2"], [0.8, "#f7f8fa"], [0.95, "white"], [0.96, "#f3aab5"], [1, "#e8788a"]]


def draw(eq: Equilibrium, incomes: str = "low-low", narrow: bool = False) -> Spec:
    y, y_prime = one(incomes)
    distortion = np.maximum(*euler_distortions(eq))[..., y, y_prime]
    edge, nodes, panels = spec.window(eq), spec.map_nodes(eq.w), Panels(3, 3, narrow, gap=(0.075, 0))
    for panel, title in enumerate(("Regions", "Her transfer motive", "His transfer motive")):
        axes = (axis(name, -0.02 * edge, edge, showgrid=False) for name in (HER_WEALTH, HIS_WEALTH))
        panels.axes(panel, title, *axes, shared=True)
    panels.add(0, {
        "type": "contour", "x": eq.w[nodes[1:]], "y": eq.w[nodes[1:]],
        "z": spec.as_map(distortion, nodes[1:]),
        "contours": {"type": "constraint", "operation": "<", "value": DISTORTED},
        "fillcolor": spec.tint(OVERCONSUMING, 0.35), "line": {"color": OVERCONSUMING, "width": 1.5},
        "name": "Overconsumption", "showlegend": True,
        "hovertemplate": spec.AT_STATE + "Euler distortion %{z:.2%}<extra></extra>",
    })  # fmt: skip
    gifts = eq.her.gift[:, 0, y, y_prime], eq.his.gift[0, :, y, y_prime]
    for who, gift, line in zip(("She", "He"), gifts, (spec.HER_LINE, spec.HIS_LINE), strict=True):
        start = first_gift(eq.w, gift)
        along = [None, None] if start is None else [start, float(eq.w[gift > 0][-1])]
        x, y_ = (along, [0, 0]) if who == "She" else ([0, 0], along)
        stroke = {"mode": "lines", "line": line | {"width": 6}, "hoverinfo": "skip"}
        panels.add(0, {"x": x, "y": y_, **stroke, "name": f"{who} gives", "showlegend": True})
    middle = np.abs(eq.w - 0.6 * edge).argmin()
    if distortion[middle, middle] < DISTORTED:
        panels.note(0, "Self-sufficient", 0.6, 0.6, font={"color": spec.MUTED}, xanchor="center", textangle=-45)
    for panel, player in enumerate((eq.her, eq.his), start=1):
        motive = player.motive[..., y, y_prime]
        add_contours(panels, panel, eq.w, edge, motive, np.linspace(-0.9, 0, 10), MOTIVE_SCALE, "motive", ".1f")
    return panels.finish(eq, "regions")


def explain(eq: Equilibrium, incomes: str = "low-low") -> str:
    return (
        f"A state counts as overconsumption if either player's Euler equation is distorted by over {DISTORTED:.1%} a "
        "year, and as self-sufficient otherwise; gifts flow on the axes. The motive is what a player would gain by "
        "passing a unit of wealth to the other, as a share of its worth to the giver; it must not turn positive (red). "
        f"Up to a wealth of {eq.grid.judged_up_to(eq.parameters):,.6g}, at any incomes, it peaks at "
        f"{eq.largest_motive:+.2g}."
    )
