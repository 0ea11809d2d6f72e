import math

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.executor.drivers.steering import Velocity
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.robot import COMMAND_TIMEOUT, OBSTACLE_RADIUS, SimulatedRobot, place_robots
from patrol_adapt.sim.starts import spread_starts
from support.yard import YARD


def drive(robot, velocity, steps):
    for _ in range(steps):
        robot.command(velocity)
        robot.step()
    return robot.pose


def test_a_steady_command_drives_a_circle():
    pose = drive(SimulatedRobot(Pose(0, 0)), Velocity(math.pi, math.pi / 2), 10)
    assert pose == pytest.approx((2, 2, math.pi / 2))


def test_stops_when_commands_cease_or_make_no_sense():
    robot = SimulatedRobot(Pose(0, 0))
    robot.command(Velocity(1, 0))
    for _ in range(50):
        robot.step()
    assert drive(robot, Velocity(math.nan, 0), 3) == pytest.approx((COMMAND_TIMEOUT, 0, 0))


def test_no_speed_gets_it_through_an_obstacle():
    robot = SimulatedRobot(Pose(0, 0), [(2, 0)])
    assert 0 < drive(robot, Velocity(15, 0), 10).x <= 2 - OBSTACLE_RADIUS


def test_starts_are_spread_and_then_repeat():
    assert "".join(spread_starts(YARD, 6)) == "acbdac"


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((["r", "r"],), "same name"),
        ((["r", "s"], ["a"]), "1 starts for 2 robots"),
        ((["r"], ["x"]), "unknown waypoint 'x'"),
        ((["r"], [], ["a,c"]), "blocked edge 'a,c'"),
    ],
)
def test_bad_placements(arguments, reason):
    with pytest.raises(InputError, match=reason):
        place_robots(YARD, *arguments)
