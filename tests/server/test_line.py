"""Turns and limits, with no threads or processes."""

import collections

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.service import BusyError, Outcome, Task, TooManyError
from dashboard.service import line as module
from dashboard.service.line import Limits, Line
from solver import Grid, Parameters, solve

DONE = Outcome("done")


@pytest.fixture(autouse=True, scope="module")
def no_settling():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "SETTLED_AFTER", 0)
        yield


def task(number, nodes=51):
    return Task(solve, Parameters(alpha=number / 100), Grid(nodes=nodes))


def want(line, page, now=(), later=(), client=None):
    line.admit(page, client or page, {each.key for each in now})
    line.claim(page, client or page, (now, later), {}, 0)


def start(line, workers):
    """The numbers of the tasks that start."""
    jobs = iter(lambda: line.start_next(workers), None)
    return [round(100 * job.task.arguments["parameters"].alpha) for job in jobs]


def order(line):
    numbers = []
    while started := start(line, 1):
        numbers += started
        line.finish(line.running[0], DONE)
    return numbers


def test_quick_jobs_go_before_large_ones_and_those_before_work_for_later():
    line = Line(Limits())
    want(line, "sweeping", later=[task(1)])
    want(line, "large", [task(2, nodes=301)])
    want(line, "sliding", [task(3)])
    assert order(line) == [3, 2, 1]


@pytest.mark.parametrize(("spare", "started"), [(1, [1, 2]), (0, [1, 2, 3])])
def test_large_jobs_and_sweeps_leave_a_worker_to_the_sliders(spare, started):
    line = Line(Limits(spare=spare))
    want(line, "greedy", [task(1, 301), task(2, 301)], later=[task(3), task(4)])
    assert start(line, 3) == started
    want(line, "sliding", [task(5)])
    assert start(line, 3) == [5] * spare


def test_sweeps_take_turns():
    line = Line(Limits())
    want(line, "long", later=[task(n) for n in range(1, 6)])
    want(line, "short", later=[task(11), task(12)])
    assert order(line) == [1, 11, 2, 12, 3, 4, 5]


def test_a_client_with_many_requests_gets_one_turn_in_each_round():
    line = Line(Limits())
    for n in (1, 2, 3):
        want(line, f"request {n}", [task(n)], client="script")
    want(line, "page", [task(11), task(12)])
    assert order(line) == [1, 11, 2, 12, 3]


def test_a_client_is_held_to_its_jobs_but_may_repeat_one():
    line = Line(Limits(client_jobs=2))
    for page, n in enumerate((1, 2, 2)):
        want(line, str(page), [task(n)], client="script")
    with pytest.raises(TooManyError):
        want(line, "more", [task(3)], client="script")
    want(line, "more", [task(3)], client="another")
    line.release("0")
    want(line, "yet more", [task(4)], client="script")


def test_a_full_queue_refuses_newcomers_alone_and_no_client_takes_over_half():
    line = Line(Limits(queue=4))
    for page in "ab":
        want(line, page, [task(1)], client="script")
    with pytest.raises(TooManyError):
        want(line, "c", [task(1)], client="script")
    for page in "cd":
        want(line, page, [task(2)])
    with pytest.raises(BusyError, match="queue of 4 is full"):
        want(line, "e", [task(3)])
    want(line, "d", [task(3)])


def test_patience_grows_with_the_crowd():
    line, found = Line(Limits()), []
    for n in range(30):
        want(line, str(n), later=[task(n)])
        found.append(line.patience)
    assert (found[2], found[5], found[29]) == (1, 2, 8)
    order(line)
    assert line.patience == 1


TASKS = st.lists(st.sampled_from([task(1), task(2), task(3), task(4, 301), task(5, 301)]), max_size=3)


@given(st.lists(st.tuples(st.sampled_from("abc"), TASKS, TASKS, st.booleans()), max_size=25))
def test_whatever_is_asked_jobs_are_counted_and_all_get_done(steps):
    line = Line(Limits())
    for page, now, later, one_ends in steps:
        want(line, page, now, later)
        start(line, 3)
        assert len(line.running) <= 3
        assert sum(job.heavy for job in line.running) <= 2
        claimed = collections.Counter(job for claim in line.claims.values() for job in (*claim.now, *claim.later))
        assert claimed == {job: job.claims for job in line.jobs.values()}
        if one_ends and line.running:
            line.finish(line.running[0], DONE)
    while start(line, 3) or line.running:
        line.finish(line.running[0], DONE)
    assert all(claim.is_met for claim in line.claims.values())
    for page in "abc":
        line.release(page)
    assert line.jobs == {}
