import random
from dataclasses import asdict, replace

from patrol_adapt.model.delays import Delay
from patrol_adapt.runtime.records import Event, Pose
from patrol_adapt.sim.delays import DelayDraws
from patrol_adapt.sim.pace import limits_for
from patrol_adapt.sim.robot import SimulatedRobot
from support.executor_bench import SimulatedBench
from support.yard import YARD, only


def test_drives_are_late_as_often_as_the_site_says_and_no_later():
    site = replace(YARD, delays=(Delay(0.3, extra=30),))
    robot = SimulatedRobot(Pose(0, 0))
    draws = DelayDraws(site, robot, random.Random(1))
    bench = SimulatedBench(robot, **asdict(limits_for(site))).brief(site)
    times = []
    while len(times) < 30:
        for report in bench.run(1):
            draws.hear(report)
            times += [arrival.travel_time for arrival in only(Event.ARRIVAL, [report])]
    late = [time for time in times if time > 12]
    assert 5 <= len(late) <= 14
    assert min(times) > 0
    assert 24 < min(late) <= max(late) <= 42
