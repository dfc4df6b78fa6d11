"""Show one household's consumption and saving against its wealth."""

import numpy as np

from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec, axis, plot_edge, round_up
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.household import UNSOLVED, by_state, lines, wealth_axis
from solver.core.statistics import amount
from solver.household.solve import HouseholdSolution


def draw(subject: Subject[HouseholdSolution]) -> Spec:
    found, panels = subject.result, Panels(subject, 2, 2, gap=(0.09, 0))
    top, scale = found.w[-1], found.parameters.income_scale
    trusted = found.w <= plot_edge(found)  # the spike that reflection makes would flatten the rest
    most = round_up(1.4 * found.consumption[trusted].max(), scale + 0.04 * top)
    fastest = round_up(1.4 * np.abs(found.drift[trusted]).max(), 0.3 * scale)
    panels.axes(0, "Consumption", wealth_axis(top), axis("Per year, <i>c</i>", 0, most))
    panels.axes(1, "Saving", wealth_axis(top), axis("Per year, <i>rw</i> + <i>y</i> − <i>c</i>", -fastest, fastest))
    panels.guide(1, (0, top), (0, 0))
    for level, (name, line) in enumerate(lines(found)):
        for panel, policy in enumerate((found.consumption, found.drift)):
            panels.curve(panel, subject, found.w, policy[:, level], line, name, hover="%{y:,.4~r} at wealth %{x:,.4~r}")
    return panels.finish("household policies")


def explain(subject: Subject[HouseholdSolution]) -> str:
    found = subject.result
    done = found.w[(found.drift[:, -1] <= 0) & (found.w < plot_edge(found))]
    target = f"up to a wealth of about {amount(done[0])}" if done.any() and done[0] else "nothing"
    target = target if done.size else "at every wealth that is not near the top"
    text = f"The household cannot borrow, and on its highest income it saves {target}."
    if found.scheme.top == "extrapolate":
        return text + " Values are extrapolated past the top, which spares the curves the bend that reflection gives."
    if found.parameters.volatility(found.w)[-1] > 0:
        return text + " The bend at the top is the grid's doing: reflection takes away the chance of a good shock."
    return text


def table(subject: Subject[HouseholdSolution]) -> Table:
    found = subject.result
    return by_state(found, value=found.value, consumption=found.consumption, drift=found.drift)


VIEW = View("policies", "Policies", draw, explain, table, paper="Section S.1.5", unsolved=UNSOLVED)
