"""Lay the three regions of the paper's section 4.2 over a map: transfer, overconsumption and self-sufficient."""

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.incomes import at
from dashboard.views.common.maps import above, contour, outline
from dashboard.views.common.options import Switch
from dashboard.views.common.panels import Panels
from dashboard.views.common.view import Subject
from solver import Equilibrium
from solver.game.analysis.state import DISTORTED, euler_distortions
from solver.game.ergodic import onset
from solver.numerics import Array

REGIONS = Switch("Regions", help="Lay the paper's three regions over the maps.")
OVERCONSUMING, BORDER = "#e0a520", "#8a6200"
HOW_TO_READ = (
    " Gifts flow along the thick bars. In the yellow region someone overconsumes, because a gift lies ahead; "
    "elsewhere both are self-sufficient."
)


def add_regions(panels: Panels, panel: int, subject: Subject, incomes: str, edge: float, opacity: float = 0.22) -> None:
    """Shade where someone overconsumes, and mark where gifts flow, on a map that ends at `edge`."""
    eq, nodes = subject.result, spec.map_nodes(subject.result.w)[1:]
    distortion, name = _distortion(eq, incomes), "Overconsumption"
    fill = {"fillcolor": spec.tint(OVERCONSUMING, opacity), "line": spec.solid(BORDER, 1.5), "hoverinfo": "skip"}
    legend = {"name": name, "legendgroup": name, "showlegend": not panels.lists(name)}
    panels.add(panel, contour(eq.w, distortion, nodes, above(DISTORTED), **fill, **legend))
    _label_self_sufficient(panels, panel, eq.w, distortion, edge)
    _add_gifts(panels, panel, subject, incomes, edge, pinned=False)


def add_pinned_regions(panels: Panels, panel: int, pinned: Subject, incomes: str, edge: float) -> None:
    inside = _distortion(pinned.result, incomes)[1:, 1:]
    panels.curve(panel, pinned, *outline(pinned.result.w[1:], inside, [DISTORTED]), spec.solid(spec.INK, 1.5))
    _add_gifts(panels, panel, pinned, incomes, edge, pinned=True)


def _distortion(eq: Equilibrium, incomes: str) -> Array:
    return at(np.maximum(*euler_distortions(eq)), incomes)


def _add_gifts(panels: Panels, panel: int, of: Subject, incomes: str, edge: float, pinned: bool) -> None:
    eq, beside = of.result, -0.022 * edge if pinned else 0.0
    gifts = at(eq.her.gift, incomes)[:, 0], at(eq.his.gift, incomes)[0]
    for who, player, gift, line in zip(("She", "He"), (eq.her, eq.his), gifts, spec.LINES, strict=True):
        if (giving := at(player.early_gift, incomes) > 0)[spec.within(eq, edge)].any():
            around = outline(eq.w, giving.astype(float), [0.5])
            if not pinned:
                fill = {"fillcolor": spec.tint(line["color"], 0.5), "line": {"width": 0}, "hoverinfo": "skip"}
                panels.add(panel, contour(eq.w, giving.astype(float), spec.map_nodes(eq.w), above(0.5), **fill))
            panels.curve(panel, of, *around, spec.solid(line["color"], 1.5), f"{who} gives early", hoverinfo="skip")
        start = onset(eq, gift)
        along = [None, None] if start is None else [start, float(eq.w[gift > 0][-1])]
        x, y = (along, [beside] * 2) if who == "She" else ([beside] * 2, along)
        panels.curve(
            panel, of, x, y, line | {"width": 2 if pinned else 6}, f"Transfer: {who.lower()} gives", hoverinfo="skip"
        )


def _label_self_sufficient(panels: Panels, panel: int, w: Array, distortion: Array, edge: float) -> None:
    """Write as far as can be from overconsumption and from the panel's borders, if there is room."""
    from scipy.ndimage import distance_transform_edt  # it is slow to import, and every command loads the views

    shares = np.linspace(0, 1, 41)
    nodes = np.abs(w[:, np.newaxis] - shares * edge).argmin(axis=0)
    room = distance_transform_edt(np.pad(distortion[np.ix_(nodes, nodes)] < DISTORTED, 1))[1:-1, 1:-1]
    if room.max() > 3:
        x, y = (float(shares[index]) for index in np.unravel_index(room.argmax(), room.shape))
        style = {"font": {"color": spec.INK, "size": 12}, "bgcolor": spec.tint("#ffffff", 0.75)}
        panels.note(panel, "Self-<br>sufficient", x, y, xanchor="center", yanchor="middle", **style)
