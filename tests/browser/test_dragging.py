"""The figure follows a slider that is still held."""

import base64
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from benchmarks.harness import settle
from solver import Parameters, solve
from tests.browser.visitor import PLOT

HOLD = """async (values) => {
    const [slider, frames] = [document.querySelector("#slider-alpha input"), []];
    window.holding ??= setInterval(() => samaritan.page.slide("alpha"), 20);
    for (const value of values) {
        const drawn = new Promise((resolve, reject) => {
            document.addEventListener("figure-drawn", resolve, { once: true });
            setTimeout(reject, 30_000, new Error(`${value} was never drawn.`));
        });
        samaritan.page.slide("alpha");
        Object.assign(slider, { value }).dispatchEvent(new Event("input", { bubbles: true }));
        await drawn;
        frames.push(Boolean(samaritan.figure.isPartial()));
    }
    return frames;
}"""
"""Move through some values and never rest, however slow the machine. It returns which were drawn in part."""
DIFFERENCE = """async (pictures) => {
    const [one, other] = await Promise.all(pictures.map(async (picture) => {
        const image = Object.assign(new Image(), { src: `data:image/png;base64,${picture}` });
        await image.decode();
        const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
        context.drawImage(image, 0, 0);
        return context.getImageData(0, 0, image.width, image.height).data;
    }));
    return one.filter((level, index) => Math.abs(level - other[index]) > 16).length;
}"""
"""Count the levels of red, green and blue that differ by more than another way of smoothing would explain."""


def let_go(page):
    page.evaluate("window.holding = clearInterval(window.holding)")
    settle(page)


def picture(page):
    """Dashes are left out, since a contour that is cut short out of view starts them elsewhere."""
    style = "#drawn-for { display: none } path { stroke-dasharray: none !important }"
    return base64.b64encode(page.locator("#graph").screenshot(style=style)).decode()


@pytest.mark.parametrize(
    "query",
    [
        "view=transfers",
        "view=consumption",
        "view=drift&w=900&w_prime=300",
        "view=ergodic",
        "view=inefficiency&regions=on",
        "view=risk-taking&nodes=41",
        "view=consumption&pin=baseline&stretch=2",
    ],
)
def test_a_redraw_of_the_data_alone_looks_like_a_whole_one(visitor, query):
    page = visitor.page
    visitor.open(f"{query}&alpha=0.34")
    page.wait_for_selector('#page[data-refining="false"]')
    page.evaluate(HOLD, [0.35])
    first = picture(page)
    assert page.evaluate(HOLD, [0.36, 0.37])[-1]
    partial = picture(page)
    let_go(page)
    assert not page.evaluate("samaritan.figure.isPartial()")
    assert page.evaluate(DIFFERENCE, [partial, picture(page)]) < page.evaluate(DIFFERENCE, [partial, first]) / 50


def test_each_frame_of_a_drag_is_the_solution_for_the_value_that_it_names(visitor):
    page = visitor.page
    visitor.open("xi=0.123")
    page.evaluate(f"""() => {{
        window.shown = [];
        document.addEventListener("figure-drawn", ({{ detail }}) => shown.push(
            [detail.link, document.getElementById("drawn-for").textContent, {PLOT}.calcdata[0][25].y]));
    }}""")
    box = page.locator("#slider-alpha").bounding_box()
    page.locator("#slider-alpha input").hover()
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2, steps=30)
    page.mouse.up()
    settle(page)
    frames = [(dict(parse_qsl(link))["alpha"], label, gift) for link, label, gift in page.evaluate("shown")]
    values = [float(alpha) for alpha, _, _ in frames]
    assert values == sorted(set(values))
    assert frames[-1][0] == visitor.box("alpha") == visitor.link["alpha"]
    for alpha, label, gift in frames:
        assert label == f"Drawn for α = {alpha}"
        assert gift == pytest.approx(solve(Parameters(alpha=float(alpha), xi=0.123)).her.gift[25, 0, 0, 0], rel=1e-6)
    expect(page.locator("#drawn-for")).to_be_empty()


def test_a_reply_that_a_later_one_has_overtaken_is_never_drawn(visitor):
    page, held = visitor.page, []
    visitor.open("xi=0.125")

    def hold_some(route):
        return held.append(route) if "alpha=0.4" in route.request.post_data_json["link"] else route.continue_()

    page.route("**/_reply", hold_some)
    page.evaluate(f"void ({HOLD})([0.41])")
    page.wait_for_timeout(300)  # so that this server counts as a slow one
    held.pop().continue_()
    expect(page.locator("#drawn-for")).to_have_text("Drawn for α = 0.41")
    page.evaluate(f"void ({HOLD})([0.42])")
    page.wait_for_timeout(2000)
    page.evaluate(HOLD, [0.5])  # its request goes out beside the one that is held
    held.pop().continue_()
    page.wait_for_timeout(300)
    assert visitor.text("drawn-for") == "Drawn for α = 0.5"
    let_go(page)
    assert visitor.link["alpha"] == "0.5"


def test_a_zoom_and_a_hidden_line_outlast_a_drag(visitor):
    page = visitor.page
    visitor.open("view=drift&incomes=low-low")
    page.locator("#graph .legend .traces", has_text="With no altruism").locator(".legendtoggle").click()
    page.wait_for_function(f"() => {PLOT}.layout.shapes.some((shape) => shape.visible === 'legendonly')")
    box = page.locator("#graph .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 30, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 200, steps=4)
    page.mouse.up()
    page.wait_for_function("() => samaritan.figure.isZoomed()")

    def seen():
        return page.locator("#graph .shapelayer path").count(), pytest.approx(visitor.plot("layout.xaxis.range"))

    before = seen()
    assert page.evaluate(HOLD, [0.31, 0.32, 0.33])[-1]
    assert seen()[0] == before[0]
    let_go(page)
    assert (seen()[0], visitor.plot("layout.xaxis.range")) == before


def test_converged_statistics_wait_for_the_slider_to_rest(visitor):
    page = visitor.page
    visitor.open("xi=0.124")
    page.evaluate(HOLD, [0.41])
    page.wait_for_timeout(1500)
    assert visitor.text("converged-label") == "Converging…"
    let_go(page)
    expect(page.locator("#converged-label")).to_have_text("Converged")
