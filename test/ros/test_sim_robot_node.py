import signal

import pytest

from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import record_message
from patrol_adapt.runtime.records import Event, PlanRecord
from support.dds import Network
from support.robot_rig import RobotRig
from support.yard import moves, tour

SHARED = {topic.name: f"/{topic.name}" for topic in (topics.SITE, topics.PLAN, topics.STATE)}


def test_two_robots_share_a_clock_that_waits_for_a_starved_executor(tmp_path):
    with Network(tmp_path) as network:
        rig = RobotRig(network)
        rig.start_simulator(robots=["r", "s"], patience=1e6)
        executors = [rig.start_executor(namespace=n, remap=SHARED, robot=n) for n in "rs"]
        rig.send_site()
        fleet = {"r": tour("ab"), "s": tour("cd")}
        record = PlanRecord(fleet=fleet, patrol_id="first", plan_id=1, site_revision=1)
        rig.plan_publisher.publish(record_message(record))

        def driven(robot):
            return set(moves(Event.ARRIVAL, [r for r in rig.reports if r.robot == robot]))

        network.wait_for(lambda: (driven("r"), driven("s")) == ({"ab", "ba"}, {"cd", "dc"}))

        executors[0].send(signal.SIGSTOP)
        held_at = rig.await_standing_time()
        executors[0].send(signal.SIGCONT)
        rig.next(lambda r: r.robot == "r" and r.event is Event.ARRIVAL and r.stamp > held_at)


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [({"robots": ["no way"]}, "robot name 'no way'"), ({"starts": ["x"]}, "unknown waypoint 'x'")],
)
def test_bad_parameters_get_one_line(tmp_path, parameters, reason):
    with Network(tmp_path) as network:
        simulator = RobotRig(network).start_simulator(**parameters)
        assert simulator.wait() == 2
        (line,) = simulator.log().splitlines()
        assert reason in line
