import pytest

from patrol_adapt.runtime.records import Event, Pose
from patrol_adapt.sim.robot import place_robots
from support.executor_bench import SimulatedBench
from support.yard import PLACES, YARD, moves


class Relocalising(SimulatedBench):
    """Its pose is the robot's own, but for the seconds in `wrong`."""

    def __init__(self, wrong, pose):
        super().__init__(place_robots(YARD, ["robot"], ["a"], ())["robot"])
        self._wrong, self._pose = wrong, pose

    def sense(self):
        is_wrong = self._wrong[0] <= self.now < self._wrong[1]
        pose = self._pose(self.robot.pose) if is_wrong else self.robot.pose
        self.driver.tracker.on_odometry(self.now, pose, "map")


def first_visit(bench):
    reports = bench.brief().until(Event.ARRIVAL)
    assert moves(Event.ARRIVAL, reports) == ["ab"]
    return bench.now


def test_a_pose_that_jumps_onto_the_goal_earns_no_visit():
    bench = Relocalising((2, 3), lambda pose: Pose(*PLACES["b"]))
    first_visit(bench)
    assert bench.robot.pose[:2] == pytest.approx(PLACES["b"], abs=0.2)


def test_a_correction_that_lasts_costs_no_time():
    plain = first_visit(Relocalising((0, 0), None))
    assert (
        first_visit(Relocalising((2, 99), lambda pose: pose._replace(y=pose.y + 0.3))) < plain + 1
    )
