"""The numbers of a solution that a lesson can ask about."""

import math
from collections.abc import Callable
from typing import NamedTuple

from solver import Equilibrium, State
from solver.game.state import Position, snapshot
from solver.game.statistics import MEANINGS
from solver.statistics import amount


def _signed(value: float) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + amount(abs(value))


def _percent(value: float) -> str:
    return f"{round(value, 4) + 0.0:.2%}".replace("-", "−")


STYLES: dict[str, Callable[[float], str]] = {
    "drift": _signed,
    "drift_alone": _signed,
    "motive": _percent,
    "largest_motive": _percent,
    "distortion": _percent,
    "inefficiency": _percent,
    "her_weight": "{:.3f}".format,
    "stake": "{:.0%}".format,
}
NAMES = (
    *(f"{whose}.{name}" for whose in ("her", "his") for name in Position._fields),
    *("family.inefficiency", "family.her_weight", "largest_motive"),
    *MEANINGS,
)


class Measured(NamedTuple):
    """`value` is NaN where it is undefined."""

    value: float
    text: str


def shown(name: str, value: float) -> str:
    """The text of a field of a Snapshot, or of a Position."""
    return STYLES.get(name, amount)(value) if math.isfinite(value) else "undefined"


def measure(name: str, eq: Equilibrium, state: State) -> Measured:
    """A name with a dot is taken at the state. The others belong to the whole solution."""
    if name in MEANINGS:
        value = eq.statistics[name]
        return Measured(math.nan if value is None else value, MEANINGS[name].show(value))
    whose, _, field = name.rpartition(".")
    here = snapshot(eq, state)
    number = getattr({"": eq, "family": here, "her": here.her, "his": here.his}[whose], field)
    return Measured(number, shown(field, number))
