"""The operator's page in real Chromium."""

from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from tools.chromium import set_window

DEADLINE = 180.0  # s; generous, since only a failing test waits it out
DESKTOP, PHONE = (1280, 800), (390, 844)  # px


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, address, size=DESKTOP):
        set_window(self.driver, *size, is_phone=size == PHONE)
        self.driver.get(address)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.run(script, selector)

    def text(self, selector):
        return " ".join(self.texts(selector))

    @property
    def state(self):
        return self.run("return document.body.dataset.state")

    def wait_for(self, condition, what="the page"):
        return WebDriverWait(self.driver, DEADLINE, 0.1).until(lambda _: condition(), what)

    def await_text(self, selector, words):
        self.wait_for(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def centre(self, selector):
        """In pixels of the window."""
        script = """const box = document.querySelector(arguments[0]).getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2]"""
        return self.run(script, selector)

    def click_corridor(self, *ends):
        """With the mouse, on the middle of a straight corridor."""
        key = ",".join(f'"{end}"' for end in sorted(ends))
        actions = ActionBuilder(self.driver)
        actions.pointer_action.move_to_location(*self.centre(f"[data-key='[{key}]']")).click()
        actions.perform()

    def confirm(self):
        self.wait_for(self.find("#confirm").is_enabled, "the preview")
        self.find("#confirm").click()

    def script_errors(self):
        """Failed requests are left out, since refusals and lost servers cause them by design."""
        log = self.driver.get_log("browser")
        return [e["message"] for e in log if e["level"] == "SEVERE" and e["source"] != "network"]


class EditorPage(Page):
    """Places are in metres on the map."""

    def open(self, address, size=DESKTOP):
        super().open(address, size)
        self.wait_for(lambda: self.texts(".waypoint, .disc"), "the site")

    def pixels(self, place):
        script = """const point = new DOMPoint(arguments[0], arguments[1])
            .matrixTransform(document.querySelector("image").getScreenCTM());
            return [Math.round(point.x), Math.round(point.y)]"""
        corner = self.run("return fetch('setup').then((r) => r.json())")["map"]
        return self.run(script, place[0] - corner["x"], corner["y"] - place[1])

    def settle(self):
        self.wait_for(lambda: "busy" not in self.find("body").get_attribute("class"), "the change")

    def click_at(self, *places, tool=None):
        if tool:
            self.find(f"button[data-tool={tool}]").click()
        for place in places:
            actions = ActionBuilder(self.driver, duration=0)
            actions.pointer_action.move_to_location(*self.pixels(place)).click()
            actions.perform()
            self.settle()

    def drag(self, start, end):
        actions = ActionBuilder(self.driver, duration=0)
        pointer = actions.pointer_action.move_to_location(*self.pixels(start)).pointer_down()
        pointer.move_to_location(*self.pixels(end)).pointer_up()
        actions.perform()
        self.settle()

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, str(text), Keys.TAB)
        self.settle()

    def press(self, selector):
        self.find(selector).click()
        self.settle()

    def await_estimate(self):
        self.await_text("#risk-note", "quick plan")
