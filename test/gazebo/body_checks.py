"""The robots in Gazebo's physics, with no ROS. Time moves only when a test says so."""

import math
import os
import time
from contextlib import ExitStack

import pytest

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.runtime.geometry import wrapped
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.example import EXAMPLE_SITE
from patrol_adapt.sim.gazebo.processes import Child, paused_server_command
from patrol_adapt.sim.gazebo.transport import keep_gazebo_private
from patrol_adapt.sim.robot_body import MAX_ROBOTS, RADIUS, TOP_LIMITS, GazeboRobot
from patrol_adapt.sim.walls import Wall
from patrol_adapt.sim.world import CONTROL_SERVICE, STEP, world_sdf
from support.gazebo import PATIENCE, Witness

pytestmark = pytest.mark.timeout(PATIENCE)

# As a user would write it, with no collision mask. Its near face is at x = 1.
USERS_BOX = """<model name="box"><static>true</static><pose>1.25 0 0.1 0 0 0</pose><link name="l">
<collision name="c"><geometry><box><size>0.5 2 0.2</size></box></geometry></collision>
</link></model>"""
WALL = Wall((-1.05, 0), (0.1, 2), 0)  # its near face is at x = -1


class Simulation:
    def __init__(self, clean_up, folder, robots):
        self.robots = robots
        text = world_sdf(load_site(EXAMPLE_SITE), robots, [WALL])
        (folder / "world.sdf").write_text(text.replace("</world>", f"{USERS_BOX}</world>"))
        keep_gazebo_private(f"body_{os.getpid()}")
        self.witness = Witness([robot.name for robot in robots])
        self.transport = self.witness.transport
        clean_up.callback(self.transport.close)
        for robot in robots:
            self.transport.advertise(robot.velocity_topic, "gz.msgs.Twist")
        self.server = Child(paused_server_command(folder / "world.sdf"))
        clean_up.callback(self.server.stop)
        self.wait_for(lambda: self.witness.time >= 0)

    def wait_for(self, condition):
        while not condition():
            assert not self.server.has_ended
            time.sleep(0.005)

    def drive(self, speed, turn_rate, seconds):
        """Returns the first robot's pose afterwards."""
        for robot in self.robots:
            twist = {"linear": {"x": speed}, "angular": {"z": turn_rate}}
            self.transport.publish(robot.velocity_topic, twist)
        answers, end = [], self.witness.time + seconds
        request = {"pause": True, "multi_step": round(seconds / STEP)}
        self.transport.request(CONTROL_SERVICE, "gz.msgs.WorldControl", request, answers.append)
        self.wait_for(lambda: answers)
        self.wait_for(lambda: not answers[0] or self.witness.time > end - STEP / 2)
        return self.witness.tracks[self.robots[0].name][-1]

    def drive_until(self, speed, turn_rate, condition):
        """A command may be lost while Gazebo is still finding its sender."""
        while not condition(pose := self.drive(speed, turn_rate, 0.2)):
            assert pose.time < 600
        return pose


@pytest.fixture
def simulate(tmp_path):
    with ExitStack() as clean_up:
        yield lambda robots: Simulation(clean_up, tmp_path, robots)


def test_every_robot_hits_walls_and_what_users_add_but_no_other_robot(simulate):
    simulation = simulate([GazeboRobot(f"r{n}", Pose(0, 0)) for n in range(MAX_ROBOTS)])
    tracks, touched = simulation.witness.tracks, simulation.witness.touched
    for speed, model, face in (0.4, "box", 1), (-0.4, "site-walls", -1):
        simulation.drive_until(
            speed,
            0,
            lambda _, model=model: all(
                model in touched[r] or abs(tracks[r][-1].x) > 1 for r in tracks
            ),
        )
        simulation.drive(speed, 0, 1)
        for track in tracks.values():
            assert track[-1].position == pytest.approx((face * (1 - RADIUS), 0), abs=0.03)
    assert all(models == {"box", "site-walls"} for models in touched.values())


def test_the_body_does_what_it_is_told_up_to_its_limits(simulate):
    simulation = simulate([GazeboRobot("robot", Pose(0, 10))])
    simulation.drive_until(0.4, 1.0, lambda pose: pose.x > 0.1)
    start, end = simulation.drive(0.4, 1.0, 1), simulation.drive(0.4, 1.0, 1)
    assert wrapped(end.yaw - start.yaw) == pytest.approx(1.0, rel=0.05)
    assert math.dist(start.position, end.position) == pytest.approx(0.8 * math.sin(0.5), rel=0.05)

    gain = 0.1 * TOP_LIMITS.max_acceleration
    speeds = [min(0.4 + n * gain, TOP_LIMITS.max_speed) for n in range(10)]
    start = [simulation.drive(speed, 0, 0.1) for speed in speeds][-1]
    end = simulation.drive(TOP_LIMITS.max_speed, 0, 1)
    assert math.dist(start.position, end.position) == pytest.approx(TOP_LIMITS.max_speed, rel=0.05)
    for speed in reversed(speeds):
        simulation.drive(speed, 0, 0.1)
    simulation.drive(0, 0, 0.2)
    parked, later = simulation.drive(0, 0, 1), simulation.drive(0, 0, 10)
    assert later[1:4] == pytest.approx(parked[1:4], abs=0.002)
    assert max(pose.tilt for pose in simulation.witness.tracks["robot"]) < 0.05
