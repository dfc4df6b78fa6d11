"""Show the regions of the paper's section 4.2, and the transfer motives that decide whether this is an equilibrium."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import at, by_state, choice, each_player
from dashboard.views.common.maps import Plane, above, add_contours, contour, outline
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.game.analysis.state import DISTORTED, euler_distortions, regions
from solver.game.ergodic import first_giving_node
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low")}
OVERCONSUMING = "#e0a520"
MOTIVE_SCALE: spec.Scale = [[0, "#aab4c2"], [0.8, "#f7f8fa"], [0.95, "white"], [0.96, "#f3aab5"], [1, "#e8788a"]]


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    panels = Panels(subject, 3, 3, gap=(0.075 if subject.pinned else 0.035, 0))
    titles = "Her transfer motive", "His transfer motive"
    if subject.pinned:
        titles = "Change in her motive", "Change in his"
        panels.layout["margin"]["r"] += 36
    for panel, title in enumerate(("Regions", *titles)):
        panels.wealth_map(panel, title, (-spec.STRIP * edge, edge), incomes, shared=True, showgrid=False)
    for of in subject.both:
        _add_regions(panels, of, subject, incomes)
    for side, motive in enumerate(each_player(eq, "motive", incomes)):
        if subject.pinned:
            before = each_player(subject.pinned.result, "motive", incomes)[side]
            comparison.add_difference(panels, side + 1, subject, motive, before, ".1~%")
        else:
            crowded = subject.width < 900 and not subject.narrow
            levels = np.linspace(-0.8, 0, 5) if crowded else np.linspace(-0.9, 0, 10)
            add_contours(panels, side + 1, Plane.square(eq.w, edge), motive, levels, MOTIVE_SCALE, "motive", ".0%")
    return panels.finish("regions")


def explain(subject: Subject, incomes: str) -> str:
    eq = subject.result
    rule = "where it is positive, that player gives early" if eq.kind == "early_gifts" else "it must not turn positive"
    return (
        f"A state counts as overconsumption if either player's Euler equation is distorted by over {DISTORTED:.1%} a "
        "year, and as self-sufficient otherwise; gifts flow on the axes. The motive is what a player would gain by "
        f"passing a unit of wealth to the other, as a share of its worth to the giver; {rule}"
        f"{'' if subject.pinned else ' (red)'}. Up to a wealth of {eq.grid.judged_up_to(eq.parameters):,.6g}, at any "
        f"incomes, it peaks at {eq.largest_motive:.1%}."
    ) + (comparison.HOW_TO_READ if subject.pinned else "")


def table(subject: Subject, incomes: str) -> Table:
    eq = subject.result
    gifts = eq.her.gift + eq.his.gift + eq.her.early_gift + eq.his.early_gift
    region = regions(gifts, np.maximum(*euler_distortions(eq)))
    return by_state(eq, incomes, region=region, her_motive=eq.her.motive, his_motive=eq.his.motive)


def _add_regions(panels: Panels, of: Subject, subject: Subject, incomes: str) -> None:
    eq, edge, nodes = of.result, spec.plot_edge(subject.result), spec.map_nodes(of.result.w)[1:]
    distortion, border = at(np.maximum(*euler_distortions(eq)), incomes), spec.solid(OVERCONSUMING, 1.5)
    if of is subject:
        fill = {"fillcolor": spec.tint(OVERCONSUMING, 0.35), "name": "Overconsumption", "showlegend": True}
        hover = spec.AT_STATE + "Euler distortion %{z:.2%}"
        panels.add(0, contour(eq.w, distortion, nodes, above(DISTORTED), line=border, hover=hover, **fill))
        _label_self_sufficient(panels, eq, distortion)
    else:
        panels.curve(0, of, *outline(eq.w[1:], distortion[1:, 1:], [DISTORTED]), border | {"color": spec.INK})
    for who, player, line in zip(("She", "He"), (eq.her, eq.his), spec.LINES, strict=True):
        if (giving := at(player.early_gift, incomes) > 0)[spec.within(eq, edge)].any():
            around = outline(eq.w, giving.astype(float), [0.5])
            panels.curve(0, of, *around, spec.solid(line["color"], 1.5), f"{who} gives early", hoverinfo="skip")
    gifts = at(eq.her.gift, incomes)[:, 0], at(eq.his.gift, incomes)[0]
    beside = 0.0 if of is subject else -0.022 * edge
    for who, gift, line in zip(("She", "He"), gifts, spec.LINES, strict=True):
        start = first_giving_node(eq.w, gift)
        along = [None, None] if start is None else [start, float(eq.w[gift > 0][-1])]
        x, y = (along, [beside] * 2) if who == "She" else ([beside] * 2, along)
        panels.curve(0, of, x, y, line | {"width": 6 if of is subject else 2}, f"{who} gives", hoverinfo="skip")


def _label_self_sufficient(panels: Panels, eq: Equilibrium, distortion: Array) -> None:
    """Write as far as can be from overconsumption and from the panel's borders, if there is room."""
    from scipy.ndimage import distance_transform_edt  # it is slow to import, and every command loads the views

    shares = np.linspace(0, 1, 41)
    nodes = np.abs(eq.w[:, np.newaxis] - shares * spec.plot_edge(eq)).argmin(axis=0)
    room = distance_transform_edt(np.pad(distortion[np.ix_(nodes, nodes)] < DISTORTED, 1))[1:-1, 1:-1]
    if room.max() > 3:
        x, y = (float(shares[index]) for index in np.unravel_index(room.argmax(), room.shape))
        panels.note(0, "Self-<br>sufficient", x, y, font={"color": spec.MUTED}, xanchor="center", yanchor="middle")


VIEW = View("regions", "Regions", draw, explain, table, OPTIONS, "Section 4.2", "shown", compares=True)
