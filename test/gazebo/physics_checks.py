"""Our nodes against Gazebo 11's physics. `make test-gazebo` runs these; pytest alone does not."""

import math
from dataclasses import asdict

import pytest
from geometry_msgs.msg import Twist, Vector3

from patrol_adapt.formats.messages import report_from_message, site_from_message
from patrol_adapt.formats.script_file import load_script
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.robot_body import RADIUS, TOP_LIMITS
from support.dds import Network
from support.gazebo import SITE, SPEED_UP, Gazebo

PATIENCE = 1800  # s
SCRIPT = EXAMPLE_MAP.with_name("changes.yaml")

pytestmark = pytest.mark.timeout(2 * PATIENCE)


@pytest.fixture
def network(tmp_path):
    with Network(tmp_path) as network:
        yield network
        for process in network.processes:
            process.stop()


def patrol(network, specs, until):
    """Runs the nodes until `until(reports)`, and returns the robots' reports."""
    reports = network.record(topics.STATE, report_from_message)
    nodes = NodeProcesses(network.folder / "logs", network.domain)
    try:
        nodes.start([*specs, node_specs.monitor()])
        network.wait_for(lambda: nodes.failure() or until(reports), "the patrol's end", PATIENCE)
        assert not nodes.failure()
    finally:
        nodes.stop()
    return reports


def events(reports, event):
    return [report for report in reports if report.event is event]


def check_against_truth(gazebo, robot, reports):
    """Every arrival is real and on time, no wall is touched, and the robot ends at rest."""
    reports = [report for report in reports if report.robot == robot]
    assert not events(reports, Event.ABANDONED)
    misses, shares = [], []
    moves = zip(events(reports, Event.DEPARTURE), events(reports, Event.ARRIVAL), strict=False)
    for departure, arrival in moves:
        assert departure.move == arrival.move
        edge = SITE.edge_by_key[arrival.origin.waypoint, arrival.destination.waypoint]
        truth = gazebo.at(robot, arrival.stamp)
        misses.append(math.dist((truth.x, truth.y), SITE.waypoint(edge.destination).position))
        # Against the site file, so that no slowed or learnt time can excuse the robot.
        shares.append((arrival.stamp - departure.stamp) / edge.time)
    track = gazebo.track(robot)
    tilt = max(truth.tilt for truth in track)
    print(
        f"\n{robot}: {len(misses)} arrivals and {len(events(reports, Event.SWITCH))} switches in "
        f"{track[-1].time:.0f} s; at most {max(misses):.3f} m from the waypoint and "
        f"{max(shares):.0%} of the modelled time; {track[-1].wall_contacts:.0f} wall contacts; "
        f"largest tilt {tilt:.4f} rad"
    )
    assert max(misses) <= RADIUS, "the robot did not cover the waypoint"
    assert max(shares) <= 1
    assert track[-1].wall_contacts == 0
    assert tilt < 0.05
    # The last command holds for ever, so this shows that the executor sent a stop as it ended.
    final = gazebo.at(robot, track[-1].time + 3)
    assert (final.speed, final.turn_rate) == pytest.approx((0, 0), abs=0.01)


def test_a_patrol_through_a_closure_and_a_switch(network):
    gazebo = Gazebo(network, ["robot"])
    revisions = network.record(topics.SITE, site_from_message)
    plans = network.record(topics.PLAN)
    specs = [
        node_specs.planner(EXAMPLE_SITE, ["robot"]),
        node_specs.script_player(EXAMPLE_SITE, SCRIPT),
        *node_specs.executors(["robot"], node_specs.SIMULATED_BASE, gazebo.files.limits),
    ]
    changes = len(load_script(SCRIPT, SITE))
    reports = patrol(
        network, specs, lambda r: len(revisions) > changes and len(events(r, Event.ARRIVAL)) >= 45
    )

    check_against_truth(gazebo, "robot", reports)
    sites = {revision.revision: revision.site for revision in revisions}
    closed = {number for number, site in sites.items() if any(e.closed for e in site.edges)}
    plans_for_closure = {plan.id for plan in plans if plan.site_revision in closed}
    assert plans_for_closure & {report.plan_id for report in events(reports, Event.SWITCH)}
    for departure in events(reports, Event.DEPARTURE):
        edge = departure.origin.waypoint, departure.destination.waypoint
        assert sites[departure.site_revision].is_open(*edge)


def test_two_robots_patrol_at_the_top_limits_of_the_body(network):
    robots = ["a", "b"]
    gazebo = Gazebo(network, robots, SPEED_UP / 4)  # they drive four times as fast
    specs = [
        node_specs.planner(EXAMPLE_SITE, robots),
        *node_specs.executors(robots, node_specs.SIMULATED_BASE, asdict(TOP_LIMITS)),
    ]

    def all_have_driven(reports):
        arrivals = [report.robot for report in events(reports, Event.ARRIVAL)]
        return min(map(arrivals.count, robots)) >= 10

    reports = patrol(network, specs, all_have_driven)
    for robot in robots:
        check_against_truth(gazebo, robot, reports)


def driver(network, gazebo, robot):
    """A function that holds a velocity until a condition on the true state is met."""
    publisher = network.node.create_publisher(Twist, f"{robot}/cmd_vel", 10)
    network.wait_for(lambda: publisher.get_subscription_count() and gazebo.track(robot), "Gazebo")

    def drive(speed, turn_rate, until):
        def is_done():
            publisher.publish(Twist(linear=Vector3(x=speed), angular=Vector3(z=turn_rate)))
            return until(gazebo.track(robot)[-1]) and gazebo.track(robot)[-1]

        return network.wait_for(is_done, "the robot")

    return drive


def test_a_wall_stops_the_robot_and_the_contact_is_seen(network):
    gazebo = Gazebo(network, ["a", "b"])
    drive = driver(network, gazebo, "a")
    touching = drive(-0.3, 0.0, lambda truth: truth.wall_contacts)
    pushing = gazebo.at("a", touching.time + 3)
    west_wall = 0.1  # m; its inner face
    assert pushing.x == pytest.approx(west_wall + RADIUS, abs=0.02)
    assert gazebo.track("b")[-1].wall_contacts == 0


def test_the_body_does_what_it_is_told(network):
    gazebo = Gazebo(network, ["a", "b"])
    drive = driver(network, gazebo, "a")
    start = drive(0.4, 1.0, lambda truth: truth.speed > 0.2)
    circling = gazebo.at("a", start.time + 2)
    assert (circling.speed, circling.turn_rate) == pytest.approx((0.4, 1.0), rel=0.03)
    assert circling.tilt < 0.005
    stopped = drive(0.0, 0.0, lambda truth: abs(truth.speed) < 0.01)
    parked, later = (gazebo.at("a", stopped.time + delay) for delay in (1, 11))
    assert later[1:4] == pytest.approx(parked[1:4], abs=0.002)


def test_robots_on_one_spot_do_not_push_each_other(network):
    robots = [f"r{number}" for number in range(len(SITE.waypoints) + 1)]
    gazebo = Gazebo(network, robots)
    for robot in robots[0], robots[-1]:
        truth = gazebo.at(robot, 2.0)
        assert (truth.x, truth.y) == pytest.approx(SITE.waypoints[0].position, abs=0.002)
