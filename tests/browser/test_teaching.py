from playwright.sync_api import expect

from benchmarks import servers
from tests.browser.visitor import Visitor

OWN = """
title = "Patience <b>pays</b>"
[[steps]]
question = "What if both grow less patient?"
then = "rho=4%"
first = "her_mean_wealth"
answer = "From {first} to {second}."
"""


def test_a_lesson_sets_the_state_asks_and_answers_from_the_solution(visitor, baseline):
    visitor.open("gamma=3")
    visitor.control("Lessons").click()
    visitor.after(visitor.page.get_by_role("button", name="Why gifts wait").click)
    assert (visitor.link["w"], visitor.link.get("gamma")) == ("1500", None)
    expect(visitor.page.locator("#figure")).to_be_hidden()
    expect(visitor.page.get_by_role("slider")).to_have_count(2)
    visitor.click("It rises")
    visitor.sees("answer", f"Not quite: it falls. It goes from {baseline.her.gift[25, 0, 0, 0]:.3g} a year to 0.")
    expect(visitor.page.locator("#figure")).to_be_visible()
    answer = visitor.text("answer")
    visitor.enter("alpha", "0.45")
    assert visitor.text("answer") == answer
    visitor.click("Put them back")
    assert visitor.box("alpha") == "0.3"
    visitor.click("Next step")
    visitor.click("No, she still waits")
    visitor.sees("answer", "Right.")
    visitor.page.reload()
    visitor.sees("answer", "Right.")
    visitor.click("Leave the lesson")
    assert visitor.link == {"alpha": "0.5", "view": "regions", "w": "1500", "w_prime": "60"}


def test_leaving_a_lesson_brings_back_the_earlier_scenario(visitor):
    visitor.open("gamma=3&name=Mine")
    visitor.control("Lessons").click()
    visitor.after(visitor.page.get_by_role("button", name="Gambling").click)
    visitor.click("Leave the lesson")
    assert visitor.link == {"gamma": "3", "name": "Mine"}
    expect(visitor.page.locator("#view-transfers")).to_be_focused()


def test_a_teachers_own_lesson_runs(browser, tmp_path, solved):
    (tmp_path / "patience.toml").write_text(OWN, encoding="utf-16")
    with servers.dashboard("--lessons", str(tmp_path)) as server, browser.new_context() as context:
        visitor = Visitor(context.new_page(), server.address)
        visitor.open("lesson=patience")
        visitor.sees("lesson", "Patience <b>pays</b>")
        visitor.click("Lower")
        visitor.sees("answer", f"Right. From 342 to {solved(rho=0.04).statistics.her_mean_wealth:.0f}.")


def test_presentation_mode_has_large_type_and_only_the_chosen_controls(visitor):
    def sizes():
        caption = visitor.page.locator("#caption").evaluate("e => parseFloat(getComputedStyle(e).fontSize)")
        return caption, visitor.plot("layout.font.size")

    visitor.open()
    usual = sizes()
    visitor.control("Present").click()
    visitor.page.locator("#present-menu").get_by_label("His altruism").uncheck()
    visitor.page.locator("#present-menu").get_by_label("Discount rate").check()
    visitor.click("Start presenting")
    assert visitor.link == {"present": "alpha,rho"}
    expect(visitor.page.get_by_role("slider")).to_have_count(2)
    assert all(large > 1.15 * small for large, small in zip(sizes(), usual, strict=True))
    visitor.drag("rho", 0.5)
    visitor.sees("status", "quilibrium")
    visitor.after(lambda: visitor.page.keyboard.press("Escape"))
    assert sizes() == usual
