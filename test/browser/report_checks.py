"""The report and the replay in real Chromium: on paper, on a phone, and where the bag has a gap."""

from dataclasses import replace

import pytest

from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import write_report
from patrol_adapt.runtime.records import Battery, RobotReport
from patrol_adapt.sim.rehearsal.night import MONDAY_NIGHT
from patrol_adapt.view.replay import Replay
from patrol_adapt.view.server import replay_routes
from support.browser import PHONE, Page
from support.night_bags import bag_of, with_cut, with_restart
from support.views import served
from tools.chromium import chromium

BOXES = "return [...document.querySelectorAll(arguments[0])].map((e) => e.getBoundingClientRect())"
PAPER = 700, 1000  # px; A4 less its margins, which is narrower than Letter


@pytest.fixture(scope="module")
def page():
    with chromium() as driver:
        yield Page(driver)


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    records = (
        replace(each, battery=Battery(level=0.5)) if isinstance(each, RobotReport) else each
        for each in with_restart(166, 232)
    )
    return bag_of(tmp_path_factory.mktemp("night") / "bag", records)


@pytest.fixture(scope="module")
def report(bag):
    write_report(analyze_bag(bag), path := bag.with_name("report.html"))
    return path.as_uri()


def seek(page, second):
    script = "const s = document.querySelector('#slider'); s.value = arguments[0]; s.oninput()"
    page.run(script, MONDAY_NIGHT + second)


def test_no_column_is_cut_off_on_paper(page, report):
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    page.open(report, PAPER)
    edges = [box["right"] for box in page.run(BOXES, "td, svg")]
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert max(edges) <= PAPER[0]


def test_the_report_reads_on_a_phone_and_begins_in_plain_words(page, report):
    page.open(report, PHONE)
    heights = [box["height"] for box in page.run(BOXES, "svg text")]
    assert min(filter(None, heights)) >= 9
    assert page.run("return document.documentElement.scrollWidth") == PHONE[0]
    assert "κ" not in page.text("body").partition("Details for the engineer")[0]


def test_a_replay_shows_a_silent_robot_as_such_and_its_slider_on_a_phone(page, bag):
    with served(replay_routes(Replay(bag), None)) as address:
        page.open(address, PHONE)
        page.await_text("#site-name", "square")
        assert page.centre("#slider")[1] < PHONE[1]
        seek(page, 176)
        page.await_text("#robots", "silent for")
        assert "50% when last heard" in page.text("#robots")
        assert page.state != "ok"
        seek(page, 210)
        page.await_text("#state", "check its power")
        assert page.text("#exposure") == "100"


def test_a_gap_is_shown_as_unknown(page, tmp_path):
    replay = Replay(bag_of(tmp_path / "bag", with_cut(150, 230)))
    with served(replay_routes(replay, None)) as address:
        page.open(address)
        page.await_text("#site-name", "square")
        seek(page, 190)
        page.await_text("#state", "The recording has a gap")
        page.await_text("#robots", "not recorded")
        assert (page.state, page.text("#exposure")) == ("stale", "?")
