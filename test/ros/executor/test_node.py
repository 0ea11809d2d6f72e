"""The executor with the cmd_vel driver and the simulator, each a process, over DDS."""

import math
import signal
import subprocess
import sys
from itertools import pairwise

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.conversion import (
    header_message,
    map_update_message,
    pose_message,
    record_message,
)
from patrol_adapt.ros.executor_node import PAUSE, RESUME
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL
from patrol_adapt.runtime.records import Event, Mode, Pose
from support.dds import Network
from support.robot_rig import RobotRig
from support.yard import PLACES, YARD, closed, closing, moves, only, plan, revision, story, tour


@pytest.fixture
def rig(tmp_path):
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        yield RobotRig(network)


def patrolling(rig, simulator=None, **parameters):
    simulator = rig.start_simulator(**simulator or {})
    executor = rig.start_executor(**parameters)
    rig.brief()
    rig.until(Event.DEPARTURE)
    return simulator, executor


class Base:
    """A robot played by the test: it stays where it is, and like Gazebo's has no timeout."""

    def __init__(self, network, pose, frame="map", stamped=False):
        topic = base_topics.command_topic(stamped=stamped)
        self.commands = network.record(topic, base_topics.velocity_from_message)
        self.pose, self.silent = pose, False
        self._network, self._frame, self._ticks = network, frame, 0
        self._clock = network.node.create_publisher(Clock, "/clock", 1)
        self._odometry = base_topics.ODOMETRY.publisher(network.node)
        network.node.create_timer(0.02, self._tick)

    def _tick(self):
        if not self.silent:
            self._ticks += 1
            message = Odometry(header=header_message(self._ticks * 0.02, self._frame))
            message.pose.pose = pose_message(self.pose)
            self._clock.publish(Clock(clock=message.header.stamp))
            self._odometry.publish(message)

    def await_motion(self):
        self.commands.clear()
        self._network.wait_for(lambda: any(c.forward > 0 for c in self.commands), "motion")

    def await_stop(self):
        self._network.wait_for(lambda: self.commands[-1] == STANDSTILL, "a stop command")


def on_a_base(rig, stamped=False):
    base = Base(rig.network, Pose(0.0, 0.0), stamped=stamped)
    executor = rig.start_executor(progress_timeout=1e6)
    rig.brief()
    base.await_motion()
    return base, executor


def test_starts_without_torch():
    check = "import sys, patrol_adapt.ros.executor_node; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_patrols_switches_and_obeys_closures_with_the_planner_gone(rig):
    patrolling(rig)
    arrivals = only(Event.ARRIVAL, rig.until(Event.ARRIVAL, 4))
    assert moves(Event.ARRIVAL, arrivals) == ["ab", "bc", "cd", "da"]
    assert all(math.dist(r.pose[:2], PLACES[r.destination.waypoint]) <= 0.15 for r in arrivals)

    rig.send_plan(tour("adcb"), 2, kappa=0.5)
    assert rig.until(Event.SWITCH)[-1].plan_id == 2
    for publisher in rig.site_publisher, rig.plan_publisher:
        rig.network.node.destroy_publisher(publisher)
    assert set(moves(Event.ARRIVAL, rig.until(Event.ARRIVAL, 4))) == {"ad", "dc", "cb", "ba"}

    rig.network.publish(topics.MAP_UPDATES, map_update_message(closing("cd")))
    rig.until(Event.ORDERS)
    assert not {"cd", "dc"} & set(moves(Event.DEPARTURE, rig.until(Event.DEPARTURE, 8)))


def test_refuses_bad_plans_and_keeps_the_old_one(rig):
    _, executor = patrolling(rig)
    rig.send_plan(tour("abcd"), 5)
    rig.until(Event.SWITCH)
    malformed = record_message(plan(tour("adcb"), 6))
    malformed.strategies[0].moves[0].probability = math.nan
    for message, reason in (
        (record_message(plan(tour("adcb"), 7, patrol_id="other")), "it is for another site"),
        (record_message(plan(tour("adcb"), 4)), "is stale"),
        (malformed, "nan"),
        (record_message(plan(tour("ax"), 8)), "no waypoint 'x'"),
    ):
        rig.plan_publisher.publish(message)
        assert rig.diagnostic(reason).level == DiagnosticStatus.WARN
    sent = rig.reports[-1].sequence
    reports = rig.read_until(lambda r: r.event is Event.ARRIVAL and r.sequence > sent)
    assert {(report.plan_id, report.pending_plan_id) for report in reports} == {(5, 0)}
    assert executor.log().count("Refused a") == 3


def test_a_split_keeps_it_in_its_own_part(rig):
    rig.start_simulator(starts=["c"])
    rig.start_executor()
    rig.brief(closed("bc", "ad"), tour("ab"))
    assert set(moves(Event.DEPARTURE, rig.until(Event.ARRIVAL, 4))) == {"cd", "dc"}


def test_a_blocked_edge_is_reported_and_tried_again_once_reopened(rig):
    patrolling(
        rig, {"blocked_edges": ["a,b"]}, progress_timeout=1, blocked_retries=1, avoid_time=1e6
    )
    reports = rig.until(Event.DEPARTURE)
    assert story(reports) == ["abandoned ab", "joined a", "departure ad"]
    assert reports[-1].avoided == {("a", "b"), ("b", "a")}
    rig.send_site(closed("ab"), 2)
    assert not rig.next(lambda report: report.site_revision == 2).avoided
    rig.send_site(YARD, 3)
    assert story(rig.until(Event.ABANDONED))[-2:] == ["departure ab", "abandoned ab"]


