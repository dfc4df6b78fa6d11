"""The controls as a link sets them: what each holds, which are shown, and where each button leads.

None of this waits for a solve. A box is plain text that the server reads, because the browser's number input turns
`0,5` into 5.
"""

import dataclasses
import functools
from typing import Any, TypedDict

from dashboard.inputs.link import (
    STATE_KEYS,
    WEALTHS,
    Link,
    Reader,
    as_query,
    preset_of,
    presets_of,
    title_of,
)
from dashboard.inputs.scenario import Scenario
from dashboard.markup import render
from dashboard.models.base import Model, Values
from dashboard.pages import teaching as lessons
from dashboard.pages.teaching import PARTS, Teaching
from dashboard.views.common.options import YEAR, Choice
from dashboard.views.common.view import View
from solver import InputError
from solver.core.fields import Menu
from solver.game.parameters import ANY_TIME, WHEN_BROKE

MOST_PILLS = 6
"""A choice among more than this is a menu."""
OWNERS = {"alpha": "hers", "a": "hers", "alpha_prime": "his", "a_prime": "his"}
"""The sliders that take a player's colour."""
PAPER_ONLY = "Only the paper's equilibrium"


class Controls(TypedDict):
    """The part of a reply that is known before anything is solved. assets/controls.js says how the page uses it."""

    link: str
    ignored: list[str]
    """A sentence on each key of the request's link that was not used."""
    values: dict[str, str]
    """The text of every box, and the value of every choice."""
    sliders: dict[str, float]
    messages: dict[str, str]
    """What to write under each box whose text was refused."""
    shown: list[str]
    moves: dict[str, str]
    """The link that each button leads to."""
    on: list[str]
    modes: dict[str, str | bool]
    """The `data-` attributes of the page, which its styles go by."""
    title: str
    tab_title: str
    html: dict[str, str]
    """The new content of elements, by their ids."""


def controls(link: Link, teaching: Teaching, reader: Reader) -> Controls:
    model, scenario, view, solved = link.model, link.scenario, link.view, _as_solved(link)
    values = _values(link, solved)
    group = next(title for title, views in model.groups.items() if view in views)
    targets = {name: (teaching, target) for name, target in _moves(link, solved).items()} | lessons.moves(
        teaching, link
    )
    on = [f"preset-{preset_of(scenario)}", *([group] if model.is_main else ["models", f"model-{model.name}"])]
    on += [f"follow-{name}" for name, each in model.sliders.items() if each.follows and name not in scenario.given]
    switches = {"gifts": scenario.values.get("gifts") == WHEN_BROKE, "generosity": _by_generosity(scenario)}
    declared: dict[str, Any] = {**model.page_fields, **view.options, **WEALTHS, "name": None}
    return {
        "link": as_query(teaching.texts(link)),
        "ignored": reader.ignored(model),
        "values": values,
        "sliders": {name: solved[name] for name in model.sliders},
        "messages": {
            key: model.in_symbols(message) + (f" Still using {values[key]}." if values[key] else "")
            for key, message in reader.problems.items()
            if key in declared and not isinstance(declared[key], Menu | Choice)
        },
        "shown": _shown(link, teaching),
        "moves": {name: as_query(mode.texts(target)) for name, (mode, target) in targets.items()},
        "on": on + [name for name, is_on in switches.items() if is_on],
        "modes": {
            "model": model.name,
            "view": view.name,
            "present": teaching.present is not None,
            "lesson": teaching.lesson is not None,
            "chosen": teaching.controls(model) is not None,
            "veiled": teaching.is_veiled,
        },
        "title": title_of(scenario),
        "tab_title": " · ".join(filter(None, [scenario.name, "" if model.is_main else model.title, "Samaritan"])),
        "html": {
            "tabs": render("tabs", views=model.groups[group], group=group),
            "options": _options(view),
            "pinned": render("pinned", title=title_of(link.pinned)) if link.pinned else "",
        },
    }


@functools.cache
def _options(view: View) -> str:
    options = {key: option for key, option in view.options.items() if option is not YEAR}
    dependants = {key: [name for name, each in options.items() if getattr(each, "of", "") == key] for key in options}
    return render("options", options=options, dependants=dependants, most_pills=MOST_PILLS)


@functools.cache
def panel(model: Model) -> dict[str, str]:
    """Render what changes only with the model: the side panel, its question, and what a presentation can show."""
    fields = model.page_fields
    first = [name for names in model.controls.values() for name in names if name in fields]
    more = [name for name in fields if name not in first]
    labels = {name: f"{each.label}, {each.symbol}".removesuffix(", ") for name, each in fields.items()} | {
        "gifts": PAPER_ONLY
    }
    offered = {name: labels[name] for name in first + more if name not in model.stands_for}
    offered |= {name: label for name, label in PARTS.items() if name != "inspector" or model.has_states}
    changes = {key: preset.scenario.changes for key, preset in presets_of(model).items()}
    return {
        "panel": render("panel", model=model, more=more, changes=changes, owners=OWNERS, paper_only=PAPER_ONLY),
        "model-question": "" if model.is_main else render("question", model=model),
        "offered": render("offered", offered=offered),
    }


def query_with(link: Link, teaching: Teaching, changes: Values) -> str:
    """Write the address of the same page with some fields changed."""
    return as_query(teaching.texts(dataclasses.replace(link, scenario=_changed(link.scenario, changes))))


