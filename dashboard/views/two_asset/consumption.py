"""Show consumption over both accounts."""

import numpy as np

from dashboard.views import two_asset
from dashboard.views.common.maps import add_contours
from dashboard.views.common.spec import Scale, Spec
from dashboard.views.common.view import Table, View
from dashboard.views.two_asset import TwoAssetSubject
from solver.core.statistics import amount
from solver.household.two_asset.solution import zero_node

OPTIONS = {"window": two_asset.window_choice("households")}
LEVELS = np.linspace(0.5, 2.5, 17)
"""The contours are at these multiples of the wage."""
SCALE: Scale = [[0, "#fffbe0"], [0.3, "#bfe4b4"], [0.6, "#5cb5b0"], [1, "#3a6fb0"]]


def draw(subject: TwoAssetSubject, window: str) -> Spec:
    found = subject.result
    plane = two_asset.plane_of(found, window)
    panels, levels = two_asset.by_level(subject, plane), found.parameters.wage * LEVELS
    panels.layout["margin"]["r"] += 44
    for level in range(2):
        add_contours(
            panels,
            level,
            plane,
            found.consumption[..., level],
            levels,
            SCALE,
            "consumption",
            ",.4~r",
            keyed=subject.narrow or level == 1,
        )
    return panels.finish(f"two-asset consumption {plane.edges}")


def explain(subject: TwoAssetSubject, window: str) -> str:
    found = subject.result
    text, i = "Darker is more consumption a year.", min(zero_node(found.b), found.b.size - 2)
    if (wealth := found.statistics.mean_illiquid) is None:
        return text
    j, c = min(int(np.abs(found.a - wealth).argmin()), found.a.size - 2), found.consumption[..., 0]
    liquid = (c[i + 1, j] - c[i, j]) / (found.b[i + 1] - found.b[i])
    illiquid = (c[i, j + 1] - c[i, j]) / (found.a[j + 1] - found.a[j])
    return (
        f"{text} Take a household with low productivity, no liquid wealth and the mean illiquid wealth of "
        f"{amount(wealth)}. One more unit of liquid wealth raises its yearly consumption by {liquid:.2g}, and one of "
        f"illiquid wealth by {illiquid:.2g}."
    )


def table(subject: TwoAssetSubject, window: str) -> Table:
    return two_asset.by_state(subject.result, consumption=subject.result.consumption, value=subject.result.value)


VIEW = View("consumption", "Consumption", draw, explain, table, OPTIONS, unsolved=two_asset.UNSOLVED)
