"""What the page shows, as the query of its address: `alpha=0.4&view=drift&pin=baseline&w=1500&w_prime=60`.

The keys are a promise to users, and docs/dashboard.md lists them.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from dashboard.figures.options import Chosen, Options
from dashboard.form import read_form
from dashboard.presets import PRESETS
from dashboard.scenario import FIELDS, ON_THE_PAGE, RISKS, Scenario, exactly, read_gifts, read_name, read_scenario
from dashboard.views import FIRST, VIEWS, View
from solver import InputError, State
from solver.declaration import one_of, quantities, suggestion, unknown
from solver.game.grid import NAMED
from solver.game.state import LEVELS, usual_state

Value = TypeVar("Value")

SCENARIO_KEYS = (*FIELDS, "grid", "name", "gifts")
WEALTHS = quantities(State)
STATE_KEYS = (*WEALTHS, "y", "y_prime")
MOST_LISTED = 10


@dataclass(frozen=True)
class Link:
    scenario: Scenario
    view_name: str
    chosen: Chosen
    """The value of each of the view's options."""
    selected: State | None = None
    pinned: Scenario | None = None

    @property
    def view(self) -> View:
        return VIEWS[self.view_name]

    @property
    def state(self) -> State:
        return self.selected or usual_state(self.scenario.parameters)

    @property
    def inspected(self) -> State | None:
        """The state that the view shows or starts from, if any."""
        return {"needed": self.state, "shown": self.selected}.get(self.view.state)

    @property
    def scenarios(self) -> list[Scenario]:
        """This one, and then the pinned one."""
        return [self.scenario, self.pinned] if self.pinned else [self.scenario]

    @property
    def texts(self) -> dict[str, str]:
        """The keys that are not at their defaults."""
        return {
            **scenario_texts(self.scenario),
            **({} if self.view_name == FIRST else {"view": self.view_name}),
            **changed_options(self.view.options, self.chosen),
            **(state_texts(self.selected) if self.selected else {}),
            **(pin_texts(self.pinned) if self.pinned else {}),
        }


def scenario_texts(scenario: Scenario) -> dict[str, str]:
    return scenario.texts | ({"name": scenario.name} if scenario.name else {})


def changed_options(options: Options, chosen: Chosen) -> dict[str, str]:
    return {name: exactly(x) for name, x in chosen.items() if x != options[name].default(chosen)}


def state_texts(state: State) -> dict[str, str]:
    return {key: exactly(getattr(state, key)) for key in STATE_KEYS if getattr(state, key) != "low"}


def pin_texts(scenario: Scenario) -> dict[str, str]:
    pin = ",".join(f"{name}:{text}" for name, text in scenario.texts.items()) or "baseline"
    return {"pin": pin} | ({"pin_name": scenario.name} if scenario.name else {})


def as_query(texts: Mapping[str, str]) -> str:
    return urlencode(texts, safe=":,")


def pairs(query: str) -> list[tuple[str, str]]:
    """The keys and texts of a query, or of a whole address."""
    before, mark, after = query.strip().partition("?")
    return parse_qsl(after if mark and "=" not in before else query.strip(), keep_blank_values=True)


class Reader:
    """Takes keys from a query one by one. A bad one is noted in `problems`, and keeps its value in `last_good`."""

    def __init__(self, query: str, last_good: str = "") -> None:
        given = pairs(query)
        self.left, self.last_good, self.known = dict(given), dict(pairs(last_good)), set(FIELDS)
        self.given = dict(given)
        self.problems = {key: "It is given twice." for key, text in given if self.given[key] != text}
        self.given |= {key: text for key, text in given if self.left[key] != text}

    def take(self, key: str, read: Callable[[str], Value], default: Value) -> Value:
        self.known.add(key)
        if key not in self.left:
            return default
        text = self.left.pop(key)
        try:
            return read(text)
        except InputError as error:
            self.problems[key], self.given[key] = str(error), text
        with contextlib.suppress(KeyError, InputError):
            return read(self.last_good[key])
        return default

    def choose(self, key: str, known: Collection[str], default: str) -> str:
        return self.take(key, partial(one_of, key, known), default)

    def ignored(self) -> list[str]:
        """A sentence on each key that was bad, or that nothing took."""
        keys = list(self.problems | self.left)
        reasons = {key: self.problems.get(key) or _why_spare(key, self.known) for key in keys[:MOST_LISTED]}
        more = [f"And {len(keys) - MOST_LISTED} more."] if len(keys) > MOST_LISTED else []
        return [f"{_brief(key, self.given[key])}: {reason}" for key, reason in reasons.items()] + more


def read_link(reader: Reader) -> Link:
    scenario = _scenario(reader)
    name = reader.choose("view", VIEWS, FIRST)
    chosen = read_options(reader, VIEWS[name].options)
    pinned = reader.take("pin", _pinned, None)
    if pinned:
        pinned = dataclasses.replace(pinned, name=reader.take("pin_name", read_name, ""))
    return Link(scenario, name, chosen, _selected(reader, scenario), pinned)


def read_options(reader: Reader, options: Options) -> Chosen:
    chosen: dict[str, Any] = {}
    for key, option in options.items():
        chosen[key] = reader.take(key, partial(option.read, key, chosen=chosen), option.default(chosen))
    return chosen


def sound_link(query: str) -> Link:
    """For a link that has to be right, such as a lesson's."""
    reader = Reader(query)
    link = read_link(reader)
    if ignored := reader.ignored():
        raise InputError(ignored[0])
    return link


def _scenario(reader: Reader) -> Scenario:
    last_good = read_form(reader.last_good, {}).scenario.given
    texts = {name: reader.left.pop(name) for name in FIELDS if name in reader.left}
    scenario, messages = read_form(texts, last_good, reader.choose("grid", NAMED, "paper"))
    reader.problems |= messages
    reader.given |= {name: texts.get(name, "") for name in messages}
    name, gifts = reader.take("name", read_name, ""), reader.take("gifts", read_gifts, ON_THE_PAGE)
    return dataclasses.replace(scenario, name=name, gifts=gifts)


def _selected(reader: Reader, scenario: Scenario) -> State | None:
    usual, asked = usual_state(scenario.parameters), reader.left.keys() & STATE_KEYS
    w, w_prime = (reader.take(key, partial(each.read, key), getattr(usual, key)) for key, each in WEALTHS.items())
    y, y_prime = (reader.choose(key, LEVELS, "low") for key in ("y", "y_prime"))
    return State(w=w, w_prime=w_prime, y=y, y_prime=y_prime) if asked - reader.problems.keys() else None


def _pinned(text: str) -> Scenario | None:
    if text in PRESETS:
        return PRESETS[text]
    texts = dict(part.partition(":")[::2] for part in text.split(","))
    for key in texts.keys() - {*FIELDS, "grid", "gifts"}:
        raise unknown("parameter", key, FIELDS if ":" in text else PRESETS)
    return read_scenario(texts, ON_THE_PAGE)


def _why_spare(key: str, known: Iterable[str]) -> str:
    if any(key in view.options for view in VIEWS.values()):
        return "It belongs to another view."
    if key in RISKS:
        return "The page has no control for it; the command line and Python take it."
    return suggestion(key, known) or "There is no such setting."


def _brief(key: str, text: str) -> str:
    pair = f"{key}={text}" if text else key
    return pair if len(pair) <= 40 else pair[:39] + "…"
