import math
from itertools import pairwise

import pytest

from patrol_adapt.runtime.executor.drivers.motion import CANNOT_MOVE
from patrol_adapt.runtime.executor.drivers.pose_tracker import PoseTracker
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL, Velocity
from patrol_adapt.runtime.executor.settings import MotionLimits, PoseSettings
from patrol_adapt.runtime.geometry import distance_to_segment, relative
from patrol_adapt.runtime.records import Event, Mode, Pose
from patrol_adapt.sim.robot import STEP, SimulatedRobot, place_robots
from support.executor_bench import SimulatedBench
from support.yard import PLACES, YARD, closed, moves, revision, story, tour, with_corners


def under_way(**settings):
    bench = SimulatedBench(SimulatedRobot(Pose(0, 0)), **settings).brief()
    bench.run(20)
    assert bench.driver.command.forward > 0
    return bench


def test_keeps_to_its_limits_and_to_the_corridor():
    site, limits = with_corners((1, -2), (3, -2)), MotionLimits()
    bench = SimulatedBench(SimulatedRobot(Pose(0, 0, 2))).brief(site, tour("ab"))
    bench.until(Event.ARRIVAL, 4)
    assert max(command.forward for command in bench.commands) == limits.max_speed
    assert min(command.forward for command in bench.commands) == 0
    assert max(abs(command.turn) for command in bench.commands) == limits.max_turn_rate
    for before, after in pairwise(bench.commands):
        assert abs(after.forward - before.forward) <= limits.max_acceleration * STEP + 1e-9
        assert abs(after.turn - before.turn) <= limits.max_turn_acceleration * STEP + 1e-9
    legs = list(pairwise(site.path(site.edges[0])))
    stray = max(min(distance_to_segment(point, *leg) for leg in legs) for point in bench.track)
    assert stray <= limits.arrival_tolerance


@pytest.mark.parametrize("delay", [1, 3])
def test_copes_with_late_odometry(delay):
    bench, poses = under_way(), []

    def sense():
        poses.append(bench.robot.pose)
        bench.driver.tracker.on_odometry(bench.now, poses[-delay - 1 :][0], "map")

    bench.sense = sense
    assert moves(Event.ARRIVAL, bench.until(Event.ARRIVAL, 4)) == ["ab", "bc", "cd", "da"]


def test_pause_is_an_immediate_stop():
    bench = under_way()
    bench.executor.pause()
    assert bench.driver.command == STANDSTILL
    bench.run(10)
    assert set(bench.commands[-10:]) == {STANDSTILL}


@pytest.mark.parametrize("fault", ["silent", "frozen", "not finite"])
def test_stops_on_a_stale_pose_and_blames_no_edge(fault):
    bench = under_way()
    tracker, stamp = bench.driver.tracker, bench.now
    bench.sense = {
        "silent": lambda: None,
        "frozen": lambda: tracker.on_odometry(stamp, bench.robot.pose, "map"),
        "not finite": lambda: tracker.on_odometry(bench.now, Pose(math.nan, 0), "map"),
    }[fault]
    last = bench.run(500)[-1]
    assert set(bench.commands[-493:]) == {STANDSTILL}
    assert (last.mode, last.detail, last.avoided) == (Mode.WAITING, "the odometry is stale", set())
    del bench.sense
    assert story(bench.until(Event.ARRIVAL))[0] == "arrival ab"


def test_an_obstacle_sends_it_back():
    robot = place_robots(YARD, [""], ["a"], ["a,b"])[""]
    bench = SimulatedBench(robot).brief()
    reports = bench.until(Event.JOINED, 2)
    assert story(reports)[:4] == ["joined a", "departure ab", "abandoned ab", "joined a"]
    assert math.dist(robot.pose[:2], PLACES["a"]) < 0.2


