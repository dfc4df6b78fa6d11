"""Verdicts and warnings are told apart by their codes, which survive every way of keeping a result."""

import dataclasses
import functools
import io
import json
import pickle
import re
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import solver
from solver import Grid, Insurance, Parameters, assess_family, load, save, solve
from solver.core.storage import from_bytes, to_bytes
from solver.core.verdict import OPENINGS, TRY_EARLY_GIFTS, Caveat, Code, Verdict, WarningCode
from solver.numerics import multigrid
from solver.welfare import family

SMALL = Grid(nodes=15, w_max=2000)
TWO_ASSETS = solver.TwoAssetGrid(b_nodes=20, a_nodes=20, zero="free")


def game(grid=SMALL, how=(), **parameters):
    return lambda: solve(Parameters(**parameters), grid, **dict(how))


def finite(grid=SMALL, sigma=0.03, **lifetime):
    return lambda: solver.solve_finite_horizon(Parameters(sigma=sigma), grid, solver.Lifetime(**lifetime))


def household(scheme=None, **parameters):
    return lambda: solver.solve_household(solver.HouseholdParameters(**parameters), scheme)


def two_assets(**parameters):
    return lambda: solver.solve_two_asset(solver.TwoAssetParameters(**parameters), TWO_ASSETS)


def huggett(**parameters):
    return lambda: solver.assess_huggett(solver.Huggett(**parameters))


CASES = {
    "baseline": (game(Grid()), "equilibrium", ""),
    "outside": (game(Grid(nodes=5), sigma=0.08), "outside_band", "infinite_mean coarse_grid"),
    "frozen": (game(Grid(), xi=0), "positive_motive", "law_not_unique"),
    "patient": (game(r=0.05, alpha=0, alpha_prime=0), "equilibrium", "unbounded_wealth"),
    "as one": (game(alpha=1, alpha_prime=1, sigma=0.1), "equilibrium", "infinite_mean one_household"),
    "early": (game(Grid(), {"gifts": "any_time"}, sigma=0.01), "early_gifts", ""),
    "gambles": (game(Grid(), {"risk_taking": True}), "equilibrium", "limit_unchecked"),
    "spent": (finite(), "this_grid_only", "near_the_end"),
    "quiet": (finite(sigma=0.01, terminal="annuity", horizon=5), "this_grid_only", "endless_game_fails"),
    "household": (household(r=0.05), "solved", "unbounded_wealth"),
    "centred": (household(solver.Scheme(differences="centred")), "solved", "negative_rates"),
    "unstable": (household(solver.Scheme(method="march", courant=2, nodes=31)), "not_converged", ""),
    "two assets": (two_assets(xi=0, ra=0.055), "solved", "may_grow no_way_in no_node_at_zero"),
    "bonds": (huggett(nodes=33), "equilibrium", "few_nodes_in_debt"),
    "no market": (huggett(a_min=-100), "market_not_cleared", ""),
    "reform": (lambda: assess_family(Parameters(), Grid(), Insurance(theta_to=1)), None, "few_cells_of_wealth"),
}


@functools.cache
def result(name):
    return CASES[name][0]()


def without_codes(found):
    """The file that the first release would have written."""
    save(found, file := io.BytesIO())
    arrays = dict(np.load(io.BytesIO(file.getvalue())))
    header = json.loads(str(arrays["header"]))
    header["verdict"] = {key: header["verdict"][key] for key in ("status", "message", "warnings", "residual")}
    np.savez(file := io.BytesIO(), **arrays | {"header": json.dumps(header)})
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_verdict_has_its_codes_and_its_message_is_made_of_its_parts(name):
    verdict, (_, code, warnings) = result(name).verdict, CASES[name]
    assert code in (None, verdict.code)
    assert set(warnings.split()) <= set(verdict.warning_codes) <= set(get_args(WarningCode)) - {"other"}
    assert all(type(each) is str for each in verdict.warnings)
    assert verdict.is_doubtful == (verdict.code == "this_grid_only")
    assert verdict.suggests_early_gifts == (TRY_EARLY_GIFTS in verdict.message)
    status, label = OPENINGS[verdict.code]
    assert (status, label + verdict.reason) == (verdict.status, verdict.message.replace(TRY_EARLY_GIFTS, ""))


