"""Turning and tasks, at b."""

from dataclasses import replace

import pytest

from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.runtime.executor.calls import Call
from patrol_adapt.runtime.records import Event, Pose
from patrol_adapt.sim.robot import SimulatedRobot
from support.executor_bench import Bench, SimulatedBench
from support.yard import YARD, only, tour


def with_task(**fields):
    a, b, *others = YARD.waypoints
    b = replace(b, **{"dwell": 5, "task": "look", **fields})
    return replace(YARD, waypoints=(a, b, *others))


class Tasks:
    def __init__(self, failure):
        self.failure = failure
        self.bench = None
        self.calls = []  # the name, time and yaw of each
        self.cancelled = 0

    def __call__(self, name):
        self.calls.append((name, self.bench.now, self.bench.driver.pose.yaw))
        return Call(self.failure, self._cancel)

    def _cancel(self):
        self.cancelled += 1


def at_b(failure="", site=None, strategy=None, make=Bench):
    tasks = Tasks(failure)
    tasks.bench = bench = make(start_task=tasks).brief(site or with_task(), strategy)
    (arrival,) = only(Event.ARRIVAL, bench.until(Event.ARRIVAL))
    return bench, tasks, arrival.stamp


def simulated(start_task):
    return SimulatedBench(SimulatedRobot(Pose(0, 0)), start_task)


@pytest.mark.parametrize(
    ("failure", "reason"),
    [("", ""), ("too dark", "too dark"), (None, "it was not done within the dwell of 5 s")],
)
def test_a_task_that_fails_or_times_out_is_a_missed_visit_and_delays_nothing(failure, reason):
    bench, tasks, arrived = at_b(failure)
    assert bench.until(Event.DEPARTURE)[-1].stamp == arrived + 5
    assert (tasks.calls, tasks.cancelled) == ([("look", arrived, 0)], failure is None)
    assert bench.reports[-1].missed_visits == (("b", f"look: {reason}", 1, arrived),) * bool(reason)
    assert ("missed at b" in bench.executor.health()[-1].message) == bool(reason)


@pytest.mark.parametrize("make", [Bench, simulated])
def test_turns_before_the_task(make):
    bench, tasks, arrived = at_b(site=with_task(yaw=-2.0), make=make)
    assert bench.until(Event.DEPARTURE)[-1].stamp == pytest.approx(arrived + 5, abs=0.11)
    ((_, _, yaw),) = tasks.calls
    assert (yaw, bench.reports[-1].missed_visits) == (pytest.approx(-2, abs=0.06), ())


def test_a_turn_that_outlasts_the_dwell_misses_the_visit():
    bench, tasks, _ = at_b(site=with_task(yaw=3.0, dwell=1), make=simulated)
    bench.until(Event.ARRIVAL)
    assert (tasks.calls, len(bench.reports[-1].missed_visits)) == ([], 1)


def test_a_yaw_without_a_dwell_costs_no_time():
    bench, _, arrived = at_b(site=with_task(yaw=3.0, dwell=0, task=""))
    assert (bench.reports[-1].event, bench.reports[-1].stamp) == (Event.DEPARTURE, arrived)
    assert bench.driver.goal.position == (4, 4)


def test_the_task_waits_for_the_timetable():
    strategy = replace(tour("abcd"), timetable=Timetable(State("a", 0), 1))
    bench, tasks, _ = at_b(strategy=strategy)
    assert bench.until(Event.DEPARTURE)[-1].stamp == 18
    assert [time for _, time, _ in tasks.calls] == [13]


def test_a_pause_misses_the_visit_at_once():
    bench, tasks, _ = at_b(None)
    bench.executor.pause()
    assert (bench.reports[-1].missed_visits[0].reason, tasks.cancelled) == (
        "look: the robot was paused",
        1,
    )
