"""The page in real Chromium, on scenes and bags."""

import json
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.webdriver.common.keys import Keys

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.changes import CostChange, PendingUpdate
from patrol_adapt.runtime.records import AgendaRecord, Battery
from patrol_adapt.sim.example import EXAMPLE_MAP
from patrol_adapt.view.commands import Answer
from patrol_adapt.view.live_routes import live_routes
from patrol_adapt.view.map_picture import map_picture
from patrol_adapt.view.replay import Replay
from patrol_adapt.view.server import replay_routes
from support.browser import PHONE, Page
from support.map_samples import V1
from support.scene import square, walk
from support.views import Commands, SceneView, served
from tools import animate_view
from tools.chromium import chromium

NAMES = ["<script>alert(1)</script>", '"><img src=x onerror=y>', "__proto__", "金庫 & </svg>"]


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def page(driver):
    page = Page(driver)
    yield page
    assert page.script_errors() == []


@contextmanager
def beating(view, pace=1.0):
    """Sends the view's last frame again and again, stamped by a clock that runs at this pace."""
    stopped = threading.Event()

    def beat():
        while not stopped.wait(0.1):
            view.frame = {**view.frame, "beat": json.dumps(pace * time.monotonic())}

    thread = threading.Thread(target=beat)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


def test_names_stay_text_and_the_page_fits_a_phone(page):
    site = replace(square(names=NAMES), name="</h1><iframe>" * 9)
    view, commands = SceneView(site, {"<object>": walk(NAMES)}).run(30), Commands()
    commands.answer = Answer(False, "<iframe>")
    loan = PendingUpdate("<i>", 2000, costs=(CostChange(NAMES[0], 5),), source="<object>")
    view.hear(AgendaRecord(patrol_id="night", site_revision=1, pending=(loan,)))
    view.scene.tamper = lambda report: replace(report, battery=Battery(level=0.375))
    view.run(2)
    with served(live_routes(view, commands)) as address, beating(view):
        page.open(address, PHONE)
        page.await_text("#robots", "37%")
        assert sorted(page.texts("#targets .target > :first-child")) == sorted(NAMES)
        assert NAMES[0] in page.text("#pending")
        assert page.run("return document.documentElement.scrollWidth") == PHONE[0]
        page.run("document.querySelector('#targets .cost').click()")
        page.confirm()
        page.await_text("#refusal", "Refused: <iframe>")
        assert page.texts("body :is(script, img, iframe, object)") == []


def test_frames_that_come_ever_later_make_the_page_stale(page):
    view = SceneView().run(30)
    with served(live_routes(view, None)) as address, beating(view, pace=0.1):
        page.open(address)
        page.await_text("#site-name", "square")
        assert page.texts("#robots button") == []
        page.await_text("#state", "No data for")


def test_another_site_in_the_browser_can_neither_read_nor_steer(page):
    class OtherSite(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    attempts = """const [address, done] = arguments;
        const body = JSON.stringify({action: "pause", robot: "robot", site: "night/1"});
        Promise.allSettled([
            fetch(address + "setup"),
            fetch(address + "setup", {mode: "no-cors"}),
            fetch(address + "steer", {method: "POST", mode: "no-cors", body}),
        ]).then((all) => done(all.map((each) => each.status)))"""
    commands = Commands()
    with (
        served(live_routes(SceneView().run(5), commands)) as address,
        ThreadingHTTPServer(("127.0.0.1", 0), OtherSite) as other,
    ):
        threading.Thread(target=other.serve_forever).start()
        try:
            page.open(f"http://127.0.0.1:{other.server_port}/")
            assert page.driver.execute_async_script(attempts, address) == ["rejected"] * 3
            page.driver.get_log("browser")  # the refusals
            assert commands == []
            page.open(address)
            assert page.driver.execute_async_script(attempts, address)[0] == "fulfilled"
        finally:
            other.shutdown()


def test_the_slider_moves_through_a_bag_and_play_runs_to_its_end(page):
    replay, picture = Replay(V1 / "bag"), map_picture(load_occupancy_map(EXAMPLE_MAP))
    with served(replay_routes(replay, picture)) as address:
        page.open(address)
        page.await_text("#site-name", "gallery")
        assert (page.texts("#closed li"), len(page.texts("image"))) == ([], 1)
        page.find("#speed").send_keys("600")
        page.find("#play").click()
        page.wait_for(lambda: page.texts("#closed li") and page.text("#play") == "Play", "the end")
        page.find("#slider").click()
        page.wait_for(lambda: not page.texts("#closed li"), "the middle")
        before = page.centre(".disc")
        page.find("#zoom-in").click()
        page.wait_for(lambda: page.centre(".disc") != before, "the zoom")


def test_the_animation_can_be_made(tmp_path):
    frames = list(animate_view.film(Replay(V1 / "bag"), EXAMPLE_MAP, [50.0, 60.0]))
    animate_view.save(frames, tmp_path / "view.gif")
    assert animate_view.Image.open(tmp_path / "view.gif").n_frames == 2


def test_the_time_that_was_previewed_is_the_one_that_is_sent(page):
    view, commands = SceneView().run(30), Commands()
    due = datetime(2031, 3, 3, 23, 57).timestamp()
    view.frame = {**view.frame, "now": json.dumps(due - 20)}
    with served(live_routes(view, commands)) as address, beating(view):
        page.open(address)
        page.await_text("#site-name", "square")
        page.click_corridor("a", "b")
        script = "at.value = '23:57'; at.dispatchEvent(new Event('input', {bubbles: true}))"
        page.run(script)
        page.await_text("#caveats", "It is due at 23:57:00")
        page.wait_for(
            lambda: setattr(view, "frame", {**view.frame, "now": str(due + 2)})
            or "23:57:02" in page.text("#time")
        )
        page.confirm()
        page.await_text("#toast", "Accepted")
    assert [command.at for command in commands] == [due]


def test_a_target_is_found_shown_and_given_a_cost_with_the_keyboard(page):
    view, commands = (
        SceneView(
            square(names=["gate", "vault", "yard", "van"]), walk(["gate", "vault", "yard", "van"])
        ).run(30),
        Commands(),
    )
    with served(live_routes(view, commands)) as address, beating(view):
        page.open(address)
        page.await_text("#targets", "vault")
        page.find("#search").send_keys("VAU", Keys.ARROW_DOWN, Keys.ENTER)
        page.wait_for(lambda: page.texts(".found"), "the ring")
        assert page.texts("#targets .target > :first-child") == ["vault"]
        assert not page.find("#change").is_displayed()
        page.find("#targets .cost").click()
        page.driver.switch_to.active_element.send_keys("7")
        page.await_text("#verdict", "does not raise the exposure")
        page.wait_for(page.find("#confirm").is_enabled)
        page.find("#cost").send_keys(Keys.ENTER)
        page.await_text("#toast", "Accepted")
    assert commands[0].costs == (CostChange("vault", 7),)
