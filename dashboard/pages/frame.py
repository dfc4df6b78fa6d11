"""The controls as a link sets them: what each holds, which are shown, and where each button leads.

None of this waits for a solve.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

from dashboard.figures.options import YEAR, Choice, Options
from dashboard.link import STATE_KEYS, WEALTHS, Link, Reader, as_query
from dashboard.models import GAME
from dashboard.pages import teaching as lessons
from dashboard.pages.markup import render
from dashboard.pages.teaching import PARTS, Teaching
from dashboard.presets import PRESETS, preset_of, source_line, title_of
from dashboard.scenario import (
    FIELDS,
    GENEROSITY,
    GRID,
    RIVAL,
    STANDS_FOR,
    Scenario,
    idle_gift_speed,
    in_symbols,
    scenario_of,
)
from dashboard.views import GROUPS
from solver import InputError
from solver.fields import Field
from solver.game.gifts import ANY_TIME, WHEN_BROKE

MOST_PILLS = 6
"""A choice among more than this is a menu."""


def frame(link: Link, teaching: Teaching, reader: Reader) -> dict[str, Any]:
    scenario, values = link.scenario, _values(link)
    group = next(name for name, views in GROUPS.items() if link.view_name in views)
    targets = {name: (teaching, target) for name, target in _moves(link).items()} | lessons.moves(teaching, link)
    ticked = [f"follow-{name}" for name in FIELDS if FIELDS[name].follows and name not in scenario.given]
    ticked += ["gifts"] if scenario.gifts == WHEN_BROKE else []
    return {
        "link": as_query(teaching.texts(link)),
        "values": values,
        "sliders": scenario.values,
        "messages": messages(reader, values, {*FIELDS, *WEALTHS, "name"}, link.view.options, FIELDS),
        "shown": _shown(link, teaching),
        "moves": {name: as_query(mode.texts(target)) for name, (mode, target) in targets.items()},
        "on": [f"preset-{preset_of(scenario)}", group, *ticked, *["generosity"] * _by_generosity(scenario)],
        "modes": {
            "model": GAME,
            "view": link.view_name,
            "present": teaching.present is not None,
            "lesson": teaching.lesson is not None,
            "chosen": teaching.controls is not None,
            "veiled": bool(teaching.step and teaching.step.hide and not teaching.guess),
        },
        "title": title_of(scenario),
        "source": source_line(scenario),
        "html": {
            **view_bar(GROUPS[group], group, link.view.options),
            "pinned": render("pinned", title=title_of(link.pinned)) if link.pinned else "",
        },
    }


def view_bar(views: Mapping[str, Any], group: str, options: Options) -> dict[str, str]:
    """The tabs of a group of views, and the options of the one that is open."""
    controls = {key: option for key, option in options.items() if option is not YEAR}
    return {
        "tabs": render("tabs", views=views, group=group),
        "options": render("options", options=controls, most_pills=MOST_PILLS),
    }


def messages(
    reader: Reader, values: Mapping[str, str], boxes: set[str], options: Options, fields: Mapping[str, Field]
) -> dict[str, str]:
    """What to write under each box whose text was refused."""
    boxes = boxes | {key for key, x in options.items() if not isinstance(x, Choice) and x is not YEAR}
    return {
        key: in_symbols(message, fields) + f" Still using {values[key]}." * bool(values[key])
        for key, message in reader.problems.items()
        if key in boxes
    }


def _values(link: Link) -> dict[str, str]:
    """The text of every box, and the value of every choice."""
    state = {key: getattr(link.state, key) for key in STATE_KEYS}
    return {
        **{name: short(FIELDS[name].show(value)) for name, value in link.scenario.values.items()},
        **{name: link.view.options[name].show(value, link.chosen) for name, value in link.chosen.items()},
        **{key: short(WEALTHS[key].show(value)) if key in WEALTHS else value for key, value in state.items()},
        "grid": link.scenario.grid_name,
        "name": link.scenario.name,
        "view": link.view_name,
    }


def short(text: str) -> str:
    """A value that was worked out, such as a generosity, has more digits than its box has room."""
    number = text.removesuffix("%")
    return f"{float(number):.4g}{text[len(number) :]}" if len(number) > 8 and abs(float(number)) < 1000 else text


def _shown(link: Link, teaching: Teaching) -> list[str]:
    """The parts of the page that are marked `data-for`, and are to be seen."""
    unused = {alpha if a in link.scenario.given else a for a, alpha in STANDS_FOR.items()}
    parts = [*FIELDS, *PARTS, "generosity", "grid"]
    if teaching.controls is not None:
        parts = [name for name in parts if name in teaching.controls or RIVAL.get(name) in teaching.controls]
    parts += [name for name, option in link.view.options.items() if option.matters(link.chosen)]
    unused |= idle_gift_speed(link.scenario.gifts)
    unused |= set() if link.inspected else {"inspector"}
    whether = {
        "inspect": bool(link.view.state) and not link.inspected,
        "deselect": link.view.state == "shown",
        "figure": link.view.figure is not None,
    }
    return [name for name in parts if name not in unused] + [name for name, wanted in whether.items() if wanted]


def _by_generosity(scenario: Scenario) -> bool:
    return not scenario.given.keys().isdisjoint(GENEROSITY)


def _moves(link: Link) -> dict[str, Link]:
    scenario, unnamed = link.scenario, dataclasses.replace(link.scenario, name="")
    scenarios = {
        f"preset-{key}": dataclasses.replace(preset, name="", gifts=scenario.gifts) for key, preset in PRESETS.items()
    }
    if _by_generosity(scenario):
        scenarios = {name: _with_other_measure(preset) for name, preset in scenarios.items()}
    scenarios["gifts"] = dataclasses.replace(scenario, gifts=ANY_TIME if scenario.gifts == WHEN_BROKE else WHEN_BROKE)
    scenarios["generosity"] = _with_other_measure(scenario)
    for name in (name for name in FIELDS if FIELDS[name].follows):
        scenarios[f"follow-{name}"] = _with_following_switched(scenario, name)
    return {
        **{name: dataclasses.replace(link, scenario=each) for name, each in scenarios.items()},
        "pin": dataclasses.replace(link, scenario=unnamed, pinned=scenario),
        "unpin": dataclasses.replace(link, pinned=None),
        "swap": dataclasses.replace(link, scenario=link.pinned or scenario, pinned=scenario),
        "inspect": dataclasses.replace(link, selected=link.state),
        "deselect": dataclasses.replace(link, selected=None),
    }


def _with_other_measure(scenario: Scenario) -> Scenario:
    """The same game, with altruism given as a in place of alpha, or the other way round."""
    names = STANDS_FOR.values() if _by_generosity(scenario) else STANDS_FOR
    return scenario.but({name: float(f"{scenario.values[name]:.13g}") for name in names})


def _with_following_switched(scenario: Scenario, name: str) -> Scenario:
    given: Mapping[str, float] = {key: value for key, value in scenario.given.items() if key != name}
    if name not in scenario.given:
        return scenario.but({name: scenario.values[name]})
    rest = scenario.grid_name, scenario.name, scenario.gifts
    try:
        return scenario_of(given, *rest)
    except InputError:  # a grid that adds its own nodes starts with fewer
        return scenario_of({key: x for key, x in given.items() if key not in GRID}, *rest)
