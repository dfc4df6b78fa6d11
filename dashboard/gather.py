"""Get from the service whatever a link needs, and make of it the subject of a figure."""

import functools
import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from dashboard.admission import check_nodes, check_sweep
from dashboard.figures.subject import USUAL_WIDTH, Subject
from dashboard.figures.sweep_chart import axes_of
from dashboard.link import Link
from dashboard.presets import title_of
from dashboard.scenario import scenario_for
from dashboard.service import Outcome, Task
from dashboard.settings import Settings
from dashboard.sweep import Sweep, plan
from solver import Grid, InputError, Parameters, converge
from solver.game.gifts import ANY_TIME, Gifts
from solver.game.summary import summarise
from solver.long_run import long_run


class Planned(NamedTuple):
    """A sweep, and the task of each of its valid points."""

    sweep: Sweep
    tasks: list[Task[Any]]

    @classmethod
    def of(cls, sweep: Sweep) -> "Planned":
        valid = [point.scenario for point in sweep.points if point.scenario]
        return cls(sweep, [Task(summarise, each.parameters, each.grid, **each.gift_options) for each in valid])

    def filled(self, outcomes: Sequence[Outcome]) -> Sweep:
        found = iter(outcomes)
        points = [
            point._replace(found=(outcome := next(found)).result, problem=outcome.error) if point.scenario else point
            for point in self.sweep.points
        ]
        return self.sweep._replace(points=points)


class Needs:
    """`now` must be done before anything is drawn. `sweeps` and `converged` fill in afterwards.

    `objection` says why the view's options cannot be drawn, if they cannot. A link that is past the
    limits of `settings` raises InputError.
    """

    def __init__(self, link: Link, settings: Settings | None = None) -> None:
        if settings:
            check_nodes(link.scenarios, settings)
        self._link, view = link, link.view
        self.now: list[Task[Any]] = [view.task(each) for each in link.scenarios]
        self.now += [view.extra(each, link.state, link.chosen) for each in link.scenarios] if view.extra else []
        self.sweeps, self.objection = [], ""
        try:
            self.sweeps = _sweeps(link, settings) if link.view_name == "sweep" else []
        except InputError as error:
            self.objection = str(error)
        self.points = [task for each in self.sweeps for task in each.tasks]
        p, gifts = link.scenario.parameters, link.scenario.gift_options
        # With no long run, finer grids would add only their verdict on gifts that wait, which any time makes moot.
        skipped = view.risk_taking or (link.scenario.gifts == ANY_TIME and not long_run(p, max(p.sigmas)).has_law)
        self.converged = [] if skipped else [Task(converge, p, **gifts)]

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


def _sweeps(link: Link, settings: Settings | None) -> list[Planned]:
    """The pinned scenario holds the same fields fixed as the current one."""
    axes = tuple(axes_of(link.chosen))
    if settings:
        check_sweep(axes, settings)
    held = link.scenario.held
    return [_plan(each.parameters, each.grid, Gifts(**each.gift_options), held, axes) for each in link.scenarios]


@functools.lru_cache(maxsize=16)
def _plan(
    p: Parameters, grid: Grid, gifts: Gifts, held: tuple[str, ...], axes: tuple[tuple[str, tuple[float, ...]], ...]
) -> Planned:
    """Remembered, because a page asks after its sweep several times a second."""
    return Planned.of(plan(scenario_for(p, grid, gifts, held), axes))
