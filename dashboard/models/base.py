"""What a model declares. Its command, route, scenario file, link, page, sweeps and reports all follow from that."""

import functools
import re
import textwrap
import typing
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from dashboard.service.task import Task
from dashboard.views.common import sweep
from dashboard.views.common.view import Arguments, View
from solver.convergence import converger_of, inputs_for
from solver.core.convergence import PRECISION, Target, chosen_statistics
from solver.core.declaration import declared, leaders, replacements, stated, unused
from solver.core.fields import Field, Quantity, one_of
from solver.core.statistics import Meaning, meanings
from solver.game.result import FirstCentury

PAPER = "Barczyk and Kredler (2014)"
QUICK_NODES = 121**2
"""The most nodes, counted over all axes of wealth, on which a solve takes a fraction of a second."""
ON_A_GRID = "These figures belong to this grid. --converged gives the model's own."
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
_PLAIN_WORDS = ("a", "nodes", "stretch", "horizon", "shock", "inheritance", "snapshots", "wage", "tilt", "step")

Values = Mapping[str, Any]
"""The values of fields, by name."""


class Preset(NamedTuple):
    """A scenario that is one click away. `query` is its link, which may name a view."""

    title: str
    query: str = ""


class Flag(NamedTuple):
    """An option of a command and its route that is no field of a scenario. With no `metavar` it is a switch."""

    help: str
    metavar: str = ""


def is_on(switch: str, texts: Mapping[str, str], usual: bool = False) -> bool:
    return _TRUTH[one_of(f"value of {switch}", _TRUTH, texts.get(switch, str(usual)).lower())]


class ServerLimits(Hashable, Protocol):
    """These are the settings of a server that bound a request. Commands do without the class that reads them."""

    @property
    def max_nodes(self) -> int: ...
    @property
    def max_sweep(self) -> int: ...

    def check(self, asked: float, what: str, limit: str) -> None: ...


