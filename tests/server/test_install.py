"""An installed copy, far from the checkout. It borrows the libraries of the environment that runs the tests."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import requests

from benchmarks import servers
from benchmarks.servers import ROOT
from benchmarks.student import Student
from tests.programs import need

SOURCES = ("assets", "dashboard", "samaritan", "solver")


def pip(*arguments):
    flags = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir")
    subprocess.run([sys.executable, "-m", "pip", *arguments, *flags], check=True)


def files(folder):
    paths = [path for name in SOURCES for path in (folder / name).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.suffix != ".pyc"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """An environment with the wheel in it, and its folder of libraries."""
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", ROOT, "--wheel-dir", folder)
    venv.create(folder / "venv", symlinks=True)
    pip("--python", folder / "venv/bin/python", "install", *folder.glob("*.whl"))
    (libraries,) = folder.glob("venv/lib/*/site-packages")
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "venv", libraries


def test_the_wheel_holds_every_file_and_a_git_address_installs_the_same(installed, tmp_path):
    expected = {("dashboard/" if name.startswith("assets") else "") + name: x for name, x in files(ROOT).items()}
    assert files(installed[1]) == expected

    for name in SOURCES:
        shutil.copytree(ROOT / name, tmp_path / "repository" / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, tmp_path / "repository")
    git = [need("git", "git"), "-C", tmp_path / "repository", "-c", "user.name=test", "-c", "user.email=test@invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        subprocess.run([*git, *step, *["--quiet"] * (step[0] != "add")], check=True)
    pip("install", f"git+{(tmp_path / 'repository').as_uri()}", "--target", tmp_path / "target")
    assert files(tmp_path / "target") == expected


def test_the_installed_commands_solve_and_serve_styles_and_lessons(installed, tmp_path, baseline):
    home, libraries = installed
    away = {"cwd": tmp_path, "NUMBA_CACHE_DIR": tmp_path / "kernels", "PYTHONPATH": ""}
    with servers.running([home / "bin/python", "-c", "import solver; print(solver.__file__)"], **away) as where:
        assert Path(where.says(r"(.*)\n")[1]).is_relative_to(libraries)

    with servers.running([home / "bin/samaritan", "solve", "--json"], **away) as solve:
        printed = json.loads(solve.says(r"(?s)\{.*\n\}")[0])
    assert printed["statistics"] == pytest.approx(dict(baseline.statistics), rel=1e-6)

    with servers.dashboard(command=[home / "bin/samaritan"], workers=1, **away) as server:
        student = Student(server.address)
        student.load_the_page()
        assert "/assets/base.css" in requests.get(server.address, timeout=90).text
        assert student.visit("lesson=gifts-wait")["data"]
        assert "guess-" in student.reply["html"]["lesson"]
