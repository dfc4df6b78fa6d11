"""What a person asks for, read from text: the same names serve as flags, link parameters and controls."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solver import Grid, Parameters
from solver.declaration import quantities

PARAMETERS = quantities(Parameters)
GRID = quantities(Grid)
FIELDS = PARAMETERS | GRID


@dataclass(frozen=True)
class Scenario:
    parameters: Parameters
    grid: Grid

    @property
    def values(self) -> dict[str, float]:
        """Every field's value, including those that were left to follow another."""
        return {name: getattr(self.parameters, name) for name in PARAMETERS} | {
            "nodes": self.grid.nodes,
            "w_max": self.grid.top(self.parameters),
            "stretch": self.grid.stretch,
        }


def scenario_of(values: Mapping[str, Any], grid: str = "paper") -> Scenario:
    """The baseline on the named grid, but for `values`."""
    return Scenario(
        Parameters(**{name: values[name] for name in PARAMETERS if name in values}),
        dataclasses.replace(Grid.named(grid), **{name: values[name] for name in GRID if name in values}),
    )


def read_scenario(texts: Mapping[str, str], grid: str = "paper") -> Scenario:
    return scenario_of({name: FIELDS[name].read(name, text) for name, text in texts.items()}, grid)


def in_symbols(message: str) -> str:
    """A message with names such as alpha_prime replaced by the symbols on their controls."""
    names = "|".join(name for name in FIELDS if name not in ("nodes", "stretch"))  # those two are plain words
    return re.sub(rf'(?<![\w"])({names})(?![\w"])', lambda name: FIELDS[name[0]].symbol, message)
