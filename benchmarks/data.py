"""Panels and fits against their targets: time, memory, how often intervals hold, and recovery of known parameters."""

import argparse
import collections
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.servers import ROOT, SAMARITAN
from dashboard.export.tables import table
from solver import Parameters, converge, fit, panel
from solver.empirical.survey import Survey
from solver.warm_up import warm_up

PAIRS = (
    (("alpha", "rho"), ("she_gives", "his_mean_wealth")),
    (("alpha", "alpha_prime"), ("she_gives", "he_gives")),
    (("alpha", "gamma"), ("only_he_broke", "her_mean_wealth")),
)
"""Each has two free parameters, and the two statistics that are to pin them down."""
RANGES = {"alpha": (0.2, 0.55), "alpha_prime": (0.12, 0.3), "gamma": (1.6, 2.6), "rho": (0.0325, 0.038)}
FAMILIES = 50, 100, 200, 1000
"""Intervals are tried on samples of these sizes."""
LARGEST_SURVEYS = (
    "--families 2000000",
    "--families 10000000 --years 1",
    "--families 10000000 --years 1 --model generations --out FILE",
)


def known_cases(seed: int) -> Iterator[tuple[dict[str, float], tuple[str, str]]]:
    """Yield the true values of two parameters, and their targets."""
    random = np.random.default_rng(seed)
    for free, targets in itertools.cycle(PAIRS):
        yield {name: random.uniform(*RANGES[name]) for name in free}, targets


def recovery(truth: dict[str, float], names: tuple[str, str]) -> tuple[float, float, str]:
    """Fit from the baseline, and return the largest relative miss of a parameter, the seconds, and how it ended."""
    own = converge(Parameters(**dict[str, Any](truth)), gifts="any_time").statistics
    found = fit(list(truth), {name: own[name].value for name in names})
    miss = max(abs(found.free[name].value / value - 1) for name, value in truth.items())
    return miss, found.seconds, f"{found.verdict.status}, {found.kind}, {found.solves} solves"


def whole_command(*words: str) -> list[str]:
    """Run a command in a new process, and return its seconds and its peak megabytes."""
    started, process = time.monotonic(), subprocess.Popen([*SAMARITAN, *words], cwd=ROOT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{words} failed.")
    return [f"{time.monotonic() - started:.1f}", f"{usage.ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3):.0f}"]


def panels() -> list[list[str]]:
    rows = [["samaritan panel (target for a million rows: 5 s, 500 MB)", "seconds", "MB"]]
    sizes = [(4000, 5, "csv"), *((200_000, 5, ending) for ending in ("csv", "parquet", "dta"))]
    with tempfile.TemporaryDirectory() as folder:
        for families, years, ending in [*sizes, (1_000_000, 1, "parquet"), (800_000, 5, "parquet")]:
            flags = f"--families={families}", f"--years={years}", f"--out={Path(folder) / f'panel.{ending}'}"
            rows.append([f"{families:,} families, {years} years, .{ending}", *whole_command("panel", *flags)])
        for line in LARGEST_SURVEYS:
            words = line.replace("FILE", str(Path(folder) / "panel.dta")).split()
            rows.append([f"--survey {line}", *whole_command("panel", "--survey", *words)])
    return rows


def intervals(samples: int) -> list[list[str]]:
    """Say how often each interval holds the figure of a million families, among the samples in which it is defined."""

    def figures(survey: Survey) -> dict[tuple[str, str], tuple[float, ...]]:
        names, bands, *numbers = survey.columns().values()
        return dict(zip(zip(names, bands, strict=True), zip(*numbers, strict=True), strict=True))

    whole = panel(families=1_000_000)
    truth, held = figures(whole.survey()), collections.defaultdict[tuple[str, int], list[bool]](list)
    for families, seed in itertools.product(FAMILIES, range(1, samples + 1)):
        survey = panel(whole.equilibrium, families=families, seed=seed).survey()
        for (name, band), (value, error, low, high) in figures(survey).items():
            if np.isfinite(low) and (name, band) in truth:
                true = truth[name, band][0]
                held[f"{name}, {band}" if band else name, families].append(low <= true <= high)
                if name in ("he_receives", "she_receives"):
                    held[f"{name}, two standard errors", families].append(abs(value - true) <= 2 * error)
    rows = [["Intervals that hold, of how many (target: 95%)", *(f"{each:,} families" for each in FAMILIES)]]
    for name in sorted({name for name, _ in held}):
        rows.append([name, *(f"{np.mean(x):.1%} of {len(x)}" if (x := held[name, n]) else "" for n in FAMILIES)])
    return rows


def fits(count: int) -> list[list[str]]:
    rows, found = [["fit (targets: 1%, 10 s)", "largest miss", "seconds", ""]], []
    for truth, names in itertools.islice(known_cases(1), count):
        found.append(recovery(truth, names))
        label = ", ".join(f"{name}={value:.4g}" for name, value in truth.items())
        rows.append([label, f"{found[-1][0]:.2%}", f"{found[-1][1]:.1f}", found[-1][2]])
    misses, seconds, _ = zip(*found, strict=True)
    return [*rows, ["median", f"{statistics.median(misses):.2%}", f"{statistics.median(seconds):.1f}", ""]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=("panels", "intervals", "fits"), help="Run only this; by default all."
    )
    parser.add_argument("--samples", type=int, default=500, help="How many panels of each size to try intervals on.")
    parser.add_argument("--draws", type=int, default=12, help="How many known cases to fit.")
    options = parser.parse_args()
    # A child's peak memory starts from its parent's, so the kernels are compiled elsewhere until the panels are done.
    subprocess.run([sys.executable, "-c", "from solver.warm_up import warm_up; warm_up()"], cwd=ROOT, check=True)
    if options.part in (None, "panels"):
        print(table(panels()), flush=True)
    if options.part in (None, "intervals"):
        print(table(intervals(options.samples)), flush=True)
    if options.part in (None, "fits"):
        warm_up()
        print(table(fits(options.draws)))


if __name__ == "__main__":
    main()
