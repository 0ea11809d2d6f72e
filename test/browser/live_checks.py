"""Real Chromium watches and steers real nodes."""

import signal
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from patrol_adapt.model.orders import Incident
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.records import Duty, Event, Mode
from support.browser import Page
from support.dds import Network
from support.inbox_server import PNG
from support.patrol import Patrol, start_executor, start_simulator
from support.views import printed_address
from tools.chromium import chromium

pytestmark = pytest.mark.timeout(600)


class Room:
    """The patrol of the yard, and an operator's browser."""

    def __init__(self, network, page):
        self.network, self.page, self.patrol = network, page, Patrol(network)
        self.state_file = network.folder / "state" / "planner.json"
        self.state_file.parent.mkdir()
        self.start_view()
        self.monitor = network.start("monitor", use_sim_time=True)
        start_executor(network)
        self.simulator = start_simulator(network, self.patrol.site_file)
        self.planner = self.patrol.start_planner(use_sim_time=True, state_file=self.state_file)
        page.open(printed_address(network, self.view))
        self.patrol.await_arrivals(2)
        page.await_text("#exposure-of", "of 100")
        page.wait_for(lambda: page.texts(".robot"), "the robot on the map")

    def start_view(self, *flags):
        command = [Path(sys.executable).with_name("patrol"), "view", "--steer", *flags]
        self.view = self.network.run(f"view_{len(self.network.processes)}", command)

    def confirm_until(self, outcome, selector):
        """A preview is made again when the figures change, which can swallow a click."""

        def confirm():
            # In one script, since the last click may close the dialog between a look and a click.
            self.page.run("document.querySelector('#change[open] #confirm')?.click()")
            return outcome in self.page.text(selector)

        self.page.wait_for(confirm, outcome)

    def accept(self, title):
        self.confirm_until(f"Accepted: {title}", "#toast")


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("room")) as network, chromium() as driver:
        network.avoid_shared_memory()
        # Sixty pictures a second without a graphics card would starve the nodes.
        still = {"name": "prefers-reduced-motion", "value": "reduce"}
        driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [still]})
        room = Room(network, Page(driver))
        yield room
        assert room.page.script_errors() == []
        assert room.patrol.closed_edge_entries() == 0
        assert not any("Traceback" in process.log() for process in network.processes)


def test_a_click_closes_a_corridor_and_the_robot_avoids_it(room):
    page, patrol = room.page, room.patrol

    def robot_is_in_the_corridor():
        (x, y), (middle, level) = page.centre(".robot"), page.centre("""[data-key='["a","b"]']""")
        return abs(x - middle) < 60 and abs(y - level) < 20

    page.wait_for(robot_is_in_the_corridor, "the robot to use the corridor")
    page.click_corridor("a", "b")
    page.await_text("#verdict", "exposure")
    page.wait_for(lambda: page.texts("#row-trial td")[1][0].isdigit(), "the trial plan")
    assert patrol.sites[-1].site.is_open("a", "b")
    page.find("#note").send_keys("<b>wet paint</b>")
    room.accept("Close a – b")

    closed = patrol.await_site(lambda site: not site.is_open("a", "b"))
    assert "<b>wet paint</b>" in closed.cause
    page.await_text("#closed", "a – b")
    assert len(page.texts(".corridor.closed")) == 1
    patrol.await_arrivals(1, plan=patrol.await_plan(closed.revision))
    since, places = len(patrol.reports), set()

    def has_been_on_both_sides():
        assert not robot_is_in_the_corridor()
        places.add(tuple(page.centre(".robot")))
        arrivals = [r for r in patrol.reports[since:] if r.event is Event.ARRIVAL]
        return len(arrivals) >= 12 and {"a", "b"} <= {r.destination.waypoint for r in arrivals}

    room.network.wait_for(has_been_on_both_sides, "visits to both ends")
    assert len(places) > 2
    assert not {edge_of(r) for r in patrol.reports[since:]} & {("a", "b"), ("b", "a")}

    page.find("#closed button").click()
    room.accept("Open a – b")
    patrol.await_site(lambda site: site.is_open("a", "b"))


def test_a_cost_is_changed_even_if_it_cannot_be_saved_and_the_page_says_so(room):
    page = room.page

    def set_cost(cost):
        page.run("document.querySelector('#targets [data-key=e] .cost').click()")
        page.find("#cost").clear()
        page.find("#cost").send_keys(cost)

    set_cost("-3")
    page.await_text("#verdict", "This cannot be sent")
    assert not page.find("#confirm").is_enabled()
    page.find("#cancel").click()

    folder = room.state_file.parent
    moved = folder.rename(folder.with_name("elsewhere"))
    folder.write_text("in the way")
    set_cost("70")
    room.accept("Change the cost of e")
    room.patrol.await_site(lambda site: site.waypoint("e").cost == 70)
    page.await_text("#alarms", "not saved yet")
    folder.unlink()
    moved.rename(folder)
    page.wait_for(lambda: "not saved yet" not in page.text("#alarms"), "the alarm to end")


