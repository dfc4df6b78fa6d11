"""Results as tables. Each frame is checked against the statistics, a budget constraint or the arrays themselves."""

import copy
import dataclasses
import gc
import io
import pickle
import sys
import weakref
from pathlib import Path

import numpy as np
import pandas
import pytest

import samaritan
from samaritan import Grid, Parameters
from solver.core.frames import Tabular, require
from solver.core.storage import from_bytes, to_bytes
from solver.core.verdict import Caveat
from solver.game.analysis.transitions import with_first_century

SMALL = Grid(nodes=21)
UNEQUAL = {"incomes": (15, 35, 60), "incomes_prime": (30, 45), "sigma": 0.04}
STATE = ["her_wealth", "his_wealth", "her_income", "his_income"]


def mean(frame, values):
    return (frame.mass * values).sum()


def reloaded(result):
    samaritan.save(result, file := io.BytesIO())
    return samaritan.load(file)


def assert_budgets_hold(frame, r):
    """The top of the grid is left out, because it turns wealth back."""
    f = frame[(frame[STATE[:2]] < frame.her_wealth.max()).all(axis=1)]
    hers = r * f.her_wealth + f.her_income - f.her_consumption - f.her_gift + f.his_gift
    his = r * f.his_wealth + f.his_income - f.his_consumption - f.his_gift + f.her_gift
    np.testing.assert_allclose([f.her_drift, f.his_drift], [hers, his], atol=1e-8)


@pytest.mark.parametrize("parameters", [{}, pytest.param(UNEQUAL, marks=pytest.mark.slow)], ids=["baseline", "unequal"])
def test_a_games_frame_gives_back_its_statistics_and_its_budgets(solved, parameters):
    eq = solved(**parameters)
    frame = eq.to_frame()
    assert len(frame.drop_duplicates(STATE)) == len(frame) == eq.ergodic.size
    assert mean(frame, frame.his_wealth) == pytest.approx(eq.statistics.his_mean_wealth)
    assert mean(frame, frame.her_gift > 0) == pytest.approx(eq.statistics.she_gives)
    assert mean(frame, frame.inefficiency) == pytest.approx(eq.statistics.inefficiency)
    assert_budgets_hold(frame, eq.parameters.r)
    row = frame.set_index(STATE).loc[eq.w[30], 0.0, eq.parameters.y_high, eq.parameters.processes[1].levels[0]]
    assert (row.her_gift, row.his_value) == (eq.her.gift[30, 0, -1, 0], eq.his.value[30, 0, -1, 0])
    pandas.testing.assert_frame_equal(reloaded(eq).to_frame(), frame)


@pytest.mark.filterwarnings("error")
def test_an_equilibriums_frame_gives_no_warning_and_is_a_copy(baseline):
    frame = baseline.to_frame()
    frame.loc[:, "mass"] = 0.0
    assert baseline.ergodic.sum() == pytest.approx(1)


def test_with_labour_supply_her_income_is_what_she_earns():
    eq = samaritan.solve(grid=SMALL, labour=samaritan.Labour())
    frame = eq.to_frame()
    assert set(frame.her_wage) == {25, 50}
    assert mean(frame, frame.her_hours) == pytest.approx(eq.statistics.mean_hours)
    assert_budgets_hold(frame, eq.parameters.r)


def test_the_frame_of_generations_gives_back_her_gifts():
    eq = samaritan.solve_generations()
    frame = eq.to_frame()
    assert mean(frame, frame.her_gift) == pytest.approx(eq.statistics.her_gifts)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This frame")
