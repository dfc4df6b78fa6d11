"""Show how families that start at the selected state spread out, towards the ergodic law."""

import itertools
from typing import Any

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.animation import Moving, add_over_time, animated, cursor, log_time, log_years
from dashboard.views.common.incomes import in_words
from dashboard.views.common.maps import outline
from dashboard.views.common.options import YEAR
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.game import ergodic
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.analysis.transitions import spreading
from solver.game.verification import ONE_HOUSEHOLD
from solver.numerics import Array

OPTIONS = {"year": YEAR}
FIRST_SHOWN = 10
NEAR_TOP = 0.05
"""The caption warns once this share of families is near the top of the grid."""
DECADES = 4
CELLS = 61
"""A map has at most this many cells a side, since every frame is sent at once."""


def draw(subject: Subject, year: float | None) -> Spec:
    """`subject.analysis` is a Spreading."""
    eq, law = subject.result, subject.analysis
    if law.years.size == 1:
        return nothing_to_draw(ONE_HOUSEHOLD if eq.verdict.is_solved else eq.verdict.why_no_law)
    edge = spec.round_up(1.1 * max(subject.state.w, subject.state.w_prime), ergodic.extent(eq))
    edge, panels = min(edge, eq.w[-1]), Panels(subject, 2, 2, gap=(0.14, 0))
    if subject.narrow:
        panels.layout["margin"]["r"] += 30
    pinned = subject.pinned if subject.pinned and subject.pinned.analysis.years.size > 1 else None

    borders, densities = _densities(eq.w, law.mass, edge)
    ceiling = round(float(np.log10(300 / edge**2)))
    panels.wealth_map(0, "Density of families", (borders[0], edge), "", showgrid=False)
    heat = panels.add(0, {
        "type": "heatmap", "x": borders, "y": borders, "zmin": ceiling - DECADES, "zmax": ceiling,
        "colorscale": [[0, "white"], [0.4, "#93cfb9"], [0.7, spec.FAMILY], [1, "#06281f"]],
        "colorbar": panels.colour_bar(0, **ergodic.powers_of_ten(ceiling - DECADES, ceiling)),
        "hover": "log₁₀ density %{z:.2f}",
    })  # fmt: skip
    for ends in itertools.permutations([(0, 0), (borders[0], edge)]):
        panels.guide(0, ends[0], ends[1], spec.tint(spec.INK, 0.4))
    levels, thin = 10 ** (ceiling - np.array([3.0, 2.0, 1.0])), spec.solid(spec.INK, 1)
    if pinned:
        theirs = panels.add(0, {"mode": "lines", **spec.pale(thin)})
    elif eq.ergodic is not None:
        lines = _outline(eq, eq.ergodic.sum(axis=(2, 3)), levels)
        panels.curve(0, subject, *lines, thin | {"dash": "dot"}, "Long run", hoverinfo="skip")
    panels.axes(1, "Shares over time", log_years(), spec.share_axis("Share of families"))
    for of in [pinned, subject] if pinned else [subject]:
        _add_shares(panels, of)
    now = cursor(panels, 1, (0, 1))
    logs = np.log10(np.maximum(densities, 10 ** (ceiling - DECADES))).round(2).astype(np.float32)

    def frame(index: int) -> Moving:
        moving: Moving = {heat: {"z": logs[index].T}, now: {"x": np.full(2, log_time(law.years[index]))}}
        if pinned:
            moving[theirs] = dict(zip("xy", _outline(pinned.result, pinned.analysis.mass[index], levels), strict=True))
        return moving

    figure = panels.finish(f"spreading {edge}")
    return animated(figure, law.years, FIRST_SHOWN if year is None else year, frame, seconds=8)


def explain(subject: Subject, **_: Any) -> str:
    eq, law, state = subject.result, subject.analysis, subject.state
    w, w_prime = (amount(eq.w[node]) for node in state.index(eq.w)[:2])
    text = (
        f"Every family starts with her wealth at {w} and his at {w_prime}, with {in_words(state)}, "
        "and luck then drives them apart. The strips along the axes hold those who are broke."
    )
    high = eq.w > spec.TRUSTED * eq.w[-1]
    late = law.years[law.mass[:, np.logical_or.outer(high, high)].sum(axis=1) > NEAR_TOP]
    if late.size:
        text += f" From year {late[0]:g}, over {NEAR_TOP:.0%} come near the top of the grid, "
        text += "whose edge bends the policies."
    if eq.ergodic is None:
        return text + " At these parameters they settle to no single law." if law.years.size > 1 else text
    near = law.years[law.distance < 0.1]
    when = f"by year {near[0]:g}" if near.size else f"not even by year {law.years[-1]:g}"
    return text + f" Nine tenths of the distribution overlaps with the ergodic one {when}."


def table(subject: Subject, **_: Any) -> Table:
    year, w, w_prime = np.ix_(subject.analysis.years, subject.result.w, subject.result.w)
    return {"year": year, "w": w, "w_prime": w_prime, "mass": subject.analysis.mass}


def _densities(w: Array, mass: Array, edge: float) -> tuple[Array, Array]:
    """Return the borders of cells up to `edge`, and the mass over the area of each, strips included."""
    shown = min(int(np.count_nonzero(w <= edge)) + 1, w.size)
    firsts = np.r_[0, np.arange(1, shown, -(-shown // CELLS))]
    merged = np.add.reduceat(np.add.reduceat(mass[:, :shown, :shown], firsts, axis=1), firsts, axis=2)
    borders = spec.cell_borders(w, edge)[np.r_[firsts, shown]]
    return borders, merged / np.outer(np.diff(borders), np.diff(borders))


def _outline(eq: Equilibrium, mass: Array, levels: Array) -> tuple[Array, Array]:
    return outline(eq.w[1:], np.log(ergodic.density(eq.w, mass)[1:, 1:] + levels[0] / 100), np.log(levels))


def _add_shares(panels: Panels, of: Subject) -> None:
    law = of.analysis
    add_over_time(panels, of, law.mass[:, 0].sum(axis=1), spec.HER_LINE, "She is broke")
    add_over_time(panels, of, law.mass[:, :, 0].sum(axis=1), spec.HIS_LINE, "He is broke")
    if of.result.ergodic is not None:
        add_over_time(panels, of, law.distance, spec.solid(spec.MUTED, 1.5), "Not yet as in the long run")


VIEW = View(
    "spreading", "Spreading", draw, explain, table, OPTIONS, state="needed", compares=True,
    analysis=spreading, inputs=lambda context: {"eq": context.result, "start": context.state},
)  # fmt: skip
