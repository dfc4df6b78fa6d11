"""The transition density: where one person may be, year by year."""

from typing import Any

import numpy as np

from dashboard.figures.animation import along, cursor, log_years
from dashboard.figures.appendix.levels import level_of
from dashboard.figures.assessments import people
from dashboard.figures.assessments.people import Solved
from dashboard.figures.options import Options
from dashboard.figures.panels import Panels, nothing_to_draw
from dashboard.figures.spec import HER, LEVEL_LINES, Spec, axis
from dashboard.spreadsheet import Table
from solver.numerics.arrays import Array
from solver.numerics.grids import cell_widths

OPTIONS: Options = people.OF_A_FAMILY
"""The other economies' pages offer fewer."""


def draw(subject: Solved, **chosen: Any) -> Spec:
    """`subject.extra` is a Future."""
    found, future = subject.eq, subject.extra
    if found.economy is None:
        return nothing_to_draw(people.UNSOLVED)
    panels, years, w = Panels(subject, 2, 2, gap=(0.09, 0)), future.years, found.wealth
    panels.layout["margin"]["l"] += 14
    mass, lasting = future.density[level_of(chosen["income"])], people.own_mass(found, people.person_of(chosen))
    density, own = _density(w, mass), people.own_axis(found, future.wealth)
    shares = [(people.INCOMES[0], mass[:, :, 0].sum(axis=1), LEVEL_LINES[0])]
    if w.size > 1:
        top = people.around(people.in_view(found, density[years >= people.FIRST_SHOWN], future.wealth))[1]
        panels.axes(0, "Above the lowest wealth", own, axis("Density", 0, top, exponentformat="power"))
        for settled in _density(w, lasting)[:, [0, -1]].T:
            panels.curve(0, subject, w, settled, people.REFERENCE, "Long run", hoverinfo="skip")
        shares.append(("At the lowest wealth", mass[:, 0].sum(axis=1), {"color": HER, "width": 2.5}))
    else:
        panels.axes(0, "In this year", own, axis("Chance", 0, 1.1, tickformat=".0%"))
    moving = people.add_by_income(panels, 0, subject, density[0], ".3~r" if w.size > 1 else ".1%")

    panels.axes(1, "Over time", log_years(years[-1]), axis("Chance", -0.01, 1.01, tickformat=".0%"))
    for name, share, line in shares:
        hover = {"customdata": years, "hovertemplate": "%{y:.1%} in year %{customdata}<extra></extra>"}
        panels.curve(1, subject, along(years), share, line, name, **hover)
    now = cursor(panels, 1, (0, 1))
    figure = panels.finish(f"welfare density {own['range']}")
    return people.over_time(figure, years, chosen["year"], density, moving, now)


def _density(w: Array, mass: Array) -> Array:
    """Of `mass[..., wealth, income]`, without the atom at the lowest wealth."""
    return mass if w.size == 1 else mass / np.r_[np.nan, cell_widths(w)[1:]][:, np.newaxis]


def explain(subject: Solved, **chosen: Any) -> str:
    if subject.eq.economy is None:
        return ""
    return (
        f"{people.whom(subject, chosen)} These chances, times marginal felicity, make the stochastic weights. As the "
        "start is forgotten, they settle on the stationary law."
    )


def table(subject: Solved, **chosen: Any) -> Table:
    future = subject.extra
    if subject.eq.economy is None:
        return {"year": future.years}
    states = people.by_own_state(subject.eq, people.person_of(chosen))
    return {"year": future.years[:, None, None], **states, "chance": future.density[level_of(chosen["income"])]}
