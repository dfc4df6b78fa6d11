"""Estimate whether a figure's text fits its panels, without a browser to measure it."""

import html
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence

from dashboard.views.common.arrangement import Domain, Panel
from dashboard.views.common.spec import Spec

LINE = 1.3
"""A line is this high, as a multiple of the type's size."""
_EMS = {**dict.fromkeys(" .,:;'!ijlftr()", 0.3), **dict.fromkeys("mwMW%@", 0.9)}
"""In Helvetica these are about so wide. `_ems` gives the rest."""


def room_below(panel: Panel, size: float) -> float:
    """Return the pixels that a panel's ticks and axis title take, with the title of the panel under it."""
    ticks = max(map(_lines, panel.x.get("ticktext", [""]))) if panel.x.get("showticklabels", True) else 0
    return 12 + LINE * size * (ticks + 1) + (24 if _title(panel.x) else 0)


def crowding(panels: Sequence[Panel], domains: Sequence[Domain], width: float, height: float, size: float) -> float:
    """Return the largest ratio of the room that some text needs to the room that it has. Above 1, it does not fit.

    `width` and `height` are those of the plotting area, and `size` that of the type, in pixels.
    """
    boxes = [([width * x for x in across], [height * y for y in up]) for across, up in domains]

    def ratios(panel: Panel, across: list[float], up: list[float]) -> Iterator[tuple[float, float]]:
        wide, high = across[1] - across[0], up[1] - up[0]
        beside = [x[0] - 6 for x, y in boxes if x[0] > across[0] and abs(y[1] - up[1]) < size]
        yield 1.1 * text_width(panel.title, size), min([*beside, width + 20]) - across[0]
        if not panel.x:
            return
        yield panel.least, min(wide, high)
        yield text_width(_title(panel.x), 14), wide + 24
        yield text_width(_title(panel.y), 14), high + 40
        if (places := panel.x.get("tickvals")) is not None:
            low, top = panel.x["range"]
            labels = zip(places, panel.x.get("ticktext") or [f"{each:g}" for each in places], strict=True)
            ticks = [(x, text_width(text, size) + 4) for x, text in labels if low <= x <= top]
            for (left, one), (right, other) in itertools.pairwise(ticks):
                yield (one + other) / 2, wide * (right - left) / (top - low)
        if rows := panel.y.get("ticktext"):
            yield LINE * size * max(map(_lines, rows)), high / len(rows)
        for x, y in boxes:
            if y[1] < up[0] and x[0] < across[1] and across[0] < x[1] and not panel.square:
                yield room_below(panel, size) - 2, up[0] - y[1]

    pairs = (pair for panel, box in zip(panels, boxes, strict=True) for pair in ratios(panel, *box))
    return max(needed / max(room, 1) for needed, room in pairs)


def text_width(text: str, size: float) -> float:
    """Estimate the pixels across plotly's text, which may have tags and several lines."""
    return size * max(sum(map(_ems, html.unescape(re.sub("<.*?>", "", line)))) for line in text.split("<br>"))


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Break plain text into lines of at most so many pixels. Unlike `textwrap`, this allows for wide letters."""
    lines, room = [], width / size
    while text:
        fits = max(sum(used <= room for used in itertools.accumulate(map(_ems, text))), 1)
        end = space if fits < len(text) and (space := text.rfind(" ", 0, fits + 1)) > 0 else fits
        lines.append(text[:end])
        text = text[end:].lstrip()
    return lines


def _ems(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.2  # an emoji is wider than an ideograph
    return _EMS.get(letter, 0.74 if letter.isupper() else 0.55 if letter.isascii() else 0.62)


def _title(axis: Spec) -> str:
    return axis.get("title", {}).get("text", "")


def _lines(text: str) -> int:
    return text.count("<br>") + 1
