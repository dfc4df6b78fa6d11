"""The two-asset household and the welfare assessments against their targets. Ratios are of this run."""

import multiprocessing
import resource
import sys
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from benchmarks.appendix import seconds
from benchmarks.plain_two_asset import Plain
from dashboard.export.tables import table
from solver import Grid, Huggett, TwoAssetGrid, TwoAssetParameters, assess_family, assess_huggett, solve_two_asset
from solver.warm_up import warm_up


def _measured(work: Callable[[], Any]) -> str:
    warm_up()
    taken = seconds(work, repeats=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{peak:.0f} in {taken:.1f} s"


def peak_memory(work: Callable[[], Any]) -> str:
    """Of a whole process that does nothing else, in MB. It is forked from a small one, whose peak it would inherit."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measured, work).result()


def main() -> None:
    large: dict[str, tuple[Callable[[], Any], int]] = {
        "two assets on 320 x 280 nodes": (partial(solve_two_asset, None, TwoAssetGrid(b_nodes=320, a_nodes=280)), 1000),
        "Huggett on 40,000 states": (partial(assess_huggett, Huggett(nodes=20_000)), 500),
        "a family on 40,804 states": (partial(assess_family, grid=Grid(nodes=101)), 500),
    }
    memory = [[f"{name}, MB", peak_memory(work), f"under {most:,}"] for name, (work, most) in large.items()]
    warm_up()
    plain = min(timeit.repeat(Plain(TwoAssetParameters(), TwoAssetGrid()).solve, number=1, repeat=3))
    compiled = seconds(solve_two_asset)
    rows = [
        ["", "measured", "target"],
        ["two assets, s", f"{compiled:.3f}", ""],
        ["the same in numpy with a sparse LU, s", f"{plain:.2f}", ""],
        ["that over this", f"{plain / compiled:.0f}", "at least 5"],
        ["a Huggett assessment, s", f"{seconds(assess_huggett):.3f}", "at most 0.3"],
        ["a family's on the paper grid, s", f"{seconds(assess_family, repeats=3):.2f}", "at most 3"],
    ]
    print(table(rows + memory))


if __name__ == "__main__":
    main()
