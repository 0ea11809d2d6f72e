"""The monitor's process over DDS, fed with the messages of real executors on a fake clock."""

import pytest
from builtin_interfaces.msg import Time
from patrol_msgs import msg
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.formats.messages import hole_from_message
from patrol_adapt.ros import topics
from patrol_adapt.runtime.health import Level
from support.dds import Network
from support.scene import Scene, case, loop, square
from support.scene_messages import Relay

PATIENT = {"use_sim_time": True, "silence_timeout": 600, "plan_patience": 600}


def statuses(diagnostics):
    newest = diagnostics[-1].status if diagnostics else []
    return {status.name.partition(": ")[2]: status for status in newest}


def test_it_publishes_the_exact_hole_and_after_a_kill_a_bound(tmp_path):
    (old_site, old), (new_site, new) = case("downtown"), case("downtown_closed")
    expected = assess_switch(old_site, old, new_site, new, 0.1)
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        monitor = network.start("monitor", **PATIENT)
        holes = network.record(topics.HOLE, hole_from_message)
        markers = network.record(topics.MARKERS)
        scene = Scene(old_site, old)
        Relay(network, scene)
        scene.begin().run(1.5)
        network.wait_for(lambda: holes, "the first estimate")
        network.publish(topics.SITE, msg.Site())
        network.wait_for(lambda: "Refused a message on patrol/site" in monitor.log(), "the refusal")

        scene.change(new_site)
        scene.offer(new, kappa=0.1)
        network.wait_for(lambda: holes[-1].plan_id == 2, "the switch's estimate")
        assert holes[-1].hole == pytest.approx(expected.hole)
        assert holes[-1].worst_attack == expected.worst_attack
        assert not holes[-1].is_upper_bound
        latched = network.record(topics.HOLE, hole_from_message)
        assert network.wait_for(lambda: latched, "the latched estimate") == holes[-1:]
        drawn = {"edges", "targets", "robots", "worst attack"}
        network.wait_for(
            lambda: markers and drawn <= {m.ns for m in markers[-1].markers}, "markers"
        )

        monitor.kill()
        seen = len(holes)
        restarted = network.start("monitor", **PATIENT)
        network.wait_for(lambda: scene.executors["robot"].heartbeat() or holes[seen:], "a bound")
        assert holes[-1].is_upper_bound
        assert holes[-1].hole >= expected.hole
        assert restarted.stop() == 0


def test_it_flags_a_silent_robot_and_a_silent_planner(tmp_path):
    with Network(tmp_path) as network:
        network.start("monitor", use_sim_time=True, silence_timeout=1, planner_timeout=3)
        holes = network.record(topics.HOLE)
        diagnostics = network.record(topics.DIAGNOSTICS)
        scene = Scene(square(attack_time=16), loop("abcd"))
        Relay(network, scene)
        scene.begin().run(1)

        def level(name):
            status = statuses(diagnostics).get(name)
            return status and Level(ord(status.level))

        network.wait_for(lambda: level("robot robot") is Level.ERROR, "a silent robot")
        network.wait_for(lambda: holes and holes[-1].missing_robots, "the exposure without it")
        network.wait_for(lambda: level("planner") is Level.ERROR, "a silent planner")

        clock = network.node.create_publisher(Clock, "/clock", 1)

        def has_lost_time():
            clock.publish(Clock(clock=Time(sec=round(scene.now) + 5)))
            return holes[-1].peak_exposure == 100

        network.wait_for(has_lost_time, "the time that the robot has lost")

        def recovers():
            network.publish(topics.PLANNER_HEARTBEAT, Header())
            scene.executors["robot"].heartbeat()
            return level("planner") is Level.OK

        network.wait_for(recovers, "a live planner")
