"""What the page of one of `dashboard.models` declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from dashboard.figures.options import Chosen, Options
from dashboard.service import Task

Arguments = Mapping[str, Any]
"""Those of the model's `solve`."""


@dataclass(frozen=True)
class ModelView:
    """As `views.View`. `extra` gives the task whose result the figure needs besides the solution."""

    title: str
    figure: ModuleType
    paper: str = ""
    extra: Callable[[Arguments, Chosen], Task[Any]] | None = None
    own_options: Options | None = None
    """In place of the figure's."""

    @property
    def options(self) -> Options:
        return self.own_options or self.figure.OPTIONS


@dataclass(frozen=True)
class Page:
    """`controls` lists fields by heading; the rest go under "More". `presets` holds the query of each."""

    views: dict[str, ModelView]
    controls: dict[str, tuple[str, ...]]
    presets: dict[str, str]
    columns: dict[str, dict[str, str]]
    heading: str = "In the long run"
    rows: dict[str, str] = field(default_factory=dict)
    """The label of each further row of the table, by the prefix of its statistics."""
    refined_up_to: dict[str, int] = field(default_factory=lambda: {"nodes": 61})
    """Up to these counts of nodes, the statistics are given on a grid twice as fine as well."""
    unrefined: tuple[str, ...] = ()
    """Fields that are left out on that grid."""

    @property
    def first_view(self) -> str:
        return next(iter(self.views))


ALTRUISM = ("alpha", "a", "alpha_prime", "a_prime", "gamma", "sigma")
GRID = ("grid", "nodes", "w_max")
