"""The figure and its caption, fitted to the visitor's screen."""

from types import ModuleType
from typing import Any

from pydantic import BaseModel, Field

from dashboard.figures.enlarge import enlarged
from dashboard.figures.options import Chosen
from dashboard.figures.panels import nothing_to_draw
from dashboard.figures.subject import NARROW, Subject
from dashboard.link import Link
from dashboard.pages.markup import render
from dashboard.scenario import FIELDS, in_symbols

LARGE = 1.35
"""The size of a figure's type in presentation mode, against the usual."""
NO_WEBGL = " Surfaces need WebGL, which this browser does not offer, so these are maps."


class Screen(BaseModel):
    width: float = Field(ge=0, le=100_000)
    """The figure's, in pixels."""
    webgl: bool
    cameras: dict[str, dict[str, Any]]


def stage(link: Link, subject: Subject, objection: str, screen: Screen, present: bool) -> dict[str, Any]:
    """The `figure`, if the view has one, and what the page's script needs to know of it."""
    if link.view.figure is None:
        return {"html": {"model": render("model", fields=FIELDS, values=link.scenario.values)}, "player": None}
    return drawing(link.view.figure, link.view.paper, link.chosen, subject, objection, screen, present)


def drawing(
    module: ModuleType, paper: str, chosen: Chosen, subject: Subject[Any], objection: str, screen: Screen,
    present: bool, note: str = "",
) -> dict[str, Any]:  # fmt: skip
    flat = chosen.get("style") == "surface" and not screen.webgl
    chosen = {**chosen, "style": "map"} if flat else chosen
    zoom = min(max(screen.width / (NARROW + 60), 1), LARGE) if present else 1
    subject = subject._replace(width=max(screen.width, 280) / zoom)
    if objection:
        figure, caption = nothing_to_draw(in_symbols(objection)), ""
    else:
        figure, caption = module.draw(subject, **chosen), module.explain(subject, **chosen)
    figure = enlarged(figure, zoom) if zoom > 1 else figure
    layout = figure["layout"]
    for scene in screen.cameras.keys() & layout.keys() & {"scene", "scene2"}:
        layout[scene]["camera"] = screen.cameras[scene]
    if subject.narrow and "scene" not in layout:
        layout["dragmode"] = False  # a finger has to be able to scroll past the figure
    return {
        "figure": figure,
        "height": layout.pop("height", None),
        "player": layout.get("meta", {}).get("player"),
        "html": {"caption": render("caption", text=in_symbols(caption) + NO_WEBGL * flat, paper=paper, note=note)},
    }
