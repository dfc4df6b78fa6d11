"""Show her hours, and how having a family changes them."""

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.incomes import STATES, at, by_state, choice
from dashboard.views.common.maps import heat_map
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import HER, HIS, MUTED, Spec, axis
from dashboard.views.common.view import Subject, Table, View
from solver.core.statistics import amount
from solver.game.variants.labour import LabourEquilibrium
from solver.numerics import Array

UNSOLVED = "The solver did not converge, so there are no hours to show."
OPTIONS = {"incomes": choice("low-low")}
HIS_WEALTHS = (0, 0.6, 1)
"""A line is drawn at each of these wealths of his, as shares of the plot's edge."""
SHADES = ("#f0a066", HER, "#5c2000")
SCALE = [[0, "#002c4d"], [0.25, HIS], [0.5, "white"], [0.75, HER], [1, "#5c2000"]]


def draw(subject: Subject[LabourEquilibrium], incomes: str) -> Spec:
    eq, panels = subject.result, Panels(subject, 2, 2, gap=(0.09, 0))
    edge, hours, alone = spec.plot_edge(eq), at(eq.hours, incomes), eq.hours_alone[:, STATES[incomes][0]]
    panels.layout["margin"]["r"] += 44
    most = spec.round_up(1.03 * max(hours[spec.within(eq, edge)].max(), alone.max()), 1.5)
    panels.axes(0, "Her hours", axis(spec.HER_WEALTH, -0.01 * edge, edge), axis("Hours, <i>l</i>", 0, most))
    hover = "%{y:.3f} at wealth %{x:,.4~r}"
    for share, colour in zip(HIS_WEALTHS, SHADES, strict=True):
        node = spec.solvent_node(eq, share * edge) if share else 0
        name = f"He has {amount(eq.w[node])}" if node else "He is broke"
        panels.curve(0, subject, eq.w, hours[:, node], spec.solid(colour), name, hover=hover)
    panels.curve(0, subject, eq.w, alone, spec.dotted(MUTED), "No family", hover=hover)

    change = at(_change(eq), incomes)
    limit, bar = spec.round_up(np.abs(change[spec.within(eq)]).max(), 0.1), panels.colour_bar(1, tickformat="+.0%")
    panels.wealth_map(1, "Change from having no family", (-spec.STRIP * edge, edge), "", showgrid=False)
    colours = {"zmin": -limit, "zmax": limit, "colorscale": SCALE, "colorbar": bar}
    panels.add(1, heat_map(eq.w, change, edge, **colours, hover=spec.AT_STATE + "%{z:+.1%}"))
    return panels.finish(f"hours {incomes}")


def explain(subject: Subject[LabourEquilibrium], incomes: str) -> str:
    eq = subject.result
    if not eq.labour.frisch:
        return "With a Frisch elasticity of 0 her hours are fixed at 1, and this is the paper's own game."
    change, far = at(_change(eq), incomes), spec.solvent_node(eq, spec.plot_edge(eq))
    text = f"When she is broke and he has {amount(eq.w[far])}, family changes her hours by {change[0, far]:+z.1%}."
    if eq.his.gift[0, far].any():
        text += f" With {amount(eq.w[1])} of her own she gets no gift, but expects one: {change[1, far]:+z.1%}."
    if eq.her.gift[far, 0].any():
        text += f" When she is the rich one and he is broke, she has him to support: {change[far, 0]:+z.1%}."
    return text.replace(" -", " −") + " The calibration is ours."


def table(subject: Subject[LabourEquilibrium], incomes: str) -> Table:
    eq = subject.result
    return by_state(eq, incomes, hours=eq.hours, hours_alone=eq.hours_alone[:, None, :, None], his_gift=eq.his.gift)


def _change(eq: LabourEquilibrium) -> Array:
    return eq.hours / eq.hours_alone[:, np.newaxis, :, np.newaxis] - 1


VIEW = View("hours", "Hours", draw, explain, table, OPTIONS, "Section S.3.4", unsolved=UNSOLVED)
