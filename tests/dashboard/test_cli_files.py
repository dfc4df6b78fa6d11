"""The commands that read and write files."""

import csv
import json
import re
import signal
import subprocess
import sys
import time
import zlib
from pathlib import Path

import pytest

from benchmarks.harness import find_chromium
from solver import Grid, load

COMMAND = [sys.executable, "-m", "dashboard.cli"]


def rows(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def test_solve_reads_a_scenario_lets_flags_override_it_and_saves_the_result(run):
    Path("mine.toml").write_text('a = 0.5\ngamma = 3\nnodes = 21\nrisk_taking = true\nmethod = "fast"')
    result = json.loads(run("solve mine.toml --alpha 0.2 --json --out result")[1])
    assert (result["parameters"]["alpha"], result["parameters"]["gamma"], result["risk_taking"]) == (0.2, 3, True)
    assert dict(load("result").statistics) == result["statistics"]
    assert json.loads(run("solve mine.toml --json")[1])["parameters"]["alpha"] == 0.125


def test_a_command_that_fails_leaves_earlier_files_as_they_were(run):
    Path("mine.toml").write_text("nodes = 401")
    Path("result.npz").write_text("earlier")
    assert run("solve mine.toml --method implicit --out result.npz")[0] == 2
    assert "scenario file" in run("solve mine.toml --out mine.toml")[2]
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "mine.toml": "nodes = 401",
        "result.npz": "earlier",
    }


@pytest.mark.slow
def test_a_sweep_writes_a_row_for_each_point_with_its_status(run, solved):
    assert run("sweep --vary sigma=1%:4%:2 --vary y-low=25:60:2 --nodes 21 --out out.csv")[0] == 0
    found = rows("out.csv")
    assert [(row["sigma"], row["y_low"], row["status"]) for row in found] == [
        ("0.01", "25", "no_equilibrium"), ("0.01", "60", "invalid"),
        ("0.04", "25", "equilibrium"), ("0.04", "60", "invalid"),
    ]  # fmt: skip
    for name, value in solved(Grid(nodes=21), sigma=0.04).statistics.items():
        assert float(found[2][name]) == pytest.approx(value, rel=1e-9)
    assert (found[1]["she_gives"], found[1]["message"][:14]) == ("", "y_low must not")
    assert run("sweep --vary sigma=1%:4%:2 --vary y-low=25:60:2 --nodes 21 --decimal-comma --out excel.csv")[0] == 0
    header, *lines = Path("excel.csv").read_text("utf-8").splitlines()
    assert header == "\N{BYTE ORDER MARK}" + ";".join(found[0])
    commas = list(csv.DictReader(lines, list(found[0]), delimiter=";"))
    assert [(row["sigma"], row["message"]) for row in commas[::2]] == [
        ("0,01", found[0]["message"]),
        ("0,04", found[2]["message"]),
    ]


@pytest.mark.slow
def test_an_interrupted_sweep_resumes_from_the_cache(run):
    line = "sweep --vary alpha=0.1:0.5:120 --out out.csv"
    with subprocess.Popen([*COMMAND, *line.split()], stderr=subprocess.PIPE) as process:
        while len(list(Path("cache/results").glob("*"))) < 10 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")
    assert [path.name for path in Path().iterdir()] == ["cache"]
    assert 5 <= int(run(line)[2].split()[0]) < 120
    assert [row["status"] for row in rows("out.csv")] == ["equilibrium"] * 120
    assert run(line)[2].startswith("120 of 120")


def test_figures_are_written_as_pages_that_need_no_network(run):
    status, out, _ = run("figures --out set --sigma 1% --nodes 21")
    assert (status, "No transfers-when-constrained equilibrium" in out) == (1, True)
    index = Path("set/index.html").read_text()
    assert {
        int(number) for title in re.findall("<h2>Figures? ([^:]*)", index) for number in title.split(" and ")
    } == set(range(1, 13))
    assert re.findall('src="([^"]*)"', index) == ["plotly.min.js"]
    assert len(list(Path("set").iterdir())) == 15


def test_figures_take_a_size_a_style_and_no_credit(run):
    assert run("figures --out set --sigma 1% --nodes 21 --size 8,5x12cm --style print --no-credit")[0] == 1
    page = Path("set/figure-04-drift.html").read_text()
    assert ('"width":422' in page, "not an equilibrium" in page, "equal nodes" in page) == (True, True, False)
    colours = re.findall(r'"#(\w\w)(\w\w)(\w\w)"', Path("set/index.html").read_text())
    assert {len(set(channels)) for channels in colours} == {1}


@pytest.mark.parametrize(
    ("size", "said"),
    [("A4", "such as 16x10cm"), ("4inx10cm", "such as"), ("16x10", "at least 360x280px"), ("90x9cm", "at most 79.8cm")],
)
def test_a_bad_size_is_refused_before_any_work(run, size, said):
    status, _, err = run(f"figures --out set --size {size}")
    assert (status, said in err, Path("set").exists()) == (2, True, False)


def test_statistics_are_printed_as_csv(run):
    found = json.loads(run("solve --converged --json")[1])
    listed = {row["statistic"]: row for row in csv.DictReader(run("solve --converged --table csv")[1].splitlines())}
    assert listed.keys() == found["statistics"].keys()
    numbers = [float(listed["he_gives"][key]) for key in ("value", "converged", "converged_error", "published")]
    assert numbers == pytest.approx([found["statistics"]["he_gives"], *found["converged"]["he_gives"].values(), 0.029])
    assert run("household --table csv-decimal-comma")[1].startswith("\N{BYTE ORDER MARK}scenario;status;")
    assert "not allowed with" in run("solve --json --table csv")[2]


def test_a_candidate_is_marked_in_its_tables_and_its_name_is_escaped(run):
    Path("mine.toml").write_text("name = 'Dávila & 5% _{α′}\\ -1'\nsigma = 0.01\nnodes = 21", "utf-8")
    status, table, _ = run("solve mine.toml --table latex")
    caption = r"D\'{a}vila \& 5\% \_\{$\alpha{}'$\}\textbackslash{} $-$1. Candidate only: not an equilibrium.}"
    assert (status, caption in table, table.isascii()) == (1, True, True)
    printed = csv.DictReader(run("solve mine.toml --table csv")[1].splitlines())
    assert {row["status"] for row in printed} == {"no_equilibrium"}


@pytest.mark.skipif(find_chromium() is None, reason="Chromium is not installed.")
@pytest.mark.slow
def test_figures_are_written_as_pdf(run):
    # In a process of its own, because the browser tests leave an event loop running in this one.
    subprocess.run([*COMMAND, "figures", "--out", "set", "--format", "pdf", "--size", "6x4in"], check=True)
    sides = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", Path("set/figure-04-drift.pdf").read_bytes()).groups()
    assert [float(side) / 72 for side in sides] == pytest.approx([6, 4], abs=0.03)
    assert [path.read_bytes()[:4] for path in Path("set").iterdir()] == [b"%PDF"] * 13
    # The page is clipped from its very corner, so no margin has pushed the figure's foot off it.
    streams = re.split(rb"stream\n", Path("set/figure-02-transfers.pdf").read_bytes())
    content = zlib.decompressobj().decompress(next(each for each in streams if each[:1] == b"x"))
    assert re.search(rb"(\S+ \S+) \S+ \S+ re\nW\* n", content)[1] == b"0 0"


def test_pictures_without_the_extra_say_how_to_get_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "kaleido", None)
    status, _, err = run("figures --out set --format png")
    assert (status, ".[pictures]" in err, Path("set").exists()) == (2, True, False)
