"""The statistics of a model itself: their limit as its grid is refined, each with an estimate of its error.

A model supplies a `Refinement`, which is a sequence of grids chosen for its parameters. Every error on them is of
first order in the spacing, so Richardson extrapolation applies.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from solver.core.declaration import Quantity, declare, validate
from solver.core.statistics import Estimate, Meaning, meanings
from solver.core.verdict import Caveat, Verdict
from solver.numerics.progress import Progress, part, silent

PRECISION = Quantity(
    "Precision",
    "",
    "Refine until each converged figure's error is at most this share of it.",
    low=1e-4,
    high=0.5,
    slider=(0.001, 0.1, 0.001),
    kind="percent",
    follows="that of three grids",
)
FIRST_GRIDS = 3
SMALL_SHARE = 0.01
"""A precision is asked of a smaller share, or rate, as if it were this large."""
SMALL_EFFECT = 0.1
"""A precision is asked of a welfare effect as if it were at least this share of the total."""
MOVED = 0.25
"""A headline statistic that better grids change by more than this share gets a warning."""

_OF_ONE_GRID = ("crowded_top", "fat_tail", "coarse_grid", "few_cells_of_wealth", "few_nodes_in_debt", "added_noise")
"""These warnings do not apply to a limit, whose error already allows for them."""


@dataclass(frozen=True, kw_only=True)
class Target:
    """How far to refine. No grid beyond the first three has more states than the game has on `most_nodes` a side."""

    precision: float | None = declare(None, PRECISION)
    most_nodes: int = 501

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True)
class Converged:
    """What `converge` returns.

    verdict: that of the finest grid, which can see a positive transfer motive that a coarser one hides.
    statistics: by the keys of the model's statistics. Those that are undefined or unknown are left out.
    nodes: the sizes of the grids that were solved, along their first axis of wealth.
    kind: that of the finest grid's equilibrium; None for a model that has no early gifts.
    precision: the largest error as a share of its figure; None if there are no figures.
    """

    verdict: Verdict
    statistics: dict[str, Estimate]
    nodes: tuple[int, ...]
    seconds: float
    kind: str | None = "when_broke"
    precision: float | None = None


class Solved(Protocol):
    @property
    def verdict(self) -> Verdict: ...
    @property
    def statistics(self) -> Any: ...


Result = TypeVar("Result", bound=Solved)


class Refinement(Generic[Result]):
    """A model on ever finer grids. Each cuts the `cells` cells of a base grid into one of `splits` parts."""

    cells: int
    splits: Sequence[int] = (1, 2, 4, 6, 8, 12)
    of_the_scheme: Sequence[str] = ()
    """The statistics that describe the computation and not the model, and so have no limit."""

    def solve(self, split: int, progress: Progress) -> Result:
        raise NotImplementedError

    def shape(self, split: int) -> tuple[int, ...]:
        """Return the number of nodes on each axis of wealth, and then the number of income states."""
        raise NotImplementedError

    def falls_back(self, last: Result) -> bool:
        """Change to another scheme if `last` calls for that, and say so. Extrapolation then starts afresh."""
        return False

    def unresolved(self, finest: Result, name: str, value: float) -> float:
        """Return any error that refinement cannot show, such as what lies beyond the top of the grid."""
        return 0.0

    def caveats(self, solutions: Sequence[Result]) -> list[Caveat]:
        """Return the warnings that only a sequence of grids can give."""
        return []

    def solutions(self, progress: Progress = silent, most_nodes: int = 0) -> Iterator[list[Result]]:
        """Yield the solutions so far, after the first three grids and after each further one. A failure is the last."""
        solved = list[Result]()
        while len(solved) < len(splits := self.within(most_nodes)):
            work = np.cumsum([0, *(math.prod(self.shape(split)) for split in splits)])
            step = len(solved)
            solved = [*solved, self.solve(splits[step], part(progress, *work[step : step + 2] / work[-1]))]
            failed = not solved[-1].verdict.is_solved
            if (failed or len(solved) >= FIRST_GRIDS) and self.falls_back(solved[-1]):
                solved = []
            elif failed or len(solved) >= FIRST_GRIDS:
                yield solved
                if failed:
                    return

    def within(self, most_nodes: int) -> list[int]:
        further = (split for split in self.splits[FIRST_GRIDS:] if math.prod(self.shape(split)) <= 4 * most_nodes**2)
        return [*self.splits[:FIRST_GRIDS], *further]

    def limit_of(self, solutions: Sequence[Result], figure: Callable[[Result], float | None]) -> Estimate | None:
        """Return the limit of any figure; None unless it is defined on every grid."""
        values = [value for value in map(figure, solutions) if value is not None]
        cells = [self.cells * split for split in self.splits[: len(values)]]
        return extrapolate(values, cells) if len(values) == len(solutions) else None

    def limits(self, solutions: Sequence[Result]) -> dict[str, Estimate]:
        found, finest, cells = {}, solutions[-1], self.cells * self.splits[len(solutions) - 1]
        for name, meaning in meanings(finest.statistics).items():
            estimate = self.limit_of(solutions, lambda each: each.statistics[name])  # noqa: B023
            if estimate and name not in self.of_the_scheme:
                value = min(max(estimate.value, meaning.bounds[0]), meaning.bounds[1])
                error = estimate.error + self.unresolved(finest, name, value)
                found[name] = Estimate(value, max(error, RARE_EVENTS / cells) if meaning.kind == "share" else error)
        return found


KINKS = 0.24
"""Kinks that cross nodes leave a relative error of about this over the number of cells."""
RARE_EVENTS = 0.006
"""No share is claimed more closely than this over the number of cells. Rare events fool a first-order error."""


def extrapolate(values: Sequence[float], cells: Sequence[int]) -> Estimate:
    """Return the limit of a first-order scheme, from its values on three or more grids with so many cells."""
    coarse, middle, fine = values[-3:]
    a, b, c = cells[-3:]
    rough, good = (b * middle - a * coarse) / (b - a), (c * fine - b * middle) / (c - b)
    last = abs(good - fine)
    refinement = min(max((good - rough) * a / (c - a), -last / 2), last / 2)
    return Estimate(good + refinement, abs(good - rough) + last / 4 + KINKS / c * abs(fine))


def converge_by(refinement: Refinement[Any], target: Target, progress: Progress = silent) -> Converged:
    """Solve on three grids, and on more for as long as the errors exceed the target's precision."""
    started, found, stalled = time.perf_counter(), None, False
    for solutions in refinement.solutions(progress, target.most_nodes if target.precision else 0):
        if stalled := bool(found and not solutions[-1].verdict.is_solved):
            break
        found = _limit(refinement, solutions)
        if not (target.precision and found.precision and found.precision > target.precision):
            return replace(found, seconds=time.perf_counter() - started)
    assert found and found.precision and target.precision
    worst = max(
        (errors := relative_errors(found.statistics, described := meanings(solutions[0].statistics))), key=errors.get
    )
    cause = "the solver stalled on the next grid" if stalled else "no finer grid is allowed"
    text = (
        f"A precision of {PRECISION.show(target.precision)} was not reached. Refining stopped at {found.nodes[-1]:,} "
        f'nodes, because {cause}. The largest error is {found.precision:.2%} of its figure, in "{described[worst].label}".'
    )
    verdict = found.verdict.warned(Caveat("precision_not_reached", text))
    return replace(found, verdict=verdict, seconds=time.perf_counter() - started)


