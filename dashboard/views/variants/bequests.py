"""Show what passes between parent and child: at her death, and while both live."""

import numpy as np

from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import FAMILY, HER, HER_LINE, HIS, HIS_LINE, Spec, axis, category_axis, round_up, solid
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.game import ergodic
from solver.core.statistics import amount
from solver.game.analysis.transitions import as_long_run
from solver.game.variants.generations import Generations
from solver.numerics import Array

BEQUEST_LINE: Spec = solid(FAMILY, 3)


def draw(subject: Subject[Generations]) -> Spec:
    eq, panels = as_long_run(subject.result), Panels(subject, 3, 3, gap=(0.085, 0))
    if eq.ergodic is None:
        return nothing_to_draw(eq.verdict.why_no_law)
    flows = [eq.statistics[name] for name in ("bequests", "her_gifts", "his_gifts")]
    edge, columns = min(2 * ergodic.extent(eq), 2 / 3 * eq.w[-1]), _by_her_wealth(eq)
    most = round_up(1.12 * max(flow or 0 for flow in flows), eq.parameters.income_scale / 50)
    x = category_axis(["Bequests", "Her<br>gifts", "His<br>gifts"])
    panels.axes(0, "In the first 100 years" if eq.first_century else "Per family", x, axis("Flow a year", 0, most))
    panels.add(0, {
        "type": "bar", "x": [0, 1, 2], "y": flows, "marker": {"color": [FAMILY, HER, HIS]}, "hoverinfo": "skip",
        "text": ["undefined" if flow is None else amount(flow) for flow in flows], "textposition": "outside",
    })  # fmt: skip
    curves = [
        ("Expected bequest", columns["bequest_flow"], BEQUEST_LINE),
        ("Her gift", columns["her_gift"], HER_LINE),
        ("His gift", columns["his_gift"], HIS_LINE),
    ]
    most = round_up(max(np.nanmax(values[eq.w <= edge]) for _, values, _ in curves), 0.02 * edge)
    panels.axes(1, "By the parent's wealth", axis("Her wealth", 0, edge), axis("Mean flow a year", -0.01 * most, most))
    for name, values, line in curves:
        panels.curve(1, subject, eq.w, values, line, name, hover="%{y:.3~r} at wealth %{x:,.4~r}")
    title = "Size of bequests" if eq.demography.death_rate else "Size of estates"
    panels.axes(2, title, axis("Her wealth", 0, edge), axis("Share that are larger", 0, 1, tickformat=".0%"))
    larger, hover = 1 - columns["mass"].cumsum(), "%{y:.1%} exceed %{x:,.4~r}"
    panels.curve(2, subject, eq.w, larger, BEQUEST_LINE, hover=hover)
    return panels.finish(f"bequests {edge}")


def explain(subject: Subject[Generations]) -> str:
    s = (eq := as_long_run(subject.result)).statistics
    ours = " The appendix gives no calibration, so this one is ours."
    if not eq.demography.death_rate:
        return "No one dies, so there are no bequests, and this is the main page's game at these parameters."
    if s.gift_share is None or s.no_bequest is None:
        return "A parent leaves her child whatever she holds when she dies." + ours
    when = " in a family's first 100 years" if eq.first_century else ""
    how = "gifts wait until the child is broke, but death takes whatever she holds"
    if eq.kind == "early_gifts":
        how = f"{amount(s.her_early_gifts or 0)} a year goes into the child's savings, since only the rich give early"
    return (
        f"Of all that parents pass to children{when}, {s.gift_share:.1%} is given in life: {how}. "
        f"{s.no_bequest:.0%} of parents leave nothing.{ours}"
    )


def table(subject: Subject[Generations]) -> Table:
    return {"w": subject.result.w, **({} if subject.result.ergodic is None else _by_her_wealth(subject.result))}


def _by_her_wealth(eq: Generations) -> dict[str, Array]:
    """Average flows by her wealth. A mean is NaN at a wealth so rare that its mass is lost in the law's own error."""
    assert eq.ergodic is not None
    mass = eq.ergodic.sum(axis=(1, 2, 3))
    hers, his = ((eq.ergodic * (one.gift + one.early_gift)).sum(axis=(1, 2, 3)) for one in (eq.her, eq.his))
    known = np.where(mass > 1e-9, mass, np.nan)
    bequests = eq.demography.death_rate * eq.w
    return {"mass": mass, "bequest_flow": bequests, "her_gift": hers / known, "his_gift": his / known}


VIEW = View("bequests", "Bequests and gifts", draw, explain, table, paper="Section S.3.1")
