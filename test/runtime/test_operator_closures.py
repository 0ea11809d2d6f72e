"""An operator's closure lasts until an operator opens it, whatever befalls the planner."""

from itertools import pairwise

import numpy as np
import pytest

from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import MapUpdate, RobotReport
from support.nights import alarm, rehearse
from support.planner_rig import close, reopen, yard

A_TO_B = {("a", "b"), ("b", "a")}


@pytest.fixture
def patrol():
    rehearsal = rehearse(yard(attack_time=30), planner={"blocked_retry_time": 10})
    rehearsal.clock.run(20)
    return rehearsal


def driven(patrol, seconds):
    """The edges, apart from any that the robot is on already."""
    visits = patrol.robots["robot"].log.visits
    before = len(visits)
    patrol.clock.run(seconds)
    return set(pairwise(visit.waypoint for visit in visits[before:]))


def restart_planner(patrol, state):
    patrol.planner = patrol.start_planner(state)


def assert_closed_until_opened(patrol):
    assert not A_TO_B & driven(patrol, 90)
    assert not patrol.planner.saved.layers.declared.is_open("a", "b")
    patrol.network.publish(MapUpdate(reopen("a", "b")))
    patrol.clock.run(1)
    assert patrol.planner.saved.current.site.is_open("a", "b")
    mask = patrol.robots["robot"].executor.keepout_mask()
    assert not (mask.to_metres(np.argwhere(mask.occupied))[:, 1] < 2).any()  # a and b are at y = 0


def test_one_that_was_sent_while_the_planner_was_down(patrol):
    patrol.planner.stop()
    patrol.network.publish(MapUpdate(close("a", "b")))
    patrol.clock.run(3)
    restart_planner(patrol, patrol.planner.saved)
    assert_closed_until_opened(patrol)


@pytest.mark.parametrize("state", ["old", "old, and numbered again", "none"])
def test_one_that_a_restarted_planner_has_lost(patrol, state):
    old = patrol.planner.saved
    patrol.network.publish(MapUpdate(close("a", "b")))
    patrol.clock.run(3)
    patrol.planner.stop()
    restart_planner(patrol, fresh_state(yard(), patrol.clock.stamp) if state == "none" else old)
    if state == "old, and numbered again":
        patrol.planner.planner.update_map(close("c", "e"))
    assert_closed_until_opened(patrol)
    if state == "old, and numbered again":
        assert not {("c", "e"), ("e", "c")} & driven(patrol, 60)


def test_a_robot_that_missed_the_opening_does_not_close_the_edge_again(patrol):
    robot, planner = patrol.robots["robot"], patrol.planner.planner
    patrol.network.leave(patrol.planner)
    patrol.network.publish(MapUpdate(close("a", "b")))
    patrol.clock.run(15)
    assert patrol.heard.of(RobotReport)[-1].unconfirmed_closures
    planner.update_map(close("a", "b"))
    planner.update_map(reopen("a", "b"))
    patrol.network.join(patrol.planner)
    assert planner.keeper.current.site.is_open("a", "b")
    assert A_TO_B & driven(patrol, 300)
    assert alarm(robot, "patrol").level is Level.OK


def test_the_planner_names_a_robot_that_has_not_confirmed_one(patrol):
    patrol.planner.planner.update_map(close("a", "b"))
    assert alarm(patrol.planner, "closures").message == "robot has not confirmed a -> b, b -> a"
    patrol.clock.run(2)
    assert alarm(patrol.planner, "closures").level is Level.OK
