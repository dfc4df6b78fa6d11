"""The pages of the appendix's models."""

import dataclasses
from typing import Any

from dashboard.figures import consumption_policies, early_gift_regions, ergodic_law, transfer_policies
from dashboard.figures.appendix import (
    bequests,
    dated_motives,
    dated_policies,
    household_law,
    household_policies,
    household_spreading,
    jump_chances,
    life_cycle,
    marching_steps,
    working_hours,
)
from dashboard.figures.appendix.levels import level_of
from dashboard.figures.options import Chosen
from dashboard.model_views.page import ALTRUISM, GRID, Arguments, ModelView, Page
from dashboard.service import Task
from solver import solve, solve_household
from solver.game.wide_view import wide_view
from solver.household.films import march, spread


def _implicit(arguments: Arguments) -> dict[str, Any]:
    """The same solution for every time step, and one that exists where marching fails."""
    return {**arguments, "scheme": dataclasses.replace(arguments["scheme"], method="implicit", courant=1)}


def _spread(arguments: Arguments, chosen: Chosen) -> Task[Any]:
    return Task(spread, **_implicit(arguments), w=chosen["w"], level=level_of(chosen["income"]))


def _march(arguments: Arguments, _: Chosen) -> Task[Any]:
    return Task(march, arguments["parameters"], dataclasses.replace(arguments["scheme"], method="march"))


def _endless(arguments: Arguments, _: Chosen) -> Task[Any]:
    return Task(solve, arguments["parameters"], arguments["grid"])


def _wide_view(arguments: Arguments, _: Chosen) -> Task[Any]:
    return Task(wide_view, **{name: x for name, x in arguments.items() if name not in ("grid", "gifts")})


_EARLY = ModelView("Early gifts", early_gift_regions, extra=_wide_view)
_GIVES = {"Gives": {"she_gives": "She", "he_gives": "He"}}
_BROKE = {"Broke": {"only_she_broke": "Only she", "only_he_broke": "Only he", "both_broke": "Both"}}
_WEALTH = {"Mean wealth": {"her_mean_wealth": "Hers", "his_mean_wealth": "His"}}
_TRANSFERS, _ERGODIC = ModelView("Transfers", transfer_policies), ModelView("Ergodic density", ergodic_law)

PAGES = {
    "household": Page(
        views={
            "policies": ModelView("Policies", household_policies, "Section S.1.5"),
            "law": ModelView("Long run", household_law, "Section S.1.8"),
            "spreading": ModelView("Spreading", household_spreading, "Section S.1.8", _spread),
            "jumps": ModelView(
                "Jump probabilities", jump_chances, "Section S.1.4", lambda x, _: Task(solve_household, **_implicit(x))
            ),
            "marching": ModelView("Marching and the CFL limit", marching_steps, "Section S.1.3", _march),
        },
        controls={
            "The household": ("gamma", "risk", "sigma", "shock", "xi"),
            "The scheme": ("method", "differences", "top", "courant", "nodes"),
        },
        presets={
            "Default": "",
            "Additive risk": "risk=additive",
            "Three incomes": "incomes=15,35,70&w_max=9000&nodes=301",
            "Negative probabilities": "view=jumps&differences=centred&sigma=0.01&w=900",
            "Past the CFL limit": "view=marching&risk=additive&shock=40&top=extrapolate&method=march&courant=1.1",
        },
        columns={
            "Wealth": {"broke": "Broke", "mean_wealth": "Mean", "median_wealth": "Median", "gini": "Gini"},
            "Consumption": {"mean_consumption": "Mean"},
            "The scheme": {"cfl_limit": "CFL limit, years", "steps": "Steps taken"},
        },
        refined_up_to={"nodes": 10_001},
    ),
    "finite-horizon": Page(
        views={
            "policies": ModelView("Policies by date", dated_policies, "Section S.3.2", _endless),
            "life-cycle": ModelView("One state through time", life_cycle, "Section S.3.2", _endless),
            "motive": ModelView("Transfer motive", dated_motives, "Section S.3.2", _endless),
        },
        controls={
            "Time": ("horizon", "terminal", "profile", "profile_prime"),
            "The game": ALTRUISM,
            "Grid": GRID,
        },
        presets={
            "Default": "",
            "Five years": "horizon=5",
            "A century and a half": "horizon=150",
            "She retires": "view=life-cycle&profile=1,1.2,1.2,1.2,0.4,0.4",
        },
        columns={
            "In year 0, starts giving at": {"her_threshold": "She", "his_threshold": "He"},
            "Transfer motive": {"largest_motive": "Largest"},
            "Time steps": {"steps": "Count", "shortest_step": "Shortest, years", "longest_step": "Longest, years"},
        },
        heading="Over the game",
        refined_up_to={},
    ),
    "generations": Page(
        views={
            "bequests": ModelView("Bequests and gifts", bequests, "Section S.3.1"),
            "transfers": _TRANSFERS,
            "early-gifts": _EARLY,
            "ergodic": _ERGODIC,
        },
        controls={
            "Turnover": ("death_rate", "inheritance", "entry_high"),
            "The game": (*ALTRUISM, "gifts"),
            "Grid": GRID,
        },
        presets={
            "Our calibration": "",
            "The paper's game": "death_rate=0",
            "Its altruism, with death": "view=early-gifts&alpha=0.3&alpha_prime=0.2&sigma=0.03&y_low=25&y_high=50",
            "Accurate grid": "grid=accurate",
        },
        columns={
            "Flows a year": {"bequests": "Bequests", "her_gifts": "Her gifts", "his_gifts": "His gifts"},
            "Parent to child": {"gift_share": "While alive", "no_bequest": "No bequest"},
            **_GIVES,
            **_WEALTH,
        },
    ),
    "labour": Page(
        views={
            "hours": ModelView("Hours", working_hours, "Section S.3.4"),
            "transfers": _TRANSFERS,
            "consumption": ModelView("Consumption", consumption_policies),
            "early-gifts": _EARLY,
            "ergodic": _ERGODIC,
        },
        controls={"Work": ("frisch",), "The game": (*ALTRUISM, "gifts", "xi"), "Grid": GRID},
        presets={"Our calibration": "", "Fixed hours": "frisch=0", "He is generous": "alpha_prime=0.5"},
        columns={
            "Her mean hours": {"mean_hours": "Hers", "mean_hours_alone": "No family"},
            "While he gives": {"hours_when_helped": "Hers", "hours_if_not_helped": "No family"},
            **_GIVES,
            **_BROKE,
            **_WEALTH,
        },
    ),
}
