"""The views on offer, in their groups: for each, what draws it and what that needs computed."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Literal

from dashboard.figures import (
    consumption_policies,
    early_gift_regions,
    efficiency_maps,
    ergodic_law,
    euler_maps,
    existence_band,
    family_history,
    gambling_regions,
    means_test,
    motive_regions,
    phase_diagram,
    spreading_law,
    sweep_chart,
    transfer_decision,
    transfer_policies,
    welfare_gains,
)
from dashboard.figures.options import Chosen, Options
from dashboard.scenario import Scenario
from dashboard.service import Task, reported
from solver import Equilibrium, Grid, State, solve
from solver.game.existence_curve import band_curve, what_matters
from solver.game.history import history
from solver.game.spreading import spreading
from solver.game.wide_view import wide_view


def _history(scenario: Scenario, start: State, chosen: Chosen) -> Task[Any]:
    luck = {name: value for name, value in chosen.items() if name != "year"}
    return Task(history, VIEWS["history"].task(scenario), start, **luck)


def _spreading(scenario: Scenario, start: State, chosen: Chosen) -> Task[Any]:
    return Task(spreading, VIEWS["spreading"].task(scenario), start)


def _band(scenario: Scenario, start: State, chosen: Chosen) -> Task[Any]:
    return Task(band_curve, what_matters(scenario.parameters, chosen["vary"]), chosen["vary"])


def _wide_view(scenario: Scenario, start: State, chosen: Chosen) -> Task[Any]:
    return Task(wide_view, scenario.parameters, scenario.values["gift_speed"])


@dataclass(frozen=True)
class View:
    """`figure` is a module of `dashboard.figures`, and `paper` what the view shows of the paper.

    `state` says whether a selected state is "shown" on the figure, or is "needed" to draw it at all.
    `extra` gives the task whose result the figure needs besides the equilibrium.
    """

    title: str
    figure: ModuleType | None
    paper: str = ""
    state: Literal["", "shown", "needed"] = ""
    extra: Callable[[Scenario, State, Chosen], Task[Any]] | None = None
    risk_taking: bool = False

    @property
    def options(self) -> Options:
        return self.figure.OPTIONS if self.figure else {}

    def grid(self, scenario: Scenario) -> Grid:
        return gambling_regions.resolving_grid(scenario) if self.risk_taking else scenario.grid

    def task(self, scenario: Scenario) -> Task[Equilibrium]:
        options = {"risk_taking": self.risk_taking, **scenario.gift_options}
        return reported(Task(solve, scenario.parameters, self.grid(scenario), **options))


GROUPS = {
    "Main figures": {
        "transfers": View("Transfers", transfer_policies, "Figure 2"),
        "consumption": View("Consumption", consumption_policies, "Figure 3", "shown"),
        "drift": View("Drift", phase_diagram, "Figure 4", "shown"),
        "ergodic": View("Ergodic density", ergodic_law, "Figure 5", "shown"),
        "inefficiency": View("Inefficiency", efficiency_maps, "Figure 9", "shown"),
        "risk-taking": View("Risk-taking", gambling_regions, "Figure 11", "shown", risk_taking=True),
    },
    "One family": {
        "history": View("History", family_history, "Figure 6", "needed", _history),
        "spreading": View("Spreading", spreading_law, "", "needed", _spreading),
        "gains": View("Gains", welfare_gains, "Figure 8", "needed"),
        "decision": View("Transfer decision", transfer_decision, "Figures 1 and 12", "needed"),
    },
    "Incentives": {
        "regions": View("Regions", motive_regions, "Section 4.2", "shown"),
        "euler": View("Euler distortions", euler_maps, "Figure 10", "shown"),
        "early-gifts": View("Early gifts", early_gift_regions, extra=_wide_view),
        "means-tested": View("Means-tested benefit", means_test, "Figure 7"),
    },
    "Parameter space": {
        "existence": View("Existence", existence_band, "Tables 2 and 3", extra=_band),
        "sweep": View("Sweep", sweep_chart),
    },
    "The model": {"model": View("Equations and symbols", None)},
}
VIEWS = {name: view for group in GROUPS.values() for name, view in group.items()}
FIRST = "transfers"
