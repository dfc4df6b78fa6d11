"""Consumption over both accounts."""

import numpy as np

from dashboard.figures.accounts import maps
from dashboard.figures.accounts.maps import Solved
from dashboard.figures.contours import add_contours
from dashboard.figures.options import Options
from dashboard.figures.panels import nothing_to_draw
from dashboard.figures.spec import Scale, Spec
from dashboard.spreadsheet import Table
from solver.household.two_asset.statistics import zero_node
from solver.statistics import amount

OPTIONS: Options = {"window": maps.window("households")}
MOST_LEVELS = 18
SCALE: Scale = [[0, "#f7fcf9"], [1, "#66b89d"]]


def draw(subject: Solved, window: str) -> Spec:
    found = subject.eq
    if not found.verdict.is_solved:
        return nothing_to_draw(maps.UNSOLVED)
    plane = maps.plane_of(found, window)
    panels, seen = maps.by_level(subject, plane), maps.shown(plane, found.consumption)
    rough = max(np.ptp(seen), 1e-3 * seen.max()) / MOST_LEVELS
    size = next(x for x in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 2.5, 5, 10]) if x >= rough)
    levels = size * np.arange(np.floor(seen.min() / size), np.floor(seen.max() / size) + 2)
    for level in range(2):
        add_contours(panels, level, plane, found.consumption[..., level], levels, SCALE, "consumption", ",.4~r")
    return panels.finish(f"accounts consumption {plane.edges}")


def explain(subject: Solved, window: str) -> str:
    found = subject.eq
    if not found.verdict.is_solved:
        return ""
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


def table(subject: Solved, window: str) -> Table:
    return maps.by_state(subject.eq, consumption=subject.eq.consumption, value=subject.eq.value)
