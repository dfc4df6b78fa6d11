"""How to solve a scenario and which checks to add, as `samaritan solve`, a scenario file and the API all ask it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from dashboard.scenario import Scenario
from solver import InputError
from solver.declaration import one_of
from solver.game.methods import check_method

SWITCHES = ("risk_taking", "converged", "simulate")
TRUTH = {"true": True, "false": False, "1": True, "0": False}


class SolveOptions(NamedTuple):
    method: str
    risk_taking: bool
    converged: bool
    simulate: bool
    seed: int


def read_options(texts: Mapping[str, str], scenario: Scenario) -> SolveOptions:
    """Other keys are passed over."""
    method, seed = texts.get("method", "fast"), texts.get("seed", "0")
    check_method(method, scenario.grid.nodes)
    on = {name: TRUTH[one_of(f"value of {name}", TRUTH, texts.get(name, "false").lower())] for name in SWITCHES}
    if not re.fullmatch("[0-9]{1,30}", seed):
        raise InputError(f"seed must be a whole number, 0 or more; got {seed[:20]}.")
    if on["converged"] and on["risk_taking"]:
        raise InputError("converged does not cover the risk-taking game; use the accurate grid, or more nodes.")
    return SolveOptions(method, seed=int(seed), **on)