def _as_solved(link: Link) -> Values:
    """Return every field's value, with the view's own defaults in place of the model's."""
    own = link.model.values(link.solved[0])
    return {name: own.get(name) for name in link.model.fields} | dict(link.scenario.given)


def show_grid(reply: Controls, link: Link, result: Any) -> None:
    """Put into the controls the extent of a grid that widened itself, and say so if they ask for another."""
    found, given = link.model.grid_as_json(result), link.scenario.given
    grown = {
        name: found[name] for name in ("nodes", "w_max") if found.get(name) not in (None, reply["sliders"].get(name))
    }
    for name in grown.keys() - given.keys():
        reply["sliders"][name], reply["values"][name] = grown[name], f"{float(f'{grown[name]:.5g}'):.12g}"
    reply["html"]["grid-solved"] = f"Solved on the {link.model.describe_grid(result)}." if grown.keys() & given else ""


def _values(link: Link, solved: Values) -> dict[str, str]:
    scenario, model = link.scenario, link.model
    values = {name: "" if (x := solved[name]) is None else each.show(x) for name, each in model.page_fields.items()}
    values |= {name: _short(values[name]) for name in model.sliders}
    for name, adjusting in model.resets.items():
        if any(each in scenario.given for each in adjusting):  # neither choice is the grid in use, so neither is lit
            values[name] = ""
    values |= {name: link.view.options[name].show(value, link.chosen) for name, value in link.chosen.items()}
    if state := link.state:
        values |= {key: getattr(state, key) for key in STATE_KEYS}
        values |= {key: _short(each.show(getattr(state, key))) for key, each in WEALTHS.items()}
    return values | {"name": scenario.name, "view": link.view.name}


def _short(text: str) -> str:
    """A value that was worked out, such as a generosity, has more digits than its box has room."""
    number = text.removesuffix("%")
    return f"{float(number):.4g}{text[len(number) :]}" if len(number) > 8 and abs(float(number)) < 1000 else text


def _shown(link: Link, teaching: Teaching) -> list[str]:
    """Name the parts of the page that are marked `data-for`, and are to be seen."""
    model, given, view = link.model, link.scenario.given, link.view
    parts = [*model.page_fields, *PARTS, "generosity"]
    if (chosen := teaching.controls(model)) is not None:
        parts = [name for name in parts if name in chosen or model.rivals.get(name) in chosen]
    unused = {*link.scenario.idle, *view.ignores, *model.displaced(given), *(model.stands_for.keys() - given.keys())}
    unused |= set() if link.inspected else {"inspector"}
    whether = {
        **{f"option-{name}": option.matters(link.chosen) for name, option in view.options.items()},
        "inspect": bool(view.state) and not link.inspected,
        "deselect": view.state == "shown",
        "figure": not view.article,
    }
    return [name for name in parts if name not in unused] + [name for name, wanted in whether.items() if wanted]


def _by_generosity(scenario: Scenario) -> bool:
    return not scenario.given.keys().isdisjoint(scenario.model.stands_for)


def _moves(link: Link, values: Values) -> dict[str, Link]:
    scenario, model = link.scenario, link.model
    scenarios = {
        f"follow-{name}": _changed(scenario, {name: None if name in scenario.given else values[name]})
        for name, each in model.sliders.items()
        if each.follows
    }
    if "gifts" in values:
        scenarios["gifts"] = scenario.but({"gifts": ANY_TIME if values["gifts"] == WHEN_BROKE else WHEN_BROKE})
    if model.stands_for:
        scenarios["generosity"] = _with_other_measure(scenario)
    moves = {name: dataclasses.replace(link, scenario=each) for name, each in scenarios.items()}
    for key, preset in presets_of(model).items():
        offered = _offered(preset.scenario, values.get("gifts"), _by_generosity(scenario))
        # A preset that names no view leaves the visitor on this one.
        shown = link if preset.view is model.tabs[0] else preset
        offered = offered.suited_to(shown.view)
        moves[f"preset-{key}"] = dataclasses.replace(link, scenario=offered, view=shown.view, chosen=shown.chosen)
    return moves | {
        "pin": dataclasses.replace(link, scenario=dataclasses.replace(scenario, name=""), pinned=scenario),
        "unpin": dataclasses.replace(link, pinned=None),
        "swap": dataclasses.replace(link, scenario=link.pinned or scenario, pinned=scenario),
        "inspect": dataclasses.replace(link, selected=link.state),
        "deselect": dataclasses.replace(link, selected=None),
    }


@functools.cache
def _offered(preset: Scenario, gifts: str | None, by_generosity: bool) -> Scenario:
    """A preset keeps the visitor's choice of when gifts may be made, and of how altruism is measured."""
    preset = preset.but({"gifts": gifts})
    return _with_other_measure(preset) if by_generosity else preset


def _with_other_measure(scenario: Scenario) -> Scenario:
    """Return the same game, with altruism given as a in place of alpha, or the other way round."""
    stands_for = scenario.model.stands_for
    names = stands_for.values() if _by_generosity(scenario) else stands_for
    return _changed(scenario, {name: float(f"{scenario.values[name]:.13g}") for name in names})


def _changed(scenario: Scenario, changes: Values) -> Scenario:
    """Make the changes, even if that means leaving out the fields that conflict with them. Failing that, make none."""
    try:
        return scenario.but(changes)
    except InputError as error:  # a grid that adds its own nodes starts with fewer
        conflicting = [name for name in error.names if name in scenario.given and name not in changes]
    return _changed(scenario, {**changes, conflicting[0]: None}) if conflicting else scenario
