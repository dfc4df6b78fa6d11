"""Get from the service whatever a link needs, and make of it the subject of a figure."""

import functools
import hashlib
import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

from dashboard.figures.subject import USUAL_WIDTH, Subject
from dashboard.figures.sweep_chart import axes_of
from dashboard.link import Link
from dashboard.presets import title_of
from dashboard.scenario import Scenario, scenario_for
from dashboard.service import Outcome, Service, Task
from dashboard.sweep import Sweep, plan
from solver import Grid, InputError, Parameters, converge
from solver.game.summary import summarise


class Planned(NamedTuple):
    """A sweep, and the task of each of its valid points."""

    sweep: Sweep
    tasks: list[Task[Any]]

    @classmethod
    def of(cls, sweep: Sweep) -> "Planned":
        valid = [point.scenario for point in sweep.points if point.scenario]
        return cls(sweep, [Task(summarise, each.parameters, each.grid) for each in valid])

    def filled(self, outcomes: Sequence[Outcome]) -> Sweep:
        found = iter(outcomes)
        points = [
            point._replace(found=(outcome := next(found)).result, problem=outcome.error) if point.scenario else point
            for point in self.sweep.points
        ]
        return self.sweep._replace(points=points)


class Needs:
    """`now` must be done before anything is drawn. `sweeps` and `converged` fill in afterwards.

    `objection` says why the view's options cannot be drawn, if they cannot.
    """

    def __init__(self, link: Link) -> None:
        self._link, view = link, link.view
        self.now: list[Task[Any]] = [view.task(each) for each in link.scenarios]
        self.now += [view.extra(each, link.state, link.chosen) for each in link.scenarios] if view.extra else []
        self.sweeps, self.objection = [], ""
        try:
            self.sweeps = [_planned(each, link) for each in link.scenarios if link.view_name == "sweep"]
        except InputError as error:
            self.objection = str(error)
        self.points = [task for each in self.sweeps for task in each.tasks]
        self.converged = [] if view.risk_taking else [Task(converge, link.scenario.parameters)]

    @functools.cached_property
    def sweep_key(self) -> str:
        """The same for any two links that sweep the same points."""
        return hashlib.sha256("".join(task.key for task in self.points).encode()).hexdigest()

    def subject(self, results: Sequence[Any], points: Sequence[Outcome], width: float = USUAL_WIDTH) -> Subject:
        """From the results of `now`, and the outcomes of `points`."""
        link, count = self._link, len(self._link.scenarios)
        extras = list(results[count:])
        for each in self.sweeps:
            extras.append(each.filled(points[: len(each.tasks)]))
            points = points[len(each.tasks) :]
        now, *pinned = (
            Subject(eq, extra, link.inspected, name=title_of(scenario), width=width)
            for scenario, eq, extra in zip(link.scenarios, results, extras or [None] * count, strict=False)
        )
        return now._replace(pinned=pinned[0]) if pinned else now


class SolverError(Exception):
    """A job failed."""


def wait_for(service: Service, tasks: Sequence[Task[Any]]) -> list[Any]:
    """The tasks' results, however long they take."""
    outcomes = dict(service.each(secrets.token_hex(), tasks))
    for outcome in outcomes.values():
        if outcome.error:
            raise SolverError(outcome.error)
    return [outcomes[index].result for index in range(len(tasks))]


def _planned(scenario: Scenario, link: Link) -> Planned:
    """The pinned scenario holds the same fields fixed as the current one."""
    return _plan(scenario.parameters, scenario.grid, link.scenario.held, tuple(axes_of(link.chosen)))


@functools.lru_cache(maxsize=16)
def _plan(p: Parameters, grid: Grid, held: tuple[str, ...], axes: tuple[tuple[str, tuple[float, ...]], ...]) -> Planned:
    """Remembered, because a page asks after its sweep several times a second."""
    return Planned.of(plan(scenario_for(p, grid, held), axes))
