"""How to solve a scenario and which checks to add, as `samaritan solve`, a scenario file and the API all ask it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from dashboard.scenario import Scenario
from solver import InputError, Labour, solve
from solver.declaration import one_of, quantities
from solver.game.labour import check_labour, solve_labour
from solver.game.methods import check_method
from solver.scheme import DIFFERENCES, TOP

SWITCHES = ("risk_taking", "converged", "simulate", "labour")
FRISCH = quantities(Labour)["frisch"]
KEYS = ("method", "differences", "top", *SWITCHES, "frisch", "seed")
TRUTH = {"true": True, "false": False, "1": True, "0": False}


class SolveOptions(NamedTuple):
    function: Any
    arguments: dict[str, Any]
    """The function's, besides the parameters and the grid."""
    converged: bool
    simulate: bool
    seed: int


def is_on(switch: str, texts: Mapping[str, str]) -> bool:
    """A `frisch` turns `labour` on, unless that is said to be off."""
    unsaid = str(switch == "labour" and "frisch" in texts)
    return TRUTH[one_of(f"value of {switch}", TRUTH, texts.get(switch, unsaid).lower())]


def read_options(texts: Mapping[str, str], scenario: Scenario) -> SolveOptions:
    """Other keys are passed over."""
    how: dict[str, Any] = {
        "method": texts.get("method", "fast"),
        "differences": DIFFERENCES.read("differences", texts.get("differences", "upwind")),
        "top": TOP.read("top", texts.get("top", "reflect")),
    }
    check_method(nodes=scenario.grid.nodes, gifts=scenario.gifts, **how)
    how |= scenario.gift_options
    on, seed = {name: is_on(name, texts) for name in SWITCHES}, texts.get("seed", "0")
    if not re.fullmatch("[0-9]{1,30}", seed):
        raise InputError(f"seed must be a whole number, 0 or more; got {seed[:20]}.")
    if on["converged"] and on["risk_taking"]:
        raise InputError("converged does not cover the risk-taking game; use the accurate grid, or more nodes.")
    if not on.pop("labour"):
        return SolveOptions(solve, how | {"risk_taking": on["risk_taking"]}, on["converged"], on["simulate"], int(seed))
    if others := [name for name, wanted in on.items() if wanted]:
        raise InputError(f"{others[0]} does not cover the game with labour supply.")
    labour = Labour(frisch=FRISCH.read("frisch", texts["frisch"])) if "frisch" in texts else Labour()
    check_labour(scenario.parameters, scenario.grid, labour)
    return SolveOptions(solve_labour, how | {"labour": labour}, False, False, int(seed))