class Model:
    """A model needs the attributes that have no default. It overrides the rest where it differs."""

    name: str
    title: str
    summary: str
    solve: Callable[..., Any]
    """This takes an instance of each of `parts`, and `progress`.

    Its return annotation is a dataclass that holds those instances under the same names, and `verdict`, `statistics`
    and `seconds`.
    """
    parts: Mapping[str, type]
    """The dataclass of each argument of `solve`. Their declared fields are those of a scenario."""
    tabs: Sequence[View]
    """The model's own views. The page opens on the first."""
    controls: Mapping[str, Sequence[str]]
    """The fields under each heading of the side panel. The rest go under "More"."""
    columns: Mapping[str, Mapping[str, str]]
    """Under each heading of the page's table, the statistics and their short labels."""

    source = PAPER
    presets: Mapping[str, Preset] = {"baseline": Preset("Default")}
    result_name = "solution"
    """What the model's function in `samaritan.figures` calls its first argument."""
    heading = "In the long run"
    """What the table's figures are averages over."""
    headline: Sequence[str] = ()
    """The statistics of `columns` that the page shows at first. By default they are the first five."""
    headline_labels: Mapping[str, str] = {}
    """The page's labels for headline statistics whose own are too long or technical. About 22 letters fit."""
    rows: Mapping[str, str] = {}
    """The label of each further row of the table, by the prefix of its statistics."""
    remark = ""
    """What a reader has to know. It stands in the command's help."""
    note = ""
    """What a reader has to know with every result."""
    one_household = False
    """Whether there is only a solution to speak of, and no equilibrium."""
    is_main = False
    """Whether this is the model that is meant where none is named."""
    has_band = False
    """Whether a result has the `band` of sigma in which gifts always wait."""
    group = ""
    """The command of which the model's is a subcommand. The model's name begins with it."""
    group_summary = ""
    switch_of: "type[Model] | None" = None
    """The model whose command solves this one when given a switch of its name, if it has no command of its own."""
    own_flags: Mapping[str, Flag | Field] = {}
    """The options that an override of `tasks` reads."""
    analyses: Sequence[Callable[..., Any]] = ()
    """The functions of the solver, other than `solve`, that this declaration makes tasks of."""

    stands_for: Mapping[str, str] = {}
    """The fields that may be given in place of another."""
    resets: Mapping[str, Sequence[str]] = {}
    """For a choice that other fields adjust, the fields that the page leaves out again when it is made."""
    implicit: Collection[str] = ()
    """The fields that a scenario file spells out only if they were given."""
    off_the_page: Collection[str] = ()
    """The fields that have no control and no key in a link."""
    link_defaults: Values = {}
    """What a link means by leaving out each of these fields. Elsewhere its default may be another."""
    grid_fields: Collection[str] = ()
    """If `link_defaults` are the grid that the page opens on, these are all the fields that describe a grid.

    A link that has any of them describes a grid of its own, and means by the others what the command does.
    """
    measures: Collection[str] = ()
    """The numbers other than statistics that a lesson may ask about, and that `measure` finds."""

    @property
    def question(self) -> str:
        """The page opens with this: what the model answers, in words that need no paper. By default, `summary`."""
        return self.summary

    # From fields to the arguments of `solve`, and back.

    def calibration(self, given: Values) -> Values:
        """Return the defaults that the model has in place of those of its `parts`."""
        return {}

    def arguments(self, given: Values) -> Arguments:
        """Make the arguments of `solve`. Raise InputError for values that do not go together."""
        return {
            name: kind(**{key: given[key] for key in declared(kind) if key in given})
            for name, kind in self.parts.items()
        }

    def arguments_of(self, result: Any) -> Arguments:
        """Return the arguments that a result was solved for."""
        return {name: getattr(result, name) for name in self.parts}

    def values(self, arguments: Arguments) -> Values:
        """Return the value of each field that is not given."""
        held = {key: x for name in self.parts for key, x in vars(arguments[name]).items()}
        return held | {name: held[leader] for name, leader in self.follows.items()}

    def given_for(self, arguments: Arguments) -> dict[str, Any]:
        """Return the fields from which `arguments` would make these arguments again."""
        return {key: x for name in self.parts for key, x in stated(arguments[name]).items() if x is not None}

    def idle(self, arguments: Arguments) -> dict[str, str]:
        """Return each field that has no effect on these arguments, with the words that follow "has no effect"."""
        return {key: why for name in self.parts for key, why in unused(arguments[name]).items()}

    # What a solve costs, and what is solved.

    def is_large(self, arguments: Arguments) -> bool:
        """Say whether the solve is known beforehand to be slow, so that a server does not let it hold up others."""
        return False

    def check_limits(self, arguments: Arguments, settings: ServerLimits) -> None:
        """Raise InputError if a server is not to take this solve."""

    def task(self, arguments: Arguments) -> Task[Any]:
        """Make the task that calls `solve`."""
        return Task(self.solve, **arguments).costing(self.is_large(arguments))

    def complete(self, result: Any) -> Any:
        """Add to a result, or to its task, what is computed only for people to read."""
        return result

    def tasks(
        self, arguments: Arguments, flags: Mapping[str, str], most_nodes: int = Target.most_nodes
    ) -> dict[str, Task[Any]]:
        """Make the tasks of the command and the route, under the names of the fields of a `Findings`."""
        tasks = {"result": self.complete(self.task(arguments))}
        chosen = chosen_statistics(flags.get("statistics", ()), self.meanings)
        if "precision" in flags:
            precision = PRECISION.read("precision", flags["precision"])
            target = Target(precision=precision, most_nodes=most_nodes, statistics=chosen)
            tasks["converged"] = self.convergence(arguments, target).costing(is_large=True)
        elif chosen or is_on("converged", flags):
            tasks["converged"] = self.convergence(arguments, Target(statistics=chosen))
        return tasks

    def convergence(self, arguments: Arguments, target: Target) -> Task[Any]:
        assert self.converger
        return Task(self.converger, **inputs_for(self.converger, arguments), target=target)

    def converged_row(self, arguments: Arguments, target: Target) -> Task[Any] | None:
        """Make the task of the page's row of converged statistics, if it is to have one."""
        return self.convergence(arguments, target) if self.converger else None

    # How a result is reported.

    def grid_as_json(self, result: Any) -> dict[str, Any]:
        """Return the settings of the grid, or nothing if the model has none."""
        return {}

    def describe_grid(self, result: Any) -> str:
        """Return the words that follow "on the"."""
        return "model's own states, with no grid"

    def inputs_as_json(self, result: Any) -> dict[str, Any]:
        """Return the keys of the JSON that come before the verdict, and say what was solved."""
        grid = self.grid_as_json(result)
        held = {key: x for name in self.parts if name != "grid" for key, x in vars(getattr(result, name)).items()}
        return {"model": self.name, "parameters": {key: x for key, x in held.items() if key not in grid}, "grid": grid}

    def title_for(self, result: Any) -> str:
        """Name the model, or the variant of it that the result is of."""
        return self.title

    def unusual_scheme(self, result: Any) -> dict[str, str]:
        """Return each way of solving that is no field of a scenario, and that was not the usual one."""
        return {}

    def is_accurate(self, result: Any) -> bool:
        """Say whether the result's own statistics are close enough to their limits to be shown alone."""
        return False

    def footnote(self, result: Any, converged: bool) -> str:
        """Write what follows the printed table."""
        advice = "--converged adds an error to each figure." if self.is_accurate(result) else ON_A_GRID
        return textwrap.fill(f"{self.note} {advice if self.converger and not converged else ''}".strip(), 100)

    def grid_note(self, result: Any) -> str:
        """Write what the page says under a verdict that has no warnings, while it has converged statistics."""
        if self.is_accurate(result):
            return "On the accurate grid, each ± says how far a number can be from its limit on ever finer ones."
        return f"The figure is drawn on the {self.describe_grid(result)}. The converged row is free of that grid."

    def unit(self, name: str, parameters: Any) -> float:
        """Return the amount by which the page divides a statistic, before `page_meanings` formats it."""
        return 1.0

    def first_century(self, result: Any) -> FirstCentury | None:
        """Return what stands in for a long run that the result does not have."""
        return None

    def published(self, result: Any) -> Mapping[str, str]:
        """Return the source's printed statistics for this very result, if it has any."""
        return {}

    def measure(self, name: str, result: Any, state: Any) -> tuple[float, str]:
        """Return the value and the text of one of `measures`."""
        raise KeyError(name)

    # What follows from the declaration.

    @property
    def command(self) -> list[str]:
        """The words of the model's command and of its route."""
        return [self.group, self.name.removeprefix(f"{self.group}-")] if self.group else [self.name]

    @property
    def figure_name(self) -> str:
        """The name of the function in `samaritan.figures` that draws the model's views."""
        return (self.group or self.name).replace("-", "_")

    @functools.cached_property
    def result(self) -> type:
        return typing.get_type_hints(self.solve)["return"]

    @functools.cached_property
    def converger(self) -> Callable[..., Any] | None:
        """The solver's function for the limit of the statistics as the grid is refined, if the model has a grid."""
        return converger_of(self.result)

    @functools.cached_property
    def flags(self) -> Mapping[str, Flag | Field]:
        """The options of the model's command and route."""
        limit: dict[str, Flag | Field] = {
            "converged": Flag("Add each statistic's limit as the grid is refined."),
            "precision": PRECISION,
            "statistics": Flag(
                "The statistics that the precision is for, with commas between; by default all.", "NAMES"
            ),
        }
        return {**self.own_flags, **limit} if self.converger else self.own_flags

    @functools.cached_property
    def headlines(self) -> Sequence[str]:
        return self.headline or [name for group in self.columns.values() for name in group][:5]

    @functools.cached_property
    def meanings(self) -> dict[str, Meaning]:
        return meanings(typing.get_type_hints(self.result)["statistics"])

    @functools.cached_property
    def page_meanings(self) -> dict[str, Meaning]:
        """The page's table labels and formats each statistic by these."""
        labels = self.headline_labels
        return {name: each._replace(label=labels.get(name, each.label)) for name, each in self.meanings.items()}

    @property
    def sections(self) -> dict[str, dict[str, Field]]:
        """The fields, under the headings of the command's help."""
        return {self.title.lower(): {key: x for kind in self.parts.values() for key, x in declared(kind).items()}}

    @functools.cached_property
    def fields(self) -> dict[str, Field]:
        return {name: each for section in self.sections.values() for name, each in section.items()}

    @functools.cached_property
    def page_fields(self) -> dict[str, Field]:
        return {name: each for name, each in self.fields.items() if name not in self.off_the_page}

    @functools.cached_property
    def sliders(self) -> dict[str, Quantity]:
        return {name: each for name, each in self.page_fields.items() if isinstance(each, Quantity)}

    @functools.cached_property
    def follows(self) -> dict[str, str]:
        """The fields that equal another when they are left out, each with that other."""
        return {name: leader for kind in self.parts.values() for name, leader in leaders(kind).items()}

    @functools.cached_property
    def replaces(self) -> dict[str, tuple[str, ...]]:
        """For a field that makes others unnecessary, those others."""
        return {name: others for kind in self.parts.values() for name, others in replacements(kind).items()}

    @functools.cached_property
    def rivals(self) -> dict[str, str]:
        """Each field that sets the same thing as another, with that other."""
        return {**self.stands_for, **{other: name for name, other in self.stands_for.items()}}

    def displaced(self, names: Collection[str]) -> set[str]:
        """Name the fields that cannot be given along with these."""
        replaced = {other for name in names for other in self.replaces.get(name, ())}
        return replaced | {self.rivals[name] for name in names if name in self.rivals}

    @functools.cached_property
    def sweep(self) -> View:
        across = next(name for names in self.controls.values() for name in names if name in self.sliders)
        return sweep.view_of(self.sliders, self.meanings, across, next(iter(next(iter(self.columns.values())))))

    @property
    def groups(self) -> Mapping[str, Sequence[View]]:
        """The views, in the groups that share a row of tabs."""
        return {self.title: (*self.tabs, self.sweep)}

    @functools.cached_property
    def views(self) -> dict[str, View]:
        return {view.name: view for group in self.groups.values() for view in group}

    @functools.cached_property
    def has_states(self) -> bool:
        """Whether a visitor can select a state."""
        return any(view.state for view in self.views.values())

    def in_symbols(self, message: str) -> str:
        """Word a message for the page: with the controls' symbols for names, and with no server's variables."""
        message = re.sub(r" \(SAMARITAN_\w+\)", "", message)
        return self._names_with_symbols.sub(lambda name: self.fields[name[0]].symbol, message)

    @functools.cached_property
    def _names_with_symbols(self) -> re.Pattern[str]:
        names = "|".join(name for name, each in self.fields.items() if each.symbol and name not in _PLAIN_WORDS)
        return re.compile(rf'(?<![\w"])({names or "(?!)"})(?![\w"])')


def describe_nodes(w: Any) -> str:
    """Describe one axis of wealth, as in "51 equal nodes up to 3,000"."""
    gaps = w[1:] - w[:-1]
    spacing = "equal" if (abs(gaps - gaps[0]) <= 1e-9 * gaps[0]).all() else "stretched"
    return f"{w.size:,} {spacing} nodes up to {describe_top(w[-1])}"


def describe_top(wealth: float) -> str:
    return f"{float(f'{wealth:.5g}'):,.10g}"
