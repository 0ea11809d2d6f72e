"""Shifts, orders for the whole fleet, calls and incidents, judged by true positions."""

import math
from dataclasses import replace

import pytest

from patrol_adapt import api
from patrol_adapt.formats.state_file import StateFile
from patrol_adapt.model.orders import CallRequest, Incident, OrderKind
from patrol_adapt.model.script import TimedChange
from patrol_adapt.runtime.health import Level
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.settings import SimulatorSettings
from support.guarded_yard import ROBOTS, analysis_of, guarded_yard, shift
from support.nights import alarm, rehearse
from support.planner_rig import close

START = 22 * 3600  # s after midnight, at which a rehearsal begins
BAYS = ["bay0", "bay1", "bay2"]


def night(site=None, batteries=None, **more):
    simulator = SimulatorSettings(**batteries or {})
    rehearsal = rehearse(
        site or guarded_yard(), **{"robots": ROBOTS, "simulator": simulator} | more
    )
    return rehearsal, rehearsal.planner.planner.dispatcher


def places(rehearsal):
    """The waypoint at which each robot truly stands, or nothing."""
    waypoints = rehearsal.world.site.waypoints
    poses = (robot.driver.pose[:2] for robot in rehearsal.robots.values())
    return sorted(
        next((w.name for w in waypoints if math.dist(w.position, at) < 0.1), "") for at in poses
    )


def first_visit(rehearsal, robot, place, after):
    return next(
        at for at, name in rehearsal.robots[robot].log.visits if name == place and at > after
    )


@pytest.mark.parametrize("is_planner_down", [False, True])
def test_a_shift_begins_from_the_docks_and_ends_on_them(is_planner_down):
    batteries = {"battery_start": 0.5, "battery_charge_time": 600}
    rehearsal, _ = night(None, batteries, seconds=3000, schedule=shift(START + 1200, START + 2400))
    rehearsal.clock.run(800)
    assert places(rehearsal) == BAYS
    assert all(robot.battery.level > 0.9 for robot in rehearsal.robots.values())
    if is_planner_down:
        rehearsal.planner.stop()
    rehearsal.clock.run(400)
    assert not set(places(rehearsal)) & set(BAYS)
    assert places(rehearsal.run()) == BAYS
    if not is_planner_down:
        found, analysis = judge(rehearsal), analysis_of(rehearsal.heard)
        assert (found.long_gaps, found.published_exposure, found.alarms) == (0, 0, {})
        assert (analysis.findings, analysis.as_promised) == ([], True)
        assert [level.per_cent for level in analysis.facts.levels] == [100]


def test_off_shift_more_robots_than_docks_all_get_their_charge():
    batteries = {"battery_start": 0.5, "battery_charge_time": 600}
    schedule = shift(START + 2400, START + 3000)
    rehearsal, _ = night(guarded_yard(docks=2), batteries, seconds=3000, schedule=schedule)
    rehearsal.clock.run(1900)
    assert all(robot.battery.level > 0.85 for robot in rehearsal.robots.values())
    assert places(rehearsal) == BAYS


@pytest.mark.parametrize("docks", [0, 1, 3])
@pytest.mark.parametrize("word", ["park", "dock", "pause"])
def test_the_fleet_stays_until_told_and_no_promise_is_broken(word, docks):
    script = [TimedChange(400, order=word), TimedChange(900, order="resume")]
    rehearsal, _ = night(guarded_yard(docks), seconds=1800, script=script)
    rehearsal.clock.run(700)
    stands = [robot.driver.pose for robot in rehearsal.robots.values()]
    assert word == "pause" or places(rehearsal) == BAYS
    rehearsal.clock.run(190)
    assert [robot.driver.pose for robot in rehearsal.robots.values()] == stands
    found = judge(rehearsal.run())
    assert (found.is_beaten, found.alarms, rehearsal.figures[-1][1]) == (False, {}, 0)
    assert analysis_of(rehearsal.heard).findings == []


def test_with_no_place_to_park_robots_stand_apart():
    site = guarded_yard(0)
    site = replace(site, waypoints=tuple(replace(w, parking=False) for w in site.waypoints))
    rehearsal, _ = night(site, seconds=700, script=[TimedChange(300, order="park")])
    assert places(rehearsal.run()) == BAYS


def test_a_fire_alarm_parks_across_a_restart_and_yields_to_an_operator(tmp_path):
    rehearsal, dispatcher = night(seconds=2000)
    rehearsal.clock.run(300)
    dispatcher.hear_fire_alarm(True)
    rehearsal.clock.run(5)
    file = StateFile(tmp_path / "state.json")
    file.save(rehearsal.planner.saved)
    rehearsal.planner.stop()
    rehearsal.planner = rehearsal.start_planner(file.load(guarded_yard()))
    file.close()
    rehearsal.clock.run(300)
    assert places(rehearsal) == BAYS
    dispatcher = rehearsal.planner.planner.dispatcher
    dispatcher.hear_fire_alarm(False)
    rehearsal.clock.run(200)
    assert not set(places(rehearsal)) & set(BAYS)
    dispatcher.hear_fire_alarm(True)
    dispatcher.command(OrderKind.DOCK)
    dispatcher.hear_fire_alarm(False)
    assert dispatcher.book.standing.kind is OrderKind.DOCK


