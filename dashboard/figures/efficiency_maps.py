"""What the lack of commitment costs, and whom the efficient allocation would favour (the paper's Figure 9)."""

import numpy as np

from dashboard.figures import spec
from dashboard.figures.contours import add_contours
from dashboard.figures.incomes import TITLES, one
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, Panels, Spec, axis
from solver import Equilibrium
from solver.game.statistics import amount

WASTE_SCALE: spec.Scale = [*spec.FAMILY_SCALE[:2], [1, "#4aa88c"]]
WEIGHT_SCALE: spec.Scale = [[0, "#8cc0e8"], [0.5, "white"], [1, "#f6b27e"]]


def draw(eq: Equilibrium, incomes: str = "low-low", narrow: bool = False) -> Spec:
    y, y_prime = one(incomes)
    if eq.efficiency is None:
        return spec.nothing_to_draw("The solver did not converge, so there is nothing to compare with the planner.")
    edge = spec.window(eq)
    waste, weight = eq.efficiency.inefficiency[..., y, y_prime], eq.efficiency.her_weight[..., y, y_prime]
    top = spec.steady(np.quantile(waste[spec.within(eq, edge)], 0.9), 0.00625)
    mean = eq.statistics.inefficiency
    title = "Inefficiency γ*" + ("" if mean is None else f" (ergodic mean {mean:.2%})")

    panels = Panels(2, 2, narrow, gap=(0.09, 0))
    for panel, name in enumerate((title, "Planner's weight on her, η*")):
        panels.axes(panel, name, axis(HER_WEALTH, 0, edge), axis(HIS_WEALTH, 0, edge))
    add_contours(panels, 0, eq.w, edge, waste, 0.08 * top * np.arange(1.0, 21.0), WASTE_SCALE, "γ*", ".2~%")
    if np.isnan(weight).all():
        panels.add(1, {"x": [], "y": []})
        panels.note(1, "With perfect altruism, every<br>weight gives the same allocation.", 0.5, 0.5)
    else:
        add_contours(panels, 1, eq.w, edge, weight, np.linspace(0, 1, 11), WEIGHT_SCALE, "η*", ".1f")
    return panels.finish(eq, "inefficiency")


def explain(eq: Equilibrium, incomes: str = "low-low") -> str:
    text = "γ* is the lasting rise in both players' consumption that would be worth as much as an efficient contract"
    if eq.efficiency is None:
        return text + "."
    y, y_prime = one(incomes)
    seen = spec.within(eq, spec.window(eq))
    waste, weight = (a[..., y, y_prime][seen] for a in (eq.efficiency.inefficiency, eq.efficiency.her_weight))
    if np.isnan(weight).all():
        return text + ". With perfect altruism it is zero: the family is already efficient."
    i, j = np.unravel_index(waste.argmax(), waste.shape)
    outside = np.mean((weight < 0) | (weight > 1))
    return (
        f"{text}, and η* is her weight in that contract. "
        f"{TITLES[incomes]}: the loss peaks at {waste.max():.2%}, where she holds {amount(eq.w[i])} and he "
        f"{amount(eq.w[j])}. "
    ) + (
        f"At {outside:.1%} of the states shown η* lies outside [0, 1]: there, an equal gain is not efficient."
        if outside
        else "η* lies within [0, 1] at every state shown, as efficiency requires."
    )
