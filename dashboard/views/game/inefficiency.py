"""Show what the lack of commitment costs, and whom the efficient allocation would favour (the paper's Figure 9)."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import at, by_state, choice
from dashboard.views.common.maps import Plane, add_contours, add_shading
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.regions import HOW_TO_READ, REGIONS, add_regions
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low"), "regions": REGIONS}
LOSSES = tuple(each / 1000 for each in (*range(1, 13), 14, 16, 20, 25, 30, 40, 50, 60))
LOSS_SCALE: spec.Scale = [[0, "white"], [0.28, "#f1f7c8"], [0.42, "#9fd8b4"], [0.6, "#3aa6b0"], [1, "#24427f"]]
CHANGES = (
    comparison.Change("Change in the loss γ*", ".2~%", 0.02),
    comparison.Change("Change in her weight η*", ".3~f", 0.2),
)
WEIGHT_SCALE: spec.Scale = [[0, "#8cc0e8"], [0.5, "white"], [1, "#f6b27e"]]
UNSOLVED = "The solver did not converge, so there is nothing to compare with the planner."
MEASURES = ("inefficiency", "her_weight")


def draw(subject: Subject, incomes: str, regions: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    if any(of.result.efficiency is None for of in subject.both):
        return nothing_to_draw(UNSOLVED if eq.efficiency is None else f"Pinned scenario: {UNSOLVED}")
    panels = comparison.side_by_side(subject, incomes, _maps, CHANGES) if subject.pinned else _levels(subject, incomes)
    for panel in range(2) if regions == "on" else ():
        add_regions(panels, panel, subject, incomes, edge)
    return panels.finish("inefficiency", pinned_key=comparison.KEY)


def _levels(subject: Subject, incomes: str) -> Panels:
    eq, edge, panels = subject.result, spec.plot_edge(subject.result), Panels(subject, 2)
    (loss, weight), plane = _maps(eq, incomes), Plane.square(eq.w, edge)
    for panel, title in enumerate(("Loss against a contract, γ*", "Her weight in it, η*")):
        panels.wealth_map(panel, title, (0, edge), incomes, shared=True)
    add_shading(panels, 0, plane, loss, LOSSES, LOSS_SCALE, "γ*")
    if np.isnan(weight).all():
        panels.add(1, {"x": [], "y": []})
        panels.note(1, "With perfect altruism, every<br>weight gives the same allocation.", 0.5, 0.5)
    else:
        add_contours(panels, 1, plane, weight, np.linspace(0, 1, 11), WEIGHT_SCALE, "η*", ".1f")
    return panels


def explain(subject: Subject, incomes: str, regions: str) -> str:
    eq, s = subject.result, subject.result.statistics
    text = "γ* is the lasting rise in both players' consumption that would be worth as much as an efficient contract."
    if eq.efficiency is None:
        return text
    weight = _maps(eq, incomes)[1][spec.within(eq)]
    if np.isnan(weight).all():
        return text + " With perfect altruism it is zero: the family is already efficient."
    if s.inefficiency is not None and s.inefficiency_alone is not None:
        text += (
            f" On this grid it averages {s.inefficiency:.2%}, and {s.inefficiency_alone:.2%} with no altruism. Both "
            "include the cost of uninsured risk, so it is not the cost of the dilemma alone."
        )
    if subject.pinned or regions == "on":
        return text + (comparison.HOW_TO_READ if subject.pinned else HOW_TO_READ)
    if outside := np.mean((weight < 0) | (weight > 1)):
        return f"{text} At {outside:.1%} of the states shown η* is outside [0, 1], so equal gains are not efficient."
    return text


def table(subject: Subject, incomes: str, regions: str) -> Table:
    eq = subject.result
    return by_state(eq, incomes, **{name: getattr(eq.efficiency, name, np.array(np.nan)) for name in MEASURES})


def _maps(eq: Equilibrium, incomes: str) -> list[Array]:
    return [at(getattr(eq.efficiency, name), incomes) for name in MEASURES]


VIEW = View("inefficiency", "Inefficiency", draw, explain, table, OPTIONS, "Figure 9", "shown", compares=True)
