import csv
import io
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import load

HOSTILE = '=1+1 <img src="x"> <b>$a$ %{x}'


@pytest.mark.parametrize("view", ["transfers", "history", "consumption&style=surface"])
def test_a_view_downloads_as_png_svg_and_csv(visitor, view):
    visitor.open(f"view={view}&sigma=0.01&gifts=when_broke")
    name, png = visitor.download("PNG")
    assert (name, png[:4]) == (f"samaritan-{view.split('&')[0]}.png", b"\x89PNG")
    assert struct.unpack(">I", png[16:20])[0] == pytest.approx(2 * visitor.plot("_fullLayout.width"), abs=2)
    words = "".join(ElementTree.fromstring(visitor.download("SVG")[1]).itertext())
    assert "not an equilibrium" in words
    assert "Scenario: σ = 1%" in words
    rows = list(csv.DictReader(io.StringIO(visitor.download("CSV")[1].decode("utf-8-sig"))))
    assert {(row["scenario"], row["status"]) for row in rows} == {("Too little noise", "no_equilibrium")}


def test_a_view_downloads_with_decimal_commas(visitor):
    visitor.open("view=transfers")
    (_, plain), (name, commas) = visitor.download("CSV"), visitor.download("CSV, decimal comma")
    assert (name, commas) == ("samaritan-transfers-decimal-comma.csv", plain.translate(bytes.maketrans(b",.", b";,")))


def test_a_scenario_and_a_result_are_saved_and_load_again(visitor, solved):
    visitor.open("alpha=0.4&nodes=31&name=Mine")
    scenario, result = visitor.download("Save (.toml)")[1], visitor.download("Full result (.npz)")[1]
    assert load(io.BytesIO(result)).parameters == solved(alpha=0.4).parameters
    assert np.load(io.BytesIO(result))["her.gift"].shape == (31, 31, 2, 2)
    figure = visitor.plot()
    visitor.open("gamma=3&xi_prime=0.3")
    visitor.after(lambda: visitor.upload(scenario))
    assert (visitor.plot(), visitor.box("name")) == (figure, "Mine")


def test_a_messy_file_loads_and_a_bad_one_is_refused_with_nothing_lost(visitor):
    visitor.open("view=drift")
    visitor.after(lambda: visitor.upload("Α′ = 0,25\r\nSigma = 3.5%\r\n".encode("utf-16")))
    assert visitor.link == {"alpha_prime": "0.25", "sigma": "0.035", "gifts": "when_broke", "view": "drift"}
    for content, said in [(b"gama = 3", 'Did you mean "gamma"?'), (b"#" * 5_000_000, "over 64 kB")]:
        visitor.upload(content)
        visitor.sees("notice", said)
        assert visitor.link["sigma"] == "0.035"


def test_copied_python_reproduces_the_view(visitor):
    visitor.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.open("alpha=0.4&incomes=high-low&pin=baseline")
    visitor.control("Save and share").click()
    visitor.control("Copy as Python").click()
    visitor.sees("copy-status", "Copied")
    names = {}
    exec(visitor.page.evaluate("navigator.clipboard.readText()").replace("figure.show()", ""), names)
    assert list(names["figure"].data[2].y) == pytest.approx(visitor.plot()[2]["y"])
    visitor.control("Close").click()
    visitor.control("Save and share").click()
    visitor.control("Copy link").click()
    expect(visitor.page.locator("#copy-text")).to_have_value(visitor.page.url)


def test_a_typed_name_stays_text_in_the_page_the_figure_and_the_csv(visitor):
    visitor.open()
    visitor.control("Save and share").click()
    visitor.enter("name", HOSTILE)
    visitor.page.keyboard.press("Escape")
    visitor.click("Pin to compare")
    assert visitor.text("pinned-title") == HOSTILE
    visitor.sees("figure", HOSTILE)
    expect(visitor.page.locator("img")).to_have_count(0)
    rows = csv.DictReader(io.StringIO(visitor.download("CSV")[1].decode("utf-8-sig")))
    assert {row["scenario"] for row in rows} == {"Baseline", f"'{HOSTILE}"}