def test_a_finite_horizon_has_each_dates_incomes_and_gifts():
    lifetime = samaritan.Lifetime(horizon=4, snapshots=3, terminal="annuity", profile=(1, 2))
    found = samaritan.solve_finite_horizon(Parameters(**UNEQUAL), SMALL, lifetime)
    frame, top = found.to_frame(), found.w[-1]
    assert set(frame[frame.year == 4].her_income) == {30, 70, 120}
    assert set(frame.his_income) == {30, 45}
    # A player who is broke and is helped consumes income and gift, which ties three columns to one state.
    for who, other in (("her", "his"), ("his", "her")):
        helped = frame[frame[f"{other}_gift"] > 0]
        assert set(helped[f"{who}_wealth"]) == {0}
        np.testing.assert_allclose(helped[f"{who}_consumption"], helped[f"{who}_income"] + helped[f"{other}_gift"])
    assert frame.set_index(["year", *STATE]).his_gift[0, 0, top, 15, 45] == found.his.gift[0, -1, 0, 1] > 0


def test_a_households_frame_gives_back_its_statistics_and_its_budget():
    found = samaritan.solve_household(samaritan.HouseholdParameters(incomes=(20, 35, 60)))
    frame = found.to_frame()
    assert mean(frame, frame.wealth) == pytest.approx(found.statistics.mean_wealth)
    np.testing.assert_allclose(
        frame.drift, found.parameters.r * frame.wealth + frame.income - frame.consumption, atol=1e-8
    )


def test_the_frame_of_two_assets_gives_back_its_statistics():
    found = samaritan.solve_two_asset(grid=samaritan.TwoAssetGrid(b_nodes=30, a_nodes=20))
    frame, statistics = found.to_frame(), found.statistics
    means = [mean(frame, frame[name]) for name in ("liquid_wealth", "illiquid_wealth", "deposit", "income")]
    expected = statistics.mean_liquid, statistics.mean_illiquid, statistics.mean_deposit, found.parameters.earnings.mean
    assert means == pytest.approx(expected)


@pytest.mark.parametrize(
    ("assess", "people"),
    [
        (samaritan.assess_endowment, [""]),
        (samaritan.assess_huggett, [""]),
        (lambda: samaritan.assess_family(grid=SMALL), ["her_", "his_"]),
    ],
    ids=["endowment", "huggett", "family"],
)
def test_the_weighted_gains_in_an_assessments_frame_add_up_to_its_total(assess, people):
    found = assess()
    frame = found.to_frame()
    gains = [mean(frame, frame[f"{who}gain"] * frame[f"{who}individual_weight"]) for who in people]
    assert np.mean(gains) == pytest.approx(found.statistics.total)
    if "wealth" in frame:  # bonds are in zero net supply
        assert (mean(frame, frame.wealth), mean(frame, frame.income)) == pytest.approx((0, 1), abs=1e-6)
    elif "income" in frame:
        assert list(frame.d_consumption) == pytest.approx(list(1 - frame.income))
    else:
        assert mean(frame, frame.her_income) == pytest.approx(37.5)
        alone = samaritan.decompose(found.economy).to_frame()
        assert list(alone[alone.person == 1].gain) == pytest.approx(list(frame.his_gain))
    unsolved = dataclasses.replace(found, economy=None, decomposition=None).to_frame()
    pandas.testing.assert_frame_equal(unsolved, frame.loc[:, :"mass"].drop(columns="mass"))


def test_the_parts_of_a_reform_add_up():
    def economy_at(theta):
        return samaritan.assess_endowment(samaritan.Endowment(theta=theta)).economy

    values = samaritan.decompose_reform(economy_at, 0, 0.5, points=3).to_frame().set_index("statistic").value
    assert values.drop("total").sum() == pytest.approx(values["total"]) == pytest.approx(0.029, abs=1e-3)


def test_with_no_long_run_only_the_first_century_has_mass(solved):
    eq = solved(r=0.04)
    assert "mass" not in eq.to_frame()
    for century in (samaritan.first_century(eq), reloaded(with_first_century(eq)).first_century):
        frame = century.to_frame()
        assert mean(frame, frame.her_wealth) == pytest.approx(century.statistics["her_mean_wealth"])
        assert f"{century.statistics['she_gives']:.2%}" in century._repr_html_()


def test_a_game_that_holds_its_first_century_is_freed_at_once(solved):
    gc.disable()
    try:
        game = weakref.ref(with_first_century(solved(r=0.04)))
        assert game() is None
    finally:
        gc.enable()


