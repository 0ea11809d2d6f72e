import pytest

from patrol_adapt.runtime.executor.drivers.driver import Goal, Progress
from patrol_adapt.runtime.executor.drivers.nav2 import Ending, Feedback, GoalAnswers, Nav2Driver
from patrol_adapt.runtime.executor.settings import Nav2Settings
from patrol_adapt.runtime.records import Pose

GOAL = Goal((10.0, 0.0), 0.0, "map")


class Rig:
    """The driver with its first goal sent, and Nav2 played by the test."""

    def __init__(self):
        self.ready = True
        self.errands = []
        self.cancelled = []
        self.now = 0.0
        self.driver = Nav2Driver(self, Nav2Settings())
        self.driver.go_to(GOAL)
        self.update()

    def locate(self):
        return None

    def is_ready(self):
        return self.ready

    def send(self, goal):
        self.errands.append(GoalAnswers())
        return self.errands[-1]

    def cancel(self):
        self.cancelled.append(len(self.errands))

    def update(self):
        self.now += 1
        return self.driver.update(self.now).progress

    def feed(self, x=0.0, remaining=0.0, frame="map", yaw=0.0):
        self.errands[-1].feedback = Feedback(Pose(x, 0.0, yaw), frame, remaining)
        self.errands[-1].answers += 1
        return self.update()

    def end(self, **ending):
        self.errands[-1].ending = Ending(reason="it ended", **ending)
        return self.update()


@pytest.mark.parametrize(
    ("ending", "has_turned", "progress"),
    [
        ({"succeeded": True}, True, Progress.ARRIVED),
        pytest.param({"succeeded": True}, False, Progress.NOT_READY, id="success with no pose"),
        pytest.param({"aborted": True, "error_code": 105}, False, Progress.NOT_READY, id="held"),
        ({}, True, Progress.NOT_READY),
        *(({"aborted": True, "error_code": n}, True, Progress.BLOCKED) for n in (105, 206, 208)),
        *(
            ({"aborted": True, "error_code": n}, True, Progress.NOT_READY)
            for n in (0, 102, 202, 205, 9001, 9002)
        ),
        pytest.param({"aborted": True}, True, Progress.BLOCKED, id="Humble, on the way"),
        pytest.param({"aborted": True}, False, Progress.NOT_READY, id="Humble, at the start"),
    ],
)
def test_what_an_ending_means(ending, has_turned, progress):
    rig = Rig()
    if has_turned:
        rig.feed()
        rig.feed(yaw=1.0)
    assert rig.end(**ending) is progress
    rig.update()
    assert len(rig.errands) == (2 if progress is Progress.NOT_READY else 1)


def test_no_number_of_rejections_blocks_an_edge():
    rig = Rig()
    assert {step for _ in range(200) for step in (rig.end(), rig.update())} == {Progress.NOT_READY}
    assert [rig.feed(), rig.feed(x=0.3)] == [Progress.NOT_READY, Progress.DRIVING]


def test_silence_cancels_the_goal_and_its_late_success_counts_for_nothing():
    rig = Rig()
    assert [rig.update() for _ in range(6)] == [Progress.DRIVING] * 5 + [Progress.NOT_READY]
    assert rig.cancelled == [1]
    rig.errands[0].ending = Ending(succeeded=True)
    assert {rig.update() for _ in range(3)} == {Progress.NOT_READY}
    rig.feed(x=10)
    assert rig.end(succeeded=True) is Progress.ARRIVED


@pytest.mark.parametrize(("edge_time", "patience"), [(None, 30), (8, 12), (40, 20), (400, 30)])
def test_rocking_in_recoveries_is_blocked_sooner_on_a_short_edge(edge_time, patience):
    rig = Rig()
    if edge_time:
        rig.driver.expect(edge_time)
        rig.driver.go_to(GOAL)
        rig.update()
    steps = [rig.feed(x=5 - 0.3 * (second % 2), remaining=5) for second in range(patience + 2)]
    assert steps == [Progress.DRIVING] * (patience + 1) + [Progress.BLOCKED]
    assert len(rig.cancelled) == 1


def test_aborts_with_no_code_cannot_go_on_for_ever():
    rig, steps = Rig(), []
    while Progress.BLOCKED not in steps and len(steps) < 200:
        steps += [rig.feed(yaw=len(steps)), rig.end(aborted=True, error_code=0), rig.update()]
    assert Progress.BLOCKED in steps


def test_a_long_way_round_is_progress():
    rig = Rig()
    assert {rig.feed(x=-second, remaining=200 - second) for second in range(100)} == {
        Progress.DRIVING
    }


def test_a_first_distance_that_belongs_to_the_last_path_hides_no_progress():
    rig = Rig()
    rig.feed(remaining=0.2)
    steps = {rig.feed(x=-0.02 * second, remaining=50 - 0.02 * second) for second in range(38)}
    assert steps == {Progress.DRIVING}


def test_a_pose_is_fresh_only_while_feedback_comes():
    rig = Rig()
    rig.feed(x=9.9)
    rig.update()
    assert (rig.end(succeeded=True), rig.driver.pose) == (Progress.NOT_READY, None)


def test_the_end_of_the_last_goals_path_is_no_arrival():
    rig = Rig()
    rig.feed(x=9.5)
    rig.driver.go_to(Goal((20.0, 0.0), 0.0, "map"))
    rig.update()
    rig.feed(x=9.9)
    assert rig.end(succeeded=True) is Progress.DRIVING
    assert len(rig.errands) == 3


def test_a_pose_in_another_frame_is_not_taken_for_the_sites():
    rig = Rig()
    rig.feed(x=3, frame="odom")
    assert rig.driver.pose is None


def test_waits_for_the_server():
    rig = Rig()
    rig.ready = False
    rig.driver.go_to(GOAL)
    assert (rig.update(), len(rig.errands)) == (Progress.NOT_READY, 1)
    rig.ready = True
    rig.update()
    assert len(rig.errands) == 2