def test_the_lane_closes_under_the_robot(rig):
    base, _ = on_a_base(rig)
    base.pose = Pose(2.0, 0.0)
    rig.next(lambda report: report.pose == base.pose)
    rig.send_site(closed("ab"), 2)
    rig.next(lambda report: report.site_revision == 2)
    base.pose = Pose(*PLACES["b"])
    assert story(rig.until(Event.DEPARTURE)) == ["arrival ab", "departure bc"]

    assert rig.call(PAUSE) == "paused"
    rig.send_site(closed("bc"), 3)
    rig.next(lambda report: report.site_revision == 3)
    rig.call(RESUME)
    assert story(rig.until(Event.DEPARTURE)) == ["abandoned bc", "joined b", "departure ba"]


def test_killed_and_restarted_it_joins_from_where_it_stopped(rig):
    _, executor = patrolling(rig, {"patience": 0.5})
    rig.until(Event.ARRIVAL)
    rig.send_site(closed("cd"), 2)
    killed = rig.next(lambda report: report.site_revision == 2)
    executor.kill()
    rig.start_executor()
    reports = rig.until(Event.ARRIVAL, 5)
    assert killed.run_id not in {report.run_id for report in reports}
    assert {(r.site_revision, r.plan_id) for r in only(Event.ARRIVAL, reports)} == {(2, 1)}
    assert not {"cd", "dc"} & set(moves(Event.DEPARTURE, reports))


def test_simulated_time_starts_at_0_pauses_and_jumps_back(rig):
    rig.start_executor()
    rig.brief()
    waiting = rig.next(lambda report: report.plan_id == 1)
    assert (waiting.stamp, waiting.mode) == (0, Mode.WAITING)
    assert "/clock" in waiting.detail

    simulator = rig.start_simulator()
    rig.until(Event.ARRIVAL, 4)
    simulator.send(signal.SIGSTOP)
    stopped_at = rig.await_standing_time()
    rig.next(lambda report: report.stamp == stopped_at)
    simulator.kill()
    rig.start_simulator(starts=["c"])
    rig.next(lambda report: report.stamp < stopped_at)
    arrivals = only(Event.ARRIVAL, rig.until(Event.ARRIVAL, 3))
    assert all(a.destination == b.origin for a, b in pairwise(arrivals[1:]))
    assert all(0 <= report.travel_time < 12 for report in arrivals)
    assert not any(report.avoided for report in rig.reports)


def test_sends_zero_on_pause_and_when_odometry_and_clock_die(rig):
    base, _ = on_a_base(rig, stamped=True)
    rig.call(PAUSE)
    base.await_stop()
    rig.next(lambda report: report.mode is Mode.PAUSED)
    rig.call(RESUME)
    base.await_motion()
    base.silent = True
    base.await_stop()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_sends_zero_on_exit(rig, number):
    base, executor = on_a_base(rig)
    executor.send(number)
    rig.network.wait_for(lambda: not executor.running, "the exit")
    base.await_stop()
    assert executor.wait() in (0, -signal.SIGALRM)
    rig.next(lambda report: report.mode is Mode.PAUSED)


def test_sends_zero_on_an_error(rig):
    base = Base(rig.network, Pose(0.0, 0.0))
    executor = rig.network.start(
        "support.failing_executor",
        environment={"PYTHONPATH": ":".join(sys.path)},
        use_sim_time=True,
        progress_timeout=1e6,
    )
    rig.brief()
    base.await_motion()
    rig.send_plan(tour("ab"), 2)
    rig.network.wait_for(lambda: not executor.running, "the exit")
    base.await_stop()
    assert executor.wait() == 1
    assert "a bug" in executor.log()


@pytest.mark.parametrize(
    "qos", [topics.LATCHED, base_topics.LISTENING], ids=["latched", "volatile"]
)
def test_waits_aloud_for_the_localiser_and_starts_anywhere(rig, qos):
    Base(rig.network, Pose(50.0, 50.0, 1.0), frame="odom")
    rig.start_executor(localiser_topic="amcl_pose", progress_timeout=1e6)
    rig.brief()
    rig.next(lambda report: report.detail == "no pose from the localiser yet")
    fix = PoseWithCovarianceStamped(header=header_message(0.0, "map"))
    fix.pose.pose = pose_message(Pose(4.0, 3.0))
    publisher = rig.network.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", qos)
    publisher.publish(fix)
    if qos is not topics.LATCHED:
        rig.network.node.create_timer(0.1, lambda: publisher.publish(fix))
    joining = rig.next(lambda report: report.mode is Mode.JOINING)
    assert joining.destination.waypoint == "c"
    assert joining.pose == pytest.approx((4, 3, 0))


def test_names_a_volatile_publisher_that_cannot_reach_it(rig):
    rig.start_executor()
    volatile = rig.network.node.create_publisher(topics.SITE.message_type, topics.SITE.name, 1)
    volatile.publish(record_message(revision()))
    status = rig.diagnostic("probe must publish /patrol/site reliable and transient-local")
    assert status.level == DiagnosticStatus.ERROR


def test_a_seed_is_ignored_on_the_wall_clock(rig):
    executor = rig.start_executor(use_sim_time=False, seed=7)
    assert "The seed is ignored" in executor.log()