@pytest.mark.filterwarnings("ignore:This frame")
@pytest.mark.parametrize("file", sorted(Path(__file__).parents[1].glob("saved/**/*.npz")), ids=lambda file: file.stem)
def test_a_file_of_an_earlier_release_has_a_frame(file):
    found = samaritan.load(file)
    frame = found.to_frame()
    assert frame.attrs["verdict"]["status"] == found.verdict.status
    assert len(frame) > 1
    assert "mass" not in frame or frame.mass.sum() == pytest.approx(1)
    assert "<table>" in found._repr_html_()


def test_statistics_convert_and_still_hold_only_statistics(solved):
    statistics = solved(r=0.04).statistics
    values = statistics.to_frame().set_index("statistic").value
    assert list(values.index) == list(vars(statistics)) == [each.name for each in dataclasses.fields(statistics)]
    assert (np.isnan(values["she_gives"]), values["her_threshold"]) == (True, statistics.her_threshold)


def test_estimates_convert_and_what_simulate_returns_is_still_a_dict(baseline):
    simulated, converged = samaritan.simulate(baseline, years=1e4), samaritan.converge(samaritan.solve_household())
    assert isinstance(simulated, dict)
    assert from_bytes(type(simulated), to_bytes(simulated)) == pickle.loads(pickle.dumps(simulated)) == dict(simulated)
    for found, estimates in ((simulated, simulated), (converged, converged.statistics), (converged.statistics,) * 2):
        rows = found.to_frame().set_index("statistic").to_dict("index")
        assert rows == {name: vars(each) for name, each in estimates.items()} != {}


@pytest.mark.parametrize(
    "part",
    [
        lambda eq: eq,
        lambda eq: eq.statistics,
        lambda eq: pickle.loads(pickle.dumps(eq)).statistics,
        lambda eq: copy.deepcopy(eq.statistics),
        lambda eq: reloaded(eq).statistics,
        lambda eq: samaritan.simulate(eq, years=1e4),
        samaritan.first_century,
    ],
)
def test_a_frame_of_a_mere_candidate_says_so(solved, part):
    eq = solved(SMALL, sigma=0.01)
    with pytest.warns(UserWarning, match="not of a verified equilibrium. No transfers") as caught:
        frame = part(eq).to_frame()
    assert caught[0].filename == __file__
    assert pandas.read_parquet(io.BytesIO(frame.to_parquet())).attrs["verdict"]["status"] == "no_equilibrium"


def test_a_frame_of_an_equilibrium_on_one_grid_only_says_so():
    found = samaritan.solve_finite_horizon(grid=SMALL, lifetime=samaritan.Lifetime(horizon=2, snapshots=2))
    with pytest.warns(UserWarning, match="finer grid would probably reject"):
        assert found.to_frame().attrs["verdict"]["code"] == "this_grid_only"


def test_a_notebook_shows_the_verdict_then_warnings_then_statistics_with_no_pandas(baseline, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    html = dataclasses.replace(baseline, verdict=baseline.verdict.warned(Caveat("other", "a <b> & c")))._repr_html_()
    places = [html.index(x) for x in ("Equilibrium: ", "a &lt;b&gt; &amp; c", f"{baseline.statistics.she_gives:.2%}")]
    assert places == sorted(places)
    with pytest.raises(ImportError, match=r"needs pandas, which is not installed. Run `pip install pandas`"):
        baseline.to_frame()


def test_a_notebook_shows_only_the_start_of_a_long_table():
    class Long(Tabular):
        def columns(self):
            return {"<x>": np.arange(1000.0)}

    html = Long()._repr_html_()
    assert (html.count("<td"), "first 10 of 1,000 rows" in html, "&lt;x&gt;" in html) == (10, True, True)


def test_a_broken_library_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "broken_library.py").write_text("import what_it_lacks")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ModuleNotFoundError, match="what_it_lacks"):
        require("broken_library", "This")
