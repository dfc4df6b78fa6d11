"""The `accurate` grid and converged statistics, over seeded settings of the sliders. Exits with 1 on a missed target.

`python -m benchmarks.scheme` takes about ten minutes on two cores, since no reference may take over 10 s.
"""

import argparse
import contextlib
import functools
import itertools
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from benchmarks import draws
from dashboard.export.tables import table
from solver import Equilibrium, Parameters, solve
from solver.core.convergence import SMALL, Converged, Target, has_failed
from solver.core.long_run import long_run
from solver.core.statistics import Estimate
from solver.game.analysis.convergence import BROKE, MAIN, GameGrids, specification
from solver.game.existence import band, early_gifts
from solver.game.parameters import ANY_TIME, Gifts
from solver.warm_up import warm_up

SEED, DRAWS, MOST_SECONDS = 1, 200, 10
REFERENCE = (10, 14, 20, 28)
"""The reference is the limit of grids with so many times four cells, as far as they can be solved in time."""


class Trial(NamedTuple):
    paper_seconds: float
    accurate_seconds: float
    converged_seconds: float
    accurate: Mapping[str, float | None]
    is_equilibrium: bool
    falls_back: bool
    converged: Converged
    reference: Mapping[str, Estimate]
    reference_nodes: int


def _timed(run: Callable[[], Any]) -> tuple[float, Any]:
    """Time a call as if a slider had just moved, so that it finds the no-income limit for itself."""
    band._search.cache_clear()
    early_gifts._solve.cache_clear()
    started = time.process_time()
    found = run()
    return time.process_time() - started, found


def trial(p: Parameters) -> Trial:
    paper_seconds, _ = _timed(lambda: solve(p, gifts=ANY_TIME))
    accurate_seconds, eq = _timed(lambda: solve(p, "accurate", gifts=ANY_TIME))
    grids, solved = GameGrids(specification(p, Gifts(gifts=ANY_TIME))), dict[int, Equilibrium]()
    solve_once = grids.solve
    grids.solve = lambda split, progress: solved.get(split) or solved.setdefault(split, solve_once(split, progress))  # type: ignore[method-assign]
    converged_seconds, converged = _timed(lambda: grids.converge(Target(), lambda _: None))
    deadline, finest = time.monotonic() + MOST_SECONDS, list[Equilibrium]()

    def in_time(share: float) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    grids.splits = REFERENCE
    with contextlib.suppress(TimeoutError):
        for solutions in grids.solutions(in_time):
            finest = finest if has_failed(solutions[-1].verdict) or solutions[-1].upwind_above == 0 else solutions
    reference = (grids.limits(finest), finest[-1].w.size) if finest else ({}, 0)
    verdict = eq.verdict.is_equilibrium, eq.upwind_above is not None
    return Trial(paper_seconds, accurate_seconds, converged_seconds, eq.statistics, *verdict, converged, *reference)


def _is_equilibrium(p: Parameters) -> bool:
    return solve(p, "accurate", gifts=ANY_TIME).verdict.is_equilibrium


def _counted(name: str, value: float) -> bool:
    """Leave out shares of time under 1%, and gifts under 1% of the lowest income. Their relative errors mean little."""
    least = SMALL * Parameters.y_low if name.endswith("gifts") else SMALL * (name.endswith(("gives", "broke")))
    return value > least


def misses(each: Trial, names: Iterable[str]) -> list[float]:
    """Return the relative errors of one solve on the `accurate` grid."""
    limits = {name: each.reference[name].value for name in names if name in each.reference}
    return [abs((each.accurate[name] or 0) / x - 1) for name, x in limits.items() if _counted(name, x)]


def stated(each: Trial, names: Iterable[str]) -> list[float]:
    found = each.converged.statistics
    return [found[x].error / found[x].value for x in names if x in found and _counted(x, found[x].value)]


def covered(each: Trial, names: Iterable[str]) -> list[bool]:
    """Compare with the reference, if that comes from a finer grid."""
    found, truth = each.converged.statistics, each.reference if each.reference_nodes > each.converged.nodes[-1] else {}
    pairs = [(found[name], truth[name]) for name in names if name in found and name in truth]
    return [abs(own.value - limit.value) <= own.error for own, limit in pairs if limit.value > 1e-9]


