"""The reply to the page of one of `dashboard.models`. It has the keys of the main page's reply."""

import dataclasses
import functools
from typing import Any

from dashboard.link import Reader, as_query
from dashboard.model_link import ModelLink, read_model_link
from dashboard.model_views import PAGES
from dashboard.models import MODELS, Model, page_fields
from dashboard.pages import band, model_summary
from dashboard.pages.controls import OWNER
from dashboard.pages.exchange import Reply, Request, wait_for
from dashboard.pages.frame import messages, short, view_bar
from dashboard.pages.markup import render
from dashboard.pages.stage import drawing
from dashboard.presets import source_line
from dashboard.scenario import GRID, STANDS_FOR, displaced
from dashboard.service import Service
from dashboard.settings import Settings
from solver import Equilibrium, InputError
from solver.declaration import Quantity
from solver.fields import Numbers
from solver.game.finite_horizon import FiniteHorizon
from solver.game.gifts import ANY_TIME

CLEARS = {"grid": " ".join(GRID), "incomes": "y_low y_high"}
"""The keys that setting a field removes from the link."""


def answer(service: Service, settings: Settings, request: Request, reader: Reader, model: Model) -> Reply:
    link = read_model_link(reader, model)
    reply: Reply = _frame(link, reader) | {"serial": request.serial, "ignored": reader.ignored()}
    news, results, later = wait_for(service, request.page, lambda: (link.tasks(settings), link.finer(settings)))
    if not results:
        return reply | news
    result, finer = results[0], later[0] if later else None
    if isinstance(result, Equilibrium):
        reply["band"] = band.marks(result)
    if fix := reply.get("band", {}).get("fix", ""):
        reply["moves"]["fix"] = _query(link, {"sigma": model.fields["sigma"].read("sigma", fix)})
    if model.takes_gifts:
        reply["moves"]["gifts"] = _query(link, {"gifts": ANY_TIME})
    status = model_summary.status(result, finer)
    reply["html"] |= {
        "verdict": model_summary.verdict(result, finer, fix, model),
        "statistics": model_summary.statistics(result, finer, link.page),
    }
    reply |= news | {"status": status, "drawn": 0}
    if request.drawn == 0:
        return reply
    view, present = link.view, link.present is not None
    subject = link.subject(results)
    drawn = drawing(view.figure, view.paper, link.chosen, subject, "", request.screen, present, model.note)
    # The game's own maps would select a state, which these pages do not show.
    if isinstance(result, Equilibrium | FiniteHorizon):
        drawn["figure"]["layout"].get("meta", {}).pop("maps", None)
    return reply | drawn | {"html": reply["html"] | drawn["html"]}


def _frame(link: ModelLink, reader: Reader) -> Reply:
    setup, options = link.setup, link.view.options
    model, fields = setup.model, page_fields(setup.model)
    values = {name: "" if (x := setup.values[name]) is None else each.show(x) for name, each in fields.items()}
    sliders = {name: setup.values[name] for name, each in fields.items() if isinstance(each, Quantity)}
    values |= {name: short(values[name]) for name in sliders} | {"name": setup.name, "view": link.view_name}
    values |= {name: options[name].show(value, link.chosen) for name, value in link.chosen.items()}
    following = [name for name in sliders if fields[name].follows]
    moves = {
        f"follow-{name}": _query(link, {name: None if name in setup.given else sliders[name]}) for name in following
    }
    on = [f"follow-{name}" for name in following if name not in setup.given]
    for index, preset in enumerate(_presets(model.name)):
        # A preset that names no view leaves the visitor on this one.
        target = link if preset.view_name == link.page.first_view else preset
        offered = preset.setup.but({"gifts": setup.gifts})
        moves[f"model-preset-{index}"] = as_query(
            dataclasses.replace(target, setup=offered, present=link.present).texts
        )
        on += [f"model-preset-{index}"] * (offered.arguments == setup.arguments)
    return {
        "link": as_query(link.texts),
        "values": values,
        "sliders": sliders,
        "messages": messages(reader, values, {*sliders, *_lists(model), "name"}, options, model.fields),
        "shown": _shown(link),
        "moves": moves,
        "on": [*on, "models", f"model-{model.name}"],
        "modes": {"model": model.name, "view": link.view_name, "present": link.present is not None}
        | dict.fromkeys(("lesson", "chosen", "veiled"), False),
        "title": setup.name or setup.changes,
        "source": source_line(setup),
        "html": view_bar(link.page.views, model.title, options)
        | {"model-panel": _panel(model.name), "lesson": "", "model": ""},
    }


def _query(link: ModelLink, changes: dict[str, Any]) -> str:
    """The link with those fields changed, or as it is if they would not go with the others."""
    try:
        return as_query(dataclasses.replace(link, setup=link.setup.but(changes)).texts)
    except InputError:
        return as_query(link.texts)


def _lists(model: Model) -> list[str]:
    return [name for name, each in page_fields(model).items() if isinstance(each, Numbers)]


def _shown(link: ModelLink) -> list[str]:
    setup = link.setup
    unused = setup.idle | displaced(setup.given) | {a for a in STANDS_FOR if a not in setup.given}
    fields = [name for name in page_fields(setup.model) if name not in unused]
    options = [name for name, option in link.view.options.items() if option.matters(link.chosen)]
    return [*(f"model-{name}" for name in fields), *options, "figure", "statistics"]


@functools.cache
def _presets(name: str) -> list[ModelLink]:
    return [read_model_link(Reader(query), MODELS[name]) for query in PAGES[name].presets.values()]


@functools.cache
def _panel(name: str) -> str:
    model, page = MODELS[name], PAGES[name]
    fields = page_fields(model)
    more = [each for each in fields if not any(each in group for group in page.controls.values())]
    return render("model_panel", model=model, page=page, fields=fields, more=more, owners=OWNER, clears=CLEARS)
