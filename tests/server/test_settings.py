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
        ("url_prefix", "/a/../b"),
        ("redis_url", "http://:secret@127.0.0.1"),
        ("redis_url", "redis://:secret@127.0.0.1:port/0"),
    ],
)
def test_a_bad_setting_is_named_and_no_password_is_echoed(monkeypatch, name, text):
    monkeypatch.setenv(variable(name), text)
    with pytest.raises(InputError, match=f"^{variable(name)} must be an? ") as caught:
        read_settings()
    assert "secret" not in str(caught.value)


def test_a_misspelt_variable_is_pointed_out_and_a_misspelt_password_is_an_error(monkeypatch, capsys):
    for name in ("SAMARITAN_MAX_NODE", "SAMARITAN_PORT", "SAMARITAN_SERVICE_HOST"):
        monkeypatch.setenv(name, "x")
    read_settings()
    assert capsys.readouterr().err == "SAMARITAN_MAX_NODE is not a setting. Did you mean SAMARITAN_MAX_NODES?\n"
    monkeypatch.setenv("SAMARITAN_PASSWRD", "x")
    with pytest.raises(InputError, match="Did you mean SAMARITAN_PASSWORD"):
        read_settings()


def test_the_manual_lists_every_setting():
    listed = re.findall(r"^\| `(SAMARITAN_\w+)`", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(map(variable, Settings.model_fields))


def test_compose_passes_the_settings_on_and_keeps_redis_to_itself():
    compose = yaml.safe_load((ROOT / "compose.yaml").read_text())
    web, redis = (compose["services"][name] for name in ("web", "redis"))
    folders = {"cache_dir", "lessons"}
    assert web["environment"].keys() == set(map(variable, Settings.model_fields.keys() - folders))
    assert [name for name, service in compose["services"].items() if "ports" in service] == ["web"]
    assert all(compose["networks"][name]["internal"] for name in redis["networks"])