def rows(trials: list[Trial], baseline: Trial, lawless: list[bool]) -> list[tuple[str, float, str, float]]:
    """Return each figure with its label, and "at least" or "at most" with its target."""

    def within(errors: Callable[[Trial, Iterable[str]], list[float]], names: Iterable[str], most: float) -> float:
        return float(np.mean([error <= most for each in trials for error in errors(each, names)]))

    def multiple(name: str, percentile: int) -> float:
        return float(np.percentile([getattr(each, name) / each.paper_seconds for each in trials], percentile))

    coverage = float(np.mean([x for each in trials for x in covered(each, (*MAIN, *BROKE))]))
    return [
        ("One solve: main figures within 2%", within(misses, MAIN, 0.02), "at least", 0.9),
        ("The same: largest error at baseline", max(misses(baseline, MAIN)), "at most", 0.01),
        ("One solve: shares who are broke within 5%", within(misses, BROKE, 0.05), "at least", 0.9),
        ("The same: largest error at baseline", max(misses(baseline, BROKE)), "at most", 0.02),
        ("Equilibria", float(np.mean([each.is_equilibrium for each in trials])), "at least", 0.98),
        ("Equilibria where there is no long run", float(np.mean(lawless)), "at least", 0.98),
        ("One solve over a paper solve: median", multiple("accurate_seconds", 50), "at most", 2),
        ("The same: 95th percentile", multiple("accurate_seconds", 95), "at most", 20),
        ("Converged: main errors within 1%", within(stated, MAIN, 0.01), "at least", 0.9),
        ("Converged: errors of the broke within 3%", within(stated, BROKE, 0.03), "at least", 0.9),
        ("Converged: errors that cover the reference", coverage, "at least", 0.95),
        ("Converged over a paper solve: median", multiple("converged_seconds", 50), "at most", 20),
        ("The same: 95th percentile", multiple("converged_seconds", 95), "at most", 150),
    ]


def remarks(trials: list[Trial]) -> list[str]:
    def all_within(errors: Callable[[Trial, Iterable[str]], list[float]], main: float, broke: float) -> str:
        fine = [max(errors(x, MAIN), default=0) <= main and max(errors(x, BROKE), default=0) <= broke for x in trials]
        return f"{np.mean(fine):.1%}"

    others = {name for each in trials for name in each.reference} - {*MAIN, *BROKE}
    seconds = np.median([each[:3] for each in trials], axis=0)
    return [
        f"{sum(bool(each.reference) for each in trials)} of {len(trials)} settings have a reference, and "
        f"{sum(each.reference_nodes > each.converged.nodes[-1] for each in trials)} have one on a finer grid.",
        f"Every figure at once meets its target at {all_within(misses, 0.02, 0.05)} of settings in one solve, and at "
        f"{all_within(stated, 0.01, 0.03)} converged.",
        f"One solve falls back at {np.mean([each.falls_back for each in trials]):.1%} of settings.",
        "Median seconds: paper {:.3f}, accurate {:.3f}, converged {:.2f}.".format(*seconds),
        *(
            f"Errors of {x} cover {np.mean([y for each in trials for y in covered(each, [x])]):.1%}."
            for x in sorted(others)
        ),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=DRAWS, help="how many settings to draw (default: %(default)s)")
    count, settings = parser.parse_args().draws, functools.partial(draws.sliders, SEED)
    lasting = itertools.islice((p for p in settings() if long_run(p, p.sigma).has_mean), count)
    growing = itertools.islice((p for p in settings() if not long_run(p, p.sigma).has_law), count // 2)
    warm_up()
    with ProcessPoolExecutor() as pool:
        trials, lawless = list(pool.map(trial, lasting)), list(pool.map(_is_equilibrium, growing))
    found = rows(trials, trial(Parameters()), lawless)
    shown = [[label, f"{x:.1%}" if goal < 1 else f"{x:.1f}", f"{side} {goal:g}"] for label, x, side, goal in found]
    print(table([["", "Measured", "Target"], *shown]), *remarks(trials), sep="\n")
    return int(any(x < goal if side == "at least" else x > goal for _, x, side, goal in found))


if __name__ == "__main__":
    sys.exit(main())
