"""Turns and limits, with no threads or processes."""

import collections
import time
import types

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.service import scheduler as module
from dashboard.service.pool import BusyError, TooManyError
from dashboard.service.scheduler import Limits, Outcome, Scheduler
from dashboard.service.task import Task
from solver import Grid, Parameters, solve

DONE = Outcome("done")


@pytest.fixture
def clock(monkeypatch):
    """Calling it moves the scheduler's clock on by so many seconds."""
    offsets = [time.monotonic()]
    monkeypatch.setattr(module, "time", types.SimpleNamespace(monotonic=lambda: sum(offsets)))
    return offsets.append


def task(number, nodes=51):
    return Task(solve, Parameters(alpha=number / 100), Grid(nodes=nodes)).costing(is_large=nodes > 121)


def want(scheduler, page, now=(), later=(), client=None):
    scheduler.admit(page, client or page, now)
    scheduler.claim(page, client or page, (now, later), {}, 0)


def start(scheduler, workers):
    """The numbers of the tasks that start."""
    jobs = iter(lambda: scheduler.start_next(workers), None)
    return [round(100 * job.task.arguments["parameters"].alpha) for job in jobs]


def order(scheduler):
    numbers = []
    while started := start(scheduler, 1):
        numbers += started
        scheduler.finish(scheduler.running[0], DONE)
    return numbers


def test_quick_jobs_go_before_large_ones_and_those_before_work_for_later():
    scheduler = Scheduler(Limits())
    want(scheduler, "sweeping", later=[task(1)])
    want(scheduler, "large", [task(2, nodes=301)])
    want(scheduler, "sliding", [task(3)])
    assert order(scheduler) == [3, 2, 1]


@pytest.mark.parametrize(("spare", "started"), [(1, [1, 2]), (0, [1, 2, 3])])
def test_large_jobs_and_sweeps_leave_a_worker_to_the_sliders(spare, started):
    scheduler = Scheduler(Limits(spare=spare))
    want(scheduler, "greedy", [task(1, 301), task(2, 301)], later=[task(3), task(4)])
    assert start(scheduler, 3) == started
    want(scheduler, "sliding", [task(5)])
    assert start(scheduler, 3) == [5] * spare


def test_sweeps_take_turns():
    scheduler = Scheduler(Limits())
    want(scheduler, "long", later=[task(n) for n in range(1, 6)])
    want(scheduler, "short", later=[task(11), task(12)])
    assert order(scheduler) == [1, 11, 2, 12, 3, 4, 5]


def test_a_client_with_many_requests_gets_one_turn_in_each_round():
    scheduler = Scheduler(Limits())
    for n in (1, 2, 3):
        want(scheduler, f"request {n}", [task(n)], client="script")
    want(scheduler, "page", [task(11), task(12)])
    assert order(scheduler) == [1, 11, 2, 12, 3]


def test_a_client_is_held_to_its_long_jobs_but_may_repeat_one():
    scheduler = Scheduler(Limits(client_jobs=2))
    for page, n in enumerate((1, 2, 2)):
        want(scheduler, str(page), [task(n, 201)], client="script")
    with pytest.raises(TooManyError):
        want(scheduler, "more", [task(3, 201)], client="script")
    want(scheduler, "more", [task(3, 201)], client="another")
    scheduler.release("0")
    want(scheduler, "yet more", [task(4, 201)], client="script")


def test_a_class_behind_one_address_queues_its_short_solves_and_leaves_room_and_turns_to_others():
    scheduler = Scheduler(Limits(queue=100, client_jobs=16))
    for n in range(90):
        want(scheduler, f"notebook {n}", [task(n)], client="class")
    with pytest.raises(TooManyError, match="requests waiting"):
        want(scheduler, "one more", [task(90)], client="class")
    want(scheduler, "page", [task(99)])
    assert order(scheduler) == [0, 99, *range(1, 90)]


def test_a_long_job_keeps_its_place_when_its_class_fills_the_queue():
    scheduler = Scheduler(Limits(queue=4))
    for page, job in [("long", task(1, 201)), ("a", task(2)), ("b", task(3)), ("long", task(1, 201))]:
        want(scheduler, page, [job], client="class")
    assert order(scheduler) == [2, 3, 1]


