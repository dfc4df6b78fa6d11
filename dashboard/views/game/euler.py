"""Show how far each player's saving strays from the efficient Euler equation (the paper's Figure 10)."""

import numpy as np

from dashboard.views.common import comparison, spec
from dashboard.views.common.incomes import TITLES, at, by_state, choice
from dashboard.views.common.maps import Plane, add_contours
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.analysis.state import euler_distortions
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low")}
SCALES: tuple[spec.Scale, spec.Scale] = ([[0, "white"], [1, "#f0975a"]], [[0, "white"], [1, "#5fabe0"]])
NEGLIGIBLE = 1e-5


def draw(subject: Subject, incomes: str) -> Spec:
    eq, edge = subject.result, spec.plot_edge(subject.result)
    if subject.pinned:
        styles = {"Change in her distortion": ".2~%", "Change in his distortion": ".2~%"}
        return comparison.side_by_side(subject, incomes, _maps, styles).finish("euler", pinned_key=comparison.KEY)
    distortions, panels = _maps(eq, incomes), Panels(subject, 2, 2, gap=(0.09, 0))
    seen = [each[spec.within(eq, edge)] for each in distortions]
    step = spec.round_up(float(np.quantile(seen, 0.99)), 0.005) / 10
    for panel, whose in enumerate(("Her", "His")):
        panels.wealth_map(panel, f"{whose} Euler distortion, per year", (0, edge), incomes)
        # The distortion drops to zero on the axes, which contours would draw as a steep slope.
        inside = distortions[panel][1:, 1:]
        plane = Plane.square(eq.w[1:], edge)
        add_contours(panels, panel, plane, inside, step * np.arange(1.0, 11.0), SCALES[panel], "distortion", ".2~%")
        if seen[panel].max() < step:
            panels.note(panel, f"Below {100 * step:.2g}% throughout", 0.5, 0.5, font={"color": spec.MUTED})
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
