"""The views on offer: for each, what it needs computed, how it is drawn, and what the reader may choose."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.figures import (
    consumption_policies,
    efficiency_maps,
    ergodic_law,
    gambling_regions,
    phase_diagram,
    transfer_policies,
)
from dashboard.figures.incomes import TITLES
from dashboard.figures.spec import Spec
from dashboard.scenario import FIELDS, Scenario
from dashboard.service import Task
from solver import Equilibrium, Grid, solve


class Choice(NamedTuple):
    label: str
    options: dict[str, str]
    """Labels by value."""
    default: str


def game(scenario: Scenario) -> Task[Equilibrium]:
    return Task(solve, scenario.parameters, scenario.grid)


def game_with_gambles(scenario: Scenario) -> Task[Equilibrium]:
    """The regions are thin wedges that widen with wealth, so they get a finer grid that reaches further."""
    top = min(1.5 * scenario.values["w_max"], FIELDS["w_max"].high)
    grid = Grid(nodes=min(max(scenario.grid.nodes, 91), 121), w_max=top, stretch=1.5)
    return Task(solve, scenario.parameters, grid, risk_taking=True)


@dataclass(frozen=True)
class View:
    """`draw` and `explain` take the result of `task`, and each of `choices` by name."""

    title: str
    draw: Callable[..., Spec]
    explain: Callable[..., str]
    choices: dict[str, Choice]
    task: Callable[[Scenario], Task[Any]] = game


def _incomes(default: str, titles: dict[str, str] = TITLES, *, together: bool = False) -> dict[str, Choice]:
    options = {state: title.replace(" incomes", "") for state, title in titles.items()}
    return {"incomes": Choice("Incomes", {"all": "All four", **options} if together else options, default)}


VIEWS = {
    "transfers": View(
        "Transfers",
        transfer_policies.draw,
        transfer_policies.explain,
        _incomes("all", transfer_policies.TITLES, together=True),
    ),
    "consumption": View(
        "Consumption",
        consumption_policies.draw,
        consumption_policies.explain,
        _incomes("low-low") | {"style": Choice("Show", {"map": "Maps", "surface": "Surfaces"}, "map")},
    ),
    "drift": View("Drift", phase_diagram.draw, phase_diagram.explain, _incomes("all", together=True)),
    "ergodic": View("Ergodic density", ergodic_law.draw, ergodic_law.explain, _incomes("all", together=True)),
    "inefficiency": View("Inefficiency", efficiency_maps.draw, efficiency_maps.explain, _incomes("low-low")),
    "risk-taking": View(
        "Risk-taking",
        gambling_regions.draw,
        gambling_regions.explain,
        _incomes("high-high", together=True),
        game_with_gambles,
    ),
}
