"""The pages of the models beside the main game."""

from playwright.sync_api import expect

from tests.browser.visitor import PLOT


def go_to(visitor, model):
    visitor.control("More models").click()
    visitor.after(visitor.page.locator(f'#models-menu [value="{model}"]').click)


def test_each_model_keeps_its_own_settings_as_a_visitor_goes_between_them(visitor):
    visitor.open("alpha=0.4&view=drift")
    go_to(visitor, "household")
    expect(visitor.page.locator("#text-alpha")).to_be_hidden()
    visitor.after(lambda: visitor.page.locator("#slider-gamma input").press("ArrowRight"))
    visitor.click("Additive")
    visitor.click("Long run")
    assert visitor.link == {"model": "household", "gamma": "2.1", "risk": "additive", "view": "law"}
    expect(visitor.page.locator("#text-sigma")).to_be_hidden()
    visitor.sees("converged-label", "Converged")

    visitor.control("Incentives").click()
    visitor.sees("tabs", "Euler distortions")
    expect(visitor.page.locator("#text-gamma")).to_have_value("2")
    expect(visitor.page.locator("#text-alpha")).to_have_value("0.4")
    go_to(visitor, "household")
    assert visitor.link["risk"] == "additive"


def test_a_list_is_typed_refused_mended_and_left_out(visitor):
    visitor.open("model=household&y_low=10")
    visitor.enter("incomes", "10 30 70")
    assert (visitor.link, len(visitor.plot())) == ({"model": "household", "incomes": "10,30,70"}, 6)
    visitor.enter("incomes", "70, 10")
    visitor.sees("message-incomes", "from the lowest up. Still using 10, 30, 70.")
    visitor.enter("incomes", "")
    assert (visitor.link, visitor.text("message-incomes")) == ({"model": "household"}, "")


def test_breaking_the_cfl_limit_shows_negative_chances_and_a_failed_march(visitor):
    visitor.open("model=household")
    visitor.click("Past the CFL limit")
    assert visitor.text("status") == "Not converged"
    visitor.sees("caption", "sawtooth")
    visitor.click("Jump probabilities")
    visitor.point("xy", 1500, 0.5)
    assert visitor.link["w"] == "1500"
    assert visitor.plot("data.at(-1).y")[1] < 0


def test_the_time_slider_moves_the_policies_and_a_saved_scenario_leads_back(visitor):
    visitor.open("model=finite-horizon&nodes=15&horizon=10")
    first = visitor.plot("data[0].y")
    visitor.page.locator("#scrubber").press("End")
    visitor.sees("year", "Year 9.95")
    visitor.page.wait_for_function("() => location.search.includes('year=9.95')")
    assert visitor.plot("data[0].y") != first
    _, saved = visitor.download("Save (.toml)")
    go_to(visitor, "generations")
    visitor.sees("band", "Gifts wait for")
    visitor.after(lambda: visitor.upload(saved))
    assert (visitor.link["model"], visitor.link["horizon"]) == ("finite-horizon", "10")


def test_the_kinked_cost_widens_the_region_of_inaction(visitor):
    def inactive():
        return visitor.page.evaluate(f"{PLOT}._fullData[1].z.flatMap((row) => [...row]).filter((z) => z === 1).length")

    visitor.open("model=two-asset&view=deposits")
    visitor.sees("computed-mean_liquid", "0.972")
    before = inactive()
    visitor.enter("chi0", "15%")
    assert inactive() > before > 0


def test_a_click_on_the_curve_sets_theta_and_a_reform_adds_a_row(visitor):
    visitor.open("model=welfare-endowment&view=theta")
    visitor.point("xy", 0.5, 0.02)
    assert (visitor.link["theta"], visitor.text("computed-total")) == ("0.5", "0.0396")
    expect(visitor.page.locator("#text-theta_to")).to_have_value("0.5")
    visitor.enter("theta_to", "1")
    assert visitor.text("reform-total") == "0.00995"  # ln(1 + 0.1^2)