def test_a_closure_is_set_for_later_and_called_off(room):
    page = room.page
    page.click_corridor("c", "d")
    page.find("#minutes").clear()
    page.find("#minutes").send_keys("59")
    room.accept("Close c – d")
    page.await_text("#pending", "close c – d")
    assert len(page.texts(".corridor.coming")) == 1
    assert room.patrol.sites[-1].site.is_open("c", "d")
    page.find("#pending button").click()
    room.accept("Call off")
    page.wait_for(lambda: not page.texts("#pending li"), "the change to go")


def test_a_robot_is_paused_and_resumed(room):
    page, reports = room.page, room.patrol.reports
    page.find("#robots button").click()
    page.await_text("#verdict", "to 100")
    room.accept("Pause robot")
    room.network.wait_for(lambda: reports[-1].mode is Mode.PAUSED, "the pause")
    page.wait_for(lambda: page.text("#exposure") == "100" and page.state == "warn", "the alarm")
    page.await_text("#robots button", "Resume")
    page.find("#robots button").click()
    room.accept("Resume robot")
    room.patrol.await_arrivals(2)


def test_a_closure_that_is_found_by_name_and_given_an_end_opens_again(room):
    page = room.page
    page.find("#search").send_keys("c-d")
    page.wait_for(lambda: page.texts("#found-corridors li"), "the corridor")
    page.find("#found-corridors button:last-child").click()
    page.find("#closed-for").send_keys("1")
    room.accept("Close c – d")
    room.network.wait_for(
        lambda: not all(s.site.is_open("c", "d") for s in room.patrol.sites), "it"
    )
    room.patrol.await_site(lambda site: site.is_open("c", "d"))
    page.find("#search").clear()


def test_a_click_on_the_map_sends_a_robot_and_a_button_parks_it(room):
    page, reports = room.page, room.patrol.reports
    page.find("#look").click()
    page.click_corridor("c", "d")
    page.await_text("#order-verdict", "robot can be there within")
    page.find("#order-confirm").click()
    room.network.wait_for(lambda: any("looking at" in r.detail for r in reports), "the look")
    for order, duty in ("park", Duty.PARKED), ("resume", Duty.ON_PATROL):
        page.wait_for(lambda: not page.find("#order").is_displayed(), "the answer")
        page.find(f"[data-order={order}]").click()
        page.find("#order-confirm").click()
        room.network.wait_for(lambda duty=duty: reports[-1].duty is duty, order)
    room.patrol.await_arrivals(2)


def test_an_incident_shows_and_sounds_until_it_is_acknowledged(room):
    page = room.page
    page.find("#sound").click()
    incident = Incident(source="<b>camera", text="a person", place="a", picture=PNG)
    room.network.publish(topics.INCIDENTS, conversion.record_message(incident), subscribers=2)
    page.await_text("#state", "a person at a, from <b>camera")
    page.wait_for(lambda: page.run("return document.querySelector('#incidents img')?.naturalWidth"))
    assert page.texts("#sound.sounding")
    page.find("#incidents button").click()
    page.wait_for(lambda: not page.texts("#incidents li"), "the acknowledgement")


def test_a_frozen_simulator_is_not_called_live(room):
    room.simulator.send(signal.SIGSTOP)
    room.page.await_text("#mode", "Stopped at")
    room.simulator.send(signal.SIGCONT)
    room.page.await_text("#mode", "Live")


def test_the_page_goes_stale_when_the_monitor_is_killed_and_recovers_with_the_next(room):
    page = room.page
    assert page.state != "stale"
    room.monitor.kill()
    page.await_text("#state", "The monitor has been silent")
    page.wait_for(lambda: page.text("#exposure") == "?", "the figure to go")
    assert page.state == "stale"
    assert set(page.texts("#targets .bar")) == {"?"}
    room.network.start("monitor", use_sim_time=True)
    page.await_text("#exposure-of", "of 100")
    assert page.state != "stale"


def test_nothing_is_kept_for_a_planner_that_is_down(room):
    room.planner.stop()
    room.page.await_text("#alarms", "the robots keep their last plan")
    room.page.click_corridor("c", "d")
    room.confirm_until("the planner cannot be reached", "#refusal")
    room.page.find("#cancel").click()


def test_the_page_goes_stale_when_its_server_hangs_or_ends(room):
    page = room.page
    room.view.send(signal.SIGSTOP)
    page.await_text("#state", "No data for")
    assert (page.state, page.text("#exposure")) == ("stale", "?")
    room.patrol.await_arrivals(2)
    room.view.send(signal.SIGCONT)
    page.await_text("#exposure-of", "of 100")
    assert room.view.stop() == 0
    page.await_text("#state", "No data for")


def test_an_open_page_outlasts_a_restart_and_is_told_when_its_token_is_void(room):
    page, address = room.page, room.page.driver.current_url
    room.start_view()
    page.await_text("#exposure-of", "of 100")
    [file] = (room.network.folder / "ros_home").rglob("*.token")
    assert file.stat().st_mode & 0o777 == 0o600
    assert room.view.stop() == 0
    room.start_view("--new-token", "--port", str(urlsplit(address).port))
    page.await_text("#state", "The server refuses this address")
