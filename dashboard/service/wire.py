"""A task as JSON, for a worker on another machine. A message can name only what is listed here."""

import dataclasses
from collections.abc import Callable
from typing import Any

from dashboard.models import MODELS
from dashboard.service.task import Task
from solver import Grid, Parameters, State, converge, simulate, solve
from solver.game.existence_curve import band_curve
from solver.game.first_century import with_first_century
from solver.game.history import history
from solver.game.spreading import spreading
from solver.game.summary import summarise
from solver.game.wide_view import wide_view
from solver.household.films import march, spread
from solver.welfare.films import crowding_curve, family_curve, follow, theta_curve

_FUNCTIONS: tuple[Callable[..., Any], ...] = (
    solve,
    converge,
    simulate,
    summarise,
    history,
    spreading,
    band_curve,
    wide_view,
    with_first_century,
    march,
    spread,
    theta_curve,
    family_curve,
    crowding_curve,
    follow,
)
_KINDS = (Parameters, Grid, State, *(kind for model in MODELS.values() for kind in model.parts.values()))
FUNCTIONS: dict[str, Callable[..., Any]] = {
    each.__name__: each for each in (*_FUNCTIONS, *(model.solve for model in MODELS.values()))
}
VALUES: dict[str, Callable[..., Any]] = {each.__name__: each for each in _KINDS}


def encode(value: Any) -> Any:
    if isinstance(value, Task):
        return {"task": value.function.__name__, "of": {name: encode(x) for name, x in value.arguments.items()}}
    if dataclasses.is_dataclass(value):
        return {"value": type(value).__name__, "of": {name: encode(x) for name, x in vars(value).items()}}
    return value


def decode(content: Any) -> Any:
    if not isinstance(content, dict):
        return tuple(map(decode, content)) if isinstance(content, list) else content
    parts = {name: decode(x) for name, x in content["of"].items()}
    return Task(FUNCTIONS[content["task"]], **parts) if "task" in content else VALUES[content["value"]](**parts)