@pytest.mark.parametrize("robots", [1, 2, 3])
@pytest.mark.parametrize("when", [500, 523])
def test_a_called_robot_keeps_its_time_and_the_peak_its_price(robots, when):
    rehearsal, dispatcher = night(guarded_yard(1, 130), robots=ROBOTS[:robots], seconds=1500)
    rehearsal.clock.run(when)
    order, price = dispatcher.dispatch(CallRequest(place="bay1", stay=45))
    rehearsal.run()
    arrival = first_visit(rehearsal, order.robot, "bay1", when)
    assert arrival - when <= order.arrives_in <= arrival - when + 25
    assert first_visit(rehearsal, order.robot, "p3", arrival) >= arrival + 45
    assert max(figure for at, figure in rehearsal.figures if at >= when) <= price
    assert robots == 2 or price == {1: 100, 3: 0}[robots]
    analysis = analysis_of(rehearsal.heard)
    assert [call.outcome for call in analysis.facts.calls] == ["answered"]
    assert (analysis.findings, dispatcher.book.calls) == ([], ())
    assert not judge(rehearsal).is_beaten


def test_calls_queue_and_can_be_called_off():
    rehearsal, dispatcher = night(guarded_yard(0), seconds=900)
    rehearsal.clock.run(300)
    first, second, third = (
        dispatcher.dispatch(CallRequest(place=place, stay=20, robot="r2")).order for place in BAYS
    )
    assert first.arrives_in < second.arrives_in < third.arrives_in
    dispatcher.cancel(second.name)
    rehearsal.run()
    assert [n for at, n in rehearsal.robots["r2"].log.visits if n in BAYS and at > 300] == [
        "bay0",
        "bay2",
    ]
    outcomes = [call.outcome for call in analysis_of(rehearsal.heard).facts.calls]
    assert outcomes == ["answered", "called off", "answered"]


def test_a_robot_off_shift_answers_and_goes_back_to_its_dock():
    rehearsal, dispatcher = night(seconds=900, schedule=shift(START + 5000, START + 6000))
    rehearsal.clock.run(400)
    order, _ = dispatcher.dispatch(CallRequest(position=(-5.0, 2.0), stay=10))
    rehearsal.run()
    assert first_visit(rehearsal, order.robot, "p4", 400) - 400 <= order.arrives_in
    assert places(rehearsal) == BAYS


def test_a_thing_is_faced_from_one_of_its_views():
    thing = api.Target("crate", 0, 0, 1, 600, (api.View("p2"), api.View("p7", 0.2)))
    rehearsal, dispatcher = night(replace(guarded_yard(0), other_targets=(thing,)))
    rehearsal.clock.run(200)
    order, _ = dispatcher.dispatch(CallRequest(place="crate", stay=100))
    rehearsal.clock.run(order.arrives_in + 10)
    x, y, yaw = rehearsal.robots[order.robot].driver.pose
    assert (order.place, yaw) == ("p2", pytest.approx(math.atan2(-y, -x)))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"place": "bay"}, "did you mean"),
        ({"place": "bay1"}, "r1 has no open way there"),
        ({"place": "p1", "robot": "r9"}, "no robot 'r9'"),
        ({"place": "p1", "robot": "r3"}, "r3 is paused"),
        ({"place": "p1", "robot": "r1", "stay": 3600}, "too little battery"),
        ({"position": (90, 0)}, "m from bay0"),
    ],
)
def test_a_call_that_cannot_be_met_is_refused_with_the_reason(asked, words):
    rehearsal, dispatcher = night(None, {"battery_run_time": 4000})
    rehearsal.clock.run(400)
    rehearsal.planner.planner.update_map(close("p3", "bay1"))
    rehearsal.robots["r3"].pause(50)
    rehearsal.clock.run(2)
    with pytest.raises(api.InputError, match=words):
        dispatcher.dispatch(CallRequest(**asked))
    assert dispatcher.book.calls == ()


def test_a_call_that_is_cut_off_on_the_way_raises_an_error_and_a_finding():
    rehearsal, dispatcher = night(guarded_yard(0), seconds=700)
    rehearsal.clock.run(300)
    order, _ = dispatcher.dispatch(CallRequest(place="bay1"))
    rehearsal.planner.planner.update_map(close("p3", "bay1"))
    assert alarm(rehearsal.run().robots[order.robot], "calls").level is Level.ERROR
    assert "missed_call" in [finding.kind for finding in analysis_of(rehearsal.heard).findings]


def test_a_sensor_that_keeps_reporting_gets_one_robot_and_a_refusal_is_an_error():
    incident = Incident(source="door", text="open", place="bay2", wants_call=True)
    script = [TimedChange(300 + second, incident=incident) for second in range(5)]
    script += [TimedChange(600, order="park"), TimedChange(601, incident=incident)]
    rehearsal, _ = night(guarded_yard(0), seconds=700, script=script)
    facts = analysis_of(rehearsal.run().heard).facts
    assert (len(facts.incidents), [call.outcome for call in facts.calls]) == (6, ["answered"])
    assert "order to park" in alarm(rehearsal.planner, "calls").message


def test_robots_that_start_in_each_other_s_territories_do_not_try_to_pass():
    rehearsal, _ = night(guarded_yard(0), seconds=600)
    assert judge(rehearsal.run()).long_gaps <= 3
    assert rehearsal.figures[-1][1] == 0
