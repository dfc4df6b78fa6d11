"""A class on one server, on loopback: response times, merged requests and memory. It ends by itself."""

import argparse
import contextlib
import random
import re
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import requests

from benchmarks import servers
from benchmarks.servers import Running
from benchmarks.student import Student
from dashboard.export.tables import table
from dashboard.models import GAME

STUDENTS, EVERY = 60, 3.0
CLASSES = (30, 60, 80, 100, 150)
TARGETS = {60: "1", 100: "2"}
"""The seconds within which 95% of the changes are to be drawn, by the size of the class."""
RANGES = {"alpha": (0.1, 0.5), "alpha_prime": (0, 0.3), "gamma": (1.5, 3), "sigma": (0.027, 0.045), "xi": (0.05, 0.3)}
VIEWS = [view.name for view in GAME.tabs]
GREEDY = ("view=sweep&against=gamma&across_points=41&against_points=41", "nodes=301")
COLUMNS = ("changes", "errors", "overtaken", "median", "95%", "worst", "idle", "stolen", "peak MB")
LAST_WAIT = 30
REQUESTS, SAMPLES = 2000, 4


def links(seed: int, view: str) -> Iterator[str]:
    """Each changes one parameter, to a value that no one has had before."""
    draw, values = random.Random(seed), {}
    while True:
        name = draw.choice(list(RANGES))
        values[name] = draw.uniform(*RANGES[name])
        yield "&".join([f"view={view}", *(f"{key}={x:.6f}" for key, x in values.items())])


def lesson(server: Running, size: int, seconds: float, seed: int, greedy: bool = False) -> list[str]:
    """Students keep to the clock, so a slow server gets no respite.

    A change is timed from when it was due. If the student's next change overtakes it, the wait goes on until some
    figure arrives.
    """
    start, laps, errors, overtaken = time.monotonic() + 1, list[float](), list[str](), list[float]()
    psutil.cpu_times_percent()

    def attend(index: int) -> None:
        student, changes = Student(server.address), links(seed + index, VIEWS[index % len(VIEWS)])
        first, waiting = start + random.Random(seed + index).uniform(0, EVERY), list[float]()
        for due in (dues := np.arange(first, first + seconds - 1e-6, EVERY)):
            try:
                student.linger(due - time.monotonic())
                time.sleep(max(due - time.monotonic(), 0))
                waiting.append(due)
                if student.visit(next(changes), LAST_WAIT if due == dues[-1] else due + EVERY - time.monotonic()):
                    laps.extend(time.monotonic() - each for each in waiting)
                    waiting.clear()
                elif "error" in student.reply:
                    errors.append(student.reply["error"])
                else:
                    overtaken.append(due)
            except requests.RequestException as error:
                errors.append(str(error))
        laps.extend(time.monotonic() - each for each in waiting)

    def hog(link: str) -> None:
        student, changes = Student(server.address), links(seed - 1, "transfers")
        while time.monotonic() < start + seconds:
            student.visit(f"{next(changes).partition('&')[2]}&{link}")
            student.linger(start + seconds - time.monotonic())

    with ThreadPoolExecutor(size + len(GREEDY)) as threads:
        hogs = [threads.submit(hog, link) for link in GREEDY if greedy]
        list(threads.map(attend, range(size)))
        errors += [str(each.exception()) for each in hogs if each.exception()]
    print(*dict.fromkeys(errors), sep="\n", end="\n" * bool(errors))
    cores = psutil.cpu_times_percent()
    shares = [
        f"{share:.0f}%" for share in (cores.idle, getattr(cores, "steal", 0))
    ]  # stolen by a virtual machine's host
    counts = (str(len(each)) for each in (laps, errors, overtaken))
    return [*counts, *(f"{x:.2f}" for x in np.percentile(laps, [50, 95, 100])), *shares]


def arrival(server: Running) -> str:
    def arrive(_: int) -> float:
        student = Student(server.address)
        student.load_the_page()
        student.visit("")
        return time.monotonic()

    with ThreadPoolExecutor(STUDENTS) as threads:
        start = time.monotonic()
        last = max(threads.map(arrive, range(STUDENTS)))
    return f"{STUDENTS} open the page at once: all served in {last - start:.1f} s."


def chorus(server: Running) -> str:
    together = threading.Barrier(STUDENTS)

    def ask(_: int) -> int:
        together.wait()
        return requests.get(f"{server.address}/api/v1/solve?alpha=0.4321", timeout=60).status_code

    with ThreadPoolExecutor(STUDENTS) as threads:
        answered = list(threads.map(ask, range(STUDENTS))).count(200)
    solves = len(re.findall(r"alpha=0\.4321 .*cache=miss", server.log))
    return f"{STUDENTS} identical requests at once: {answered} answered, by {solves} solve (target 1)."


def resident(processes: list[Running]) -> float:
    """Megabytes. Pages that processes share are counted once for each, so this errs on the high side."""
    return sum(each.memory_info().rss for one in processes for each in one.family) / 1e6


@contextlib.contextmanager
def watching(processes: list[Running]) -> Iterator[list[float]]:
    samples, over = [resident(processes)], threading.Event()

    def watch() -> None:
        while not over.wait(0.5):
            samples.append(resident(processes))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield samples
    finally:
        over.set()


def endurance(server: Running, processes: list[Running]) -> str:
    """Every request is a new solve, and each batch comes from new pages."""

    def work(seed: int) -> None:
        student, changes = Student(server.address), links(seed, VIEWS[seed % len(VIEWS)])
        for _ in range(REQUESTS // SAMPLES // 10):
            if student.visit(next(changes)) is None:
                raise RuntimeError(student.reply["error"])

    levels = [resident(processes)]
    for batch in range(SAMPLES):
        with ThreadPoolExecutor(10) as threads:
            list(threads.map(work, range(90_000 + 10 * batch, 90_010 + 10 * batch)))
        levels.append(resident(processes))
    return f"MB at every {REQUESTS // SAMPLES} of {REQUESTS:,} requests: {' '.join(f'{x:.0f}' for x in levels)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--redis", action="store_true", help="Go through redis-server and a Celery worker.")
    parser.add_argument("--seconds", type=int, default=30, choices=range(3, 601), metavar="N", help="Of each lesson.")
    parser.add_argument("--students", type=int, nargs="+", metavar="N", help="Run only lessons of these sizes.")
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        processes, url = [], ""
        if options.redis:
            processes.append(stack.enter_context(servers.redis_server(servers.free_port())))
            processes.append(stack.enter_context(servers.worker(url := processes[0].address)))
        processes.append(server := stack.enter_context(servers.dashboard(redis_url=url)))
        server.has_workers()
        lessons = [(size, False) for size in options.students or CLASSES] + (
            [] if options.students else [(STUDENTS, True)]
        )
        rows = [["students; seconds to the figure", *COLUMNS, "target for 95%"]]
        lesson(server, len(VIEWS), 3 * EVERY, 0)  # so that every kernel is loaded
        for count, (size, greedy) in enumerate(lessons, start=1):
            with watching(processes) as samples:
                row = lesson(server, size, options.seconds, 1000 * count, greedy)
            name, target = (
                (f"{size}, beside a large sweep and 301 nodes", "") if greedy else (str(size), TARGETS.get(size, ""))
            )
            rows.append([name, *row, f"{max(samples):.0f}", target])
        print(table(rows), flush=True)
        if not options.students:
            print(arrival(server), chorus(server), endurance(server, processes), sep="\n")


if __name__ == "__main__":
    main()
