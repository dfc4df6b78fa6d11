"""Verdicts and times over seeded draws, on both named grids. Exits with 1 if a draw breaks a promise."""

import itertools
import math
import sys
from collections import Counter

import numpy as np

from benchmarks import draws
from dashboard.export.tables import table
from solver import Equilibrium, converge, solve
from solver.warm_up import warm_up

DRAWS = 200
STATUSES = ("equilibrium", "no_equilibrium", "not_converged")


def faults(eq: Equilibrium) -> list[str]:
    inside = eq.band is not None and eq.parameters.sigma in eq.band
    arrays = [array for one in (eq.her, eq.his) for array in (one.value, one.consumption, one.gift, one.drift)]
    promises = {
        "a NaN": all(np.isfinite(array).all() for array in arrays)
        and all(value is None or math.isfinite(value) for value in eq.statistics.values()),
        "not converged inside the band": eq.verdict.is_solved or not inside,
        "not rejected outside the band": inside or eq.band is None or eq.verdict.status == "no_equilibrium",
    }
    return [fault for fault, kept in promises.items() if not kept]


def _row(label: str, counts: Counter[str], seconds: list[float]) -> list[str]:
    tally = [str(counts[key]) for key in ("inside", *STATUSES)]
    return [label, *tally, f"{np.median(seconds):.2f}", f"{max(seconds):.2f}"]


def main() -> int:
    warm_up()
    rows, broken = [["draws, grid", "in the band", *STATUSES, "median s", "worst s"]], 0
    for spread, grid in itertools.product((draws.anywhere, draws.in_the_band), ("paper", "accurate")):
        counts, seconds = Counter[str](), []
        for p in itertools.islice(spread(seed=1), DRAWS):
            eq = solve(p, grid)
            counts.update([eq.verdict.status, *["inside"] * (eq.band is not None and p.sigma in eq.band)])
            seconds.append(eq.seconds["total"])
            for fault in faults(eq):
                broken += 1
                print(f"{fault} on the {grid} grid: {p}", flush=True)
        rows.append(_row(f"{spread.__name__}, {grid}", counts, seconds))
    limits = [converge(p) for p in itertools.islice(draws.in_the_band(seed=1), DRAWS)]
    counts, seconds = Counter(limit.verdict.status for limit in limits), [limit.seconds for limit in limits]
    rows.append(_row("in_the_band, converged", counts + Counter(inside=DRAWS), seconds))
    print(table(rows))
    return min(broken, 1)


if __name__ == "__main__":
    sys.exit(main())
