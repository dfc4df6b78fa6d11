"""Solve a sweep outside the page, through the cache and on all cores: for the command, and for Python."""

import contextlib
import dataclasses
import multiprocessing
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dashboard.export.description import Description, scenario_behind
from dashboard.inputs.scenario import Scenario, scenario_for
from dashboard.inputs.sweeps import PlannedSweep, plan
from dashboard.models import model_of
from dashboard.models.base import Arguments, Model
from dashboard.service.scheduler import Outcome
from dashboard.views.common.sweep import Sweep
from dashboard.views.common.view import Basis
from solver import InputError
from solver.core.plain import as_row


def sweep(result: Any, *, vary: Mapping[str, Iterable[float]], hold: Iterable[str] = ()) -> Sweep:
    """Solve at each combination of the values in `vary`, through the cache and on all cores.

    result: the result of any model. It supplies every setting that is not varied.
    vary: the values of one or more parameters, by name and in their own units. The last varies fastest.
    hold: what stays fixed although it would otherwise move: "a" or "a_prime" as gamma varies, or "xi_prime" as xi
        does if it was left out.

    The sweep's `to_frame()` has one row a point, and the columns that `samaritan sweep` writes.

    >>> import samaritan
    >>> samaritan.sweep(samaritan.solve(), vary={"alpha": [0.2, 0.3]})
    <Sweep of alpha: 2 equilibrium>
    """
    if (model := model_of(result)) is None:
        raise InputError(f"sweep takes the result of a model, such as solve(); got {type(result).__name__}.", "result")
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('vary must give the values of one or more parameters, such as {"alpha": [0.2, 0.3]}.', "vary")
    planned = planner(model, vary, hold)(model.arguments_of(result))
    planned.check_some_valid()
    found = solve_points(planned)
    return dataclasses.replace(found, description=describe_sweep(scenario_behind(model, result), found).text)


def describe_sweep(scenario: Scenario, found: Sweep) -> Description:
    """Describe a sweep around that scenario. Its table gives the grid and the verdict of each point."""
    return Description(scenario, Basis(kinds=found.kinds, varied=found.axes))


def planner(model: Model, vary: Mapping[str, Any], hold: Iterable[str]) -> Callable[[Arguments], PlannedSweep]:
    """Read `vary` and `hold`, which may be iterators, and return what plans that sweep around any arguments."""
    axes, held = [], [hold] if isinstance(hold, str) else list(hold)
    for name, values in vary.items():
        if not (row := as_row(values)):
            raise InputError(f"vary must give {name} a list of one or more numbers; got {values!r:.40}.", "vary")
        axes.append((name, row))
    return lambda arguments: plan(scenario_for(model, arguments, held), axes)


def solve_points(planned: PlannedSweep, *, tell_cached: bool = False) -> Sweep:
    """Solve the points that the cache lacks, with a progress bar in a terminal or a notebook. Then end the workers."""
    from tqdm import tqdm

    from dashboard.service.service import for_a_batch
    from dashboard.settings import read_settings

    if not _suits_workers(planned):
        return planned.filled([Outcome("done", 1.0, task.compute()) for task in planned.tasks])
    service = for_a_batch(read_settings(), len(planned.tasks))
    outcomes = service.peek(planned.tasks)
    left = [index for index, outcome in enumerate(outcomes) if not outcome.finished]
    if (cached := len(outcomes) - len(left)) and tell_cached:
        print(f"{cached} of {len(outcomes)} points are in the cache.", file=sys.stderr)
    if left:
        hidden = False if _is_notebook() else None  # None leaves it to whether standard error is a terminal
        bar = tqdm(total=len(outcomes), initial=cached, unit="point", disable=hidden)
        with contextlib.closing(service), bar:
            for index, outcome in service.each("sweep", [planned.tasks[index] for index in left]):
                outcomes[left[index]] = outcome
                bar.update()
    return planned.filled(outcomes)


def _suits_workers(planned: PlannedSweep) -> bool:
    """A process of a `multiprocessing.Pool` may start no others, and no worker can import a script's own model."""
    modules = {task.arguments["result"].function.__module__ for task in planned.tasks[:1]}
    return not multiprocessing.current_process().daemon and "__main__" not in modules


def _is_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")
