"""What the service promises, with the built-in pool and with Celery alike."""

import contextlib
import logging
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from benchmarks.servers import until
from dashboard.service import local_pool, pool, scheduler
from dashboard.service.local_pool import Worker
from dashboard.service.pool import BusyError
from dashboard.service.scheduler import Limits
from dashboard.service.service import SupersededError, for_a_server
from dashboard.service.task import Task
from dashboard.settings import Settings
from solver import Grid, Parameters, State, solve
from solver.game.analysis.simulation import history
from solver.numerics import jit
from tests.server import jobs
from tests.server.jobs import events

LONG = 90
PAGES = ["page", "one", "two", "a", "b"]


@pytest.fixture(scope="module", params=["built-in", "celery"])
def started(request, tmp_path_factory):
    url = request.getfixturevalue("cluster") if request.param == "celery" else ""
    service = for_a_server(Settings(cache_dir=tmp_path_factory.mktemp("cache"), workers=2, redis_url=url))
    service.start()
    yield service
    service.close()


@pytest.fixture
def service(started):
    until(lambda: started.pool.size >= 2)
    yield started
    for page in PAGES:
        started.release(page)


def test_a_solve_comes_back_whole(service, baseline):
    (outcome,) = service.ask("page", [Task(solve, Parameters(), Grid())], LONG)
    assert outcome.result.statistics == baseline.statistics


def test_a_task_among_the_arguments_stands_for_its_result(service, baseline):
    games = [Task(solve, p, Grid()) for p in (Parameters(), Parameters(alpha=0.4))]
    outcomes = service.ask("page", [Task(history, game, State(w=900), years=5) for game in games], LONG)
    usual, kinder = (outcome.result.gift[0, 0, 0] for outcome in outcomes)
    assert usual == baseline.her.gift[15, 0, 0, 0] < kinder


def test_identical_requests_share_one_solve_in_another_process(service, gated, tmp_path):
    with ThreadPoolExecutor(30) as threads:
        asked = [threads.submit(service.ask, f"page {n}", [gated("a")], LONG) for n in range(30)]
        until(lambda: service.ask("page", [gated("a")], 0)[0].progress == 0.25)
        (tmp_path / "open").touch()
        (receipt,) = {future.result()[0].result for future in asked}
    assert events(tmp_path / "a") == ["started"]
    assert receipt.process != os.getpid()


def test_a_newer_request_stops_the_older_unless_another_page_wants_it(service, gated, tmp_path):
    service.ask("one", [gated("a")], 0)
    service.ask("two", [gated("a")], 0)
    until(lambda: events(tmp_path / "a"))
    until(lambda: service.ask("one", [gated("b")], 0)[0].progress and service.ask("two", [gated("a")], 0))
    assert events(tmp_path / "a") == ["started"]
    service.ask("two", [gated("b")], 0)
    until(lambda: events(tmp_path / "a") == ["started", "stopped"])


@pytest.mark.parametrize(("kind", "alpha"), [("slider", 0.301), ("large", 0.302), ("sweep", 0.303)])
def test_of_two_users_long_jobs_the_later_gives_way_and_then_finishes(service, gated, tmp_path, kind, alpha):
    for page in "ab":
        until(lambda page=page: service.ask(page, [gated(page).costing(is_large=True)], 0)[0].progress)
    short = [Task(solve, Parameters(alpha=alpha), Grid(nodes=11)).costing(is_large=kind == "large")]
    now, later = ([], short) if kind == "sweep" else (short, [])
    assert service.ask("page", now, LONG, later, seen=0)[0].state == "done"
    until(lambda: events(tmp_path / "b") == ["started", "stopped", "started"])
    (tmp_path / "open").touch()
    assert [service.ask(page, [gated(page)], LONG)[0].result.name for page in "ab"] == ["a", "b"]
    assert events(tmp_path / "a") == ["started"]


def test_work_that_no_one_asked_for_gives_way_to_a_sweep(service, gated, tmp_path):
    for page in "ab":
        until(lambda page=page: service.ask(page, [], 0, [gated(page).optional()])[0].progress)
    until(lambda: all(each.progress for each in service.ask("page", [], 0, [gated("first"), gated("second")])))
    assert events(tmp_path / "a") == events(tmp_path / "b") == ["started", "stopped"]
    (tmp_path / "open").touch()
    assert [service.ask(page, [], LONG, [gated(page).optional()], seen=0)[0].result.name for page in "ab"] == ["a", "b"]


def test_a_request_ends_as_soon_as_its_page_makes_another(service, gated, tmp_path):
    with ThreadPoolExecutor() as threads:
        older = threads.submit(service.ask, "page", [gated("a")], LONG)
        until(lambda: events(tmp_path / "a"))
        service.ask("page", [gated("b")], 0)
        assert isinstance(older.exception(LONG / 2), SupersededError)


def test_a_page_can_wait_for_the_next_of_its_tasks_for_later(service, gated, tmp_path):
    later = [Task(solve, Parameters(alpha=0.32), Grid(nodes=11)), gated("a")]
    assert [each.finished for each in service.ask("page", [], LONG, later, seen=0)] == [True, False]
    (tmp_path / "open").touch()
    assert [each.finished for each in service.ask("page", [], LONG, later, seen=1)] == [True, True]


def test_an_abandoned_job_stops(service, gated, tmp_path, monkeypatch):
    until(lambda: service.ask("page", [gated("a")], 0)[0].progress)
    monkeypatch.setattr(scheduler, "ABANDONED_AFTER", 0.1)
    service.ask("page", [gated("a")], 0)
    until(lambda: events(tmp_path / "a") == ["started", "stopped"])


