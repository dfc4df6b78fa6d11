import contextlib
import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.export.tables import as_csv
from dashboard.inputs import scenario_file
from dashboard.inputs.link import presets_of
from dashboard.inputs.scenario import read_scenario, scenario_of
from dashboard.models import GAME
from solver import Grid, InputError, Parameters

CLEAN = "alpha = 0.4\nalpha_prime = 0.1\nsigma = 0.035\n"


def read(data):
    return read_scenario(*scenario_file.read(data))


def test_a_file_of_format_1_opens_whole():
    scenario = read((Path(__file__).parents[1] / "saved" / "scenario-format-1.toml").read_bytes())
    assert scenario.arguments["parameters"] == Parameters(alpha=0.216, gamma=3, xi_prime=0.2)
    assert (scenario.arguments["grid"], scenario.name, scenario.given["a"]) == (
        Grid(nodes=41, widens=True),
        "Café",
        0.6,
    )


@pytest.mark.parametrize(
    "scenario",
    [*(each.scenario for each in presets_of(GAME).values()), scenario_of(GAME, {"xi": 0.1 + 0.2}, name='"x" = \\ #')],
)
def test_what_is_saved_loads_exactly(scenario):
    loaded = read(scenario_file.write(scenario).encode())
    assert (loaded.arguments, loaded.name) == (scenario.arguments, scenario.name)


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.upper().encode(),
        ("# café\n" + CLEAN).encode("cp1252"),
        "α = 0.4\nα′ = .1\nσ = 3.5%".encode(),
        "[Parameters]\n\"Α\" = '40%'\nalpha' = 0,1 # his\nSigma\u00a0= “3,5 %”\n".encode(),
    ],
)
def test_a_file_as_people_save_it_loads_like_a_clean_one(data):
    assert read(data) == read(CLEAN.encode())


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"alhpa = 0.4", 'Did you mean "alpha"'),
        ("alpha = 0.4\nα = 0.5".encode(), "twice"),
        (b"alpha = 0.4\nalpha = 0.5", "Line 2 sets a key a second time"),
        (b"gamma = 2\nalpha 0.4", "Line 2 is not of the form"),
        (b"sigma = 3", "write 3%"),
        (b"alpha = nan", "from 0 to 1"),
        (b"alpha = [0.1, 0.2]", "use a sweep"),
        (b"format = 2\nnew_key = 1", "Upgrade"),
        (b"", "sets nothing"),
        (b"PK\x03\x04", "archive"),
        (b"\x89PNG\r\n", "not Unicode"),
        pytest.param(b" " * 64_001, "over 64 kB", id="oversized"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(data, said):
    with pytest.raises(InputError, match=said):
        read(data)


@given(st.lists(st.sampled_from([*"=\"'\\[]{}#.,\n \t\x01%α1", "alpha", "name", "grid", "format"]), max_size=25))
def test_any_text_is_read_or_refused(pieces):
    with contextlib.suppress(InputError):
        assert 0 <= read("".join(pieces).encode()).values["alpha"] <= 1


def test_a_name_keeps_its_joiners_and_loses_its_control_characters():
    assert read('name = "a\u200db\\u0007c"'.encode()).name == "a\u200db c"


def test_text_in_a_csv_cannot_run_as_a_formula():
    table = {"name": ["=1+1", " @x", "-a,b", "plain"], "x": [-1.5, None, float("nan"), 2]}
    assert as_csv([table]).splitlines() == ["name,x", "'=1+1,-1.5", "' @x,", '"\'-a,b",', "plain,2"]


@pytest.mark.parametrize("name", ["a;=1+1;", "a,=1+1,", 'a;"@x', "a;-1,5+x", "a\t +x", "a\n＝1", '"=1', "=1;=2"])
@pytest.mark.parametrize("decimal_comma", [False, True])
def test_no_formula_appears_whichever_separator_a_spreadsheet_splits_on(name, decimal_comma):
    text = as_csv([{"x": 1, "name": name, "y": 2}], decimal_comma)
    for separator in ",;\t":
        cells = [cell for row in csv.reader(text.splitlines(), delimiter=separator) for cell in row]
        assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝"))] == []
    assert name.replace('"', '""') in text.replace("'", "")


def test_a_list_of_numbers_keeps_its_signs():
    assert as_csv([{"rates": [((1, -0.5), (-2, 3))]}]).splitlines()[1] == '"1,-0.5;-2,3"'


def test_decimal_commas_change_numbers_only_and_a_list_cannot_pass_for_one():
    table = {"name": ["σ = 3.5%; low", "b"], "x": [-1.5e-7, None], "incomes": [(25, 75), (1.5, 2)]}
    lines = ["name;x;incomes", '"σ = 3.5%; low";-1,5e-07;[25,75]', "b;;[1.5,2]"]
    assert as_csv([table], decimal_comma=True).splitlines() == lines
