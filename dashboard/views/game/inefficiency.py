"""What the lack of commitment costs, and whom the efficient allocation would favour (the paper's Figure 9)."""

from functools import partial

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import TITLES, at, by_state, choice
from dashboard.views.common.maps import Plane, add_contours
from dashboard.views.common.options import Options
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.numerics import Array

OPTIONS: Options = {"incomes": choice("low-low")}
WASTE_SCALE: spec.Scale = [*spec.FAMILY_SCALE[:2], [1, "#4aa88c"]]
WEIGHT_SCALE: spec.Scale = [[0, "#8cc0e8"], [0.5, "white"], [1, "#f6b27e"]]
UNSOLVED = "The solver did not converge, so there is nothing to compare with the planner."
MEASURES = ("inefficiency", "her_weight")


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.window(subject.result)
    if any(of.result.efficiency is None for of in subject.both):
        return nothing_to_draw("Pinned scenario: " * (eq.efficiency is not None) + UNSOLVED)
    if subject.pinned:
        return _changes(subject, incomes)
    waste, weight = (_map(name, incomes, eq) for name in MEASURES)
    top = spec.steady(np.quantile(waste[spec.within(eq, edge)], 0.9), 0.00625)
    mean = eq.statistics.inefficiency
    title = "Inefficiency γ*" + ("" if mean is None else f" (ergodic mean {mean:.2%})")

    panels = Panels(subject, 2, 2, gap=(0.09, 0))
    for panel, name in enumerate((title, "Planner's weight on her, η*")):
        panels.wealth_map(panel, name, (0, edge), incomes)
    plane = Plane.square(eq.w, edge)
    add_contours(panels, 0, plane, waste, 0.08 * top * np.arange(1.0, 21.0), WASTE_SCALE, "γ*", ".2~%")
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
    waste, weight = (_map(name, incomes, eq)[spec.within(eq, spec.window(eq))] for name in MEASURES)
    if np.isnan(weight).all():
        return text + ". With perfect altruism it is zero: the family is already efficient."
    i, j = np.unravel_index(waste.argmax(), waste.shape)
    text += (
        f", and η* is her weight in that contract. {TITLES[incomes]}: the loss peaks at {waste.max():.2%}, where "
        f"she holds {amount(eq.w[i])} and he {amount(eq.w[j])}."
    )
    if subject.pinned:
        return text + comparison.HOW_TO_READ
    if outside := np.mean((weight < 0) | (weight > 1)):
        return (
            text
            + f" At {outside:.1%} of the states shown η* lies outside [0, 1]: there, an equal gain is not efficient."
        )
    return text + " η* lies within [0, 1] at every state shown, as efficiency requires."


def table(subject: Subject, incomes: str) -> Table:
    return by_state(
        subject.result,
        incomes,
        **{name: getattr(subject.result.efficiency, name, np.array(np.nan)) for name in MEASURES},
    )


def _map(name: str, incomes: str, eq: Equilibrium) -> Array:
    return at(getattr(eq.efficiency, name), incomes)


def _changes(subject: Subject, incomes: str) -> Spec:
    titles = "Change in inefficiency γ*", "Change in her weight η*"
    maps = [partial(_map, name, incomes) for name in MEASURES]
    return comparison.side_by_side(subject, incomes, zip(titles, maps, (".2~%", ".3~f"), strict=True), "inefficiency")


VIEW = View("inefficiency", "Inefficiency", draw, explain, table, OPTIONS, "Figure 9", "shown", compares=True)
