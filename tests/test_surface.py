"""What users' programs and links rely on. tests/saved/surface.json records it, and a later release may only add to it.

To record an addition, add its entry to that file. An entry changes only when a wrong result is corrected.
"""

import importlib
import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.inputs.link import Reader, valid_link
from dashboard.service.service import for_a_server
from dashboard.settings import Settings
from dashboard.web.application import create_app

RECORD = Path(__file__).parent / "saved" / "surface.json"
RECORDED = json.loads(RECORD.read_text("utf-8"))
VARYING = ("seconds", "residual", "error")
"""The keys whose numbers depend on the machine, or on where an iteration happens to stop."""


def arguments_of(name):
    module, _, attribute = name.rpartition(".")
    signature = inspect.signature(getattr(importlib.import_module(module), attribute))
    return [
        re.sub(r"<function \w+ at \w+>", "...", f"{each.kind.name.lower()} {each.replace(annotation=each.empty)}")
        for each in signature.parameters.values()
    ]


def paths(content, prefix=""):
    return [prefix + key for key in content] + [
        path for key, inner in content.items() if isinstance(inner, dict) for path in paths(inner, f"{prefix}{key}.")
    ]


def assert_holds(found, recorded, path=""):
    """Everything that is recorded is found, with the same value."""
    if ".converged." in path and isinstance(recorded, dict):  # it may have become more accurate
        assert found["value"] == pytest.approx(recorded["value"], abs=recorded["error"] + 1e-9), path
    elif path in (".converged_nodes", ".converged_precision"):
        assert type(found) is type(recorded), path
    elif isinstance(recorded, dict):
        for key, value in recorded.items():
            assert_holds(found[key], value, f"{path}.{key}")
    elif path.endswith(".warnings"):  # a result may have gained warnings of errors that it always had
        assert [each for each in found if each in recorded] == recorded, path
    elif isinstance(recorded, float) and not set(VARYING).isdisjoint(path.split(".")):
        assert isinstance(found, float), path
    else:
        assert found == (pytest.approx(recorded, rel=1e-4, abs=1e-8) if isinstance(recorded, float) else recorded), path


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    service = for_a_server(Settings(cache_dir=tmp_path_factory.mktemp("cache"), workers=1))
    yield create_app(service, Settings()).server.test_client()
    service.close()


@pytest.mark.parametrize("name", RECORDED["python"])
def test_a_python_name_keeps_its_arguments(name):
    found, recorded = arguments_of(name), RECORDED["python"][name]
    positional = [each for each in recorded if each.startswith("positional")]
    assert found[: len(positional)] == positional
    assert set(recorded) <= set(found)
    assert all("=" in each or each.startswith("var_") for each in set(found) - set(recorded))


@pytest.mark.parametrize("command", RECORDED["flags"])
def test_a_command_keeps_its_flags(capsys, command):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(RECORDED["flags"][command]) <= set(re.findall(r"\s(--[a-z0-9-]+)", capsys.readouterr().out))


@pytest.mark.parametrize("line", RECORDED["commands"])
def test_a_command_keeps_its_status_its_json_and_the_attributes_of_its_result(capsys, tmp_path, line):
    recorded, file = RECORDED["commands"][line], tmp_path / "result.npz"
    status = main([*line.split(), "--json", *(["--out", str(file)] if "attributes" in recorded else [])])
    assert_holds(json.loads(capsys.readouterr().out), recorded["json"])
    assert status == recorded["status"]
    if "attributes" in recorded:
        with np.load(file) as saved:
            assert set(recorded["attributes"].split()) <= set(paths(json.loads(str(saved["header"]))))


@pytest.mark.slow
def test_a_sweep_keeps_its_columns(monkeypatch, tmp_path):
    monkeypatch.setenv("SAMARITAN_CACHE_DIR", str(tmp_path))
    assert main(["sweep", "--nodes", "11", "--vary", "r=0.03:0.04:2", "--out", str(tmp_path / "sweep.csv")]) == 0
    assert (tmp_path / "sweep.csv").read_text().startswith(RECORDED["sweep"] + ",")


@pytest.mark.parametrize("route", RECORDED["routes"])
def test_a_route_gives_the_json_of_its_command(client, route):
    response = client.get(route)
    assert response.status_code == 200
    assert_holds(response.json, RECORDED["commands"][RECORDED["routes"][route]]["json"])


def test_the_page_and_the_health_check_keep_their_routes(client):
    assert client.get("/?alpha=0.4").mimetype == "text/html"
    assert {"status", "version", "workers", "waiting", "cache"} <= client.get("/healthz").json.keys()


def test_a_link_keeps_its_keys_and_their_values():
    def entries(texts):
        """A pin is a list of keys itself, in any order."""
        return {(key, frozenset(text.split(",")) if key == "pin" else text) for key, text in texts.items()}

    for query in RECORDED["links"]:
        assert entries(Reader(query).left) <= entries(valid_link(query).texts), query
