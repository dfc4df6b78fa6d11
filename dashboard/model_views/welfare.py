"""The pages of the welfare assessments."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.figures.appendix.levels import level_of
from dashboard.figures.assessments import along_theta, crowding_out, split, transition, weights
from dashboard.figures.assessments.people import OF_A_FAMILY, OF_A_SAVER, OF_AN_EARNER, person_of
from dashboard.figures.options import Chosen, Options
from dashboard.model_views.page import ALTRUISM, GRID, Arguments, ModelView, Page
from dashboard.models import GIFT_FIELDS
from dashboard.service import Task
from solver import Criterion, assess_endowment, assess_family, assess_huggett
from solver.welfare.films import crowding_curve, family_curve, follow, theta_curve


def _with_policy(arguments: Arguments, **changes: float | None) -> dict[str, Any]:
    """Tasks leave out what they do not depend on, so that moving its slider finds them in the cache."""
    name = "insurance" if "insurance" in arguments else "parameters"
    return {**arguments, name: dataclasses.replace(arguments[name], theta_to=None, **changes)}


def _curve(arguments: Arguments, _: Chosen) -> Task[Any]:
    return Task(family_curve if "insurance" in arguments else theta_curve, **_with_policy(arguments, theta=0))


def _crowding(arguments: Arguments, _: Chosen) -> Task[Any]:
    gifts = {name: arguments[name] for name in GIFT_FIELDS}
    return Task(crowding_curve, arguments["parameters"], arguments["grid"], arguments["insurance"].step, **gifts)


def _future(assess: Callable[..., Any], arguments: Arguments, chosen: Chosen) -> Task[Any]:
    assessment = Task(assess, **_with_policy(arguments) | {"criterion": Criterion()})
    other = chosen.get("other_wealth", 0.0), level_of(chosen.get("other_income", "low"))
    return Task(follow, assessment, person_of(chosen), chosen.get("wealth", 0.0), *other)


def _views(assess: Callable[..., Any], options: Options) -> dict[str, ModelView]:
    future = partial(_future, assess)
    return {
        "split": ModelView("The split", split),
        "theta": ModelView("Against θ", along_theta, extra=_curve),
        "weights": ModelView("Weights", weights, extra=future, own_options=options),
        "density": ModelView("Transition density", transition, extra=future, own_options=options),
    }


_POLICY = ("theta", "theta_to")
_ECONOMY = ("delta", "switch_rate", "rho", "gamma")
_GAIN = {
    "Gain in consumption a year: per unit of θ, or from a whole reform": {
        "aggregate_efficiency": "Efficiency",
        "risk_sharing": "Risk sharing",
        "intertemporal_sharing": "Intertemporal",
        "redistribution": "Redistribution",
        "total": "Total",
    },
    "Integration": {"error": "Error"},
}
_REFORM = {"reform": "Whole reform"}

PAGES = {
    "welfare-endowment": Page(
        views=_views(assess_endowment, OF_AN_EARNER),
        controls={"The policy": _POLICY, "The economy": _ECONOMY, "The planner": ("tilt",)},
        presets={
            "Default": "",
            "Lasting shocks": "switch_rate=0.05",
            "Full insurance": "theta_to=1",
            "No redistribution": "tilt=-1",
        },
        columns=_GAIN | {"Total": {"total_share": "Of consumption"}},
        heading="Welfare",
        rows=_REFORM,
        refined_up_to={},
    ),
    "welfare-huggett": Page(
        views=_views(assess_huggett, OF_A_SAVER),
        controls={
            "The policy": _POLICY,
            "The economy": (*_ECONOMY, "a_min"),
            "The planner": ("form", "tilt"),
            "Grid": ("nodes",),
        },
        presets={
            "Default": "",
            "A tax of 50%": "theta_to=0.5",
            "The guide's form": "form=density",
            "Fine grid": "nodes=1025&stretch=3",
        },
        columns=_GAIN | {"Bonds": {"r": "Interest rate"}},
        heading="Welfare",
        rows=_REFORM,
        refined_up_to={"nodes": 2049},
    ),
    "welfare-family": Page(
        views=_views(assess_family, OF_A_FAMILY)
        | {"crowding": ModelView("Crowding out", crowding_out, extra=_crowding)},
        controls={
            "The policy": _POLICY,
            "The game": (*ALTRUISM, "gifts"),
            "The planner": ("her_weight", "form", "tilt"),
            "Grid": GRID,
        },
        presets={
            "The paper's game": "",
            "Half insured": "theta=0.5",
            "Only she cares": "alpha_prime=0",
            "No altruism": "alpha=0&alpha_prime=0",
        },
        columns=_GAIN | {"Crowding out": {"crowding_out": "Long run", "crowding_out_on_impact": "On impact"}},
        heading="Welfare",
        rows={"alone": "No altruism"} | _REFORM,
        unrefined=("theta_to",),
    ),
}
