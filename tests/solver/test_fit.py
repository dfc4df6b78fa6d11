"""Fits recover what is known, and say so plainly when they cannot."""

import itertools

import numpy as np
import pandas
import pytest

from benchmarks.data import known_cases, recovery
from solver import Demography, Grid, InputError, Parameters, converge, fit, panel, solve
from solver.empirical.fit import SURVEYS
from solver.empirical.fitted import unidentified
from solver.empirical.search import Box, Problem
from solver.empirical.targets import Free, holding, read_hold

BOX = Box(np.array([-2.0, -2.0]), np.array([2.0, 2.0]), np.array([4.0, 4.0]), np.zeros(2))


@pytest.mark.slow
@pytest.mark.parametrize(("truth", "targets"), list(itertools.islice(known_cases(1), 3)), ids=str)
def test_known_parameters_are_recovered_from_their_own_statistics(truth, targets):
    miss, _, ending = recovery(truth, targets)
    assert miss < 0.01
    assert ending.startswith("matched")


@pytest.mark.slow
def test_the_sensitivity_foretells_another_fit_and_gives_the_standard_error():
    found, other = fit("alpha", {"she_gives": ("10%", "0.5%")}), fit("alpha", {"She gives": 0.11})
    slope = (other.parameters.alpha - found.parameters.alpha) / 0.01
    assert found.sensitivity["alpha"]["she_gives"] == pytest.approx(slope, rel=0.1)
    assert found.free["alpha"].standard_error == pytest.approx(0.005 * found.sensitivity["alpha"]["she_gives"])
    assert other.free["alpha"].standard_error is None
    limit = converge(found.parameters, gifts="any_time").statistics["she_gives"]
    assert found.targets["she_gives"].fitted == pytest.approx(limit.value, abs=limit.error / 2)
    assert 0 < found.targets["she_gives"].error < 0.01 * limit.value
    assert found.to_frame().set_index("name").sensitivity_of_alpha["she_gives"] > 0


@pytest.mark.slow
def test_a_fit_at_high_altruism_is_good_to_one_per_cent():
    found = fit("alpha", {"she_gives": 0.199}, Parameters(alpha_prime=0.55))
    assert found.verdict.status == "matched"
    assert found.targets["she_gives"].error < 0.01 * 0.199
    finer = solve(found.parameters, Grid(nodes=81, widens=True), gifts="any_time")
    assert finer.statistics.she_gives == pytest.approx(0.199, rel=0.005)


@pytest.mark.parametrize(
    ("free", "set_"),
    [
        ({"gamma": 3}, {"alpha": 0.5**3, "alpha_prime": 0.4**3}),
        ({"gamma": 3, "alpha": 0.1}, {"alpha_prime": 0.4**3}),
        ({"xi": 0.2}, {"xi_prime": 0.1}),
        ({"rho": 0.04}, {}),
    ],
)
def test_what_is_held_stays_unless_it_is_free(free, set_):
    hold = read_hold(["a", "a_prime", "xi_prime"], map(Free, free))
    assert holding(Parameters(alpha=0.25, alpha_prime=0.16), hold, free) == pytest.approx(set_)


@pytest.mark.slow
def test_a_fit_to_a_frame_states_its_targets_and_warns_of_numbers_that_it_leaves():
    frame = pandas.DataFrame({"statistic": ["she_gives"], "value": [0.0712345], "robust_se": [0.004], "year": [1992]})
    with pytest.warns(UserWarning, match='the column "year" are not used') as caught:
        found = fit("alpha", frame)
    assert caught[0].filename == __file__
    for shown in (repr(found), found._repr_html_()):
        assert "she_gives = 7.12345%, with a standard error of 0.4%" in shown
    assert found.targets["she_gives"].fitted == pytest.approx(0.0712345, rel=0.002)


@pytest.mark.slow
def test_a_surveys_statistic_can_be_a_target():
    own = panel(Parameters(alpha=0.42), **SURVEYS[-1]).survey(threshold=1).statistics
    found = fit(["alpha"], {"he_receives": own.he_receives}, threshold=1)
    assert (found.verdict.status, found.parameters.alpha) == ("matched", pytest.approx(0.42, rel=0.01))


