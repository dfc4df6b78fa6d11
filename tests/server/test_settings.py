import re

import pytest
import yaml

from benchmarks.servers import ROOT
from dashboard.settings import Settings, read_settings, variable
from solver import InputError


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("max_cache_bytes", "500MB", 5 * 10**8),
        ("max_cache_bytes", "0", 0),
        ("max_request_bytes", "64 kB", 64_000),
        ("max_seconds", "0.5", 0.5),
        ("max_nodes", "", 301),
        ("url_prefix", "econ/samaritan/", "/econ/samaritan"),
        ("url_prefix", "/", ""),
        ("url_prefix", "/user/ann/proxy/node12:8050", "/user/ann/proxy/node12:8050"),
        ("url_prefix", "/user/a@b.edu/proxy/8050/", "/user/a@b.edu/proxy/8050"),
        ("url_prefix", "/user/zoë%2B1/proxy/8050", "/user/zo%C3%AB%2B1/proxy/8050"),
        ("frame_ancestors", "'self' https://a.example/, *.b.example:8443", "https://a.example *.b.example:8443"),
        ("password", " pa$s \r", " pa$s "),
    ],
)
def test_settings_are_read_as_an_administrator_writes_them(monkeypatch, name, text, value):
    monkeypatch.setenv(variable(name), text)
    assert getattr(read_settings(), name) == value


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("max_nodes", "many"),
        ("max_nodes", "5000"),
        ("max_seconds", "nan"),
        ("max_queue", "0"),
        ("max_cache_bytes", "lots"),
        ("url_prefix", "https://lab.example/samaritan"),
        ("url_prefix", "lab.example:8050/samaritan"),
        ("url_prefix", "/a/../b"),
        ("url_prefix", "/a/%2e%2e/b"),
        ("url_prefix", "/user/$USER"),
        ("frame_ancestors", "https://a.example/courses/101"),
        ("frame_ancestors", "https://a.example; script-src *"),
        ("frame_ancestors", "'none'"),
        ("redis_url", "http://:secret@127.0.0.1"),
        ("redis_url", "redis://:secret@127.0.0.1:port/0"),
    ],
)
def test_a_bad_setting_is_named_and_no_password_is_echoed(monkeypatch, name, text):
    monkeypatch.setenv(variable(name), text)
    with pytest.raises(InputError, match=f"^{variable(name)} must be an? ") as caught:
        read_settings()
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("option", "said"),
    [("decode_responses=1", "decode_responses"), ("socket_timeout=long", "socket_timeout"), ("ssl_keyfile=a", "ssl_k")],
)
def test_an_option_that_redis_cannot_take_is_named(monkeypatch, option, said):
    monkeypatch.setenv("SAMARITAN_REDIS_URL", f"redis://:secret@127.0.0.1/0?{option}")
    with pytest.raises(InputError, match=f"^SAMARITAN_REDIS_URL (?!.*secret).*{said}"):
        read_settings()


def test_a_misspelt_variable_is_pointed_out(monkeypatch, capsys):
    for name in ("SAMARITAN_MAX_NODE", "SAMARITAN_PORT", "SAMARITAN_SERVICE_HOST"):
        monkeypatch.setenv(name, "x")
    read_settings()
    assert capsys.readouterr().err == "SAMARITAN_MAX_NODE is not a setting. Did you mean SAMARITAN_MAX_NODES?\n"


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("SAMARITAN_PASSWRD", "x", "Did you mean SAMARITAN_PASSWORD"),
        ("SAMARITAN_PASS", "x", "Did you mean SAMARITAN_PASSWORD"),
        ("samaritan_password", "x", "Did you mean SAMARITAN_PASSWORD"),
        ("SAMARITAN_PASSWORD", "", "set but empty.*single quotes"),
    ],
)
def test_a_password_that_was_meant_does_not_go_missing(monkeypatch, name, text, said):
    monkeypatch.setenv(name, text)
    with pytest.raises(InputError, match=said):
        read_settings()


def test_the_manual_lists_every_setting():
    listed = re.findall(r"^\| `(SAMARITAN_\w+)`", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(map(variable, Settings.model_fields))


def test_compose_passes_the_settings_on_and_keeps_redis_to_itself():
    compose = yaml.safe_load((ROOT / "compose.yaml").read_text())
    web, redis = (compose["services"][name] for name in ("web", "redis"))
    assert web["environment"].keys() == set(map(variable, Settings.model_fields))
    assert web["environment"]["SAMARITAN_PASSWORD"] is None  # so that it is unset, and not empty, if there is none
    (lessons,) = web["volumes"]
    assert web["environment"]["SAMARITAN_LESSONS"] == f"${{SAMARITAN_LESSONS:+{lessons['target']}}}"
    assert (ROOT / re.fullmatch(r"\$\{SAMARITAN_LESSONS:-(.*)\}", lessons["source"])[1]).is_dir()
    assert [name for name, service in compose["services"].items() if "ports" in service] == ["web"]
    assert all(compose["networks"][name]["internal"] for name in redis["networks"])
