"""All that follows from a page's address before anything is solved. A class shares a few addresses, so it is cached."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dashboard.inputs.link import Link, Reader
from dashboard.inputs.tasks import LinkTasks
from dashboard.lessons.lesson import Lesson
from dashboard.pages.controls import Controls, controls
from dashboard.pages.teaching import Teaching, lesson_panel, read_address
from dashboard.service.memory import MemoryCache, pickled_size
from dashboard.service.task import Task
from dashboard.settings import Settings
from solver import InputError

CACHE_BYTES = 50_000_000
"""A server keeps this much of its pages' controls, tables and figures. A figure usually has 30 to 100 kB."""
TASK_BYTES = 5000
"""A task and its arguments hold about this much."""


class Address(NamedTuple):
    """`tasks` is None if the server will not solve the link, and `error` then says why."""

    key: str
    """Two requests with the same key have the same controls."""
    figure_key: str
    """This leaves out what a figure does not depend on, such as a student's guess."""
    has_problems: bool
    teaching: Teaching
    link: Link
    controls: Controls
    tasks: LinkTasks | None = None
    first: tuple[Task[Any], ...] = ()
    """The tasks that must be done before anything is drawn: the link's, and then the lesson's."""
    error: str = ""


def page_cache() -> MemoryCache:
    """Make the cache for one set of settings and lessons."""
    return MemoryCache(CACHE_BYTES, _size_of)


def address_of(
    query: str, last_good: str, settings: Settings, lessons: Mapping[str, Lesson], cache: MemoryCache
) -> Address:
    """Read an address. `last_good` differs from page to page, but matters only to an address that has a bad value."""

    def read(fallback: str) -> Address:
        key = repr(("address", query, fallback))
        return cache.remember(key, lambda: _read(key, Reader(query, fallback), settings, lessons))

    return read(last_good) if (address := read("")).has_problems else address


def _read(key: str, reader: Reader, settings: Settings, lessons: Mapping[str, Lesson]) -> Address:
    teaching, link = read_address(reader, lessons)
    found = controls(link, teaching, reader)
    found["html"]["lesson"] = lesson_panel(teaching, link, [], lessons)
    address = Address(key, repr((link.texts, teaching.present is None)), bool(reader.problems), teaching, link, found)
    try:
        tasks = LinkTasks(link, settings)
        return address._replace(tasks=tasks, first=(*tasks.now, *teaching.tasks))
    except InputError as error:
        return address._replace(error=link.model.in_symbols(str(error)))


def _size_of(value: Any) -> int:
    if not isinstance(value, Address):
        return pickled_size(value)
    return 2 * pickled_size(value.controls) + TASK_BYTES * len(
        [*value.first, *(value.tasks.points if value.tasks else ())]
    )
