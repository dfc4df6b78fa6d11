"""An option is a reader's choice about a figure. One declaration serves its control, link key and Python argument."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from solver.core.fields import Quantity, one_of

Chosen = Mapping[str, Any]
"""These are the values of a view's options, by name. An option may depend on those declared before it."""


@dataclass(frozen=True)
class Option:
    label: str
    when: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    """The option matters only when each option named here has one of the values listed."""
    help: str = field(default="", kw_only=True)
    """This adds what the label does not say to the documentation of the view's Python function."""

    def matters(self, chosen: Chosen) -> bool:
        return all(chosen[name] in values for name, values in self.when.items())


@dataclass(frozen=True)
class Choice(Option):
    labels: dict[str, str]
    initial: str
    evident: Collection[str] = field(default=(), kw_only=True)
    """The figure itself makes these values plain, so a saved picture does not name them."""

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

    def in_words(self, value: str, chosen: Chosen) -> str:
        """Say what was chosen, for someone who sees the figure without its controls."""
        label = self.labels[value]
        return "" if value in self.evident else f"{self.label}: {label[0].lower()}{label[1:]}"


@dataclass(frozen=True)
class Switch(Choice):
    """The reader turns something on. Python may say True or False."""

    labels: dict[str, str] = field(default_factory=lambda: {"off": "Off", "on": "On"})
    initial: str = "off"
    evident: Collection[str] = field(default=("off", "on"), kw_only=True)
    is_switch = True

    def check(self, name: str, value: Any) -> str:
        return super().check(name, ("off", "on")[value] if isinstance(value, bool) else value)


@dataclass(frozen=True)
class Number(Option):
    """The reader types a number from `low` to `high`. An `initial` of None leaves the default to the figure."""

    initial: float | None
    low: float
    high: float
    whole: bool = False
    of: str = ""
    """This names the choice on which the number's meaning depends. Making that choice clears the number."""
    blank: str = field(default="", kw_only=True)
    """If the box may be left empty, it then shows this."""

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

    def in_words(self, value: float | None, chosen: Chosen) -> str:
        return "" if value is None else f"{self.label}: {self.show(value, chosen)}"


@dataclass(frozen=True)
class RangeEnd(Number):
    """A sweep of the field that the option `of` names starts (`end` 0) or stops (1) here: by default, as its slider."""

    end: int = 0
    fields: Mapping[str, Quantity] = field(default_factory=dict)

    def quantity(self, chosen: Chosen) -> Quantity:
        return self.fields.get(chosen[self.of]) or super().quantity(chosen)

    def default(self, chosen: Chosen) -> float:
        return self.quantity(chosen).slider[self.end]


Options = Mapping[str, Choice | Number]
YEAR = Number("Year", None, 0, 10_000, help="The animation stands at this year.")
"""An animation stands at this year. The page shows the option as a player, not as a box."""
