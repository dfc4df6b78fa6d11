"""Show the three weights: between people, between one person's dates, and between that person's states."""

from typing import Any

import numpy as np

from dashboard.views import welfare
from dashboard.views.common.animation import add_over_time, cursor, log_years
from dashboard.views.common.incomes import level_of
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import LEVEL_LINES, Spec, axis
from dashboard.views.common.view import Table, View
from dashboard.views.welfare import WelfareSubject


def draw(subject: WelfareSubject, **chosen: Any) -> Spec:
    """`subject.analysis` is a Future."""
    found, future, split = subject.result, subject.analysis, subject.result.decomposition
    if split is None or found.economy is None:
        return nothing_to_draw(welfare.UNSOLVED)
    panels, years, start = Panels(subject, 3, 3, gap=(0.085, 0)), future.years, level_of(chosen["income"])
    panels.layout["margin"]["l"] += 8
    own = welfare.own_axis(found, future.wealth)
    individual = welfare.own_mean(found, split.individual, welfare.person_of(chosen))
    tilted = welfare.ratio(future.stochastic[start], future.density[start])
    for panel, title, unit, values in (
        (0, "Between people", "Individual weight", individual),
        (2, "Between states", "Stochastic weight / chance", tilted),
    ):
        most = welfare.padded_range(welfare.in_view(found, values, future.wealth), least=2)[1]
        panels.axes(panel, title, own, axis(unit, 0, most))
        panels.guide(panel, own["range"], (1, 1))
    welfare.add_by_income(panels, 0, subject, individual)
    moving = welfare.add_by_income(panels, 2, subject, tilted[0])

    rho = found.economy.rho
    top = welfare.padded_range(np.append(future.dynamic, rho), least=rho)[1]
    panels.axes(1, "Between dates", log_years(years[-1]), axis("Dynamic weight", 0, top))
    for dynamic, name, line in zip(future.dynamic, welfare.INCOMES, LEVEL_LINES, strict=True):
        add_over_time(panels, subject, dynamic, line, name, ".3~r")
    add_over_time(panels, subject, rho * np.exp(-rho * years), welfare.REFERENCE, "Discounting alone", ".3~r")
    now = cursor(panels, 1, (0, top))
    figure = panels.finish(f"welfare weights {own['range']}")
    return welfare.over_time(figure, years, chosen["year"], tilted, moving, now)


def explain(subject: WelfareSubject, **chosen: Any) -> str:
    if subject.result.economy is None:
        return ""
    first = subject.analysis.dynamic[level_of(chosen["income"]), 0] / subject.result.economy.rho
    return (
        f"{welfare.describe_start(subject, chosen)} A unit today then weighs {first:.2f} times what discounting "
        "alone gives. The middle panel has both starting incomes, and the last is for the year marked in it."
    )


def table(subject: WelfareSubject, **chosen: Any) -> Table:
    found, future, split = subject.result, subject.analysis, subject.result.decomposition
    if split is None:
        return {"year": future.years}
    person, start = welfare.person_of(chosen), level_of(chosen["income"])
    return {
        "year": future.years[:, None, None],
        **welfare.state_columns(found, person),
        "individual_weight": welfare.own_mean(found, split.individual, person),
        "own_gain": welfare.own_mean(found, split.gain, person),
        "dynamic_weight": future.dynamic[start, :, None, None],
        "stochastic_weight": future.stochastic[start],
        "chance": future.density[start],
    }


VIEW = View("weights", "Weights", draw, explain, table)