def test_a_full_queue_refuses_newcomers_alone_and_no_client_fills_over_half_with_long_jobs():
    scheduler = Scheduler(Limits(queue=4))
    for page in "ab":
        want(scheduler, page, [task(1, 201)], client="script")
    with pytest.raises(TooManyError):
        want(scheduler, "c", [task(1, 201)], client="script")
    for page in "cd":
        want(scheduler, page, [task(2)])
    with pytest.raises(BusyError, match="queue of 4 is full"):
        want(scheduler, "e", [task(3)])
    want(scheduler, "d", [task(3)])


def test_work_for_later_waits_until_the_slider_rests():
    scheduler = Scheduler(Limits())
    scheduler.claim("page", "page", ([task(1)], [task(2)]), {}, 0, is_moving=True)
    assert order(scheduler) == [1]
    want(scheduler, "page", [task(1)], [task(2)])
    assert order(scheduler) == [2]


def test_an_optional_task_gives_way_to_a_late_slider_and_waits_until_the_crowd_has_gone(clock):
    scheduler = Scheduler(Limits())
    want(scheduler, "resting", later=[task(1).optional()])
    assert start(scheduler, 2) == [1]
    for n in (2, 3):
        want(scheduler, f"sliding {n}", [task(n)])
    assert start(scheduler, 2) == [2]
    optional, quick = scheduler.running
    assert (scheduler.must_give_way(optional, 2), scheduler.is_crowded) == (False, False)
    clock(0.5)
    assert start(scheduler, 2) == []
    assert [scheduler.must_give_way(job, 2) for job in (optional, quick)] == [True, False]
    scheduler.finish(optional, module.WAITING)
    scheduler.finish(quick, DONE)
    want(scheduler, "sweeping", later=[task(4)])
    assert (order(scheduler), scheduler.is_crowded) == ([3, 4], True)
    clock(module.CROWDED_FOR)
    assert order(scheduler) == [1]


def test_a_page_that_moves_on_during_its_turn_does_not_go_to_the_back():
    scheduler = Scheduler(Limits())
    for n in (1, 2, 3):
        want(scheduler, str(n), [task(n)])
    assert start(scheduler, 1) == [1]
    want(scheduler, "1", [task(4)])
    scheduler.finish(scheduler.running[0], module.WAITING)
    assert order(scheduler) == [4, 2, 3]


def test_one_page_with_many_jobs_is_no_crowd(clock):
    scheduler = Scheduler(Limits())
    want(scheduler, "pinned", [task(1), task(2), task(3)])
    start(scheduler, 2)
    clock(0.5)
    assert (start(scheduler, 2), scheduler.is_crowded) == ([], False)


def test_an_optional_task_that_someone_waits_for_keeps_its_worker(clock):
    scheduler = Scheduler(Limits())
    want(scheduler, "resting", later=[task(1).optional()])
    start(scheduler, 2)
    for page, n in (("download", 1), ("a", 2), ("b", 3)):
        want(scheduler, page, [task(n)])
    start(scheduler, 2)
    clock(0.5)
    assert not scheduler.must_give_way(scheduler.running[0], 2)


def test_patience_grows_with_the_crowd():
    scheduler, found = Scheduler(Limits()), []
    for n in range(30):
        want(scheduler, str(n), later=[task(n)])
        found.append(scheduler.patience)
    assert (found[2], found[5], found[29]) == (1, 2, 8)
    order(scheduler)
    assert scheduler.patience == 1


TASKS = st.lists(st.sampled_from([task(1), task(2), task(3), task(4, 301), task(5, 301)]), max_size=3)


@given(st.lists(st.tuples(st.sampled_from("abc"), TASKS, TASKS, st.booleans()), max_size=25))
def test_whatever_is_asked_jobs_are_counted_and_all_get_done(steps):
    scheduler = Scheduler(Limits())
    for page, now, later, one_ends in steps:
        want(scheduler, page, now, later)
        start(scheduler, 3)
        assert len(scheduler.running) <= 3
        assert sum(job.heavy for job in scheduler.running) <= 2
        claimed = collections.Counter(job for claim in scheduler.claims.values() for job in (*claim.now, *claim.later))
        assert claimed == {job: job.claims for job in scheduler.jobs.values()}
        if one_ends and scheduler.running:
            scheduler.finish(scheduler.running[0], DONE)
    while start(scheduler, 3) or scheduler.running:
        scheduler.finish(scheduler.running[0], DONE)
    assert all(claim.is_met for claim in scheduler.claims.values())
    for page in "abc":
        scheduler.release(page)
    assert scheduler.jobs == {}
