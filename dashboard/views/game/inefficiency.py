"""Show what the lack of commitment costs, and whom the efficient allocation would favour (the paper's Figure 9)."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import TITLES, at, by_state, choice
from dashboard.views.common.maps import Plane, add_contours
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low")}
LOSS_SCALE: spec.Scale = [*spec.FAMILY_SCALE[:2], [1, "#4aa88c"]]
WEIGHT_SCALE: spec.Scale = [[0, "#8cc0e8"], [0.5, "white"], [1, "#f6b27e"]]
UNSOLVED = "The solver did not converge, so there is nothing to compare with the planner."
MEASURES = ("inefficiency", "her_weight")


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    if any(of.result.efficiency is None for of in subject.both):
        return nothing_to_draw(UNSOLVED if eq.efficiency is None else f"Pinned scenario: {UNSOLVED}")
    if subject.pinned:
        styles = {"Change in inefficiency γ*": ".2~%", "Change in her weight η*": ".3~f"}
        panels = comparison.side_by_side(subject, incomes, _maps, styles)
        return panels.finish("inefficiency", pinned_key=comparison.KEY)
    loss, weight = _maps(eq, incomes)
    top = spec.round_up(np.quantile(loss[spec.within(eq, edge)], 0.9), 0.00625)
    mean = eq.statistics.inefficiency
    title = "Inefficiency γ*" + ("" if mean is None else f" (ergodic mean {mean:.2%})")

    panels = Panels(subject, 2, 2, gap=(0.09, 0))
    for panel, name in enumerate((title, "Planner's weight on her, η*")):
        panels.wealth_map(panel, name, (0, edge), incomes)
    plane = Plane.square(eq.w, edge)
    add_contours(panels, 0, plane, loss, 0.08 * top * np.arange(1.0, 21.0), LOSS_SCALE, "γ*", ".2~%")
    if np.isnan(weight).all():
        panels.add(1, {"x": [], "y": []})
        panels.note(1, "With perfect altruism, every<br>weight gives the same allocation.", 0.5, 0.5)
    else:
        add_contours(panels, 1, plane, weight, np.linspace(0, 1, 11), WEIGHT_SCALE, "η*", ".1f")
    return panels.finish("inefficiency")


def explain(subject: Subject, incomes: str) -> str:
    eq = subject.result
    text = "γ* is the lasting rise in both players' consumption that would be worth as much as an efficient contract"
    if eq.efficiency is None:
        return text + "."
    loss, weight = (each[spec.within(eq)] for each in _maps(eq, incomes))
    if np.isnan(weight).all():
        return text + ". With perfect altruism it is zero: the family is already efficient."
    i, j = np.unravel_index(loss.argmax(), loss.shape)
    text += (
        f", and η* is her weight in that contract. {TITLES[incomes]}: the loss peaks at {loss.max():.2%}, where "
        f"she holds {amount(eq.w[i])} and he {amount(eq.w[j])}."
    )
    if subject.pinned:
        return text + comparison.HOW_TO_READ
    if outside := np.mean((weight < 0) | (weight > 1)):
        where = f"At {outside:.1%} of the states shown"
        return f"{text} {where} η* lies outside [0, 1]: there, an equal gain is not efficient."
    return text + " η* lies within [0, 1] at every state shown, as efficiency requires."


def table(subject: Subject, incomes: str) -> Table:
    eq = subject.result
    return by_state(eq, incomes, **{name: getattr(eq.efficiency, name, np.array(np.nan)) for name in MEASURES})


def _maps(eq: Equilibrium, incomes: str) -> list[Array]:
    return [at(getattr(eq.efficiency, name), incomes) for name in MEASURES]


VIEW = View("inefficiency", "Inefficiency", draw, explain, table, OPTIONS, "Figure 9", "shown", compares=True)