@pytest.mark.slow
def test_a_variants_own_parameter_can_be_free():
    found = fit(["death_rate"], {"bequests": 7}, demography=Demography())
    assert (found.verdict.status, found.targets["bequests"].fitted) == ("matched", pytest.approx(7, rel=0.01))
    assert found.demography.death_rate < Demography.death_rate


@pytest.mark.slow
def test_a_target_beyond_a_bound_is_out_of_reach_and_says_why():
    found = fit({"alpha": (0.2, 0.35)}, {"she_gives": 0.2})
    assert (found.verdict.status, found.parameters.alpha) == ("out_of_reach", 0.35)
    assert "not 20.00%" in found.verdict.message
    assert "alpha is at its upper bound, 0.35" in found.verdict.message
    with pytest.warns(UserWarning, match="Out of reach"):
        found.to_frame()


@pytest.mark.slow
def test_a_statistic_that_the_model_hardly_knows_is_no_match():
    found = fit({"r": (0.0329, 0.0332)}, {"her_mean_wealth": 700})  # mean wealth is infinite from r = 3.31%
    assert found.verdict.status == "imprecise"
    assert "Not identified" not in found.verdict.message


@pytest.mark.slow
def test_a_parameter_that_no_target_responds_to_is_not_identified():
    found = fit(["alpha"], {"she_broke_alone": (converge().statistics["she_broke_alone"].value, 0.001)})
    assert (found.verdict.status, found.sensitivity, found.free["alpha"].standard_error) == ("not_identified", {}, None)


@pytest.mark.parametrize(
    ("elasticities", "names"),
    [
        ([[2, 0], [0, 1]], []),
        ([[2, 0], [1, 0.01]], ["b"]),
        ([[1, 1], [2, 2.02]], ["a", "b"]),
        ([[0, 0]] * 3, ["a", "b"]),
    ],
)
def test_only_parameters_in_a_flat_direction_are_named(elasticities, names):
    assert unidentified("ab", np.array(elasticities) / 0.05) == names


def test_the_search_goes_round_a_gap_and_out_of_a_flat_start():
    def misses(x):
        return np.full(2, np.nan) if x[1] > 1.2 else np.array([max(x[0], 0) ** 2 - 1, np.exp(x[1]) - 3])

    problem = Problem(misses, BOX, np.full(2, 1e-3))
    assert problem.search(np.array([-1.0, -1.0]), problem.is_matched) == pytest.approx([1, np.log(3)], abs=1e-3)


def test_with_more_targets_than_parameters_the_search_ends_at_least_squares():
    slopes, values = np.array([[1.0, 2], [3, -1], [1, 1]]), np.array([1.0, 2, 0])
    found = Problem(lambda x: slopes @ x - values, BOX, np.zeros(3)).descend(np.ones(2))
    assert found == pytest.approx(np.linalg.lstsq(slopes, values)[0])


@pytest.mark.parametrize(
    ("free", "targets", "words"),
    [
        ("alpha,rho", {"she_gives": 0.1}, "1 target cannot pin down 2"),
        ("alpah", {"she_gives": 0.1}, 'Did you mean "alpha"'),
        ("alpha,alpha", {"she_gives": 0.1, "he_gives": 0.1}, "named twice"),
        ("alpha=0.6:0.1", {"she_gives": 0.1}, "a lower and a higher"),
        ("alpha", {"she_gives": 14}, "write 14%"),
        ("alpha", {"she_gives": "14% ± 0.5"}, "with % too"),
        ("alpha", {"she_gives": (0.14, 0.5)}, "write 0.5%"),
        ("alpha", {"she_gives": (0.1, 0)}, "above 0"),
        ("alpha", {"bequests": 1}, "Unknown statistic"),
        ("alpha", [0.1], "must be a mapping"),
        ("alpha", "nowhere.csv", "Cannot read nowhere.csv"),
    ],
)
def test_a_futile_fit_is_refused_at_once(free, targets, words):
    with pytest.raises(InputError, match=words):
        fit(free, targets)
