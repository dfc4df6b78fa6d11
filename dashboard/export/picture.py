"""Draw a view for use outside the page: at a chosen size, in colour or for print, and over a line of credit."""

import re
import textwrap
from typing import Any, Literal, NamedTuple

from dashboard.export.greyscale import in_greyscale
from dashboard.inputs.link import Link
from dashboard.inputs.scenario import Scenario
from dashboard.views.common import comparison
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
CREDIT_TYPE, CREDIT_ROW = 11, 15
"""The credit's type and each of its rows are this many pixels high."""


class Size(NamedTuple):
    """A figure is laid out in `width` by `height` pixels, and then magnified for a PNG, or for an SVG or a PDF."""

    width: float = USUAL_WIDTH
    height: float = USUAL_HEIGHT
    raster_scale: float = 2.0
    vector_scale: float = 1.0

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


def draw(link: Link, subject: Subject[Any], size: Size, style: Style, credit: bool) -> Spec:
    """Lay the link's view out for that size, of which the credit takes the foot."""
    lines = textwrap.wrap(_credit(link, subject), int((size.width - 12) / (0.5 * CREDIT_TYPE))) if credit else []
    foot = CREDIT_ROW * len(lines) + 8 if lines else 0
    if size.height - foot < LEAST[1] * 0.7:
        raise InputError("The credit line leaves no room for the figure. Choose a larger size, or no credit.")
    frame: dict[str, Any] = {"width": size.width, "height": size.height - foot, "is_fixed": True}
    subject = subject._replace(**frame, pinned=subject.pinned and subject.pinned._replace(**frame))
    figure = comparison.draw(link.view, subject, link.chosen)
    layout = figure["layout"]
    layout.pop("height", None)
    if lines:
        margin = layout["margin"]
        margin["b"] += foot
        layout["annotations"].append({
            "text": "<br>".join(map(as_text, lines)), "font": {"size": CREDIT_TYPE, "color": MUTED}, "align": "left",
            "x": 0, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom",
            "xshift": 6 - margin["l"], "yshift": 3 - margin["b"], "showarrow": False,
        })  # fmt: skip
    layout["font"]["family"] = "Helvetica, Arial, sans-serif"  # a picture cannot load the page's typeface
    return in_greyscale(figure) if style == "print" else figure


def _credit(link: Link, subject: Subject[Any]) -> str:
    """Name the source, and each scenario with the grid that it was solved on."""

    def described(scenario: Scenario, of: Subject[Any]) -> str:
        title = f"{scenario.name} ({scenario.changes})" if scenario.name else scenario.changes
        return f"{title}, on the {link.model.describe_grid(of.result)}."

    pinned = f" Pinned: {described(link.pinned, subject.pinned)}" if link.pinned and subject.pinned else ""
    return f"Samaritan, after {link.model.source}. Scenario: {described(link.scenario, subject)}{pinned}"
