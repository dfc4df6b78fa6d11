"""Show where one household's wealth is in the long run."""

import numpy as np

from dashboard.views.common.density import peak
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import FAMILY, Spec, axis, round_up, solid
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.household import UNSOLVED, by_state, lines, wealth_axis
from solver.household.solve import HouseholdSolution
from solver.numerics.grids import cell_widths


def extent(found: HouseholdSolution) -> float:
    """Return a wealth that is far enough out to hold all but 2% of households."""
    if found.ergodic is None:
        return float(found.w[-1])
    needed = found.w[np.argmax(found.ergodic.sum(axis=1).cumsum() >= 0.98)]
    return min(round_up(needed, found.w[-1] / 8), found.w[-1])


def draw(subject: Subject[HouseholdSolution]) -> Spec:
    found, panels = subject.result, Panels(subject, 2, 2, gap=(0.09, 0))
    if found.ergodic is None:
        return nothing_to_draw(found.verdict.why_no_law if found.verdict.is_solved else UNSOLVED)
    panels.layout["margin"]["l"] += 14
    w, edge, density = found.w, extent(found), (found.ergodic / cell_widths(found.w)[:, np.newaxis])[1:]
    highest = peak(w, found.ergodic * (w > 0)[:, np.newaxis], (0, edge))
    y = axis("Density", 0, round_up(1.05 * highest, 2 / edge), exponentformat="power")
    panels.axes(0, "Among those with wealth", wealth_axis(edge), y)
    panels.axes(1, "Share with at most this wealth", wealth_axis(edge), axis("Share", 0, 1.01, tickformat=".0%"))
    for level, (name, line) in enumerate(lines(found)):
        panels.curve(0, subject, w[1:], density[:, level], line, name, hover="%{y:.3~r}")
    below = found.ergodic.sum(axis=1).cumsum()
    panels.curve(1, subject, w, below, solid(FAMILY, 3), "All households", hover="%{y:.1%} hold at most %{x:,.4~r}")
    panels.markers(1, [0], below[:1], {"color": FAMILY, "size": 9})
    panels.note(1, f"{below[0]:.1%} are broke", 0.98, 0.04)
    return panels.finish(f"household law {edge}")


def explain(subject: Subject[HouseholdSolution]) -> str:
    found = subject.result
    text = "This is how wealth is spread among many such households in the long run: the stationary law."
    if found.ergodic is None or not 1e-6 < found.ergodic[0].sum() < 1 - 1e-6:
        return text
    return text + " The dot is the share with nothing, where a household on a low income stays until its luck turns."


def table(subject: Subject[HouseholdSolution]) -> Table:
    found = subject.result
    mass = np.nan if found.ergodic is None else found.ergodic
    return by_state(found, mass=mass, cell_width=cell_widths(found.w)[:, np.newaxis])


VIEW = View("law", "Long run", draw, explain, table, paper="Section S.1.8")
