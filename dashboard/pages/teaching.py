"""The keys of a link that serve a class: the lesson under way, and presentation mode."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dashboard.figures.options import Number
from dashboard.lessons.lesson import GUESSES, Lesson, Step, right_guess
from dashboard.lessons.measures import measure
from dashboard.link import Link, Reader
from dashboard.pages.markup import render
from dashboard.scenario import FIELDS
from dashboard.service import Task
from solver import Equilibrium
from solver.declaration import one_of

PARTS = {
    "gifts": "Only the paper's equilibrium",
    "presets": "Presets",
    "pin": "Pin to compare",
    "inspector": "Selected state",
    "statistics": "Statistics",
}
"""What a presentation can show besides sliders."""


class Teaching(NamedTuple):
    """`number` counts a lesson's steps from 1. `present` is None outside presentation mode."""

    name: str = ""
    lesson: Lesson | None = None
    number: int = 1
    guess: str = ""
    present: tuple[str, ...] | None = None

    @property
    def step(self) -> Step | None:
        return self.lesson and self.lesson.steps[self.number - 1]

    @property
    def start(self) -> Link | None:
        """Where the lesson puts the page."""
        return self.step and (self.step.after if self.guess else self.step.before)

    @property
    def controls(self) -> tuple[str, ...] | None:
        """The only controls to show, or None for all."""
        if self.lesson and self.present is None:
            return (*self.lesson.controls, "inspector", "statistics")
        return self.present

    @property
    def tasks(self) -> list[Task[Equilibrium]]:
        """What the answer is measured on, wherever the visitor has moved the sliders since."""
        links = (self.step.before, self.step.after) if self.step and self.guess else ()
        return [link.view.task(link.scenario) for link in links]

    def texts(self, link: Link) -> dict[str, str]:
        """The whole address. In a lesson it always names the view, since a lesson's keys alone mean its start."""
        texts = {"lesson": self.name, "step": str(self.number), "guess": self.guess, "view": link.view_name}
        texts = {key: text for key, text in texts.items() if text and self.lesson}
        return texts | link.texts | ({} if self.present is None else {"present": ",".join(self.present) or "none"})


def read_teaching(reader: Reader, lessons: Mapping[str, Lesson]) -> Teaching:
    present = reader.take("present", _controls, None)
    name = reader.choose("lesson", lessons, "")
    if not name:
        return Teaching(present=present)
    steps = Number("Step", 1, 1, len(lessons[name].steps), whole=True)
    number = reader.take("step", lambda text: int(steps.read("step", text, {})), 1)
    teaching = Teaching(name, lessons[name], number, reader.choose("guess", GUESSES, ""), present)
    if teaching.start and not reader.left:
        reader.left = teaching.start.texts
    return teaching


def moves(teaching: Teaching, link: Link) -> dict[str, tuple[Teaching, Link]]:
    """Where each of the lesson's buttons leads."""
    if not (teaching.lesson and teaching.step):
        return {}
    targets = {f"guess-{guess}": teaching._replace(guess=guess) for guess in GUESSES} | {"again": teaching}
    for name, number in (("previous", teaching.number - 1), ("next", teaching.number + 1)):
        if 1 <= number <= len(teaching.lesson.steps):
            targets[name] = teaching._replace(number=number, guess="")
    leave = Teaching(present=teaching.present), link
    return {name: (target, target.start or link) for name, target in targets.items()} | {"leave": leave}


def panel(teaching: Teaching, link: Link, solutions: Sequence[Equilibrium], lessons: Mapping[str, Lesson]) -> str:
    """The lesson's step, with its answer once there are `solutions` of the tasks."""
    if not (step := teaching.step):
        return ""
    result: dict[str, Any] = {}
    if solutions:
        sides = zip((step.first, step.second), solutions, (step.before.state, step.after.state), strict=True)
        first, second = (measure(*side) for side in sides)
        solved = all(eq.verdict.is_solved for eq in solutions)
        result = {
            "right": right_guess(first, second) if solved else "",
            "answer": step.explain(first, second) if solved else "The solver did not converge, so there is no answer.",
            "undefined": solved and not right_guess(first, second),
            "candidate": solved and not all(eq.verdict.is_equilibrium for eq in solutions),
        }
    names = list(lessons)
    following = [(name, lessons[name].title) for name in names[names.index(teaching.name) + 1 :][:1]]
    now, own = link.scenario, (step.after if teaching.guess else step.before).scenario
    strayed = now.game != own.game
    return render("lesson", teaching=teaching, step=step, result=result, following=following, strayed=strayed)


def _controls(text: str) -> tuple[str, ...] | None:
    names = () if text in ("", "none") else dict.fromkeys(text.split(","))
    return tuple(one_of("control", FIELDS | PARTS, name) for name in names)
