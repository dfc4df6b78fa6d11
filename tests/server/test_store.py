import os
import pickle
import resource
import shutil
import time
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import servers
from dashboard.service import cluster as protocol
from dashboard.service.redis_store import RESULTS, RedisStore
from dashboard.service.store import LEFT_FREE, SIGNATURE, FolderStore
from solver.core.statistics import Estimate
from solver.core.storage import to_bytes
from tests.programs import need


@pytest.fixture
def redis(cluster):
    client = protocol.connect(cluster[:-1] + "1")  # a database of its own
    client.flushdb()
    return client


@pytest.fixture(params=["folder", "redis"])
def store(request, tmp_path):
    return (
        FolderStore(tmp_path, 3500) if request.param == "folder" else RedisStore(request.getfixturevalue("redis"), 3500)
    )


def test_the_oldest_entries_are_dropped_beyond_the_limit(store):
    for key in "abcde":
        store.put(key, bytes(1000))
        time.sleep(0.02)
    store.put("larger than the whole", bytes(4000))
    assert [store.get(key) for key in "abcde"] == [None, None, *[bytes(1000)] * 3]
    assert store.get("larger than the whole") is None


@given(place=st.integers(4, 135 + len(SIGNATURE)), flip=st.integers(0, 255))
def test_an_entry_that_is_altered_or_cut_short_anywhere_is_a_miss(tmp_path_factory, place, flip):
    store = FolderStore(folder := tmp_path_factory.mktemp("cache"), 3500)
    store.put("a", bytes(range(100)))
    (path,) = folder.iterdir()
    entry = path.read_bytes()
    path.write_bytes(entry[:place] + (bytes([entry[place] ^ flip]) + entry[place + 1 :] if flip else b""))
    assert store.get("a") is None


def test_an_entry_under_another_key_is_a_miss(redis):
    store = RedisStore(redis, 3500)
    store.put("a", b"hers")
    redis.copy(RESULTS + "a", RESULTS + "b")
    assert (store.get("a"), store.get("b")) == (b"hers", None)


def test_results_leave_half_of_a_small_redis_free_and_other_programs_keys_alone():
    need("redis-server", "redis-server")
    with servers.redis_server(servers.free_port(), "--maxmemory", "8mb") as server:
        client = protocol.connect(server.address)
        client.mset(theirs := {"0": b"theirs", "result:0": b"theirs", "samaritan-notes": b"theirs"})
        store = RedisStore(client, 10**9)
        for key in range(12):
            store.put(str(key), bytes(10**6))
        assert ([key for key in range(12) if store.get(str(key))], store.problem) == ([8, 9, 10, 11], "")
        assert client.mget(theirs) == list(theirs.values())
        client.execute_command("ACL", "SETUSER", "default", "-get")
        store.put("a", b"data")
        assert "no permissions to run the 'get' command" in store.problem


class Witness:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled_from_the_cache(redis, tmp_path):
    redis.set(RESULTS + "a", b"!" + pickle.dumps(Witness(tmp_path / "unpickled")))  # as cachelib would write it
    assert RedisStore(redis, 3500).get("a") is None
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_cannot_be_made_is_reported_and_used_once_it_can(tmp_path):
    (tmp_path / "cache").touch()
    store = FolderStore(tmp_path / "cache" / "results", 3500)
    store.put("a", b"data")
    assert (store.get("a"), store.problem) == (None, "the cache folder cannot be made (Not a directory)")
    (tmp_path / "cache").unlink()
    for key in "bc":
        store.put(key, b"data")
        assert (store.get(key), store.problem) == (b"data", "")
        shutil.rmtree(tmp_path / "cache")


def test_a_forbidden_entry_is_a_miss_at_the_first_try(tmp_path, caplog):
    store = FolderStore(tmp_path, 3500)
    store.put("a", b"data")
    with mock.patch("builtins.open", side_effect=PermissionError) as opening:  # no file is forbidden to root
        assert store.get("a") is None
    assert (opening.call_count, caplog.messages) == (1, [])


def test_a_full_disk_is_left_alone_and_reported_once(tmp_path, monkeypatch, caplog):
    store, usage = FolderStore(tmp_path, 3500), shutil.disk_usage(tmp_path)
    store.put("a", b"data")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=1000))
    for key in "bc":
        store.put(key, b"data")
    assert [store.get(key) for key in "abc"] == [b"data", None, None]
    assert caplog.messages == ["Results are not being cached: the cache folder's disk is full."]


def test_a_disk_that_is_smaller_than_the_limit_drops_the_oldest_entries(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)

    def small_disk(_):
        return usage._replace(free=LEFT_FREE + 3600 - sum(each.stat().st_size for each in tmp_path.iterdir()))

    monkeypatch.setattr(shutil, "disk_usage", small_disk)
    store = FolderStore(tmp_path, 10**9)
    for key in "abcde":
        store.put(key, bytes(1000))
        time.sleep(0.02)
    assert ([store.get(key) for key in "abcde"], store.problem) == ([None, None, *[bytes(1000)] * 3], "")


def test_only_the_caches_own_files_are_dropped(tmp_path):
    foreign = {"table.csv": b"1,2\n" * 1000, "a" * 64: bytes(4) + pickle.dumps(bytes(4000)), "empty": b""}
    unsigned = bytes(4) + os.urandom(32) + to_bytes(Estimate(1.0, 0.1))  # as the first releases wrote entries
    for name, content in (foreign | {"b" * 64: unsigned}).items():
        (tmp_path / name).write_bytes(content)
        os.utime(tmp_path / name, (0, 0))
    store = FolderStore(tmp_path, 3500)
    for key in "abcde":
        store.put(key, bytes(1000))
    assert sum(store.get(key) is not None for key in "abcde") >= 2
    FolderStore(tmp_path, 0)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == foreign


def test_a_write_that_fails_halfway_leaves_no_entry(tmp_path):
    store, before = FolderStore(tmp_path, 10**8), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, before[1]))
    try:
        store.put("a", bytes(2 * 10**7))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (store.get("a"), store.problem) == (None, "the cache folder cannot be written to")
