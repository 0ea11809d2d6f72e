"""The executor with the Nav2 driver, over DDS, against a stand-in action server.

The test owns /clock, so a deadline passes only when the test lets time run.
"""

import importlib
import math
import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from action_msgs.msg import GoalStatus
from rosgraph_msgs.msg import Clock

from patrol_adapt.formats.messages import occupancy_from_message
from patrol_adapt.formats.nav2_parameters import with_keepout
from patrol_adapt.ros.conversion import stamp_message
from patrol_adapt.ros.executor.nav2_link import ending_from_result
from patrol_adapt.ros.executor_node import PAUSE, RESUME
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, Event, Mode
from support.dds import DEADLINE, Network
from support.robot_rig import RobotRig
from support.yard import PLACES, closed, only, story

pytest.importorskip("nav2_msgs.action", reason="`make test` builds it")
stand_in = importlib.import_module("support.nav2_stand_in")  # a fault in it must fail, not skip
HAS_ERROR_CODES = hasattr(stand_in.NavigateToPose.Result, "error_code")
NO_PATH, TF_ERROR = 208, 102


class Nav2Rig(RobotRig):
    def __init__(self, network):
        super().__init__(network)
        self.server = None
        self._time, self._position = 1.0, None
        self._clock = network.node.create_publisher(Clock, "/clock", 1)
        network.node.create_timer(0.05, self._publish_time)

    def _publish_time(self):
        self._clock.publish(Clock(clock=stamp_message(self._time)))

    def start(self, answer_timeout=1e6, **parameters):
        self.process = self.start_executor(
            driver="nav2", nav2_answer_timeout=answer_timeout, **parameters
        )
        self.brief()

    def set_off(self, **parameters):
        """Returns the goal of the move from a to b."""
        self.server = stand_in.Nav2StandIn(self.network)
        self.start(**parameters)
        blind = self.server.next_goal()
        self.feed(blind, PLACES["a"])
        self.server.await_cancellation(blind)
        blind.confirm_cancellation()
        self.server.next_goal().succeed()
        self.until(Event.DEPARTURE)
        return self.server.next_goal()

    def feed(self, goal, position):
        """Gets there in steps that are no jumps, although time stands still."""
        start = self._position or position
        for place in np.linspace(start, position, math.ceil(math.dist(start, position) / 0.45) + 1):
            self._position = tuple(place.tolist())
            self._show(goal, self._position)
            if math.dist(place, goal.position) <= DEFAULT_VISIT_DISTANCE:
                break

    def _show(self, goal, position):
        """Returns once the executor has the pose, since a result can overtake feedback."""
        seen, deadline = len(self.reports), time.monotonic() + DEADLINE
        while not any(r.pose and r.pose[:2] == position for r in self.reports[seen:]):
            assert time.monotonic() < deadline, "gave up waiting for the pose"
            goal.feed(position)  # again and again, as Nav2 does, since DDS may lose the first
            self.call(RESUME)  # for a report

    def reach(self, goal):
        self.feed(goal, goal.position)
        goal.succeed()

    def wait(self, seconds):
        """Returns once the executor has taken a step at the new time."""
        self._time += seconds
        seen = len(self.reports)
        self.network.wait_for(lambda: any(r.stamp >= self._time for r in self.reports[seen:]))

    def waiting_because(self, text):
        return self.next(lambda report: report.mode is Mode.WAITING and text in report.detail)


@pytest.fixture
def rig(tmp_path):
    with Network(tmp_path) as network:
        rig = Nav2Rig(network)
        yield rig
        if rig.server:
            rig.server.close()


def test_starts_before_nav2_is_there_or_active_and_with_no_amcl(rig):
    rig.start()
    rig.waiting_because("not there")
    server = rig.server = stand_in.Nav2StandIn(rig.network)
    server.active = False
    rig.waiting_because("rejected")
    while server.requests < 5:
        rig.wait(1)
    server.active = True
    rejected = server.requests
    while server.requests == rejected:
        rig.wait(1)

    blind = server.next_goal()
    assert blind.handle.request.pose.header.frame_id == "map"
    rig.feed(blind, (4.0, 3.0))
    server.await_cancellation(blind)
    nearest = server.next_goal()
    assert nearest.position == PLACES["c"]
    rig.reach(nearest)
    assert story(rig.until(Event.DEPARTURE)) == ["joined c", "departure cd"]
    assert not any(report.avoided for report in rig.reports)


def test_a_failed_waypoint_is_no_visit_and_the_edge_is_reported(rig):
    goal = rig.set_off(blocked_retries=1, retry_delay=1)
    for is_last in False, True:
        assert goal.position == PLACES["b"]
        requests = rig.server.requests
        rig.feed(goal, (1.0, 0.0))
        goal.abort(NO_PATH)
        while not is_last and rig.server.requests == requests:
            rig.wait(1)
        goal = rig.server.next_goal()
    assert goal.position == PLACES["a"]
    rig.reach(goal)
    reports = rig.until(Event.DEPARTURE)
    assert story(reports) == ["abandoned ab", "joined a", "departure ad"]
    assert reports[-1].avoided == {("a", "b"), ("b", "a")}


