"""What a person asks for, read from text: the same names serve as flags, link parameters, file keys and controls."""

import dataclasses
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from solver import Grid, InputError, Parameters
from solver.declaration import Quantity, quantities, unknown
from solver.fields import Field, declared
from solver.game.gifts import ANY_TIME, GIFTS, WHEN_BROKE, Gifts


def _generosity(label: str, symbol: str, help: str) -> Quantity:
    return Quantity(label, symbol, help, low=0, high=1, slider=(0, 1, 0.01), kind="fraction")


PARAMETERS = {name: each for name, each in quantities(Parameters).items() if name != "sigma_prime"}
RISKS = {name: each for name, each in declared(Parameters).items() if name not in PARAMETERS}
"""What makes the two players' risks unequal. The page has no controls for these."""
GENEROSITY = {
    "a": _generosity("Her generosity", "a", "In place of α: α^(1/γ), his consumption over hers if she could choose."),
    "a_prime": _generosity("His generosity", "a′", "In place of α′: α′^(1/γ)."),
}
STANDS_FOR = {"a": "alpha", "a_prime": "alpha_prime"}
RIVAL = STANDS_FOR | {alpha: a for a, alpha in STANDS_FOR.items()}
GRID = quantities(Grid)
FIELDS = PARAMETERS | GENEROSITY | GRID | quantities(Gifts)
ON_THE_PAGE = ANY_TIME
"""When gifts may be made, unless a link says otherwise. Everywhere else the default is the paper's."""
EVERY_FIELD: dict[str, Field] = {**FIELDS, **RISKS}
HOLDABLE = (*GENEROSITY, "xi_prime")
"""The parameters that move with others unless they are given."""
LONGEST_NAME = 60
_PLAIN_WORDS = ("a", "nodes", "stretch", "horizon", "shock", "inheritance", "snapshots", "wage", "tilt", "step")
_JOINERS = "\u200c\u200d"
"""Unseen, but part of Persian words and of emoji."""


@dataclass(frozen=True)
class Scenario:
    """`given` is what it was made from. A field that is left out of that has its default, or follows another."""

    parameters: Parameters
    grid: Grid
    given: Mapping[str, Any]
    grid_name: str
    name: str = ""
    gifts: str = WHEN_BROKE

    @property
    def gift_options(self) -> dict[str, Any]:
        """The two arguments that say when gifts may be made."""
        return {"gifts": self.gifts, "gift_speed": self.given.get("gift_speed", Gifts.gift_speed)}

    @property
    def game(self) -> tuple[Any, ...]:
        """What two scenarios share if they solve the same game."""
        return self.parameters, self.grid, self.gift_options

    @property
    def values(self) -> dict[str, Any]:
        """Every field's value."""
        return {name: getattr(self.parameters, name) for name in PARAMETERS | GENEROSITY} | {
            "nodes": self.grid.nodes,
            "w_max": self.grid.top(self.parameters),
            "stretch": self.grid.stretch,
            "gift_speed": Gifts.gift_speed,
            **self.given,
        }

    @property
    def texts(self) -> dict[str, str]:
        """The keys of a link to this scenario."""
        grid = {} if self.grid_name == "paper" else {"grid": self.grid_name}
        return {name: exactly(value) for name, value in self.given.items()} | grid | gifts_in_a_link(self.gifts)

    @property
    def changes(self) -> str:
        """How it differs from the baseline, in a few symbols."""
        usual = scenario_of({}, self.grid_name).values | {"xi_prime": self.parameters.xi}
        changed = {
            name: value for name, value in self.given.items() if name in FIELDS and abs(value - usual[name]) > 1e-11
        }
        parts = [f"{FIELDS[name].symbol} = {FIELDS[name].show(float(f'{x:.4g}'))}" for name, x in changed.items()]
        parts += [f"{name} = {RISKS[name].show(x)}" for name, x in self.given.items() if name in RISKS]
        return ", ".join(parts + [f"{self.grid_name} grid"] * (self.grid_name != "paper")) or "baseline"

    @property
    def held(self) -> tuple[str, ...]:
        return tuple(name for name in HOLDABLE if name in self.given)

    def but(self, changes: Mapping[str, float]) -> "Scenario":
        """With some fields changed. Those that follow them still do."""
        kept = {name: value for name, value in self.given.items() if name not in displaced(changes)}
        return scenario_of({**kept, **changes}, self.grid_name, self.name, self.gifts)


