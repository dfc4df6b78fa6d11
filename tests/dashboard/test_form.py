from dashboard.form import read_form
from dashboard.scenario import in_symbols
from solver import Parameters


def test_a_bad_field_keeps_its_last_good_value_while_the_others_work():
    scenario, messages = read_form({"alpha": "x", "gamma": "2,5", "sigma": ""}, {"alpha": 0.4})
    assert scenario.parameters == Parameters(alpha=0.4, gamma=2.5)
    assert set(messages) == {"alpha", "sigma"}


def test_a_conflict_is_laid_at_the_field_that_changed():
    scenario, messages = read_form({"y_low": "30", "y_high": "20"}, {"y_low": 30})
    assert (scenario.parameters.y_low, scenario.parameters.y_high) == (30, 50)
    assert list(messages) == ["y_high"]


def test_a_conflict_ends_when_the_other_field_makes_room():
    scenario, messages = read_form({"y_low": "60", "y_high": "80"}, {})
    assert (scenario.parameters.y_low, messages) == (60, {})


def test_bad_last_good_values_fall_back_on_the_baseline():
    assert read_form({"alpha": "x"}, {"alpha": 7}).scenario.parameters == Parameters()


def test_the_page_calls_fields_by_their_symbols_but_leaves_typed_text_alone():
    assert in_symbols('alpha_prime or r, for "rho" nodes') == 'α′ or r, for "rho" nodes'
