"""The appendix's models against their targets. Every solve starts cold, and the ratios are of this run."""

from collections.abc import Callable
from typing import Any

from dashboard.export.tables import table
from solver import Grid, Labour, Scheme, solve, solve_finite_horizon, solve_generations, solve_household
from solver.warm_up import warm_up


def seconds(work: Callable[[], Any], repeats: int = 9) -> float:
    """The least of `repeats`, analyses included."""
    runs = [work() for _ in range(repeats)]
    if not all(run.verdict.is_equilibrium for run in runs):
        raise RuntimeError(runs[0].verdict.message)
    return min(run.seconds["total"] for run in runs)


def over_the_baseline(grid: Grid) -> list[list[str]]:
    base = seconds(lambda: solve(grid=grid))
    variants = {
        "generations": lambda: solve_generations(grid=grid),
        "labour": lambda: solve(grid=grid, labour=Labour()),
    }
    return [
        [f"{name} over the baseline, {grid.nodes} nodes", f"{seconds(work) / base:.1f}", "at most 5"]
        for name, work in variants.items()
    ]


def main() -> None:
    warm_up()
    household = seconds(lambda: solve_household(scheme=Scheme(nodes=1000)))
    rows = [
        ["", "measured", "target"],
        ["one household on 1,000 nodes, ms", f"{1000 * household:.1f}", "at most 20"],
        *over_the_baseline(Grid()),
        *over_the_baseline(Grid(nodes=101)),
        ["50 years on the paper grid, s", f"{seconds(solve_finite_horizon, repeats=3):.2f}", "at most 3"],
    ]
    print(table(rows))


if __name__ == "__main__":
    main()
