"""Larger type and heavier lines, for a projector."""

from typing import Any

from dashboard.figures.spec import Spec

_PIXELS = {"size", "width", "height", "l", "r", "t", "b", "yshift", "standoff", "thickness", "borderpad", "ticklen"}
_NOT_PIXELS = {"contours", "meta"}


def enlarged(figure: Spec, factor: float) -> Spec:
    """A copy with every length that is given in pixels multiplied by `factor`."""

    def scaled(key: str, value: Any) -> Any:
        if isinstance(value, dict) and key not in _NOT_PIXELS:
            return {inner: scaled(inner, item) for inner, item in value.items()}
        if key in ("data", "annotations", "shapes"):
            return [scaled("", item) for item in value]
        return value * factor if key in _PIXELS and isinstance(value, int | float) else value

    return scaled("", figure)
