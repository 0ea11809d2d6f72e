"""Whether a robot is on its dock is decided from evidence."""

from dataclasses import replace

import pytest

from patrol_adapt.runtime.executor.charging.readings import Supply
from patrol_adapt.runtime.records import Battery, Event, Mode, Pose, RobotReport
from support.battery_bench import STAGING, BatteryBench, FakeDock, with_chargers
from support.yard import story

CONTACTS = Pose(-4, STAGING)


def on_its_dock(dock, supply=Supply.UNKNOWN):
    bench = BatteryBench(dock=dock)
    bench.driver.pose = CONTACTS
    bench.quirk = lambda reading: supply is not None and replace(reading, supply=supply)
    go_to = bench.driver.go_to

    def go_off_the_contacts(goal):
        assert bench.driver.pose[:2] != CONTACTS[:2]
        go_to(goal)

    bench.driver.go_to = go_off_the_contacts
    return bench


@pytest.mark.parametrize(
    ("failures", "requests"),
    [
        ([], ["x", "undock"]),
        (["not seen", None], ["x", "x", "x", "undock"]),
        (["", "jammed"], ["x", "undock", "x in place", "undock"]),
    ],
)
def test_docks_and_undocks(failures, requests):
    dock = FakeDock(*failures)
    BatteryBench(level=0.16, dock=dock).charge()
    assert (dock.requests, dock.cancelled) == (requests, failures.count(None))


def test_faces_the_dock_before_it_docks():
    dock = FakeDock(None)
    bench = BatteryBench(with_chargers(yaw=1.5), level=0.16, dock=dock)
    bench.run_until(lambda: dock.requests)
    assert bench.driver.pose.yaw == 1.5


def test_a_dock_that_does_not_charge_is_left_and_entered_again():
    dock = FakeDock()
    bench = BatteryBench(level=0.16, run_time=8000, dock=dock)
    bench.battery.chargers.clear()
    bench.run_until(lambda: bench.executor.mode is Mode.STUCK)
    assert dock.requests == ["x", "undock", "x", "undock", "x"]


def test_a_robot_that_never_docked_is_never_reversed():
    dock = FakeDock(*["the dock was not detected"] * 100)
    dock.reverses_blindly = True
    bench = BatteryBench(level=0.16, run_time=20_000, dock=dock)
    bench.wait(2000)
    assert (set(dock.requests), bench.driver.pose[:2]) == ({"x"}, (-4, 0))
    assert len(dock.requests) > 6


def test_a_robot_that_cannot_undock_does_not_drive():
    bench = BatteryBench(level=0.16, dock=FakeDock("", *["jammed"] * 50))
    bench.run_until(lambda: bench.executor.mode is Mode.STUCK)
    assert "cannot undock: jammed" in bench.health.message
    bench.wait(20)
    assert bench.driver.pose == CONTACTS


def test_a_pause_cancels_the_docking():
    dock = FakeDock(None)
    bench = BatteryBench(level=0.16, dock=dock)
    bench.run_until(lambda: dock.requests)
    bench.executor.pause()
    assert (dock.cancelled, bench.told.charger) == (1, "x")
    bench.executor.resume()
    bench.charge()


@pytest.mark.parametrize("supply", [*Supply, None])
@pytest.mark.parametrize("is_server_late", [False, True])
def test_a_robot_that_starts_on_its_dock_undocks_before_it_drives(supply, is_server_late):
    dock = FakeDock(*["the server is not there"] * (2 * is_server_late))
    bench = on_its_dock(dock, supply)
    assert story(bench.until(Event.JOINED))[0] == "joined x"
    assert dock.requests[-2:] == ["x in place", "undock"]


def test_without_a_server_it_stays_on_its_dock_and_says_so():
    bench = on_its_dock(FakeDock(*["the server is not there"] * 500))
    bench.wait(100)
    assert "cannot undock: the server is not there" in bench.health.message


@pytest.mark.parametrize("place", [(-4, 0), (-3.2, 0.1), (0, 0.7)])
def test_a_robot_that_starts_elsewhere_just_drives(place):
    dock = FakeDock()
    bench = on_its_dock(dock)
    bench.driver.pose = Pose(*place)
    bench.until(Event.JOINED)
    assert dock.requests == []


def test_a_robot_that_starts_beside_another_on_the_dock_leaves_that_alone():
    dock = FakeDock()
    bench = on_its_dock(dock)
    bench.driver.pose = Pose(-4, -1)
    other = Battery(level=0.5, charger="x", is_charging=True)
    bench.executor.receive(RobotReport(robot="other", battery=other))
    bench.until(Event.JOINED)
    assert dock.requests == []


@pytest.mark.parametrize("is_docked", [False, True])
def test_the_docks_own_status_has_the_last_word(is_docked):
    dock = FakeDock(None)
    dock.is_docked = is_docked
    bench = BatteryBench(dock=dock)
    bench.driver.pose = Pose(2, 2) if is_docked else CONTACTS
    bench.wait(30)
    assert dock.requests == ["undock"] * is_docked
