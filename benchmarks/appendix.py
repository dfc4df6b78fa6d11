"""The appendix's models against their targets. Every solve starts cold, and the ratios are of this run."""

import importlib.util
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.export.tables import table
from solver import (
    Grid,
    HouseholdParameters,
    Labour,
    Scheme,
    solve,
    solve_finite_horizon,
    solve_generations,
    solve_household,
)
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


def beside_puremacro(nodes: int) -> list[list[str]]:
    """Solve one household with both, on the same grid and with no shocks to wealth, which puremacro's model lacks.

    Neither time includes the long-run law or any check on other grids.
    """
    solve_hjb = importlib.import_module("puremacro.vfi.hjb_achdou").solve_hjb_achdou
    p = HouseholdParameters(sigma=0)
    runs = [solve_household(p, Scheme(nodes=nodes)) for _ in range(9)]
    ours, switching = runs[0], p.xi * np.array([[-1, 1], [1, -1]])
    model = {"r_rate": p.r, "rho_val": p.rho, "gamma_r": p.gamma, "e_grid": np.array([p.y_low, p.y_high])}

    def theirs() -> Any:
        return solve_hjb(**model, a_grid=ours.w, A_z=switching, compute_kfe=False)

    if not (ours.verdict.is_solved and (found := theirs()).converged):
        raise RuntimeError(f"One of the two solvers did not converge on {nodes} nodes.")
    times = min(timeit.repeat(theirs, number=1, repeat=9)), min(run.seconds["solve"] for run in runs)
    return [
        [f"puremacro's solve and ours, {nodes:,} nodes, ms", ", ".join(f"{1000 * t:.1f}" for t in times), ""],
        ["  the one over the other", f"{times[0] / times[1]:.0f}", ""],
        ["  largest relative gap in consumption", f"{np.abs(found.c_policy / ours.consumption - 1).max():.0e}", ""],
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
    if importlib.util.find_spec("puremacro"):
        rows += [row for nodes in (100, 1000) for row in beside_puremacro(nodes)]
    else:
        print("To set the household beside puremacro's solver, run: pip install puremacro")
    print(table(rows))


if __name__ == "__main__":
    main()
