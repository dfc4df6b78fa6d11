"""`import samaritan`, and what happens when a user's own file has the name of one of its packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import dashboard.figures
import samaritan
import solver


def python(folder, *arguments):
    variables = os.environ | {"PYTHONPATH": str(Path(samaritan.__file__).parents[1])}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=variables, capture_output=True, text=True)


def test_the_public_name_offers_the_very_same_objects():
    assert samaritan.figures is dashboard.figures
    assert all(getattr(samaritan, name) is getattr(solver, name) for name in solver.__all__)


@pytest.mark.parametrize(
    ("own", "arguments"),
    [
        ("solver.py", ["-c", "import samaritan"]),
        ("solver.py", ["-c", "import solver, samaritan"]),
        ("solver.py", ["-c", "from dashboard import figures"]),
        ("solver.py", ["-m", "samaritan", "--version"]),
        ("solver/__init__.py", ["-c", "import samaritan"]),
        ("dashboard.py", ["-c", "import samaritan; samaritan.figures"]),
    ],
)
def test_a_file_that_hides_a_package_is_named(tmp_path, own, arguments):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    assert f"{own} hides Samaritan's own package" in python(tmp_path, *arguments).stderr


def test_a_command_loads_no_web_or_plotting_library_before_it_needs_one(tmp_path):
    heavy = "{'dash', 'flask', 'plotly', 'pydantic', 'celery'}"
    assert python(tmp_path, "-c", f"import sys, dashboard.cli; print({heavy} & set(sys.modules))").stdout == "set()\n"
