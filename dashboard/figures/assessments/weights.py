"""The three weights: between people, between one person's dates, and between that person's states."""

from typing import Any

import numpy as np

from dashboard.figures.animation import along, cursor, log_years
from dashboard.figures.appendix.levels import level_of
from dashboard.figures.assessments import people
from dashboard.figures.assessments.people import Solved
from dashboard.figures.options import Options
from dashboard.figures.panels import Panels, nothing_to_draw
from dashboard.figures.spec import LEVEL_LINES, Spec, axis
from dashboard.spreadsheet import Table

OPTIONS: Options = people.OF_A_FAMILY
"""The other economies' pages offer fewer."""


def draw(subject: Solved, **chosen: Any) -> Spec:
    """`subject.extra` is a Future."""
    found, future, split = subject.eq, subject.extra, subject.eq.decomposition
    if split is None or found.economy is None:
        return nothing_to_draw(people.UNSOLVED)
    panels, years, start = Panels(subject, 3, 3, gap=(0.085, 0)), future.years, level_of(chosen["income"])
    panels.layout["margin"]["l"] += 8
    own = people.own_axis(found, future.wealth)
    individual = people.own_mean(found, split.individual, people.person_of(chosen))
    tilted = people.ratio(future.stochastic[start], future.density[start])
    for panel, title, unit, values in (
        (0, "Between people", "Individual weight", individual),
        (2, "Between states", "Stochastic weight / chance", tilted),
    ):
        most = people.around(people.in_view(found, values, future.wealth), least=2)[1]
        panels.axes(panel, title, own, axis(unit, 0, most))
        panels.guide(panel, own["range"], (1, 1))
    people.add_by_income(panels, 0, subject, individual)
    moving = people.add_by_income(panels, 2, subject, tilted[0])

    rho = found.economy.rho
    top = people.around(np.append(future.dynamic, rho), least=rho)[1]
    panels.axes(1, "Between dates", log_years(years[-1]), axis("Dynamic weight", 0, top))
    hover = {"customdata": years, "hovertemplate": "%{y:.3~r} in year %{customdata}<extra></extra>"}
    for dynamic, name, line in zip(future.dynamic, people.INCOMES, LEVEL_LINES, strict=True):
        panels.curve(1, subject, along(years), dynamic, line, name, **hover)
    panels.curve(1, subject, along(years), rho * np.exp(-rho * years), people.REFERENCE, "Discounting alone", **hover)
    now = cursor(panels, 1, (0, top))
    figure = panels.finish(f"welfare weights {own['range']}")
    return people.over_time(figure, years, chosen["year"], tilted, moving, now)


def explain(subject: Solved, **chosen: Any) -> str:
    if subject.eq.economy is None:
        return ""
    first = subject.extra.dynamic[level_of(chosen["income"]), 0] / subject.eq.economy.rho
    return (
        f"{people.whom(subject, chosen)} A unit today then weighs {first:.2f} times what discounting alone gives. "
        "The middle panel has both starting incomes, and the last is for the year marked in it."
    )


def table(subject: Solved, **chosen: Any) -> Table:
    found, future, split = subject.eq, subject.extra, subject.eq.decomposition
    if split is None:
        return {"year": future.years}
    person, start = people.person_of(chosen), level_of(chosen["income"])
    return {
        "year": future.years[:, None, None],
        **people.by_own_state(found, person),
        "individual_weight": people.own_mean(found, split.individual, person),
        "own_gain": people.own_mean(found, split.gain, person),
        "dynamic_weight": future.dynamic[start, :, None, None],
        "stochastic_weight": future.stochastic[start],
        "chance": future.density[start],
    }
