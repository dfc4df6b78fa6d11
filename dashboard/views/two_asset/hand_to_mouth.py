"""Show who consumes their cash flow, and how much illiquid wealth they have."""

import numpy as np

from dashboard.views import two_asset
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import LEVEL_LINES, Spec, axis, category_axis, share_axis
from dashboard.views.common.view import Table, View
from dashboard.views.two_asset import TwoAssetSubject
from solver.core.statistics import amount
from solver.household.two_asset.solution import is_poor, living_hand_to_mouth, zero_node
from solver.numerics import Array

GROUPS = ("Poor,<br>hand to<br>mouth", "Wealthy,<br>hand to<br>mouth", "Others<br>in debt", "Everyone<br>else")
EMPTY = 1e-6
"""A share of less mass than this would be noise."""


def _masses(subject: TwoAssetSubject) -> tuple[Array, Array]:
    """Return the long-run mass of everyone, and that of those who live hand to mouth."""
    found = subject.result
    mass = np.full_like(found.value, np.nan) if found.ergodic is None else found.ergodic
    return mass, living_hand_to_mouth(found.b, found.liquid_drift, mass)


def draw(subject: TwoAssetSubject) -> Spec:
    found = subject.result
    if found.ergodic is None:
        return nothing_to_draw(found.verdict.why_no_law)
    (mass, stuck), poor, zero = _masses(subject), is_poor(found.parameters, found.a), zero_node(found.b)
    parts = stuck[:, poor], stuck[:, ~poor], (mass - stuck)[:zero], (mass - stuck)[zero:]
    shares, panels = np.array([each.sum(axis=(0, 1)) for each in parts]), Panels(subject, 2, 2, gap=(0.09, 0))
    span, everyone = two_asset.spans(two_asset.plane_of(found, "households", most=1))[1], mass.sum(axis=0)
    among = stuck.sum(axis=0) / np.where(everyone > EMPTY, everyone, np.nan)

    panels.axes(0, "All households", category_axis(GROUPS, ticks=""), axis("Share", 0, 1.07, tickformat=".0%"))
    share = share_axis("Share hand to mouth", 1.07)
    panels.axes(1, "Among those with this illiquid wealth", axis(two_asset.ILLIQUID, *span), share)
    panels.layout["barmode"] = "overlay"
    panels.layout["margin"]["b"] += 14
    for level, (name, line) in enumerate(zip(two_asset.LEVELS, LEVEL_LINES, strict=True)):
        bars = {"type": "bar", "x": list(range(4)), "y": shares[:, level], "marker": {"color": line["color"]}}
        # plotly's own stacking would put a pinned scenario's bars on top of these.
        stacked = {"base": shares[:, :level].sum(axis=1), "customdata": shares[:, level]}
        panels.add(0, bars | stacked | {"legendgroup": name, "hover": f"{name}: %{{customdata:.2%}}"})
        panels.curve(1, subject, found.a, among[:, level], line, name, hover="%{y:.1%} at %{x:,.3~r}")
    totals = {"x": list(range(4)), "y": shares.sum(axis=1), "texttemplate": "%{y:.1%}", "textposition": "top center"}
    panels.add(0, totals | {"mode": "text", "hoverinfo": "skip"})
    return panels.finish(f"two-asset hand to mouth {span}")


def explain(subject: TwoAssetSubject) -> str:
    found = subject.result
    if found.ergodic is None:
        return ""
    stuck = _masses(subject)[1].sum(axis=(0, 2))
    text = f"{stuck.sum():.1%} live hand to mouth: they spend what comes in, with no liquid wealth or no more credit."
    if stuck.sum() > 0.001:
        text += f" On average they hold {amount(stuck @ found.a / stuck.sum())} in the illiquid account."
    return f"{text} They count as poor with less than a month's mean earnings there."


def table(subject: TwoAssetSubject) -> Table:
    found, (mass, stuck) = subject.result, _masses(subject)
    states = {"a": found.a[:, np.newaxis], "z": two_asset.by_state(found)["z"]}
    return states | {"mass": mass.sum(axis=0), "hand_to_mouth_mass": stuck.sum(axis=0)}


VIEW = View("hand-to-mouth", "Hand to mouth", draw, explain, table)
