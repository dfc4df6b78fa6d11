"""What the web process keeps, so that a class pays once for what it shares."""

import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest

from dashboard.lessons import load_lessons
from dashboard.pages import address, stage, summary
from dashboard.pages.address import page_cache
from dashboard.pages.reply import Request, answer
from dashboard.service.memory import MemoryCache
from dashboard.service.service import for_a_server
from dashboard.settings import Settings

LESSONS = load_lessons("")
STEP = "lesson=gifts-wait&step=1&view=transfers&nodes=21"


def test_the_least_recently_used_values_are_dropped_beyond_the_limit():
    cache = MemoryCache(28_000)
    for key in "abcad":
        cache.remember(key, lambda: {"z": np.zeros(1000)})
    cache.remember("larger than the whole", lambda: np.zeros(4000))
    assert [key for key in (*"abcd", "larger than the whole") if cache.get(key) is not None] == ["a", "c", "d"]


def test_those_who_ask_at_once_wait_for_one_value_and_other_keys_do_not():
    cache, made, began, may_end = MemoryCache(1000), [], threading.Event(), threading.Event()

    def make():
        began.set()
        may_end.wait()
        made.append("a")
        return "value"

    with ThreadPoolExecutor(8) as threads:
        asked = [threads.submit(cache.remember, "a", make) for _ in range(8)]
        began.wait()
        assert cache.remember("b", lambda: "other") == "other"
        may_end.set()
    assert ({each.result() for each in asked}, made) == ({"value"}, ["a"])


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    service = for_a_server(Settings(cache_dir=tmp_path_factory.mktemp("cache"), workers=1))
    yield service
    service.close()


def reply_to(service, cache, link, width=1000, last_good="", is_moving=True, **more):
    """By default the slider moves, so that no converged values come in between two replies."""
    screen = {"width": width, "webgl": True, "cameras": {}}
    request = Request(
        page="page", link=link, last_good=last_good, screen=screen, drawn=None, stopped="", is_moving=is_moving, **more
    )
    while "pending" in (reply := answer(service, Settings(), LESSONS, cache, request)):
        pass
    service.release("page")
    return reply


def test_a_further_student_costs_no_reading_or_drawing_but_for_another_screen(service):
    cache = page_cache()
    for _ in ("solved", "read from the store"):
        reply_to(service, cache, STEP)
    with (
        mock.patch.object(service.store, "get", wraps=service.store.get) as read,
        mock.patch.object(address, "controls", wraps=address.controls) as controls,
        mock.patch.object(summary, "statistics", wraps=summary.statistics) as statistics,
        mock.patch.object(stage, "draw", wraps=stage.draw) as draw,
    ):
        for width in (1000, 1000, 700, 700):
            reply_to(service, cache, STEP, width, last_good=f"alpha=0.{width}")
    solve = address.address_of(STEP, "", Settings(), LESSONS, cache).first[0]
    assert mock.call(solve.key) not in read.call_args_list
    assert (controls.call_count, statistics.call_count, draw.call_count) == (0, 0, 1)


@pytest.mark.slow
def test_a_cached_reply_is_the_one_that_would_have_been_made(service):
    shared = page_cache()
    requests = [
        {"link": STEP},
        {"link": STEP, "panel": "game"},
        {"link": STEP, "width": 400},
        {"link": f"{STEP}&present=alpha"},
        {"link": f"{STEP}&guess=less"},
        {"link": f"{STEP}&guess=more"},
        {"link": f"{STEP}&name=Ours"},
        {"link": "nodes=21&alpha=oops", "last_good": "nodes=21&alpha=0.1"},
        {"link": "nodes=21&alpha=oops", "last_good": "nodes=21&alpha=0.2"},
        {"link": "nodes=21&sigma=0.01&gifts=when_broke"},
        {"link": "nodes=501"},
    ]
    for request in requests * 2:
        np.testing.assert_equal(reply_to(service, shared, **request), reply_to(service, page_cache(), **request))
