import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.service import Service, Store, Task
from dashboard.service import service as service_module
from dashboard.service import task as task_module
from dashboard.service.worker import Worker
from solver import Grid, Parameters, State, solve
from solver.game.history import history
from tests.dashboard import jobs

LONG = 90


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def service(cache):
    service = Service(Store(cache, 10**8), workers=2)
    yield service
    service.close()


@pytest.fixture
def gated(tmp_path):
    yield lambda name: Task(jobs.gated, str(tmp_path), name)
    (tmp_path / "open").touch()


def until(condition):
    deadline = time.monotonic() + LONG
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def log(path):
    return path.read_text().split() if path.exists() else []


def test_a_solve_comes_back_whole(service, baseline):
    (outcome,) = service.ask("page", [Task(solve, Parameters(), Grid())], LONG)
    assert outcome.result.statistics == baseline.statistics


def test_keys_cover_parameters_grid_options_and_solver_version(monkeypatch):
    def key(p=None, grid=None, **options):
        return Task(solve, p or Parameters(), grid or Grid(), **options).key

    assert key() == key(Parameters(gamma=2, xi_prime=0.1))
    keys = {key(), key(Parameters(alpha=0.3 + 1e-15)), key(grid=Grid(nodes=52)), key(risk_taking=True)}
    monkeypatch.setattr(task_module, "fingerprint", lambda: "another")
    assert len(keys | {key()}) == 5


def test_identical_requests_share_one_solve_in_another_process(service, gated, tmp_path):
    with ThreadPoolExecutor(8) as threads:
        asked = [threads.submit(service.ask, f"page {n}", [gated("a")], LONG) for n in range(8)]
        until(lambda: service.ask("page", [gated("a")], 0)[0].progress == 0.25)
        (tmp_path / "open").touch()
        (receipt,) = {future.result()[0].result for future in asked}
    assert log(tmp_path / "a") == ["started"]
    assert receipt.process != os.getpid()


def test_a_newer_request_stops_the_older_unless_another_page_wants_it(service, gated, tmp_path):
    service.ask("one", [gated("a")], 0)
    service.ask("two", [gated("a")], 0)
    until(lambda: log(tmp_path / "a"))
    until(lambda: service.ask("one", [gated("b")], 0)[0].progress and service.ask("two", [gated("a")], 0))
    assert log(tmp_path / "a") == ["started"]
    service.ask("two", [gated("b")], 0)
    until(lambda: log(tmp_path / "a") == ["started", "stopped"])


def test_work_for_later_is_not_waited_for_and_leaves_a_worker_free(service, gated, tmp_path):
    def started():
        return [bool(service.ask(name, [], LONG, later=[gated(name)])[0].progress) for name in "ab"]

    until(lambda: any(started()))
    (outcome,) = service.ask("page", [Task(solve, Parameters(alpha=0.31), Grid(nodes=11))], LONG)
    assert outcome.state == "done"
    assert started() == [True, False]
    (tmp_path / "open").touch()
    until(lambda: all(started()))


def test_an_abandoned_job_stops(service, gated, tmp_path, monkeypatch):
    until(lambda: service.ask("page", [gated("a")], 0)[0].progress)
    monkeypatch.setattr(service_module, "ABANDONED_AFTER", 0.1)
    service.ask("page", [gated("a")], 0)
    until(lambda: log(tmp_path / "a") == ["started", "stopped"])


def test_a_result_is_stored_and_a_damaged_one_is_solved_again(service, cache, gated, tmp_path):
    def ask_afresh():
        service.ask("page", [], 0)
        return service.ask("page", [gated("a")], LONG)[0].result.name

    (tmp_path / "open").touch()
    assert (ask_afresh(), ask_afresh(), log(tmp_path / "a")) == ("a", "a", ["started"])
    for entry in cache.iterdir():
        entry.write_bytes(entry.read_bytes()[:-20])
    assert (ask_afresh(), log(tmp_path / "a")) == ("a", ["started"] * 2)


@pytest.mark.parametrize(("job", "said"), [(jobs.faulty, "ZeroDivisionError: a bug"), (jobs.fatal, "process died")])
def test_a_failure_is_reported_and_the_service_goes_on(service, gated, tmp_path, job, said):
    assert said in service.ask("page", [Task(job)], LONG)[0].error
    (tmp_path / "open").touch()
    assert service.ask("page", [gated("a")], LONG)[0].state == "done"


def test_ctrl_c_does_not_break_into_a_worker_that_is_starting(tmp_path, gated):
    others = set(multiprocessing.active_children())
    worker = Worker()
    (process,) = set(multiprocessing.active_children()) - others
    os.kill(process.pid, signal.SIGINT)
    (tmp_path / "open").touch()
    worker.run(gated("a"), lambda _: True)
    worker.close()
    assert (log(tmp_path / "a"), process.exitcode) == (["started"], 0)


def test_the_store_drops_the_oldest_entries_beyond_its_limit(tmp_path):
    store = Store(tmp_path, limit=3500)
    for key in "abcde":
        store.put(key, bytes(1000))
        time.sleep(0.02)
    assert [store.get(key) for key in "abcde"] == [None, None, *[bytes(1000)] * 3]


def test_a_store_that_cannot_be_made_holds_nothing(tmp_path):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "cache", limit=3500)
    store.put("a", b"data")
    assert store.get("a") is None


def test_a_task_among_the_arguments_stands_for_its_result(service, baseline):
    tasks = [
        Task(history, Task(solve, p, Grid()), State(w=900), years=5) for p in (Parameters(), Parameters(alpha=0.4))
    ]
    usual, kinder = (outcome.result.gift[0, 0, 0] for outcome in service.ask("page", tasks, LONG))
    assert usual == baseline.her.gift[15, 0, 0, 0] < kinder


def test_work_for_later_that_fails_is_not_tried_again_and_again(service):
    until(lambda: service.ask("page", [], 0, later=[Task(jobs.faulty)])[0].error)
    assert service.ask("page", [], 0, later=[Task(jobs.faulty)])[0].error
    service.ask("page", [], 0)


def test_a_long_list_of_work_for_later_does_not_hold_up_another_pages(service, tmp_path):
    def names(page, count):
        return [Task(jobs.gated, str(tmp_path), f"{page}{n}") for n in range(count)]

    until(lambda: service.ask("long", [], 0, later=names("long", 50))[0].progress)
    service.ask("short", [], 0, later=names("short", 2))
    time.sleep(service_module.SETTLED_AFTER)
    (tmp_path / "open").touch()
    until(lambda: log(tmp_path / "long49") and log(tmp_path / "short1"))
    assert (tmp_path / "short1").stat().st_mtime_ns < (tmp_path / "long49").stat().st_mtime_ns
