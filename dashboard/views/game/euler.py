"""Show how far each player's saving strays from the efficient Euler equation (the paper's Figure 10)."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import TITLES, at, by_state, choice
from dashboard.views.common.maps import Plane, add_shading
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.analysis.state import euler_distortions
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low")}
SCALES: tuple[spec.Scale, spec.Scale] = (
    [[0, "white"], [0.5, "#f6b27e"], [1, spec.HER]],
    [[0, "white"], [0.5, "#8cc0e8"], [1, spec.HIS]],
)
LEVELS = (0.0005, 0.001, 0.002, 0.003, 0.005, 0.0075, 0.01, 0.015, 0.02)
CHANGES = [comparison.Change(f"Change in {whose} distortion", ".2~%", 0.01) for whose in ("her", "his")]
NEGLIGIBLE = 1e-5


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    if subject.pinned:
        return comparison.side_by_side(subject, incomes, _maps, CHANGES).finish("euler", pinned_key=comparison.KEY)
    distortions, panels = _maps(eq, incomes), Panels(subject, 2)
    for panel, whose in enumerate(("Her", "His")):
        panels.wealth_map(panel, f"{whose} Euler distortion, per year", (0, edge), incomes, shared=True)
        # The distortion drops to zero on the axes, which contours would draw as a steep slope.
        inside = distortions[panel][1:, 1:]
        plane = Plane.square(eq.w[1:], edge)
        add_shading(panels, panel, plane, inside, LEVELS, SCALES[panel], "distortion")
        if distortions[panel][spec.within(eq, edge)].max() < LEVELS[0]:
            panels.note(panel, f"Below {LEVELS[0]:.2%} throughout", 0.5, 0.5, font={"color": spec.MUTED})
    return panels.finish("euler")


def explain(subject: Subject, incomes: str) -> str:
    eq, p = subject.result, subject.result.parameters
    peaks = []
    for whose, distortion in zip(("hers", "his"), _maps(eq, incomes), strict=True):
        seen = distortion[spec.within(eq)]
        i, j = np.unravel_index(seen.argmax(), seen.shape)
        place = f"peaks at {seen.max():.2%} at (w, w′) = ({amount(eq.w[i])}, {amount(eq.w[j])})"
        peaks.append(f"{whose} {place if seen.max() > NEGLIGIBLE else 'is nil'}")
    return (
        f"Efficiency has marginal utility grow at ρ − r = {p.rho - p.r:.2%} a year. The distortion is the growth "
        "beyond that, which arises where a player saves too little because the other would spend some of it. "
        f"{TITLES[incomes]}: {peaks[0]}, and {peaks[1]}."
    ) + (comparison.HOW_TO_READ if subject.pinned else "")


def table(subject: Subject, incomes: str) -> Table:
    hers, his = euler_distortions(subject.result)
    return by_state(subject.result, incomes, her_distortion=hers, his_distortion=his)


def _maps(eq: Equilibrium, incomes: str) -> list[Array]:
    return [at(each, incomes) for each in euler_distortions(eq)]


VIEW = View("euler", "Euler distortions", draw, explain, table, OPTIONS, "Figure 10", "shown", compares=True)