class Drifting(SimulatedBench):
    """Odometry in a frame of its own that slides sideways, and a localiser 0.3 s late."""

    origin = Pose(3, -7, 1.0)
    drift = 0.0  # m/s
    localising = False

    def sense(self):
        frame = self.origin._replace(x=self.origin.x + self.drift * self.now)
        self.driver.tracker.on_odometry(self.now, relative(frame, self.robot.pose), "odom")
        phase = len(self.track) % 10
        if phase == 0:
            self.fix = self.now, self.robot.pose, "map"
        if phase == 3 and self.localising:
            self.driver.tracker.on_fix(*self.fix)


def test_odometry_in_an_unexplained_frame_moves_nothing():
    bench = Drifting(SimulatedRobot(Pose(0, 0))).brief()
    assert "set localiser_topic or odom_frame" in bench.run(100)[-1].detail
    assert set(bench.commands) == {STANDSTILL}


def test_odometry_with_a_known_origin():
    robot = SimulatedRobot(Pose(0, 0))
    bench = Drifting(robot, odom_frame="odom", odom_x=3, odom_y=-7, odom_yaw=1.0).brief()
    bench.until(Event.ARRIVAL, 2)
    assert math.dist(robot.pose[:2], PLACES["c"]) < 0.2


def test_a_localiser_corrects_drift_and_its_loss_stops_the_robot():
    robot = SimulatedRobot(Pose(0, 0))
    bench = Drifting(robot, localiser_topic="amcl_pose", max_distance_without_fix=2).brief()
    bench.drift = 0.03
    assert bench.run(50)[-1].detail == "no pose from the localiser yet"
    bench.localising = True
    bench.until(Event.ARRIVAL, 8)
    assert math.dist(robot.pose[:2], PLACES["a"]) < 0.2
    bench.localising = False
    assert bench.run(200)[-1].detail == "no pose from the localiser for 2 m"
    assert robot.velocity == STANDSTILL
    assert math.dist(robot.pose[:2], PLACES["a"]) < 2.2


def test_a_latched_fix_that_comes_before_the_odometry_is_kept():
    bench = Drifting(SimulatedRobot(Pose(4, 4)), localiser_topic="amcl_pose")
    bench.driver.tracker.on_fix(-500.0, bench.robot.pose, "map")
    bench.run(3)
    assert bench.driver.pose == pytest.approx(bench.robot.pose)


def test_jitter_at_rest_uses_up_no_distance_without_a_fix():
    tracker = PoseTracker(PoseSettings(localiser_topic="amcl_pose"))
    tracker.on_fix(0.0, Pose(0, 0), "map")
    for step in range(12_000):
        tracker.on_odometry(step / 20, Pose(0.0005 * (step % 2), 0), "odom")
        tracker.update(step / 20)
    assert tracker.fault == ""


def test_a_long_emergency_stop_closes_nothing_and_the_robot_goes_on_at_once():
    bench = SimulatedBench(SimulatedRobot(Pose(0, 0))).brief()
    bench.until(Event.ARRIVAL)
    bench.robot.command = lambda velocity: None
    last = bench.wait(90)[-1]
    assert (last.mode, last.detail) == (Mode.WAITING, CANNOT_MOVE)
    del bench.robot.command
    assert story(bench.wait(15))[0] == "arrival bc"
    assert not any(report.avoided for report in bench.reports)


def test_forty_seconds_of_manual_driving_close_nothing():
    bench = under_way()
    obey, start = bench.robot.command, bench.now
    bench.robot.command = lambda _: obey(Velocity(0.2 if (bench.now - start) % 8 < 4 else -0.2))
    bench.wait(40)
    del bench.robot.command
    assert story(bench.until(Event.ARRIVAL))[0] == "arrival ab"
    assert not any(report.avoided for report in bench.reports)


def test_a_robot_stopped_by_hand_leaves_a_corridor_that_closes_by_the_nearer_end():
    bench = under_way()
    bench.robot.command = lambda velocity: None
    bench.wait(3)
    bench.executor.receive_site(revision(closed("ab"), 2))
    del bench.robot.command
    assert story(bench.until(Event.JOINED))[:2] == ["abandoned ab", "joined a"]
