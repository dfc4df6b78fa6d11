"""Show the regions of the paper's section 4.2, and the transfer motives that decide whether this is an equilibrium."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import by_state, choice, each_player
from dashboard.views.common.maps import Plane, add_contours
from dashboard.views.common.panels import Panels
from dashboard.views.common.regions import add_pinned_regions, add_regions
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver.game.analysis.state import DISTORTED, euler_distortions, regions

OPTIONS = {"incomes": choice("low-low")}
CHANGES = comparison.Change("Change in her motive", ".1~%", 0.3), comparison.Change("Change in his", ".1~%", 0.3)
MOTIVE_SCALE: spec.Scale = [[0, "#aab4c2"], [0.8, "#f7f8fa"], [0.95, "white"], [0.96, "#f3aab5"], [1, "#e8788a"]]


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    panels = Panels(subject, 3)
    titles = [each.title for each in CHANGES] if subject.pinned else ["Her transfer motive", "His transfer motive"]
    for panel, title in enumerate(("Regions", *titles)):
        panels.wealth_map(panel, title, (-spec.STRIP * edge, edge), incomes, shared=True, showgrid=False)
    if subject.pinned:
        add_pinned_regions(panels, 0, subject.pinned, incomes, edge)
    add_regions(panels, 0, subject, incomes, edge, opacity=0.35)
    for side, motive in enumerate(each_player(eq, "motive", incomes)):
        if subject.pinned:
            before = each_player(subject.pinned.result, "motive", incomes)[side]
            comparison.add_difference(panels, side + 1, subject, motive, before, CHANGES[side])
        elif eq.parameters.perfect_altruism:
            panels.markers(side + 1, [None], [None], {})  # plotly draws no axes that have no trace
            panels.note(side + 1, "Zero everywhere", 0.5, 0.5, font={"color": spec.MUTED})
        else:
            crowded = subject.width < 900 and not subject.narrow
            levels = np.linspace(-0.8, 0, 5) if crowded else np.linspace(-0.9, 0, 10)
            add_contours(
                panels, side + 1, Plane.square(eq.w, edge), motive, levels, MOTIVE_SCALE, "motive", ".0%", side == 1
            )
    return panels.finish("regions")


def explain(subject: Subject, incomes: str) -> str:
    eq = subject.result
    rule = "where it is positive, that player gives early" if eq.kind == "early_gifts" else "it must not turn positive"
    if eq.parameters.perfect_altruism and not subject.pinned:
        return "With perfect altruism neither cares who holds the wealth, so both transfer motives are zero."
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


VIEW = View("regions", "Regions", draw, explain, table, OPTIONS, "Section 4.2", "shown", compares=True)
