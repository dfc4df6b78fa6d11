"""The headline statistics: their names and meanings."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from solver.game.estimate import Estimate


def amount(value: float) -> str:
    """Wealth or consumption, to three digits or to the unit."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 6):.3g}"


class Meaning(NamedTuple):
    label: str
    kind: Literal["share", "wealth", "ratio"]
    help: str

    def show(self, value: float | None) -> str:
        if value is None:
            return "undefined"
        if self.kind == "share":
            return f"{value:.2%}"
        return amount(value) if self.kind == "wealth" else f"{value:.3f}"

    def show_estimate(self, estimate: Estimate | None, *, brief: bool = False) -> tuple[str, str]:
        """The value, and its error after a plus-or-minus sign. If `brief`, no finer than `show`."""
        if estimate is None:
            return "", ""
        value, error = estimate.digits(
            100 if self.kind == "share" else 1, {"share": 2, "wealth": 2, "ratio": 3}[self.kind] if brief else 4
        )
        return value + "%" * (self.kind == "share"), f"±{error}"


def _statistic(label: str, kind: Literal["share", "wealth", "ratio"], help: str) -> Any:
    return dataclasses.field(default=None, metadata={"meaning": Meaning(label, kind, help)})


@dataclass(frozen=True, kw_only=True)
class Statistics(Mapping[str, float | None]):
    """Long-run averages, by attribute or by key. Shares are fractions; None stands for undefined."""

    she_gives: float | None = _statistic("She gives", "share", "Share of time in which she makes a gift.")
    he_gives: float | None = _statistic("He gives", "share", "Share of time in which he makes a gift.")
    only_he_broke: float | None = _statistic(
        "Only he is broke", "share", "Share of time in which he has no wealth and she has some."
    )
    only_she_broke: float | None = _statistic(
        "Only she is broke", "share", "Share of time in which she has no wealth and he has some."
    )
    both_broke: float | None = _statistic("Both are broke", "share", "Share of time in which neither has wealth.")
    she_broke_alone: float | None = _statistic(
        "She is broke, with no family", "share", "Share of time in which she would have no wealth with no altruism."
    )
    he_broke_alone: float | None = _statistic(
        "He is broke, with no family", "share", "Share of time in which he would have no wealth with no altruism."
    )
    inefficiency: float | None = _statistic(
        "Inefficiency γ*", "share", "Mean rise in both players' consumption that is worth as much as efficiency."
    )
    her_mean_wealth: float | None = _statistic("Her mean wealth", "wealth", "Her wealth, on average.")
    his_mean_wealth: float | None = _statistic("His mean wealth", "wealth", "His wealth, on average.")
    her_twd: float | None = _statistic(
        "Her transfer-wealth derivative", "ratio", "Mean fall in her gifts when a unit of her wealth passes to him."
    )
    his_twd: float | None = _statistic(
        "His transfer-wealth derivative", "ratio", "Mean fall in his gifts when a unit of his wealth passes to her."
    )
    her_threshold: float | None = _statistic(
        "She starts giving at wealth", "wealth", "The first node at which she gives, when both incomes are low."
    )
    his_threshold: float | None = _statistic(
        "He starts giving at wealth", "wealth", "The first node at which he gives, when both incomes are low."
    )

    def __getitem__(self, name: str) -> float | None:
        if name not in MEANINGS:
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(MEANINGS)

    def __len__(self) -> int:
        return len(MEANINGS)


MEANINGS: dict[str, Meaning] = {field.name: field.metadata["meaning"] for field in dataclasses.fields(Statistics)}
