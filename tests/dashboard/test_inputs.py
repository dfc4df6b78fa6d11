"""Flags, files, links, the API and exported code all read input as Python does."""

import json
from dataclasses import replace

import pytest

from dashboard.export.python_code import script
from dashboard.inputs import scenario_file
from dashboard.inputs.link import Reader, read_link, valid_link
from dashboard.inputs.scenario import read_scenario, scenario_for
from dashboard.models import GAME, MODELS, vocabulary
from dashboard.service import cluster
from dashboard.views.common.view import Subject
from dashboard.views.game import transfers
from dashboard.views.variants import life_cycle
from solver import InputError, Lifetime, Parameters, solve_finite_horizon

RATES = "0,0.3;0.1,0"


@pytest.mark.parametrize(
    "texts", [{}, {"xi_prime": "0.1"}, {"rates": RATES}, {"rates": RATES, "xi_prime": "0.1"}], ids=str
)
def test_what_was_set_survives_a_file_a_sweep_and_a_trip_to_a_worker(texts):
    scenario = read_scenario(GAME, texts)
    task = GAME.task(scenario.arguments)
    sent = cluster.decode(json.loads(json.dumps(cluster.encode(task))), vocabulary())
    from_file = read_scenario(*scenario_file.read(scenario_file.write(scenario).encode()))
    for arguments in (sent.arguments, from_file.arguments, scenario_for(GAME, scenario.arguments).arguments):
        assert GAME.task({name: arguments[name] for name in scenario.arguments}).key == task.key
        assert replace(arguments["parameters"], r=0.02) == scenario.but({"r": 0.02}).arguments["parameters"]
    if "rates" not in texts:
        assert replace(sent.arguments["parameters"], xi=0.5).xi_prime == (0.1 if texts else 0.5)


def test_a_value_that_is_set_has_its_own_cache_key_and_label():
    cases = [{}, {"xi_prime": "0.1"}, {"rates": RATES}, {"rates": RATES, "xi_prime": "0.1"}]
    scenarios = [read_scenario(GAME, texts) for texts in cases]
    assert len({GAME.task(each.arguments).key for each in scenarios}) == 4
    assert ["ξ′" in each.changes for each in scenarios] == [False, False, False, True]


@pytest.mark.parametrize(
    ("query", "call"),
    [
        ("xi=0.2", "Parameters(xi=0.2)"),
        ("xi=0.2&xi_prime=0.2", "Parameters(xi=0.2, xi_prime=0.2)"),
        ("model=household&incomes=10,20", "HouseholdParameters(incomes=(10.0, 20.0))"),
        ("model=two-asset&fall_rate=0.33333", "TwoAssetParameters(fall_rate=0.33333)"),
    ],
)
def test_copied_code_names_what_was_set(query, call):
    assert call in script(valid_link(query))


def test_a_sweep_moves_only_what_was_left_out():
    model = MODELS["two-asset"]
    for texts, wanted in (({}, 0.5), ({"fall_rate": "0.33333"}, 0.33333)):
        start = scenario_for(model, read_scenario(model, texts).arguments)
        assert start.but({"switch_rate": 0.5}).values["fall_rate"] == wanted


@pytest.mark.slow
def test_the_command_and_the_api_solve_the_same_game_and_note_what_had_no_effect(run, client):
    status, out, err = run(f"solve --rates {RATES} --xi 0.1 --xi-prime 0.1 --json")
    reply = client.get("/api/v1/solve", query_string={"rates": RATES, "xi": "0.1", "xi_prime": "0.1"}).json
    for content in (json.loads(out), reply):
        assert content["statistics"]["she_gives"] == pytest.approx(0.1094, abs=1e-4)
        assert content["notes"] == ["xi has no effect when rates is given."]
    assert (status, err) == (0, "xi has no effect when rates is given.\n")
    hers = client.get("/api/v1/solve", query_string={"rates": RATES, "nodes": 5}).json
    assert (hers["notes"], Parameters(**hers["parameters"])) == ([], Parameters(rates=[[0, 0.3], [0.1, 0]]))


def test_a_file_gets_a_note_only_for_what_it_changes(run, tmp_path):
    (file := tmp_path / "saved.toml").write_text(
        scenario_file.write(read_scenario(GAME, {"rates": RATES, "nodes": "5"}))
    )
    assert run(f"solve {file}")[2] == ""
    file.write_text(file.read_text().replace("xi = 0.1", "xi = 0.4"))
    assert "xi has no effect" in run(f"solve {file}")[2]


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("beta", "0.96", "rho = -ln(beta)"),
        ("rho", "0.96", "0.0408"),
        ("r", "1.03", "0.0296"),
        ("crra", "2", "is gamma"),
    ],
)
def test_a_discrete_time_habit_is_converted_wherever_it_is_typed(run, client, key, text, said):
    link = read_link(reader := Reader(f"{key}={text}"))
    with pytest.raises(InputError) as from_file:
        scenario_file.read(f"{key} = {text}".encode())
    from_api = client.get(f"/api/v1/solve?{key}={text}").json["error"]
    for message in (run(f"solve --{key} {text}")[2], reader.ignored(link.model)[0], str(from_file.value), from_api):
        assert said in message
        assert "per cent" not in message


def test_the_json_says_that_a_finite_horizon_holds_on_this_grid_only(run):
    verdict = json.loads(run("finite-horizon --horizon 1 --json")[1])["verdict"]
    assert (verdict["status"], verdict["code"]) == ("equilibrium", "this_grid_only")
    assert verdict["warning_codes"] == ["near_the_end"]


def test_tables_and_figures_agree_on_where_giving_starts(baseline):
    caption = transfers.explain(Subject(baseline, None, None), "low-low")
    assert f"she first gives at a wealth of {baseline.statistics.her_threshold:.0f} " in caption
    found = solve_finite_horizon(lifetime=Lifetime(horizon=5, snapshots=3))
    plotted = life_cycle.table(Subject(found, None, None), "low-low", 600, 120)
    for name in ("her_threshold", "his_threshold"):
        assert plotted[name][0] == found.statistics[name]
