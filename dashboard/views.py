"""The views on offer: for each, what it needs computed, how it is drawn, and what the reader may choose."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.figures import (
    consumption_policies,
    efficiency_maps,
    ergodic_law,
    existence_band,
    gambling_regions,
    motive_regions,
    phase_diagram,
    transfer_policies,
)
from dashboard.figures.incomes import TITLES
from dashboard.figures.spec import Spec
from dashboard.scenario import FIELDS, Scenario
from dashboard.service import Task
from solver import Equilibrium, Grid, solve
from solver.game.existence_curve import BandCurve, band_curve, what_matters


class Choice(NamedTuple):
    label: str
    options: dict[str, str]
    """Labels by value."""
    default: str


def game(scenario: Scenario) -> Task[Equilibrium]:
    return Task(solve, scenario.parameters, scenario.grid)


def game_with_gambles(scenario: Scenario) -> Task[Equilibrium]:
    """The regions are thin wedges that widen with wealth, so a plain grid gives way to a finer, wider one."""
    if scenario.grid.widens:
        return Task(solve, scenario.parameters, scenario.grid, risk_taking=True)
    top = min(1.5 * scenario.values["w_max"], FIELDS["w_max"].high)
    grid = Grid(nodes=min(max(scenario.grid.nodes, 91), 121), w_max=top, stretch=1.5)
    return Task(solve, scenario.parameters, grid, risk_taking=True)


def band_against_altruism(scenario: Scenario, vary: str) -> list[Task[BandCurve]]:
    return [Task(band_curve, what_matters(scenario.parameters, vary), vary)]


@dataclass(frozen=True)
class View:
    """`draw` and `explain` take the result of `task`, and each of `choices` by name.

    `extras` takes the scenario and the choices. The results of its tasks go to `draw` too.
    """

    title: str
    draw: Callable[..., Spec]
    explain: Callable[..., str]
    choices: dict[str, Choice]
    task: Callable[[Scenario], Task[Equilibrium]] = game
    extras: Callable[..., list[Task[Any]]] = lambda scenario, **choices: []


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
    "regions": View("Regions", motive_regions.draw, motive_regions.explain, _incomes("low-low")),
    "existence": View(
        "Existence",
        existence_band.draw,
        existence_band.explain,
        {"vary": Choice("Altruism", {"hers": "Hers", "his": "His", "both": "Both"}, "hers")},
        extras=band_against_altruism,
    ),
}