def test_a_result_is_stored_and_each_solve_is_logged_once(service, caplog):
    caplog.set_level(logging.INFO, "dashboard.service")
    task = Task(solve, Parameters(alpha=0.123), Grid(nodes=11))
    for _ in range(2):
        assert [service.ask("page", [task], LONG)[0].state for _ in range(2)] == ["done", "done"]
        service.release("page")
    miss, hit = (text for text in caplog.messages if text.startswith("solve alpha=0.123 alpha_prime=0.2 "))
    assert "nodes=11 stretch=0.0 method=fast differences=upwind top=reflect gifts=when_broke" in miss
    assert " cache=miss seconds=" in miss
    assert "cache=hit seconds=" in hit


def test_a_failure_is_reported_and_the_service_goes_on(service, gated, tmp_path):
    assert "ZeroDivisionError: a bug" in service.ask("page", [Task(jobs.faulty)], LONG)[0].error
    (tmp_path / "open").touch()
    assert service.ask("page", [gated("a")], LONG)[0].state == "done"


def test_work_for_later_that_fails_is_not_tried_again_and_again(service):
    until(lambda: service.ask("page", [], 0, later=[Task(jobs.faulty)])[0].error)
    assert service.ask("page", [], 0, later=[Task(jobs.faulty)])[0].error


def test_a_job_past_its_time_is_ended_even_if_it_does_not_listen(service, tmp_path, monkeypatch):
    monkeypatch.setattr(service, "_limits", Limits(seconds=1))
    assert "limit of 1 s" in service.ask("page", [Task(jobs.deaf, str(tmp_path))], LONG)[0].error
    until(lambda: not psutil.pid_exists(int((tmp_path / "deaf").read_text())))


def test_a_job_whose_worker_is_killed_is_done_by_another(service, gated, tmp_path):
    until(lambda: service.ask("page", [gated("a")], 0)[0].progress)
    os.kill(killed := jobs.process_of(tmp_path / "a"), signal.SIGKILL)
    (tmp_path / "open").touch()
    assert service.ask("page", [gated("a")], LONG)[0].result.process != killed
    assert events(tmp_path / "a") == ["started", "started"]


def test_a_job_that_kills_every_worker_is_given_up(service):
    assert "died twice" in service.ask("page", [Task(jobs.fatal)], LONG)[0].error


@pytest.mark.parametrize("when", ["before it is sent", "before it is read"])
def test_a_worker_that_dies_without_taking_a_job_is_not_that_jobs_loss(when):
    worker = Worker()
    assert worker.gets_ready()
    psutil.Process(worker.process.pid).suspend()
    if when == "before it is sent":
        worker.process.kill()
        worker.process.join()
    with pytest.raises(BusyError):
        worker.run(Task(jobs.faulty), lambda share: worker.process.kill() or True)
    assert not worker.usable


def test_workers_that_cannot_start_are_reported(tmp_path, monkeypatch, gated):
    def no_memory():
        raise OSError(12, "Cannot allocate memory")

    monkeypatch.setattr(local_pool, "Worker", no_memory)
    monkeypatch.setattr(local_pool, "PAUSE", 0.01)
    service = for_a_server(Settings(cache_dir=tmp_path))
    with pytest.raises(BusyError, match="cannot start"):
        until(lambda: service.ask("page", [gated("a")], LONG)[0].finished)
    service.close()


def test_a_job_waits_for_a_kernel_past_its_time_limit_and_the_other_kernels_follow(tmp_path, monkeypatch):
    service = for_a_server(Settings(cache_dir=tmp_path, workers=1, max_seconds=1))
    with contextlib.closing(service):
        service.start()
        until(lambda: service.pool.size)
        others = set(psutil.Process().children())
        monkeypatch.setenv("NUMBA_CACHE_DIR", kernels := str(tmp_path / "kernels"))
        task = Task(jobs.uncompiled, kernels)
        with jit.lock(jobs.double, timeout=0):
            until(lambda: service.ask("page", [task], 0)[0].state == "compiling")
            assert service.ask("page", [task], 1.5)[0].state == "compiling"
        assert service.ask("page", [task], LONG)[0].result.name == "42 1.0"
        (compiler,) = set(psutil.Process().children()) - others
        until(lambda: compiler.nice() == 19 and any(Path(kernels).glob("solver.*/*.nbc")))
    assert until(lambda: not compiler.is_running())


def test_a_worker_that_is_told_to_stop_finishes_one_kernel_and_lives(tmp_path, monkeypatch):
    worker = Worker()
    assert worker.gets_ready()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(pool, "GRACE", 0.5)
    with ThreadPoolExecutor(1) as threads, jit.lock(jobs.double, timeout=0):
        running = threads.submit(worker.run, Task(jobs.uncompiled, str(tmp_path)), lambda share: share is not None)
        until(lambda: worker.has_compiled)
        time.sleep(2 * pool.GRACE)
    assert isinstance(running.exception(), pool.StoppedError)
    assert (len(list(tmp_path.rglob("*.nbc"))), worker.usable) == (1, True)
    worker.end()


def test_ctrl_c_does_not_break_into_a_worker_that_is_starting():
    worker = Worker()
    os.kill(worker.process.pid, signal.SIGINT)
    assert worker.gets_ready()
    worker.end()
