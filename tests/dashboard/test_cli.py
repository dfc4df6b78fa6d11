import contextlib
import io
import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from dashboard.cli import main


@pytest.mark.slow
def test_the_installed_command_prints_the_promised_json():
    result = json.loads(subprocess.check_output([Path(sys.executable).with_name("samaritan"), "solve", "--json"]))
    assert result["grid"] == {"name": "paper", "nodes": 51, "w_max": 3000, "stretch": 0}
    assert set(result["verdict"]) == {"status", "message", "warnings", "residual", "code", "warning_codes"}
    assert set(result["statistics"]) >= {"she_gives", "he_gives", "only_he_broke", "only_she_broke", "both_broke"}
    assert set(result["statistics"]) >= {"her_mean_wealth", "his_mean_wealth", "her_twd", "his_twd", "inefficiency"}
    assert result["statistics"]["she_gives"] == pytest.approx(0.098005, abs=1e-6)
    assert 0 < result["seconds"]["solve"] < result["seconds"]["total"]


def test_flags_reach_the_solver(run):
    _, out, _ = run(
        "solve --json --alpha-prime 0,25 --xi 0.2 --sigma 3.5% --r -1e-3 --nodes 15 --w-max 900 --method march"
    )
    result = json.loads(out)
    wanted = {"alpha_prime": 0.25, "xi": 0.2, "xi_prime": 0.2, "sigma": 0.035, "r": -0.001}
    assert wanted.items() <= result["parameters"].items()
    assert (result["grid"]["nodes"], result["grid"]["w_max"], result["method"]) == (15, 900, "march")


def test_the_table_sets_published_values_beside_the_baseline_only(run):
    status, out, _ = run("solve")
    assert status == 0
    assert ["She", "gives", "9.80%", "10.0%"] in [line.split() for line in out.splitlines()]
    assert "Published" not in run("solve --alpha 0.35")[1]


@pytest.mark.slow
def test_checks_are_added_to_the_json_and_the_table(run):
    result = json.loads(run("solve --grid accurate --converged --simulate --json")[1])
    assert (result["grid"]["name"], result["converged_verdict"]["status"]) == ("accurate", "equilibrium")
    for check in ("converged", "simulated"):
        assert abs(result[check]["she_gives"]["value"] - 0.0595) < result[check]["she_gives"]["error"] < 0.005
    assert result["simulated"]["her_twd"] is None
    assert re.search(r"261\.\d ±", run("solve --converged")[1])


def test_an_equilibrium_that_finer_grids_reject_exits_with_1(run):
    status, out, _ = run("solve --alpha 0.06 --alpha-prime 0.66 --gamma 1.9 --sigma 3.5% --xi 0.7 --converged")
    assert status == 1
    assert "A finer grid rejects" in out


def test_bounds(run):
    band = json.loads(run("bounds --json")[1])
    assert (band["lower"], band["upper"]) == pytest.approx((0.0252, 0.0462), rel=0.015)
    assert json.loads(run("bounds --neutral --json")[1])["upper"] is None
    assert run("bounds --gamma 1 --alpha 0.9 --alpha-prime 0.9")[:2] == (1, "The equilibrium exists for no sigma.\n")


def test_bounds_says_where_gifts_come_early(run):
    status, out, _ = run("bounds --sigma 5.5% --json")
    gifts = json.loads(out)["early_gifts"]
    assert status == 0
    assert [*gifts["hers"], *gifts["his"]] == pytest.approx([0.691, 0.862, 0.148, 0.270], abs=0.002)
    faster = json.loads(run("bounds --sigma 5.5% --gift-speed 1000 --json")[1])["early_gifts"]
    assert faster["hers"] == pytest.approx([0.697, 0.868], abs=0.002)
    assert json.loads(run("bounds --json")[1])["early_gifts"] == {"hers": None, "his": None}
    assert "she gives early when her share of wealth is 69% to 86%" in run("bounds --sigma 5.5%")[1]
    assert "neither gives" in run("bounds --sigma 5.5% --neutral")[1]


def test_bounds_says_when_early_gifts_cannot_be_found(run):
    status, out, _ = run("bounds --gamma 8 --sigma 30% --json")
    assert (status, json.loads(out)["early_gifts"]) == (0, None)
    assert "no finite solution" in json.loads(out)["notes"][0]


@pytest.mark.slow
def test_replicate_sets_three_columns_side_by_side(run):
    status, out, _ = run("replicate")
    assert status == 0
    assert ["Her", "transfer-wealth", "derivative", "0.33", "0.316", "0.303"] in [
        x.split()[:6] for x in out.split("\n")
    ]
    assert "none / 7.3%" in out
    assert json.loads(run("replicate --json")[1])["upper_bounds"][4] == {
        "gamma": 0.5,
        "a": 0.9,
        "published": "1.2%",
        "converged": None,
    }


def test_a_non_equilibrium_exits_with_1_and_is_marked(run):
    status, out, _ = run("solve --sigma 8%")
    assert status == 1
    assert "Candidate only" in out
    assert json.loads(run("solve --sigma 8% --json")[1])["statistics"]["her_mean_wealth"] is None


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("solve --alpha 2", "alpha must be a number from 0 to 1"),
        ("solve --alpah 0.2", 'Did you mean "--alpha"'),
        ("solve --gamma", "expected one argument"),
        ("solve --nodes 1000000", "from 5 to 501"),
        ("solve --y-low 80", "y_low must not exceed y_high"),
        ("solve --method guess", 'Unknown method "guess". Choose from fast'),
        ("solve --method implicit --nodes 401", "at most 301"),
        ("solve --precision 0", "precision must be"),
        ("solve --alpha 0.3 --a 0.5", "not both"),
        ("solve missing.toml", "Cannot read missing.toml"),
        ("solve --out missing/result.npz", "Cannot write"),
        ("solve --simulate --seed -1", "seed must be"),
        ("sweep --vary alpah=0:1:3 --out x.csv", 'Did you mean "alpha"'),
        ("sweep --vary alpha=0:1 --out x.csv", "NAME=FROM:TO:POINTS"),
        ("sweep --vary alpha=0:2:3 --out x.csv", "from 0 to 1"),
        ("sweep --vary alpha=0:1:3 --vary a=0:1:3 --out x.csv", "varied twice"),
        ("sweep --vary alpha=0:1:1000 --vary gamma=1:2:1000 --out x.csv", "100,000"),
        ("sweep --vary y_low=60:70:2 --out x.csv", "No point"),
        ("sweep --vary alpha=0:1:3 --out .", "a folder"),
        ("serve --lessons missing", "Cannot read the lessons"),
        ("bounds --r -5%", "finite only if"),
        ("bounds --gift-speed 0", "from 0.01 to 1000"),
        ("worker", "needs SAMARITAN_REDIS_URL"),
        ("serve --port 70000", "from 0 to 65535"),
        ("", "required"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, line, said):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert said in err


def test_a_taken_port_is_reported(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run(f"serve --port {taken.getsockname()[1]}")
    assert status == 2
    assert "already in use" in err


@pytest.mark.parametrize(
    ("line", "said"),
    [("solve", "gamma*"), ("solve --α′ 1", "--alpha'"), ("two-asset --help", "chi"), ("welfare family -h", "theta")],
)
def test_greek_is_spelt_out_where_the_output_has_none(monkeypatch, line, said):
    redirected = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)  # as on Windows
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, redirected)
    with contextlib.suppress(SystemExit):
        main(line.split())
    printed = redirected.buffer.getvalue().decode("cp1252")
    assert said in printed
    assert "\\u" not in printed
