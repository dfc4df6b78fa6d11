"""Show a saver who gets a benefit only when broke: the smooth plan beside the best one (the paper's Figure 7)."""

import math

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.options import Number
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Subject, Table, View, parameters_only
from solver.core.statistics import amount
from solver.household.means_tested import MeansTest
from solver.numerics import Array

OPTIONS = {"savings": Number("Wealth, in years of the benefit", 12, 0.1, 1000)}
PLANS: dict[str, Spec] = {
    "smooth": {"color": spec.MUTED, "width": 2.5, "dash": "7px,4px"},
    "best": spec.solid(spec.FAMILY, 3),
}


def draw(subject: Subject, savings: float) -> Spec:
    test, panels = _test(subject, savings), Panels(subject, 3, 3, gap=(0.085, 0))
    years, most = _years(test), max(_test(of, savings).best for of in subject.both)
    top = spec.round_up(1.1 * most, 3 * test.benefit)
    panels.axes(0, "Consumption", axis("Years", 0, years), axis("Per year", 0, top))
    panels.axes(1, "Wealth", axis("Years", 0, years, matches="x"), axis("", -0.01 * test.wealth, 1.05 * test.wealth))
    levels = _levels(test, top)
    gains = test.worth(levels) / test.worth(np.array([test.smooth])) - 1
    high = spec.round_up(1.15 * gains.max(), 0.2)
    x, y = axis("Consumption until broke", 0, top), axis("", -high / 2, high, tickformat=".0%", zeroline=True)
    panels.axes(2, "Gain over the smooth plan", x, y)
    for of in subject.both:
        theirs = _test(of, savings)
        for plan, line in PLANS.items():
            time, c, w = _path(theirs, getattr(theirs, plan), years)
            hover = "%{y:,.4~r} in year %{x:.3~r}"
            panels.curve(0, of, time, c, line, f"{plan.title()} plan", hover=hover)
            panels.curve(1, of, time, w, line, f"{plan.title()} plan", hover=hover)
        at = np.r_[theirs.smooth, theirs.best, _levels(theirs, top)]
        gain = theirs.worth(at) / theirs.worth(at[:1]) - 1
        panels.curve(2, of, at[2:], gain[2:], spec.solid(spec.INK, 1.5), hover="%{y:+.2%}")
    marker = {"color": [line["color"] for line in PLANS.values()], "size": 12, "symbol": ["diamond", "circle"]}
    panels.markers(2, at[:2], gain[:2], marker)
    return panels.finish("means test", marked=False)


def explain(subject: Subject, savings: float) -> str:
    test = _test(subject, savings)
    text = (
        f"No family here: a saver has {amount(test.wealth)}, earns interest at rho, and gets a benefit of y_low = "
        f"{amount(test.benefit)} a year only when broke. Only gamma, rho and y_low matter. "
    )
    if test.best <= test.interest:
        return text + f"With so much wealth it is best to live on the interest, {amount(test.best)} a year, for ever."
    smooth, best = test.worth(np.array([test.smooth, test.best]))
    return text + (
        f"It is best to spend {amount(test.best)} a year, go broke in year {test.broke_after(test.best):.3g} and let "
        f"consumption drop: that beats the smooth plan by {best / smooth - 1:.1%}. A gift that waits until one is "
        "broke sets the same trap."
    )


def table(subject: Subject, savings: float) -> Table:
    test = _test(subject, savings)
    columns = {"year": np.linspace(0, _years(test), 201)}
    for plan in PLANS:
        columns[f"{plan}_consumption"], columns[f"{plan}_wealth"] = test.path(getattr(test, plan), columns["year"])
    return columns


def _test(subject: Subject, savings: float) -> MeansTest:
    p = subject.result.parameters
    return MeansTest(savings * p.y_low, p.y_low, p.gamma, p.rho)


def _years(test: MeansTest) -> float:
    ends = [end for level in (test.smooth, test.best) if math.isfinite(end := test.broke_after(level))]
    return spec.round_up(1.15 * max(ends, default=0), 2 * min(test.wealth / test.benefit, 50))


def _levels(test: MeansTest, top: float) -> Array:
    return np.linspace(test.interest, max(top, test.best), 151)


def _path(test: MeansTest, level: float, years: float) -> tuple[Array, Array, Array]:
    """Return time, consumption and wealth, with a point on each side of the jump."""
    end = min(test.broke_after(level), years)
    time = np.unique(np.r_[np.linspace(0, years, 61), end * (1 - 1e-9), end])
    return time, *test.path(level, time)


VIEW = View(
    "means-tested", "Means-tested benefit", draw, explain, table, OPTIONS, "Figure 7",
    compares=True, basis=parameters_only,
)  # fmt: skip