def _limit(refinement: Refinement[Any], solutions: Sequence[Solved]) -> Converged:
    finest, nodes = solutions[-1], tuple(refinement.shape(split)[0] for split in refinement.splits[: len(solutions)])
    verdict, kind = finest.verdict, getattr(finest, "kind", None)
    if not verdict.is_solved:
        return Converged(verdict, {}, nodes, 0.0, kind)
    kept = [each for each in verdict.caveats if each.code not in _OF_ONE_GRID]
    statistics = refinement.limits(solutions)
    precision = max(relative_errors(statistics, meanings(finest.statistics)).values(), default=None)
    return Converged(
        verdict.with_caveats([*kept, *refinement.caveats(solutions)]), statistics, nodes, 0.0, kind, precision
    )


def _size(value: float, meaning: Meaning, total: float) -> float:
    """Return what an error is measured against. A figure that can be about zero counts as larger than it is."""
    least = {"share": SMALL_SHARE, "rate": SMALL_SHARE, "effect": SMALL_EFFECT * abs(total)}.get(meaning.kind, 0.0)
    return max(abs(value), least, 1e-9)


def relative_errors(statistics: Mapping[str, Estimate], described: Mapping[str, Meaning]) -> dict[str, float]:
    total = statistics["total"].value if "total" in statistics else 0.0
    return {name: each.error / _size(each.value, described[name], total) for name, each in statistics.items()}


def checked(result: Any, better: Callable[[], Refinement[Any]], headlines: Mapping[str, str], started: float) -> Any:
    """Return a result with a warning if a statistic is far from its limit. `headlines` names each one in a sentence."""
    has_figures = any(result.statistics[name] is not None for name in headlines)
    caveats = _moved(result.statistics, converge_by(better(), Target()), headlines) if has_figures else []
    seconds = result.seconds | {"total": time.perf_counter() - started}
    return replace(result, verdict=result.verdict.warned(*caveats), seconds=seconds)


def _moved(statistics: Any, found: Converged, headlines: Mapping[str, str]) -> list[Caveat]:
    described, moved = meanings(statistics), []
    if not found.statistics:
        return [
            Caveat("grid_unchecked", f"The statistics could not be checked on better grids. {found.verdict.message}")
        ]
    total = found.statistics["total"].value if "total" in found.statistics else 0.0
    for name, words in headlines.items():
        own, limit, meaning = statistics[name], found.statistics.get(name), described[name]
        if own is not None and limit:
            size = _size(min(abs(own), abs(limit.value)), meaning, total)
            if abs(own - limit.value) > max(MOVED * size, limit.error / 2):
                moved.append((words, meaning.show(own), meaning.show(float(f"{limit.value:.2g}"))))
    if not moved:
        return []
    (words, own, limit), *others = moved
    text = (
        f"{words[0].upper()}{words[1:]} depends on the grid: it is {own} on this one, and about {limit} on better ones."
    )
    if others:
        text += f" The same goes for {', '.join(f'{words} ({own} against {limit})' for words, own, limit in others)}."
    return [Caveat("depends_on_the_grid", f"{text} Use the converged figures.")]
