"""The manual's examples run, and its signatures, keys and links are true. A block's fence says how to check it."""

import doctest
import inspect
import json
import re
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
from plotly.graph_objects import Figure

import samaritan
from dashboard import cli, figures
from dashboard.inputs import link, scenario_file
from dashboard.lessons import load_lessons
from dashboard.lessons.lesson import read_lesson
from dashboard.pages.teaching import read_address
from dashboard.service.service import for_a_server
from dashboard.settings import Settings
from dashboard.web.application import create_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = {name: getattr(module, name) for module in (figures, samaritan) for name in module.__all__}
PUBLIC |= {"figures.sweep": figures.sweep}  # `samaritan.sweep` has taken the short name
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NOT_RUN = {"docker", "nginx", "python", "python3", "pip", "pytest", "ruff", "mypy", "lint-imports"}
"""These programs install, serve, measure or test. Their lines are only split into words."""

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _sandbox(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SAMARITAN_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(Figure, "show", lambda figure: None)
    for command in ("serve", "worker"):  # these never end, so only their flags are read
        monkeypatch.setattr(f"dashboard.cli.{command}.run", lambda options: 0)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    service = for_a_server(Settings(cache_dir=tmp_path_factory.mktemp("cache"), workers=1))
    yield create_app(service, Settings()).server.test_client()
    service.close()


def prose(page):
    return FENCED.sub("", page.read_text())


def run_command(line, client):
    """Run or check one shell command, and return its JSON reply if it is a request."""
    program, *arguments = (word for word in shlex.split(line, comments=True) if not re.match(r"[A-Z_]+=", word))
    if (name := Path(program).name) == "samaritan":
        assert cli.main(arguments) == 0, line
    elif name == "curl":
        response = client.get(arguments[-1].removeprefix("http://127.0.0.1:8050"))
        assert response.status_code == 200, line
        return response.json
    elif name == "make":
        assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text(), line
    elif arguments[:1] == ["-m"] and arguments[1].startswith("benchmarks."):
        assert (ROOT / f"{arguments[1].replace('.', '/')}.py").exists(), line
    else:
        assert name in NOT_RUN or (ROOT / program).is_file(), f"There is no rule for: {line}"
    return None


@each_page
@pytest.mark.slow
def test_every_block_runs(page, client):
    assert not re.search(r"```|~~~|\n\n {4}", prose(page)), "Fence each block at the margin, and name its kind."
    namespace, reply = {"__name__": "__main__"}, None
    for kind, code in FENCED.findall(page.read_text()):
        if kind == "python":
            exec(compile(code, page.name, "exec", dont_inherit=True), namespace)
        elif kind == "sh":
            for line in re.findall(r"^[^#\n].*", code.replace("\\\n", "").replace(" && ", "\n"), re.MULTILINE):
                reply = run_command(line, client)
        elif kind == "toml":
            (read_lesson if "steps" in tomllib.loads(code) else scenario_file.read)(code.encode())
        elif kind == "json":
            assert json.loads(code).keys() == (reply or {}).keys(), "A JSON block shows the reply to the last request."
        else:
            assert kind == "text", f"There is no rule for a block of the kind {kind!r}."  # a formula, log or table


@each_page
def test_printed_signatures_are_true(page):
    """Arguments may be left off the end. A call that gives a value by position is only an example."""
    for name, text in re.findall(r"`(?:samaritan\.|figures\.)*(\w+)\(([^`()]+)\)`", prose(page)):
        if name in PUBLIC and all(re.fullmatch(r"\*|[a-z_]+(=.+)?", part) for part in text.split(", ")):
            exec(f"def printed({text}): pass", scope := {})
            printed, real = (inspect.signature(f).parameters.values() for f in (scope["printed"], PUBLIC[name]))
            for ours, theirs in zip(printed, list(real)[: len(printed)], strict=True):
                assert (ours.name, ours.kind) == (theirs.name, theirs.kind), f"{name}({text})"
                assert ours.default in (ours.empty, theirs.default), f"{name}({text})"


@pytest.mark.slow
def test_the_reference_lists_each_commands_json_keys(capsys):
    table, keys = prose(ROOT / "docs/reference.md").split("| Command | Keys |\n|---|---|\n")[1].split("\n\n")[0], set()
    for row in table.splitlines():
        commands, listed = (re.findall("`(.+?)`", cell) for cell in row.split("|")[1:3])
        keys = {*listed, *(keys if "The same" in row else ())}
        for command in commands:
            small = ["--nodes", "15"] if command in ("finite-horizon", "welfare family") else []
            cli.main([*command.split(), *small, "--json"])
            assert json.loads(capsys.readouterr().out).keys() == keys, command


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings], f"{path}#{anchor}"
    for address in re.findall(r"(?<=[`\n])/\?[^`\s]+", page.read_text()):
        reader = link.Reader(address.replace("lesson=patience", "lesson=gambling"))  # that one is the reader's own
        _, found = read_address(reader, load_lessons(None))
        assert not reader.ignored(found.model), address


@pytest.mark.parametrize("name", ["samaritan", "solver", *PUBLIC])
def test_docstring_examples_run(name):
    subject, runner = PUBLIC.get(name) or __import__(name), doctest.DocTestRunner()
    for test in doctest.DocTestFinder(recurse=not inspect.ismodule(subject)).find(subject, name, globs={"np": np}):
        assert not runner.run(test).failed
