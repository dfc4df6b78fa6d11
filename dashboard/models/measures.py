"""The numbers of the game at one state, which the inspector shows and a lesson can ask about."""

import math
from collections.abc import Callable

from solver import Equilibrium, State
from solver.core.statistics import amount
from solver.game.analysis.state import Position, snapshot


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
)


def shown(name: str, value: float) -> str:
    """Write the value of a field of a Snapshot, or of a Position."""
    return STYLES.get(name, amount)(value) if math.isfinite(value) else "undefined"


def measure(name: str, result: Equilibrium, state: State) -> tuple[float, str]:
    """Return the value and the text of one of NAMES. A name with a dot is taken at the state."""
    whose, _, field = name.rpartition(".")
    here = snapshot(result, state)
    number = getattr({"": result, "family": here, "her": here.her, "his": here.his}[whose], field)
    return number, shown(field, number)
