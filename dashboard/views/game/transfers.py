"""Show gifts against the donor's wealth, when the other is broke (the paper's Figure 2)."""

import numpy as np

from dashboard.views.common.incomes import STATES, choice, several
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import LINES, Spec, axis, plot_edge, round_up
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.ergodic import first_giving_node
from solver.numerics import Array

TITLES = {
    "low-low": "Both incomes low",
    "low-high": "Donor low, recipient high",
    "high-low": "Donor high, recipient low",
    "high-high": "Both incomes high",
}
OPTIONS = {"incomes": choice("all", TITLES, all="All four")}


def draw(subject: Subject, incomes: str) -> Spec:
    states, edge = several(incomes), plot_edge(subject.result)
    shown = [g[of.result.w <= edge] for of in subject.both for state in STATES for g in _gifts(of.result, state)]
    top = round_up(max(g.max() for g in shown), 0.02 * edge)
    titles = [TITLES[incomes]] if incomes in TITLES else ["To a recipient on low income", "To one on high income"]
    panels = Panels(subject, len(titles), 2, gap=(0.04, 0))
    for panel, title in enumerate(titles):
        x, y = axis("Donor's wealth", 0, edge), axis("Gift per year, <i>g</i>", -0.015 * top, top)
        panels.axes(panel, title, x, y, shared=True)
    for of in subject.both:
        for side, who in enumerate(("She", "He")):
            for state in states:
                donor, recipient = STATES[state]
                line = LINES[side] | ({"width": 1.5} if donor and len(states) > 1 else {})
                name = f"{who} gives, on {('low', 'high')[donor]} income"
                gift, hover = _gifts(of.result, state)[side], who + " gives %{y:.4~r} at wealth %{x:,.4~r}"
                panels.curve(recipient % len(titles), of, of.result.w, gift, line, name, hover=hover)
    return panels.finish(f"transfers {incomes}")


def explain(subject: Subject, incomes: str) -> str:
    eq, state = subject.result, several(incomes)[0]
    hers, his = (_start(eq, gift) for gift in _gifts(eq, state))
    setting = "With both incomes low" if state == "low-low" else "At these incomes"
    others = "early gifts have a view of their own" if eq.kind == "early_gifts" else "no one with savings gets any"
    return (
        f"Each line is a gift to someone who is broke, against the donor's wealth; {others}. "
        f"{setting}, she {hers} and he {his}. "
        "A donor lifts the other's consumption towards the level the donor would choose, but never so far that "
        "any of it is saved."
    )


def table(subject: Subject, incomes: str) -> Table:
    eq, states = subject.result, several(incomes)
    levels = np.take(eq.parameters.processes[0].levels, [STATES[state] for state in states])
    hers, his = np.stack([_gifts(eq, state) for state in states], axis=1)
    incomes_of = {"donor_income": levels[:, :1], "recipient_income": levels[:, 1:]}
    return {"donor_wealth": eq.w, **incomes_of, "her_gift": hers, "his_gift": his}


def _gifts(eq: Equilibrium, state: str) -> tuple[Array, Array]:
    donor, recipient = STATES[state]
    return eq.her.gift[:, 0, donor, recipient], eq.his.gift[0, :, recipient, donor]


def _start(eq: Equilibrium, gift: Array) -> str:
    start = first_giving_node(eq.w, gift)
    if start is None or start > plot_edge(eq):
        return "gives nothing at any wealth shown"
    return f"starts giving at the node of wealth {amount(start)}" if start else "gives even with no wealth"


VIEW = View("transfers", "Transfers", draw, explain, table, OPTIONS, "Figure 2", compares=True)
