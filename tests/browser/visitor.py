from playwright.sync_api import expect

from benchmarks.harness import settle

PLOT = 'document.querySelector("#figure .js-plotly-plot")'


class Visitor:
    """A person at the page."""

    def __init__(self, page, address):
        self.page, self.address, self.errors, self.requests = page, address, [], []
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def open(self, query=""):
        self.page.goto(f"{self.address}/?{query}")
        settle(self.page)

    def after(self, action):
        """Do something, and wait for the server's answer to it to be drawn."""

        def draws(response):
            return "_dash-update-component" in response.url and '"drawn":false' in response.request.post_data

        with self.page.expect_response(draws, timeout=30_000):
            action()
        settle(self.page)

    def click(self, text):
        self.after(self.page.locator(f'label:visible:has(:text-is("{text}")), button:text-is("{text}")').click)

    def fill(self, name, text):
        box = self.page.locator(f"#text-{name}")
        box.press("ControlOrMeta+a")
        box.press("Delete")
        box.press_sequentially(text, delay=40)
        return box

    def enter(self, name, text):
        box = self.fill(name, text)
        self.after(lambda: box.press("Enter"))

    def drag(self, name, share):
        slider = self.page.locator(f"#slider-{name}")
        box = slider.bounding_box()

        def drag():
            slider.get_by_role("slider").hover()
            self.page.mouse.down()
            self.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=6)
            self.page.mouse.up()

        self.after(drag)

    def sees(self, element, text):
        expect(self.page.locator(f"#{element}")).to_contain_text(text)

    def box(self, name):
        return self.page.locator(f"#text-{name}").input_value()

    def plot(self, path="data"):
        return self.page.evaluate(f"JSON.parse(JSON.stringify({PLOT}.{path}))")
