"""`samaritan.sweep`, which shares its workers, its cache and its columns with the command."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas
import pytest
from nbclient import NotebookClient

import samaritan
from dashboard.models import MODELS
from dashboard.service.local_pool import LocalPool
from samaritan import Grid, InputError
from tests import cake

ROOT = str(Path(samaritan.__file__).parents[1])
SCRIPT = """
import sys, psutil, samaritan
print("started", flush=True)
found = samaritan.sweep(samaritan.solve_household(), vary={"gamma": [3]})
left = [each for each in psutil.Process().children(recursive=True) if "resource_tracker" not in str(each.cmdline())]
print(found, len(left), "pandas" in sys.modules)
"""
PRINTED = "started\n<Sweep of gamma: 1 equilibrium> 0 False\n"


@pytest.fixture(autouse=True)
def _this_source(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ROOT)


@pytest.mark.slow
def test_it_gives_the_commands_table_and_fills_the_commands_cache(run, solved):
    eq, sigmas = solved(Grid(nodes=21)), np.array([0.01, 0.04])
    found = samaritan.sweep(eq, vary={"sigma": sigmas})
    with pytest.warns(UserWarning, match="no verified equilibrium at 1 of 2 points"):
        frame = found.to_frame()
    assert frame.she_gives[1] == pytest.approx(solved(Grid(nodes=21), sigma=0.04).statistics.she_gives)
    assert "2 of 2 points are in the cache" in run("sweep --nodes 21 --vary sigma=0.01:0.04:2 --out s.csv")[2]
    written = pandas.read_csv("s.csv")
    assert list(written) == [*frame, "model", "description"]
    numbers = list(frame.select_dtypes("number"))
    assert {"sigma", *eq.statistics} < set(numbers)
    np.testing.assert_allclose(frame[numbers], written[numbers], rtol=1e-9)
    assert list(frame.status) == list(written.status) == ["no_equilibrium", "equilibrium"]
    assert f"{frame.she_gives[1]:.2%}" in found._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["script.py"], ["-m", "script"], ["-"]], ids=["file", "module", "stdin"])
def test_a_script_with_no_guard_runs_once_and_leaves_no_worker(tmp_path, arguments):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, *arguments]
    done = subprocess.run(command, input=SCRIPT, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert (done.stdout, done.stderr) == (PRINTED, "")


@pytest.mark.slow
def test_a_notebook_sweeps_and_shows_the_result(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in (SCRIPT, "found")])
    first, second = NotebookClient(notebook, timeout=100).execute().cells
    assert "".join(each.text for each in first.outputs if each.name == "stdout") == PRINTED
    assert "mean_wealth" in second.outputs[0].data["text/html"]


@pytest.mark.parametrize("where", ["in a pool", "a script's model"])
def test_where_workers_cannot_serve_the_points_are_solved_in_turn(monkeypatch, where):
    monkeypatch.setitem(MODELS, "cake", cake.CakeModel())
    monkeypatch.delattr(LocalPool, "start")
    if where == "in a pool":
        monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    else:
        monkeypatch.setattr(cake.solve_cake, "__module__", "__main__")
    frame = samaritan.sweep(cake.solve_cake(cake.Cake()), vary={"rho": [0.02, 0.06], "gamma": [1, 2]}).to_frame()
    assert list(frame.eaten) == pytest.approx([0.02, 0.01, 0.06, 0.03])


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"vary": {}}, "one or more parameters"),
        ({"vary": ["alpha"]}, "one or more parameters"),
        ({"vary": {"alpha": []}}, "give alpha a list of one or more numbers"),
        ({"vary": {"alfa": [0.3]}}, "alpha"),
        ({"vary": {"alpha": [2]}}, "alpha must"),
        ({"vary": {"y_low": [60, 70]}}, "No point of the sweep is valid"),
        ({"vary": {"gamma": [2]}, "hold": "rho"}, "field to hold"),
    ],
)
def test_bad_input_is_named(baseline, keywords, said):
    with pytest.raises(InputError, match=said):
        samaritan.sweep(baseline, **keywords)


def test_it_takes_a_result_and_not_parameters():
    with pytest.raises(InputError, match="takes the result of a model, such as solve"):
        samaritan.sweep(samaritan.Parameters(), vary={"alpha": [0.3]})
