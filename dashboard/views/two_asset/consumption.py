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
MOST_LEVELS = 18
SCALE: Scale = [[0, "#f7fcf9"], [1, "#66b89d"]]


def draw(subject: TwoAssetSubject, window: str) -> Spec:
    found = subject.result
    plane = two_asset.plane_of(found, window)
    panels, seen = two_asset.by_level(subject, plane), two_asset.shown(plane, found.consumption)
    rough = max(np.ptp(seen), 1e-3 * seen.max()) / MOST_LEVELS
    size = next(x for x in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 2.5, 5, 10]) if x >= rough)
    levels = size * np.arange(np.floor(seen.min() / size), np.floor(seen.max() / size) + 2)
    for level in range(2):
        add_contours(panels, level, plane, found.consumption[..., level], levels, SCALE, "consumption", ",.4~r")
    return panels.finish(f"two-asset consumption {plane.edges}")


def explain(subject: TwoAssetSubject, window: str) -> str:
    found = subject.result
    text, i = "Contours of yearly consumption.", min(zero_node(found.b), found.b.size - 2)
    if (wealth := found.statistics.mean_illiquid) is None:
        return text
    j, c = min(int(np.abs(found.a - wealth).argmin()), found.a.size - 2), found.consumption[..., 0]
    liquid = (c[i + 1, j] - c[i, j]) / (found.b[i + 1] - found.b[i])
    illiquid = (c[i, j + 1] - c[i, j]) / (found.a[j + 1] - found.a[j])
    return (
        f"{text} Take a household with low productivity, no liquid wealth and the mean illiquid wealth of "
        f"{amount(wealth)}. At the margin, its yearly consumption rises by {liquid:.2g} per unit of liquid wealth, and "
        f"by {illiquid:.2g} per unit of illiquid."
    )


def table(subject: TwoAssetSubject, window: str) -> Table:
    return two_asset.by_state(subject.result, consumption=subject.result.consumption, value=subject.result.value)


VIEW = View("consumption", "Consumption", draw, explain, table, OPTIONS, unsolved=two_asset.UNSOLVED)
