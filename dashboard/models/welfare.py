"""The three economies in which the gain from a policy is split by Dávila and Schaab's weights."""

import dataclasses
from collections.abc import Callable
from typing import Any

from dashboard.models.base import PAPER, QUICK_NODES, Model, Preset, ServerLimits, describe_nodes
from dashboard.models.game_family import ALTRUISM, GRID_CONTROLS, GameFamily
from dashboard.service.task import Task
from dashboard.views.common.options import Options
from dashboard.views.common.view import Arguments, View
from dashboard.views.welfare import (
    OF_A_FAMILY,
    OF_A_SAVER,
    OF_AN_EARNER,
    crowding,
    density,
    following,
    split,
    theta,
    weights,
)
from solver import Criterion, Endowment, Huggett, InputError, Insurance, assess_endowment, assess_family, assess_huggett
from solver.welfare.curves import family_curve
from solver.welfare.family import check_family

WEIGHTS = "Dávila and Schaab (2022)"
MOST_ASSESSED_NODES = 151
"""A family's assessment on so many takes 0.6 GB, and most of the minute that a job is given."""
_POLICY = {"The policy": ("theta", "theta_to")}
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


def _tabs(assess: Callable[..., Any], start: Options, curve: View = theta.VIEW) -> tuple[View, ...]:
    return split.VIEW, curve, following(weights.VIEW, assess, start), following(density.VIEW, assess, start)


class WelfareModel(Model):
    group = "welfare"
    group_summary = "Who gains from a policy: efficiency, risk sharing, intertemporal sharing and redistribution."
    source = WEIGHTS
    result_name = "assessment"
    heading = "Welfare"
    rows = {"reform": "Whole reform"}


class EndowmentModel(WelfareModel):
    name = "welfare-endowment"
    title = "Welfare: transfers"
    summary = "Who gains from transfers where no one can save."
    solve = staticmethod(assess_endowment)
    parts = {"parameters": Endowment, "criterion": Criterion}
    one_household = True

    tabs = _tabs(assess_endowment, OF_AN_EARNER)
    controls = {**_POLICY, "The economy": _ECONOMY, "The planner": ("tilt",)}
    presets = {
        "baseline": Preset("Default"),
        "lasting": Preset("Lasting shocks", "switch_rate=0.05"),
        "full-insurance": Preset("Full insurance", "theta_to=1"),
        "no-redistribution": Preset("No redistribution", "tilt=-1"),
    }
    columns = {**_GAIN, "Total": {"total_share": "Of consumption"}}

    def idle(self, arguments: Arguments) -> dict[str, str]:
        return {"form": "where the policy moves no one"}

    def describe_grid(self, result: Any) -> str:
        return "economy's two states, with no grid"


class HuggettModel(WelfareModel):
    name = "welfare-huggett"
    title = "Welfare: a tax on saving"
    summary = "Who gains from taxing saving in Huggett's bond economy."
    note = (
        "The interest rate jumps at once to its new long-run value, so the bond market does not clear on the way there."
    )
    solve = staticmethod(assess_huggett)
    parts = {"parameters": Huggett, "criterion": Criterion}

    tabs = _tabs(assess_huggett, OF_A_SAVER)
    controls = {**_POLICY, "The economy": (*_ECONOMY, "a_min"), "The planner": ("form", "tilt"), "Grid": ("nodes",)}
    presets = {
        "baseline": Preset("Default"),
        "half-taxed": Preset("A tax of 50%", "theta_to=0.5"),
        "density": Preset("The guide's form", "form=density"),
        "fine": Preset("Fine grid", "nodes=1025&stretch=3"),
    }
    columns = {**_GAIN, "Bonds": {"r": "Interest rate"}}

    def is_large(self, arguments: Arguments) -> bool:
        return arguments["parameters"].nodes > QUICK_NODES

    def grid_as_json(self, result: Any) -> dict[str, Any]:
        return {name: getattr(result.parameters, name) for name in ("nodes", "a_max", "stretch")}

    def describe_grid(self, result: Any) -> str:
        return f"grid of {describe_nodes(result.a)}"


class FamilyModel(GameFamily, WelfareModel):
    name = "welfare-family"
    title = "Welfare: insuring a family"
    summary = "How much giving public insurance crowds out, and who gains from it."
    note = (
        "The individuals are both family members, starting from the ergodic law. Each is counted by the felicity of "
        "their own consumption, so that altruism is not counted twice."
    )
    source = f"{PAPER} and {WEIGHTS}"
    solve = staticmethod(assess_family)
    check = staticmethod(check_family)
    parts = {**GameFamily.parts, "insurance": Insurance, "criterion": Criterion}

    tabs = (*_tabs(assess_family, OF_A_FAMILY, dataclasses.replace(theta.VIEW, analysis=family_curve)), crowding.VIEW)
    controls = {
        **_POLICY,
        "The game": (*ALTRUISM, "gifts"),
        "The planner": ("her_weight", "form", "tilt"),
        **GRID_CONTROLS,
    }
    presets = {
        "baseline": Preset("The paper's game"),
        "half-insured": Preset("Half insured", "theta=0.5"),
        "one-sided": Preset("Only she cares", "alpha_prime=0"),
        "selfish": Preset("No altruism", "alpha=0&alpha_prime=0"),
    }
    columns = {**_GAIN, "Crowding out": {"crowding_out": "Long run", "crowding_out_on_impact": "On impact"}}
    rows = {"alone": "No altruism", **WelfareModel.rows}

    def is_large(self, arguments: Arguments) -> bool:
        return True  # an assessment takes seconds on any grid

    def check_limits(self, arguments: Arguments, settings: ServerLimits) -> None:
        super().check_limits(arguments, settings)
        if (nodes := arguments["grid"].nodes) > MOST_ASSESSED_NODES:
            limit = f"A server assesses a family on at most {MOST_ASSESSED_NODES} nodes; got {nodes}."
            raise InputError(f"{limit} For more, use the command line.")

    def converged_row(self, arguments: Arguments) -> Task[Any] | None:
        """Leave out the whole reform, which has no place in the row and would take five times as long."""
        marginal = dataclasses.replace(arguments["insurance"], theta_to=None)
        return super().converged_row({**arguments, "insurance": marginal})
