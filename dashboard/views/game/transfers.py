"""Show gifts against the donor's wealth, when the other is broke (the paper's Figure 2)."""

import numpy as np

from dashboard.views.common.incomes import STATES, choice, several
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import LINES, Spec, axis, plot_edge, round_up
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.ergodic import onset
from solver.numerics import Array

TITLES = {
    "low-low": "Both incomes low",
    "low-high": "Donor low, recipient high",
    "high-low": "Donor high, recipient low",
    "high-high": "Both incomes high",
}
OPTIONS = {"incomes": choice("all", TITLES, all="All four")}


def draw(subject: Subject, incomes: str) -> Spec:
    states, edge, p = several(incomes), plot_edge(subject.result), subject.result.parameters
    shown = [g[of.result.w <= edge] for of in subject.both for state in STATES for g in _gifts(of.result, state)]
    top, panels = round_up(max(g.max() for g in shown), 0.02 * edge), Panels(subject, 1)
    years = "" if subject.narrow else f" ({amount(10 * p.processes[0].mean)} is ten years of mean income)"
    x, y = axis(f"Donor's wealth{years}", 0, edge), axis("Gift per year, <i>g</i>", -0.015 * top, top)
    panels.axes(0, TITLES.get(incomes, "Gifts to someone who is broke"), x, y)
    for of in subject.both:
        for side, (who, whose) in enumerate((("She", "Hers"), ("He", "His"))):
            for state in states:
                (donor, recipient), gift = STATES[state], _gifts(of.result, state)[side]
                line, name = LINES[side], f"{whose}, on {('low', 'high')[donor]} income"
                if len(states) > 1 and recipient and not gift[of.result.w <= edge].any():
                    continue  # the caption says so
                if len(states) > 1:
                    line = line | ({"width": 1.5} if donor else {}) | ({"dash": "dot"} if recipient else {})
                    name = f"{name}, to a high earner" if recipient else name
                hover = who + " gives %{y:.4~r} at wealth %{x:,.4~r}"
                panels.curve(0, of, of.result.w, gift, line, name, hover=hover, legendrank=1 - recipient)
    return panels.finish(f"transfers {incomes}")


def explain(subject: Subject, incomes: str) -> str:
    eq, state = subject.result, several(incomes)[0]
    hers, his = (_start(eq, gift) for gift in _gifts(eq, state))
    setting = "On this grid, with both incomes low" if state == "low-low" else "On this grid, at these incomes"
    others = "early gifts have a view of their own" if eq.kind == "early_gifts" else "no one with savings gets any"
    high = [gift[eq.w <= plot_edge(eq)] for each in ("low-high", "high-high") for gift in _gifts(eq, each)]
    left_out = (
        " Someone on high income gets nothing at any wealth shown." if incomes == "all" and not np.any(high) else ""
    )
    return (
        f"A donor tops up the income of someone who is broke, but never so far that any is saved; {others}. "
        f"{setting}, she {hers} and he {his}.{left_out}"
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
    start = onset(eq, gift)
    if start is None or start > plot_edge(eq):
        return "gives nothing at any wealth shown"
    return f"first gives at a wealth of {amount(start)}" if start else "gives even with no wealth"


VIEW = View("transfers", "Transfers", draw, explain, table, OPTIONS, "Figure 2", compares=True)
