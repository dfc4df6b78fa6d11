"""Gifts against the donor's wealth, when the other is broke (the paper's Figure 2)."""

from dashboard.figures.incomes import STATES, several
from dashboard.figures.spec import HER_LINE, HIS_LINE, Panels, Spec, axis, steady, window
from solver import Equilibrium
from solver.game.onset import first_gift
from solver.game.statistics import amount
from solver.numerics.arrays import Array

TITLES = {
    "low-low": "Both incomes low",
    "low-high": "Donor low, recipient high",
    "high-low": "Donor high, recipient low",
    "high-high": "Both incomes high",
}


def draw(eq: Equilibrium, incomes: str = "all", narrow: bool = False) -> Spec:
    states, edge = several(incomes), window(eq)
    largest = max(gift[eq.w <= edge].max() for state in STATES for gift in _gifts(eq, state))
    top = steady(largest, 0.02 * edge)
    titles = [TITLES[incomes]] if incomes in TITLES else ["To a recipient on low income", "To one on high income"]
    panels = Panels(len(titles), 2, narrow, gap=(0.06, 0))
    for panel, title in enumerate(titles):
        x, y = axis("Donor's wealth", 0, edge), axis("Gift per year, <i>g</i>", -0.015 * top, top)
        panels.axes(panel, title, x, y, shared=True)
    for side, (who, line) in enumerate((("She", HER_LINE), ("He", HIS_LINE))):
        for state in states:
            donor, recipient = STATES[state]
            panel, name = recipient % len(titles), f"{who} gives, on {('low', 'high')[donor]} income"
            panels.add(panel, {
                "x": eq.w, "y": _gifts(eq, state)[side], "mode": "lines",
                "line": line | ({"width": 1.5} if donor and len(states) > 1 else {}),
                "name": name, "legendgroup": name, "showlegend": panel == 0,
                "hovertemplate": who + " gives %{y:.4~r} at wealth %{x:,.4~r}<extra></extra>",
            })  # fmt: skip
    return panels.finish(eq, f"transfers {incomes}")


def explain(eq: Equilibrium, incomes: str = "all") -> str:
    state = several(incomes)[0]
    hers, his = (_start(eq, gift) for gift in _gifts(eq, state))
    setting = "With both incomes low" if state == "low-low" else "At these incomes"
    return (
        "Each line is a gift to someone who is broke, against the donor's wealth; no one with savings gets any. "
        f"{setting}, she {hers} and he {his}. "
        "A donor lifts the other's consumption towards the level the donor would choose, but never so far that "
        "any of it is saved."
    )


def _gifts(eq: Equilibrium, state: str) -> tuple[Array, Array]:
    donor, recipient = STATES[state]
    return eq.her.gift[:, 0, donor, recipient].copy(), eq.his.gift[0, :, recipient, donor].copy()


def _start(eq: Equilibrium, gift: Array) -> str:
    start = first_gift(eq.w, gift)
    if start is None or start > window(eq):
        return "gives nothing at any wealth shown"
    return (
        f"starts giving at a wealth of about {amount(float(f'{start:.2g}'))}" if start else "gives even with no wealth"
    )
