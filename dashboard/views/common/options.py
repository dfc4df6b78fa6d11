"""What a reader may choose about a figure. One declaration serves the control, the link and the Python argument."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from solver.core.declaration import Quantity, one_of

Chosen = Mapping[str, Any]
"""The values of the options that are declared earlier."""


@dataclass(frozen=True)
class Option:
    label: str
    when: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    """The values that other options must have for this one to matter."""
    help: str = field(default="", kw_only=True)
    """What the label does not say, for the documentation of the view's Python function."""

    def matters(self, chosen: Chosen) -> bool:
        return all(chosen[name] in values for name, values in self.when.items())


@dataclass(frozen=True)
class Choice(Option):
    labels: dict[str, str]
    initial: str

    @property
    def allowed(self) -> str:
        return " or ".join(f'"{value}"' for value in self.labels)

    def default(self, chosen: Chosen) -> str:
        return self.initial

    def read(self, name: str, text: str, chosen: Chosen) -> str:
        return self.check(name, text)

    def check(self, name: str, value: Any) -> str:
        return one_of(name, self.labels, value)

    def show(self, value: str, chosen: Chosen) -> str:
        return value


@dataclass(frozen=True)
class Number(Option):
    """An `initial` of None leaves the default to the figure."""

    initial: float | None
    low: float
    high: float
    whole: bool = False

    def quantity(self, chosen: Chosen) -> Quantity:
        kind: Any = "count" if self.whole else "number"
        return Quantity(self.label, "", "", self.low, self.high, (self.low, self.high, 1), kind)

    @property
    def allowed(self) -> str:
        return self.quantity({}).allowed

    def default(self, chosen: Chosen) -> float | None:
        return self.initial

    def read(self, name: str, text: str, chosen: Chosen) -> float:
        return self.quantity(chosen).read(name, text)

    def check(self, name: str, value: Any) -> float | None:
        return None if value is None and self.initial is None else self.quantity({}).check(name, value)

    def show(self, value: float | None, chosen: Chosen) -> str:
        return "" if value is None else self.quantity(chosen).show(value)


@dataclass(frozen=True)
class RangeEnd(Number):
    """Where a sweep of the field named by the option `of` starts (`end` 0) or stops (1). By default, as its slider."""

    of: str = ""
    end: int = 0
    fields: Mapping[str, Quantity] = field(default_factory=dict)

    def quantity(self, chosen: Chosen) -> Quantity:
        return self.fields.get(chosen[self.of]) or super().quantity(chosen)

    def default(self, chosen: Chosen) -> float:
        return self.quantity(chosen).slider[self.end]


Options = dict[str, Choice | Number]
YEAR = Number("Year", None, 0, 10_000, help="The animation stands at this year.")
"""Where an animation stands. The page shows it as a player, not as a box."""
