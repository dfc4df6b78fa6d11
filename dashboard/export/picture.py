"""Draw a view for use outside the page: at a chosen size, in colour or for print, and over its description."""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from dashboard.export.description import Description
from dashboard.export.greyscale import in_greyscale
from dashboard.inputs.link import Link
from dashboard.views.common import comparison
from dashboard.views.common.crowding import wrapped
from dashboard.views.common.options import YEAR
from dashboard.views.common.panels import as_text
from dashboard.views.common.spec import MUTED, Spec
from dashboard.views.common.view import USUAL_HEIGHT, USUAL_WIDTH, Subject
from solver import InputError

Style = Literal["colour", "print"]

INCHES = {"cm": 1 / 2.54, "mm": 1 / 25.4, "in": 1.0}
LAYOUT_DPI, PNG_DPI, CSS_DPI = 126, 300, 96
"""Laid out at 126 pixels an inch, a figure's usual type is printed at 8 points."""
LEAST, MOST = (360, 280), 4000
"""These bound a size, in pixels."""
TYPEFACE = "Helvetica, Arial, sans-serif"
"""A picture cannot load the page's own."""
LEAST_HEIGHT = 150
"""A figure needs this many pixels above its description."""
REDUCTIONS = (1, 1.125, 1.25, 1.5, 1.75, 2)
"""A figure is reduced by the first of these factors at which its text fits."""
CREDIT_TYPE, CREDIT_ROW = 11, 15
"""The credit's type and each of its rows are this many pixels high."""


class Size(NamedTuple):
    """A figure is laid out in `width` by `height` pixels, and then magnified for a PNG, or for an SVG or a PDF."""

    width: float = USUAL_WIDTH
    height: float = USUAL_HEIGHT
    raster_scale: float = 2.0
    vector_scale: float = 1.0

    def reduced(self, factor: float) -> "Size":
        """Return the same size of file, for a figure that is laid out `factor` times as large."""
        scale = (1 + 1e-12) / factor if factor > 1 else 1  # or rounding down could lose a pixel of a PNG
        return Size(factor * self.width, factor * self.height, scale * self.raster_scale, scale * self.vector_scale)

    def options(self, kind: str) -> dict[str, Any]:
        """Return the options with which plotly writes a file of that kind."""
        scale = self.raster_scale if kind == "png" else self.vector_scale
        return {"format": kind, "width": self.width, "height": self.height, "scale": scale}


def read_size(text: str) -> Size:
    """Read a width and a height, such as "16x10cm", "6.5 x 4 in" or "1920x1080". With no unit they are pixels."""
    number = r"(\d{1,6}(?:[.,]\d{1,6})?)"
    found = re.fullmatch(rf"{number}\s*(cm|mm|in|px)?\s*[x×]\s*{number}\s*(cm|mm|in|px)?", text.strip().lower())
    if not found or found[2] not in (None, found[4]):
        raise InputError(f'A size is a width and a height in cm, mm, in or px, such as 16x10cm; got "{text[:40]}".')
    unit = found[4] or "px"
    each = 1 if unit == "px" else LAYOUT_DPI * INCHES[unit]
    width, height = (each * float(side.replace(",", ".")) for side in (found[1], found[3]))
    if width < LEAST[0] or height < LEAST[1] or max(width, height) > MOST:
        least = "x".join(f"{side / each * 1.01:.3g}" if unit != "px" else str(side) for side in LEAST)
        most = f"{MOST / each * 0.99:.3g}" if unit != "px" else MOST
        raise InputError(f"A size must be at least {least}{unit}, and at most {most}{unit} a side; got {found[0]}.")
    if unit != "px":
        return Size(round(width), round(height), PNG_DPI / LAYOUT_DPI, CSS_DPI / LAYOUT_DPI)
    # A large picture is for a slide, so its type grows with it. Quarters keep the sides exact.
    scale = max(min(4 * width // USUAL_WIDTH, 4 * height // USUAL_HEIGHT) / 4, 1)
    return Size(width / scale, height / scale, scale, scale)


class Picture(NamedTuple):
    """A figure, and the size that it is laid out for."""

    figure: Spec
    size: Size


def draw(
    link: Link, subject: Subject[Any], about: Description, size: Size, style: Style, credit: bool, is_still: bool = True
) -> Picture:
    """Lay the link's view out for that size, of which its description takes the foot.

    If its text would not fit, a still is laid out larger and then reduced, so that its type is smaller.
    """

    def laid_out(size: Size, lines: Sequence[str]) -> Picture:
        frame: dict[str, Any] = {"width": size.width, "height": size.height - foot_height(lines), "is_fixed": True}
        framed = subject._replace(**frame, pinned=subject.pinned and subject.pinned._replace(**frame))
        figure = comparison.draw(link.view, framed, link.chosen)
        add_foot(figure["layout"], lines)
        return Picture(figure, size)

    if is_still and YEAR in link.view.options.values():
        player = laid_out(size, []).figure["layout"].get("meta", {}).get("player")
        about = about.at_year(player["years"][player["frame"]]) if player else about
    tried = []
    for each in map(size.reduced, REDUCTIONS if is_still else REDUCTIONS[:1]):
        if each.height - foot_height(lines := foot_lines(about, credit, each.width)) >= LEAST_HEIGHT:
            tried.append(laid_out(each, lines))
            if _crowding(tried[-1]) <= 1:
                break
    if not tried:
        raise InputError("The lines under the figure leave it no room. Choose a larger size, or no credit.")
    figure, size = min(tried, key=_crowding)
    figure["layout"].pop("height", None)
    figure["layout"]["font"]["family"] = TYPEFACE
    return Picture(in_greyscale(figure) if style == "print" else figure, size)


def _crowding(picture: Picture) -> float:
    return picture.figure["layout"].get("meta", {}).get("crowding", 0)


def foot_lines(about: Description, credit: bool, width: float) -> list[str]:
    """Break the description, or with no `credit` its essentials, into lines for a figure of that width."""
    return wrapped(about.text if credit else about.essentials, CREDIT_TYPE, width - 20)


def foot_height(lines: Sequence[str]) -> int:
    return CREDIT_ROW * len(lines) + 8 if lines else 0


def add_foot(layout: Spec, lines: Sequence[str]) -> None:
    """Deepen the bottom margin, and write the lines in it."""
    if not lines:
        return
    margin = layout["margin"]
    margin["b"] += foot_height(lines)
    layout["annotations"].append({
        "text": "<br>".join(map(as_text, lines)), "align": "left",
        "font": {"size": CREDIT_TYPE, "color": MUTED, "family": TYPEFACE},
        "x": 0, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom",
        "xshift": 6 - margin["l"], "yshift": 3 - margin["b"], "showarrow": False, "name": "description",
    })  # fmt: skip
