"""The figure and its caption, fitted to the visitor's screen, and the facts about the selected state beside them."""

from typing import Any

from pydantic import BaseModel, Field

from dashboard.inputs.link import Link
from dashboard.markup import render
from dashboard.models.measures import shown
from dashboard.views.common import comparison
from dashboard.views.common.panels import nothing_to_draw
from dashboard.views.common.spec import Spec, enlarged
from dashboard.views.common.view import NARROW, USUAL_HEIGHT, Subject
from solver.game.analysis.state import snapshot

LARGE = 1.35
"""The size of a figure's type in presentation mode, against the usual."""
NO_WEBGL = " Surfaces need WebGL, which this browser does not offer, so these are maps."
FACTS = {
    "wealth": ("Nearest node", "The grid's wealth levels that are closest to the selected ones."),
    "years": ("… in years of income", "Wealth over that player's mean yearly income."),
    "consumption": ("Consumes", "A year, gifts received included."),
    "consumption_alone": ("… with no family", "What the same player would consume with no altruism."),
    "gift": ("Gives", "A year."),
    "early_gift": ("Gives early", "A year, into the other's savings."),
    "drift": ("Saves", "The expected change in wealth, a year."),
    "motive": (
        "Transfer motive",
        "The gain from handing a unit of wealth to the other. Gifts wait unless it is positive.",
    ),
    "distortion": ("Euler distortion", "The growth of marginal utility beyond the efficient rate, a year."),
    "stake": ("Stakes", "The share of wealth that is put on the gamble."),
}


class Screen(BaseModel):
    width: float = Field(ge=0, le=100_000)
    height: float = Field(USUAL_HEIGHT, ge=0, le=100_000)
    """With `width`, this is the figure's size in pixels."""
    webgl: bool
    cameras: dict[str, dict[str, Any]]


def draw(link: Link, subject: Subject[Any], objection: str, screen: Screen, present: bool) -> tuple[Spec, str]:
    """Return the figure and the HTML of its caption. An `objection` is shown in their place."""
    model, view = link.model, link.view
    flat = link.chosen.get("style") == "surface" and not screen.webgl
    chosen = {**link.chosen, "style": "map"} if flat else link.chosen
    zoom = min(max(min(screen.width / (NARROW + 60), screen.height / 380), 1), LARGE) if present else 1
    subject = subject._replace(width=max(screen.width, 280) / zoom, height=max(screen.height, 280) / zoom)
    if objection:
        figure, caption = nothing_to_draw(model.in_symbols(objection)), ""
    else:
        figure, caption = comparison.draw(view, subject, chosen), comparison.explain(view, subject, chosen)
    figure = enlarged(figure, zoom) if zoom > 1 else figure
    layout = figure["layout"]
    for scene in screen.cameras.keys() & layout.keys() & {"scene", "scene2"}:
        layout[scene]["camera"] = screen.cameras[scene]
    if subject.narrow and "scene" not in layout:
        layout["dragmode"] = False  # a finger has to be able to scroll past the figure
    if "meta" in layout:
        layout["meta"]["ranges"] = {name: x["range"] for name, x in layout.items() if name[1:5] == "axis"}
    if not model.has_states and "meta" in layout:  # a click on a map of the game would select a state
        layout["meta"]["maps"] = {
            name: keys for name, keys in layout["meta"]["maps"].items() if keys.get("y") != "w_prime"
        }
    text = model.in_symbols(caption) + (NO_WEBGL if flat else "")
    return figure, render("caption", text=text, paper=view.paper, note=model.note)


def facts(subject: Subject) -> str:
    """Render what the game's solution says about the selected state."""
    eq = subject.result
    if not eq.verdict.is_solved:
        return render("facts", rows=[])
    here = snapshot(eq, subject.state)
    rows = [
        (name, *FACTS[name], [_cell(name, getattr(player, name)) for player in (here.her, here.his)])
        for name in FACTS
        if name != "stake" or eq.risk_taking
        if name != "early_gift" or eq.kind == "early_gifts"
    ]
    before = (
        subject.pinned
        and subject.pinned.result.verdict.is_equilibrium
        and snapshot(subject.pinned.result, subject.state)
    )
    return render(
        "facts",
        rows=rows,
        region=here.region,
        inefficiency=_cell("inefficiency", here.inefficiency),
        her_weight=_cell("her_weight", here.her_weight),
        pinned=before and f"{before.region}, γ* {_cell('inefficiency', before.inefficiency)}",
        candidate=not eq.verdict.is_equilibrium,
    )


def _cell(name: str, value: float) -> str:
    return shown(name, value).replace("undefined", "–")
