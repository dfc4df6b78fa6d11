"""Show the Markov chain itself: the chance of each jump in one explicit step (equation S.9)."""

from typing import Any

import numpy as np

from dashboard.views.common.incomes import level_of
from dashboard.views.common.options import Number, Options
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import ALERT, FAMILY, HER, HIS, INK, Spec, axis, category_axis, plot_edge, solid, tint
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.household import END, UNSOLVED, by_state, solved_implicitly, wealth_axis
from solver import solve_household
from solver.core.income import MOST_WEALTH
from solver.core.statistics import amount
from solver.household.solve import HouseholdSolution
from solver.numerics import Array

OPTIONS: Options = {"income": END, "w": Number("At wealth", 1500, 0, MOST_WEALTH)}
JUMPS: dict[str, tuple[str, Spec]] = {
    "down": ("Down a node", solid(HER)),
    "stay": ("Stay", solid(INK)),
    "up": ("Up a node", {"color": HIS, "width": 2.5, "dash": "9px,5px"}),
    "switch": ("New income", solid(FAMILY, 1.5)),
}


def draw(subject: Subject[HouseholdSolution], income: str, w: float) -> Spec:
    """`subject.analysis` is the implicit solution, which is there even if marching failed."""
    found, panels = subject.analysis, Panels(subject, 2, 2)
    if not found.verdict.is_solved:
        return nothing_to_draw(UNSOLVED)
    chances = {name: x[:, level_of(income)] for name, x in _chances(subject).items()}
    node = int(np.abs(found.w - w).argmin())
    least, edge = np.min([*chances.values()], axis=0), plot_edge(found)
    # The top of the grid is shown only if it is asked for, or if only it has negative chances.
    is_hidden = w > edge or least[found.w <= edge].min() >= 0 > least.min()
    low, top = min(-0.12, 1.1 * least.min() - 0.08), found.w[-1] if is_hidden else edge
    high = max(1.08, 1.08 * max(map(np.max, chances.values())))
    panels.places = {0: ([0, 0.62], [0, 1]), 1: ([0.68, 1], [0, 1])}
    panels.axes(0, f"In a step of {_step(subject):.3g} years", wealth_axis(top), axis("Probability", low, high))
    x = category_axis(["Down", "Stay", "Up", "Switch"])
    panels.axes(1, f"At a wealth of {amount(found.w[node])}", x, axis("", low, high))
    for panel, across in enumerate([(-0.01 * top, top), (-0.6, 3.6)]):
        panels.shade(panel, across, (low, 0), tint(ALERT, 0.08))
    panels.note(0, "Negative: not a probability", 0.01, 0.01, font={"color": ALERT, "size": 12})
    for name, (label, line) in JUMPS.items():
        panels.curve(0, subject, found.w, chances[name], line, label, hover="%{y:.3f} at wealth %{x:,.4~r}")
    panels.guide(0, (found.w[node],) * 2, (low, high), INK)
    panels.clickable(0, {"x": "w"})
    here = [float(chances[name][node]) for name in JUMPS]
    colours = [ALERT if x < 0 else line["color"] for x, (_, line) in zip(here, JUMPS.values(), strict=True)]
    panels.add(1, {
        "type": "bar", "x": [0, 1, 2, 3], "y": here, "text": [f"{x:z.3f}".replace("-", "−") for x in here],
        "textposition": "outside", "hoverinfo": "skip", "cliponaxis": False, "marker": {"color": colours},
    })  # fmt: skip
    return panels.finish(f"jumps {low:.1f} {top}", marked=False)


def explain(subject: Subject[HouseholdSolution], **_: Any) -> str:
    if not subject.analysis.verdict.is_solved:
        return ""
    chances = _chances(subject)
    text = "In the solver, wealth jumps between nodes of a grid, by chances that give the right mean and variance. "
    if chances["stay"].min() < 0:
        return text + "Past the CFL limit, the jumps need more than all the probability, and staying gets below zero."
    if min(chances["up"].min(), chances["down"].min()) < 0:
        return text + (
            "Centred differences move probability from one jump to the other. Where the drift outweighs the noise, "
            "that leaves one negative however short the step."
        )
    return (
        text + "The longest step that leaves a chance of staying everywhere is the CFL limit. Click to pick a wealth."
    )


def table(subject: Subject[HouseholdSolution], **_: Any) -> Table:
    if not subject.analysis.verdict.is_solved:
        return by_state(subject.result)
    return by_state(subject.result, step=_step(subject), **_chances(subject))


def _step(subject: Subject[HouseholdSolution]) -> float:
    return subject.result.scheme.courant * subject.analysis.statistics.cfl_limit


def _chances(subject: Subject[HouseholdSolution]) -> dict[str, Array]:
    found, dt = subject.analysis, _step(subject)
    up, down = dt * found.up, dt * found.down
    switch = np.broadcast_to(dt * found.parameters.process.rates.sum(axis=1), up.shape)
    return {"down": down, "stay": 1 - up - down - switch, "up": up, "switch": switch}


VIEW = View(
    "jumps", "Jump probabilities", draw, explain, table, OPTIONS, "Section S.1.4",
    analysis=solve_household, inputs=solved_implicitly, coarse=True,
)  # fmt: skip
