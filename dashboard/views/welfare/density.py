"""Show the transition density: where one person may be, year by year."""

from typing import Any

import numpy as np

from dashboard.views import welfare
from dashboard.views.common.animation import add_over_time, cursor, log_years
from dashboard.views.common.incomes import level_of
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import HER, LEVEL_LINES, Spec, axis, share_axis, solid
from dashboard.views.common.view import Table, View
from dashboard.views.welfare import WelfareSubject
from solver.numerics import Array
from solver.numerics.grids import cell_widths


def draw(subject: WelfareSubject, **chosen: Any) -> Spec:
    """`subject.analysis` is a Future."""
    found, future = subject.result, subject.analysis
    if found.economy is None:
        return nothing_to_draw(welfare.UNSOLVED)
    panels, years, w = Panels(subject, 2, 2, gap=(0.09, 0)), future.years, found.wealth
    panels.layout["margin"]["l"] += 14
    mass, stationary = future.density[level_of(chosen["income"])], welfare.own_mass(found, welfare.person_of(chosen))
    density, own = _density(w, mass), welfare.own_axis(found, future.wealth)
    if w.size > 1:
        top = welfare.padded_range(welfare.in_view(found, density[years >= welfare.FIRST_SHOWN], future.wealth))[1]
        panels.axes(0, "Above the lowest wealth", own, axis("Density", 0, top, exponentformat="power"))
        for settled in _density(w, stationary)[:, [0, -1]].T:
            panels.curve(0, subject, w, settled, welfare.REFERENCE, "Long run", hoverinfo="skip")
    else:
        panels.axes(0, "In this year", own, axis("Chance", 0, 1.1, tickformat=".0%"))
    moving = welfare.add_by_income(panels, 0, subject, density[0], ".3~r" if w.size > 1 else ".1%")

    panels.axes(1, "Over time", log_years(years[-1]), share_axis("Chance"))
    add_over_time(panels, subject, mass[:, :, 0].sum(axis=1), LEVEL_LINES[0], welfare.INCOMES[0])
    if w.size > 1:
        add_over_time(panels, subject, mass[:, 0].sum(axis=1), solid(HER), "At the lowest wealth")
    now = cursor(panels, 1, (0, 1))
    figure = panels.finish(f"welfare density {own['range']}")
    return welfare.over_time(figure, years, chosen["year"], density, moving, now)


def _density(w: Array, mass: Array) -> Array:
    """Return the density of `mass[..., wealth, income]`, without the atom at the lowest wealth."""
    return mass if w.size == 1 else mass / np.r_[np.nan, cell_widths(w)[1:]][:, np.newaxis]


def explain(subject: WelfareSubject, **chosen: Any) -> str:
    if subject.result.economy is None:
        return ""
    return (
        f"{welfare.describe_start(subject, chosen)} These chances, times marginal felicity, make the stochastic "
        "weights. As the start is forgotten, they settle on the stationary law."
    )


def table(subject: WelfareSubject, **chosen: Any) -> Table:
    future = subject.analysis
    if subject.result.economy is None:
        return {"year": future.years}
    states = welfare.state_columns(subject.result, welfare.person_of(chosen))
    return {"year": future.years[:, None, None], **states, "chance": future.density[level_of(chosen["income"])]}


VIEW = View("density", "Transition density", draw, explain, table)