@pytest.mark.skipif(not HAS_ERROR_CODES, reason="Humble has no codes")
def test_a_tf_error_or_a_preemption_says_nothing_about_the_edge(rig):
    goal = rig.set_off(blocked_retries=0)
    for code, detail in (
        (TF_ERROR, "Nav2 aborted the goal: error 102"),
        (0, "Nav2 aborted the goal"),
    ):
        rig.feed(goal, (1.0, 0.0))
        goal.abort(code)
        rig.next(lambda report, detail=detail: report.detail == detail)
        rig.wait(1)
        goal = rig.server.next_goal()
    rig.reach(goal)
    assert story(rig.until(Event.ARRIVAL)) == ["arrival ab"]
    assert not only(Event.ABANDONED, rig.reports)


def test_humbles_result_has_no_code_which_is_not_code_0():
    ending = ending_from_result(GoalStatus.STATUS_ABORTED, SimpleNamespace(result=None))
    assert (ending.aborted, ending.error_code) == (True, None)


def test_a_result_that_never_comes_and_then_comes_late(rig):
    silent = rig.set_off(answer_timeout=5)
    while not any("no answer from Nav2" in report.detail for report in rig.reports):
        rig.wait(6)
    rig.wait(1)
    rig.server.await_cancellation(silent)
    again = rig.server.next_goal()
    assert again.position == PLACES["b"]
    silent.succeed()
    rig.network.wait_for(lambda: not silent.handle.is_active)
    rig.feed(again, (2.0, 0.0))
    assert not only(Event.ARRIVAL, rig.reports)
    rig.reach(again)
    assert story(rig.until(Event.DEPARTURE)) == ["arrival ab", "departure bc"]


def test_a_response_that_never_comes_stalls_nothing_and_a_late_one_is_cancelled(rig):
    goal = rig.set_off(answer_timeout=5)
    response = rig.server.hold_next_response()
    rig.reach(goal)
    rig.network.wait_for(lambda: not rig.server.hold)
    assert rig.call(RESUME) == "patrolling"
    rig.diagnostic("patrolling")
    rig.wait(6)
    rig.waiting_because("no answer from Nav2")
    rig.wait(1)
    assert rig.server.next_goal().position == PLACES["c"]
    response.set_result(None)
    rig.server.await_cancellation(rig.server.next_goal())


def test_spinning_in_recoveries_is_cut_short_and_told(rig):
    goal = rig.set_off(blocked_retries=0, nav2_progress_timeout=3)
    while not only(Event.ABANDONED, rig.reports):
        goal.feed((1.0, 0.0), yaw=len(rig.reports))
        rig.wait(1)
    rig.server.await_cancellation(goal)
    assert rig.until(Event.ABANDONED)[-1].avoided == {("a", "b"), ("b", "a")}
    rig.diagnostic("the edge is blocked: no progress for 3 s")


def test_a_waypoint_is_passed_by_a_new_goal_and_a_closure_becomes_a_mask(rig):
    goal = rig.set_off()
    rig.feed(goal, (3.6, 0.0))
    assert story(rig.until(Event.DEPARTURE)) == ["arrival ab", "departure bc"]
    assert rig.server.next_goal().position == PLACES["c"]
    assert not goal.handle.is_cancel_requested

    rig.network.wait_for(lambda: rig.server.clearings and rig.server.filter_infos, "the first mask")
    clearings = rig.server.clearings
    rig.send_site(closed("cd"), 2)
    rig.network.wait_for(lambda: rig.server.clearings > clearings, "a redrawing of the costmap")
    rig.network.wait_for(lambda: rig.server.masks and 100 in rig.server.masks[-1].data, "the mask")
    mask = occupancy_from_message(rig.server.masks[-1], "map", 100)
    cells = mask.to_cells([(2, 4), (4, 4), (4, 3)]).round().astype(int)
    assert mask.occupied[tuple(cells.T)].tolist() == [True, False, False]
    (info,) = rig.server.filter_infos
    assert (info.filter_mask_topic, info.base, info.multiplier) == ("/patrol_keepout/mask", 0, 1)
    shipped = yaml.safe_load(with_keepout("global_costmap: {ros__parameters: {}}"))[
        "global_costmap"
    ]
    filter_topic = shipped["ros__parameters"]["patrol_keepout"]["filter_info_topic"]
    assert rig.network.node.count_publishers(filter_topic) == 1


def test_pause_and_ctrl_c_cancel_the_goal(rig):
    goal = rig.set_off()
    rig.call(PAUSE)
    rig.server.await_cancellation(goal)
    goal.confirm_cancellation()
    rig.call(RESUME)
    goal = rig.server.next_goal()
    assert goal.position == PLACES["b"]
    rig.process.send(signal.SIGINT)
    rig.server.await_cancellation(goal)
    goal.confirm_cancellation()
    rig.network.wait_for(lambda: not rig.process.running, "the exit")
    assert rig.process.wait() in (0, -signal.SIGALRM)
