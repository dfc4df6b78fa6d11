"""Show the gain in its four parts, and who gets it."""

import numpy as np

from dashboard.views import welfare
from dashboard.views.common.incomes import level_of
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import FAMILY, HER, HIS, MUTED, Spec, axis
from dashboard.views.common.view import Table, View
from dashboard.views.welfare import WelfareSubject
from solver.core.statistics import small
from solver.welfare.assessment import LABELS
from solver.welfare.decomposition import PARTS
from solver.welfare.family import FamilyAssessment

UNIT = "Consumption a year, per unit of θ"
CASES = {"With altruism": ("", FAMILY), "With no altruism": ("alone_", "#a9b2bf")}
"""Each case has the prefix of its statistics, and a colour."""


def draw(subject: WelfareSubject) -> Spec:
    found, split = subject.result, subject.result.decomposition
    if split is None:
        return nothing_to_draw(welfare.UNSOLVED)
    family, reform = isinstance(found, FamilyAssessment), found.statistics.reform_total is not None
    panels = Panels(subject, 3 if reform else 2, 3, gap=(0.125, 0))
    panels.layout["margin"]["l"] += 40
    _bars(panels, 0, subject, "A small rise in θ", "Per unit of θ" if reform else UNIT, "")
    if reform:
        _bars(panels, 2, subject, "The whole reform", "Consumption a year", "reform_")

    gains = [welfare.own_mean(found, split.gain, who) for who in welfare.people(found)]
    shown = np.concatenate([welfare.in_view(found, gain) for gain in gains])
    span = welfare.padded_range(shown, least=1e6 * welfare.negligible(found))
    y = axis("Own gain per unit of θ", *span, zeroline=True, exponentformat="none")
    panels.axes(1, "Who gains from it", welfare.own_axis(found), y)
    if family:
        for gain, who, colour in zip(gains, ("She", "He"), (HER, HIS), strict=True):
            for end, dash in (("low", "solid"), ("high", "4px,3px")):
                line, hover = {"color": colour, "width": 2.5, "dash": dash}, "%{y:.3~r} at wealth %{x:,.4~r}"
                values = gain[:, level_of(end)]
                panels.curve(1, subject, found.wealth, values, line, f"{who}, {end} income", hovertemplate=hover)
    else:
        welfare.add_by_income(panels, 1, subject, gains[0])
    return panels.finish("welfare split")


def _bars(panels: Panels, panel: int, subject: WelfareSubject, title: str, unit: str, prefix: str) -> None:
    """Draw a bar for each part of the gain, from the statistics whose names have that prefix."""
    statistics = subject.result.statistics
    cases = CASES if isinstance(subject.result, FamilyAssessment) else {"": ("", FAMILY)}
    values = np.array([[statistics[x + prefix + name] for name in LABELS] for x, _ in cases.values()], dtype=float)
    values = np.where(np.abs(values) < welfare.negligible(subject.result), 0, values)
    rows, thickness = -np.array([0, 1, 2, 3, 4.25]), 0.7 / len(cases)
    names = [label.replace(" ", "<br>") for label in LABELS.values()]
    low, high = welfare.padded_range(values, least=1e6 * welfare.negligible(subject.result))
    room = 0.3 * len(cases) * (high - low)  # for the numbers, which all stand on the right
    parts = axis("", -4.85, 0.6, tickvals=rows, ticktext=names, showgrid=False, ticks="", showline=False)
    gain = axis(unit, low, high + room, zeroline=True, zerolinecolor=MUTED, nticks=4, exponentformat="none")
    panels.axes(panel, title, gain, parts)
    for index, ((name, (_, colour)), row) in enumerate(zip(cases.items(), values, strict=True)):
        y = rows + thickness * ((len(cases) - 1) / 2 - index)
        panels.add(panel, {
            "type": "bar", "orientation": "h", "x": row, "y": y, "width": thickness, "marker": {"color": colour},
            "name": name, "legendgroup": name, "showlegend": bool(name) and not panel, "hoverinfo": "skip",
        })  # fmt: skip
    forms = " {}", f" <span style='color:{MUTED}'>({{}})</span>"
    numbers = [
        "".join(form.format(small(x)) for form, x in zip(forms, each, strict=False) if np.isfinite(x))
        for each in values.T
    ]
    panels.add(panel, {
        "x": np.nanmax(values, axis=0, initial=0), "y": rows, "mode": "text", "text": numbers,
        "textposition": "middle right", "hoverinfo": "skip", "cliponaxis": False,
    })  # fmt: skip
    panels.layout["barmode"] = "overlay"


def explain(subject: WelfareSubject) -> str:
    found, split = subject.result, subject.result.decomposition
    if split is None or found.economy is None:
        return ""
    s, largest = found.statistics, max(PARTS, key=lambda name: abs(split.figures[name]))
    text = "To first order, a rise in θ is worth nothing here."
    if abs(split.figures[largest]) > welfare.negligible(found):
        alone = "" if s.get("alone_total") is None else f" ({small((s['alone_total'] or 0) / 100)} with no altruism)"
        text = (
            f"Raising θ by 0.01 is worth {small(split.total / 100)} of consumption per person and year{alone}. Its "
            f"largest part is {LABELS[largest].lower()}, and {np.mean(found.economy.mass @ (split.gain > 0)):.0%} of "
            "people gain from it."
        )
    if s.reform_total is not None:
        text += f" The whole reform is {'a loss' if s.reform_total < 0 else 'a gain'} of {small(abs(s.reform_total))}."
    if found.criterion.form == "density" and found.economy.d_generator is not None:
        text += " In the density form, the first two parts depend on the level of felicity: only their sum has meaning."
    return text


def table(subject: WelfareSubject) -> Table:
    statistics = subject.result.statistics
    cases = {"per_unit_of_theta": "", "with_no_altruism": "alone_", "reform": "reform_"}
    cases |= {"reform_with_no_altruism": "alone_reform_"}
    columns = {title: [statistics.get(prefix + name) for name in LABELS] for title, prefix in cases.items()}
    return {"part": list(LABELS)} | {title: x for title, x in columns.items() if not cases[title] or x[-1] is not None}


VIEW = View("split", "The split", draw, explain, table)
