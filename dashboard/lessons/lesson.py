"""A lesson, and its TOML file. docs/teaching.md gives the format."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from dashboard import loose_toml
from dashboard.lessons import measures
from dashboard.lessons.measures import Measured
from dashboard.link import Link, as_query, pairs, sound_link
from dashboard.scenario import FIELDS, RIVAL
from solver import InputError
from solver.declaration import one_of, unknown
from solver.game.gifts import WHEN_BROKE

FORMAT = 2
"""In format 1, which a file with no number has, a step seeks only the paper's equilibrium unless it says otherwise."""
GUESSES = {"less": "Lower", "same": "The same", "more": "Higher"}
_LESSON = {"format": int, "title": str, "summary": str, "controls": list, "steps": list}
_TEXTS = ("text", "question", "answer", "state", "then", "first", "second", *GUESSES)
_STEP: dict[str, type] = {**dict.fromkeys(_TEXTS, str), "hide": bool}
_OF_THE_CLASS = ("lesson", "step", "guess", "present")
"""Keys that a pasted link may hold, and that are not a step's to set."""
_KINDS = {int: "a whole number", str: "text in quotes", list: "a list", bool: "true or false"}


class Step(NamedTuple):
    """The visitor sees `before`, and guesses how `second`, measured `after`, compares with `first`."""

    text: str
    question: str
    choices: dict[str, str]
    before: Link
    after: Link
    first: str
    second: str
    answer: str
    hide: bool
    """Whether the figure would give the answer away."""

    def explain(self, first: Measured, second: Measured) -> str:
        return self.answer.replace("{first}", first.text).replace("{second}", second.text)


class Lesson(NamedTuple):
    title: str
    summary: str
    controls: tuple[str, ...]
    steps: tuple[Step, ...]


def right_guess(first: Measured, second: Measured) -> str:
    """Numbers that print alike are the same. There is no right guess about one that is undefined."""
    if math.isnan(first.value) or math.isnan(second.value):
        return ""
    return "same" if first.text == second.text else "more" if second.value > first.value else "less"


def read_lesson(data: bytes) -> Lesson:
    content = loose_toml.parse(data)
    loose_toml.check_format(version := content.get("format", 1), FORMAT)
    _check(content, _LESSON, needed=("title", "steps"))
    controls = tuple(one_of("control", FIELDS, name) for name in content.get("controls", ()))
    steps = []
    for number, step in enumerate(content["steps"], start=1):
        try:
            steps.append(_step(step, {"gifts": WHEN_BROKE} if version == 1 else {}))
        except InputError as error:
            raise InputError(f"Step {number}: {error}") from None
    return Lesson(content["title"], content.get("summary", ""), controls, tuple(steps))


def _step(content: Any, defaults: dict[str, str]) -> Step:
    if not isinstance(content, dict):
        raise InputError("Each step is a section that starts with [[steps]].")
    _check(content, _STEP, needed=("question", "first", "answer"))
    first = one_of("number", measures.NAMES, content["first"])
    second = one_of("number", measures.NAMES, content.get("second", first))
    if "then" not in content and first == second:
        raise InputError("There is nothing to compare: give `then`, or a `second` that differs from `first`.")
    state = {key: x for key, x in pairs(content.get("state", "")) if key not in _OF_THE_CLASS}
    before = sound_link(as_query(defaults | state))
    after = sound_link(as_query(_changed(before, dict(pairs(content.get("then", ""))))))
    for name, link in ((first, before), (second, after)):
        if name.endswith(".stake") and not link.view.risk_taking:
            raise InputError(f"{name} needs view=risk-taking, since no one chooses a stake in the other game.")
    choices = {guess: content.get(guess, label) for guess, label in GUESSES.items()}
    text, hide = content.get("text", ""), content.get("hide", "then" not in content)
    return Step(text, content["question"], choices, before, after, first, second, content["answer"], hide)


def _changed(link: Link, changes: Mapping[str, str]) -> dict[str, str]:
    """Another view does not inherit this one's options."""
    stale = {RIVAL.get(key) for key in changes}
    stale |= set(link.chosen) if changes.get("view", link.view_name) != link.view_name else set()
    return {key: text for key, text in link.texts.items() if key not in stale} | dict(changes)


def _check(content: Mapping[str, Any], kinds: Mapping[str, type], needed: tuple[str, ...]) -> None:
    for key, value in content.items():
        if key not in kinds:
            raise unknown("key", key, kinds)
        if not isinstance(value, kinds[key]):
            raise InputError(f"{key} must be {_KINDS[kinds[key]]}.")
    for key in needed:
        if not content.get(key):
            raise InputError(f"{key} is missing.")
