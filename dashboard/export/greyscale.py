"""Restyle any figure for print, so that nothing in it is told apart by hue."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.views.common.spec import HER, HIS, Scale, Spec

DASHES = ("9px,5px", "2px,3px", "11px,3px,2px,3px", "5px,3px", "18px,5px", "9px,3px,2px,3px,2px,3px")
SYMBOLS = ("square", "diamond", "triangle-up", "cross", "triangle-down", "x")
PLAYERS = {tuple(bytes.fromhex(HER[1:])): 20, tuple(bytes.fromhex(HIS[1:])): 118}
"""Her colour and his are equally light, so hers becomes nearly black and his a middle grey."""
RAMP = 252, 105
"""A scale that is lightest in its middle is redrawn between these greys, on which black labels can be read."""
BAR = 5
"""A line of this many pixels is told from the others by its weight alone."""


def in_greyscale(figure: Spec) -> Spec:
    """Copy a figure in greys. What differed only in colour differs in dash and weight, or in symbol."""
    figure = _copied(figure)
    traces = [each for each in figure["data"] if each["type"] == "scatter"]
    _vary_lines(traces, figure["layout"].get("shapes", []))
    _vary_markers([each for each in traces if each.get("mode") == "markers"])
    return _greyed("", figure)


def _copied(value: Any) -> Any:
    """Copy the dicts and lists, which views share between figures, but not the arrays."""
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list) else value


def _vary_lines(traces: Sequence[Spec], shapes: Sequence[Spec]) -> None:
    """Leave each pattern of dashes to the legend's first colour that has it, and give the others one that is free."""

    def look(line: Spec) -> tuple[str, str]:
        return line.get("color", ""), line.get("dash", "solid")

    drawn = [each for each in traces if "lines" in each.get("mode", "") and "line" in each]
    drawn = [each for each in drawn if each["line"].get("width", 2) < BAR]
    listed = (look(each["line"]) for each in drawn if each.get("showlegend"))
    looks = dict.fromkeys((colour, dash) for colour, dash in listed if colour.startswith("#"))
    owners = {_pattern(dash): colour for colour, dash in reversed(looks)}
    free = itertools.cycle([dash for dash in DASHES if _pattern(dash) not in owners] or DASHES)
    clashing = [(colour, dash) for colour, dash in looks if owners[_pattern(dash)] != colour]
    changes = {each: (next(free), 0.75 if index % 2 else 1.0) for index, each in enumerate(clashing)}
    for line in (each["line"] for each in (*drawn, *shapes) if "line" in each):
        if look(line) in changes:
            dash, weight = changes[look(line)]
            line.update(dash=dash, width=weight * line.get("width", 2))


def _pattern(dash: str) -> str:
    """Give one name to dashes that look alike."""
    if not dash[0].isdigit():
        return dash
    lengths = [float(each.removesuffix("px")) for each in dash.split(",")]
    if len(lengths) > 2:
        return dash
    return "dot" if lengths[0] <= 3 else "short" if lengths[0] <= 5 else "dash" if lengths[0] <= 12 else "longdash"


def _vary_markers(traces: Sequence[Spec]) -> None:
    """Give each colour of the legend's round markers, after the first, a symbol of its own."""
    plain = [each for each in traces if isinstance(each.get("marker", {}).get("color"), str)]
    plain = [each for each in plain if "symbol" not in each["marker"]]
    colours = list(dict.fromkeys(each["marker"]["color"] for each in plain if each.get("showlegend")))
    symbols = dict(zip(colours[1:], itertools.cycle(SYMBOLS)))
    for marker in (each["marker"] for each in plain if each["marker"]["color"] in symbols):
        marker["symbol"] = symbols[marker["color"]]


def _greyed(key: str, value: Any) -> Any:
    if key == "colorscale" and not isinstance(value, str):
        return _grey_scale(value)
    if isinstance(value, dict):
        return {inner: _greyed(inner, item) for inner, item in value.items()}
    if isinstance(value, list | tuple):
        return [_greyed(key, item) for item in value]
    if key.endswith("color") and isinstance(value, str) and (channels := _channels(value)):
        *rgb, opacity = channels
        return _grey(PLAYERS.get(tuple(map(int, rgb)), _lightness(rgb)), opacity)
    return value


def _grey_scale(scale: Scale) -> Scale:
    """Keep the lightness of a scale that only darkens or only lightens. Any other darkens from stop to stop."""
    channels = [_channels(colour) for _, colour in scale]
    levels = np.array([_lightness(each[:3]) for each in channels])
    if (np.diff(levels) > 0).any() and (np.diff(levels) < 0).any():
        levels = np.linspace(*RAMP, len(scale))
    return [[stop[0], _grey(level, each[3])] for stop, level, each in zip(scale, levels, channels, strict=True)]


def _channels(colour: str) -> list[float]:
    """Return red, green, blue and opacity, or nothing for a name other than white."""
    if colour == "white":
        return [255, 255, 255, 1]
    if colour.startswith("#"):
        return [*bytes.fromhex(colour[1:]), 1]
    return [*map(float, re.findall(r"[\d.]+", colour)), 1][:4] if colour.startswith("rgb") else []


def _lightness(rgb: Sequence[float]) -> int:
    """Return the grey, from 0 to 255, that has the luminance of this colour."""
    return round(255 * float(np.dot([0.2126, 0.7152, 0.0722], (np.array(rgb) / 255) ** 2.2)) ** (1 / 2.2))


def _grey(level: float, opacity: float) -> str:
    grey = round(level)
    return f"#{f'{grey:02x}' * 3}" if opacity == 1 else f"rgba({grey}, {grey}, {grey}, {opacity})"