def gifts_in_a_link(gifts: str) -> dict[str, str]:
    """The key that says when gifts may be made, unless that is the page's default."""
    return {} if gifts == ON_THE_PAGE else {"gifts": gifts}


def displaced(names: Collection[str]) -> set[str]:
    """The fields that cannot be given along with these."""
    return {RIVAL[name] for name in names if name in RIVAL} | ({"y_low", "y_high"} if "incomes" in names else set())


def idle(given: Collection[str]) -> set[str]:
    """The game's fields that have no effect when these are given."""
    his_own = "rates_prime" in given
    hers_serves_him = "incomes_prime" in given and "xi_prime" not in given and not his_own
    unused = {"xi": "rates" in given and not hers_serves_him, "xi_prime": his_own}
    return {name for name in unused if unused[name]}


def idle_gift_speed(gifts: str) -> set[str]:
    """The gift speed has no effect unless gifts may be early."""
    return set() if gifts == ANY_TIME else {"gift_speed"}


def scenario_of(values: Mapping[str, Any], grid: str = "paper", name: str = "", gifts: str = WHEN_BROKE) -> Scenario:
    """The baseline on the named grid, but for `values`."""
    given: dict[str, Any] = {
        field: each.check(field, values[field]) for field, each in EVERY_FIELD.items() if field in values
    }
    chosen = {field: given[field] for field in PARAMETERS | RISKS if field in given}
    for a in (a for a in GENEROSITY if a in given):
        if STANDS_FOR[a] in given:
            raise InputError(f"Give {STANDS_FOR[a]} or {a}, not both: each sets the other.", a, STANDS_FOR[a])
        # Rounding brings back the very alpha that a generosity was worked out from.
        chosen[STANDS_FOR[a]] = float(f"{given[a] ** given.get('gamma', Parameters.gamma):.10g}")
    adjusted: dict[str, Any] = {field: given[field] for field in GRID if field in given}
    nodes = dataclasses.replace(Grid.named(grid), **adjusted)
    return Scenario(Parameters(**chosen), nodes, given, grid, read_name(name), gifts)


def read_name(text: str) -> str:
    tidy = " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in text).split())
    if len(tidy) > LONGEST_NAME:
        raise InputError(f"name must be at most {LONGEST_NAME} characters long; got {len(tidy)}.", "name")
    return tidy


def scenario_for(parameters: Parameters, grid: Grid, gifts: Gifts, held: Iterable[str] = ()) -> Scenario:
    """The scenario of a solved game. The `held` fields count as given, and so keep their values as others change."""
    if grid.points is not None:
        raise InputError("A grid that was made from points cannot follow a change of parameters.")
    values = {name: x for name, x in (vars(parameters) | vars(grid) | vars(gifts)).items() if x is not None}
    if parameters.xi_prime == parameters.xi:
        del values["xi_prime"]
    for name in held:
        if name not in HOLDABLE:
            raise unknown("field to hold", name, HOLDABLE)
        values.pop(RIVAL.get(name, ""), None)
        values[name] = getattr(parameters, name)
    return scenario_of(values, "accurate" if grid.widens else "paper", gifts=gifts.gifts)


def read_scenario(texts: Mapping[str, str], gifts: str = WHEN_BROKE) -> Scenario:
    """From the texts of fields, "grid", "name" and "gifts", which has the default given. Other keys are passed over."""
    values = {name: EVERY_FIELD[name].read(name, text) for name, text in texts.items() if name in EVERY_FIELD}
    return scenario_of(values, texts.get("grid", "paper"), texts.get("name", ""), read_gifts(texts.get("gifts", gifts)))


def read_gifts(text: str) -> str:
    """Read when gifts may be made: `any_time`, or `any-time` as on the command line."""
    return GIFTS.read("gifts", text)


def exactly(value: Any) -> str:
    """Text that reads back as the very same value."""
    if isinstance(value, tuple):
        return (";" if isinstance(value[0], tuple) else ",").join(map(exactly, value))
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def in_symbols(message: str, fields: Mapping[str, Field] = FIELDS) -> str:
    """A message with names such as alpha_prime replaced by the symbols on their controls."""
    names = "|".join(name for name, each in fields.items() if each.symbol and name not in _PLAIN_WORDS)
    return re.sub(rf'(?<![\w"])({names})(?![\w"])', lambda name: fields[name[0]].symbol, message)