@pytest.mark.parametrize("name", CASES)
def test_codes_survive_every_way_of_keeping_a_result_and_older_files_get_them(name):
    found = result(name)
    save(found, file := io.BytesIO())
    copies = pickle.loads(pickle.dumps(found)), from_bytes(type(found), to_bytes(found))
    for again in (*copies, load(io.BytesIO(file.getvalue()))):
        assert dataclasses.astuple(again.verdict) == dataclasses.astuple(found.verdict)
    # The first release did not word any warning so.
    older = found.verdict.with_caveats(
        x for x in found.verdict.caveats if not re.search("converged fig|Better", x.text)
    )
    again = load(without_codes(dataclasses.replace(found, verdict=older)))
    assert dataclasses.astuple(again.verdict) == dataclasses.astuple(older)


@pytest.mark.parametrize("file", sorted((Path(__file__).parents[1] / "saved").glob("*.npz")), ids=lambda x: x.stem)
def test_each_released_file_gets_its_codes(file):
    verdict = load(file).verdict
    assert "other" not in verdict.warning_codes
    assert verdict.message.startswith(OPENINGS[verdict.code][1] + verdict.reason)
    assert verdict.is_doubtful == verdict.message.startswith("Equilibrium on this grid only")


def test_a_verdict_can_be_made_without_codes():
    verdict = Verdict("not_converged", "It stalled.", ("Mind this.",), 1.0)
    assert (verdict.code, verdict.reason, verdict.warning("other")) == ("not_converged", "It stalled.", "Mind this.")
    assert set(OPENINGS) == set(get_args(Code))


def test_warnings_are_picked_and_compared_by_code():
    coarse = Verdict.of("solved", "so.", 0.0, [Caveat("crowded_top", "3% at the top.")])
    fine = coarse.with_caveats([Caveat("crowded_top", "2% at the top."), Caveat("fat_tail", "Fat.")])
    assert (fine.warning("fat_tail", "open_top"), coarse.warning("fat_tail")) == ("Fat.", "")
    assert ([x.text for x in fine.caveats_beyond(coarse)], coarse.caveats_beyond(fine)) == (["Fat."], [])


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("as one", "With perfect altruism"),
        ("patient", "There is no ergodic law"),
        ("household", "There is no ergodic law"),
        ("frozen", "The ergodic law is not unique"),
        ("unstable", "The solver did not converge"),
    ],
)
def test_the_reason_for_having_no_law_is_the_right_one(name, why):
    assert result(name).ergodic is None
    assert result(name).verdict.why_no_law.startswith(why)


def test_a_result_that_has_a_law_gives_no_reason():
    assert result("outside").verdict.why_no_law == result("baseline").verdict.why_no_law == ""


def test_a_reform_keeps_each_kind_of_warning_that_arises_on_the_way():
    grid = Grid(nodes=21, w_max=1000)
    start, end, reform = (
        assess_family(grid=grid, insurance=Insurance(**policy)).verdict
        for policy in ({}, {"theta": 0.8}, {"theta_to": 0.8})
    )
    assert "few_cells_of_wealth" in set(end.warning_codes) - set(start.warning_codes)
    assert reform.warnings[: len(start.warnings)] == start.warnings
    assert reform.warning("few_cells_of_wealth").startswith("On the way, at theta = ")
    assert reform.warning_codes.count("few_cells_of_wealth") == 1
    assert end.caveats_beyond(reform) == []


def test_a_stall_in_the_comparison_with_the_planner_reaches_the_verdict(monkeypatch):
    nearly_one = Parameters(alpha=1, alpha_prime=0.995)
    assert solve(nearly_one, SMALL).efficiency is not None
    monkeypatch.setattr(multigrid, "MOST_CYCLES", 1)
    eq = solve(nearly_one, SMALL)
    assert (eq.verdict.is_solved, eq.efficiency, eq.statistics.inefficiency) == (False, None, None)
    assert eq.verdict.warning("efficiency_not_converged")


def test_a_stall_in_the_closer_solve_for_differences_reaches_the_verdict(monkeypatch):
    closely = family.find_equilibrium
    monkeypatch.setattr(family, "find_equilibrium", lambda *given: closely(*given)._replace(residual=1e-3))
    found = assess_family(grid=SMALL)
    assert (found.verdict.status, found.decomposition) == ("not_converged", None)
