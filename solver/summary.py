"""A result without its arrays, so that the thousands of a sweep fit in a cache."""

from dataclasses import dataclass
from typing import Any

from solver.core.verdict import Verdict
from solver.game.analysis.transitions import with_first_century
from solver.game.result import Equilibrium
from solver.numerics.progress import Progress, silent


@dataclass(frozen=True)
class Summary:
    verdict: Verdict
    statistics: dict[str, float | None]
    kind: str
    """The kind of equilibrium, or an empty string for a model that has no gifts."""
    first_century: dict[str, float | None]
    """The statistics of the first 100 years, if this is an equilibrium of the game that has no long run."""


def summarise(result: Any, *, progress: Progress = silent) -> Summary:
    """Reduce the result of any model to its verdict and its statistics."""
    is_game = isinstance(result, Equilibrium) and result.verdict.is_equilibrium
    instead = with_first_century(result, progress=progress).first_century if is_game else None
    kind = getattr(result, "kind", "")
    return Summary(result.verdict, dict(result.statistics), kind, instead.statistics if instead else {})
