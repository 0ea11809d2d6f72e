"""Our nodes patrol the gallery in Gazebo. Simulated time waits for them."""

import math

import pytest
from PIL import Image

from patrol_adapt.formats.messages import plan_from_message, report_from_message, site_from_message
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import gazebo_specs, node_specs
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.gazebo.transport import keep_gazebo_private
from patrol_adapt.sim.gazebo_files import write_gazebo_files
from patrol_adapt.sim.robot_body import RADIUS
from support.dds import Network
from support.gazebo import PATIENCE, Witness

pytestmark = pytest.mark.timeout(2 * PATIENCE)

# The lobby's other door is shut at first, so that the robot meets the crate whatever it draws.
SHUT_AT_FIRST = EdgeChange(EdgeAction.CLOSE, "lobby", "shop")
SCRIPT = """
changes:
  - {at: 0, place_obstacle: {from: lobby, to: sculptures}}
  - {at: 0, costs: {archive: 150}}
  - {at: 1, close: {from: paintings, to: jewels}}
  - {at: 30, open: [{from: lobby, to: shop}, {from: paintings, to: jewels}]}
"""
BLOCKED, CLOSED = ("lobby", "sculptures"), ("paintings", "jewels")
CRATE, BARRIER = "site-obstacle-0-1", "site-barrier-4-5"
CRATE_FACES = 4.75, 5.25  # x
LONGEST_RUN = 2000  # simulated s; the moves are random, and most runs take under 100


class Patrol:
    """A patrol's nodes and Gazebo, and what was heard of them."""

    def __init__(self, network, site_file, map_file, script=None, robots=("robot",)):
        self.network, self.site = network, load_site(site_file)
        self.reports = network.record(topics.STATE, report_from_message)
        self.sites = network.record(topics.SITE, site_from_message)
        self.plans = network.record(topics.PLAN, plan_from_message)
        folder, grid = network.folder, load_occupancy_map(map_file)
        files = write_gazebo_files(folder, self.site, robots, grid, lidar=True, camera=True)
        player = script and node_specs.script_player(site_file, script)
        self.simulated = [
            gazebo_specs.runner(robots, files, player, pictures=folder / "pictures"),
            *gazebo_specs.waited_for(gazebo_specs.executors(robots, files, lidar=True)),
        ]
        # Counted steps make as good a plan on a busy machine as on an idle one.
        self.planner = node_specs.planner(
            site_file, robots, steps=50, use_idle_time=False, silence_timeout=PATIENCE
        )
        keep_gazebo_private(network.domain)
        self.witness = Witness(robots)
        self.nodes = NodeProcesses(folder / "logs", network.domain)

    def run(self, until):
        try:
            self.nodes.start(self.simulated)
            self._wait_for(lambda: self.reports and self.witness.time > 0)
            self.nodes.start([self.planner])
            self._wait_for(until)
            self.reports = self.reports[:]
            self._wait_for(lambda: self.witness.time > self.reports[-1].stamp)
        finally:
            self.nodes.stop()
            self.witness.transport.close()
            for log in sorted((self.network.folder / "logs").iterdir()):
                print(f"--- {log.name}\n{log.read_text()[-3000:]}")

    def _wait_for(self, condition):
        def is_over():
            assert not self.nodes.failure()
            assert self.witness.time < LONGEST_RUN
            return condition()

        self.network.wait_for(is_over, "the patrol", PATIENCE)

    def events(self, event):
        return [report for report in self.reports if report.event is event]

    def check_against_truth(self):
        """Every arrival is real and on time, and nothing is touched."""
        misses, shares = [], []
        for arrival in self.events(Event.ARRIVAL):
            # The site file's time, so that no learnt one can excuse the robot.
            edge = self.site.edge_by_key[edge_of(arrival)]
            truth = self.witness.at(arrival.robot, arrival.stamp)
            misses.append(math.dist(truth.position, self.site.waypoint(edge.destination).position))
            shares.append(arrival.travel_time / edge.time)
        print(
            f"{len(misses)} arrivals in {self.witness.time:.0f} s, at most {max(misses):.3f} m "
            f"from the waypoint and in {max(shares):.0%} of the modelled time"
        )
        assert max(misses) <= RADIUS, "the robot did not cover the waypoint"
        assert max(shares) <= 1
        assert not any(self.witness.touched.values())
        assert max(pose.tilt for track in self.witness.tracks.values() for pose in track) < 0.05


def edge_of(report):
    return report.origin.waypoint, report.destination.waypoint


def test_a_cost_change_an_announced_closure_and_an_unannounced_obstacle(tmp_path):
    (tmp_path / "script.yaml").write_text(SCRIPT)
    save_site(apply_edge_changes(load_site(EXAMPLE_SITE), [SHUT_AT_FIRST]), tmp_path / "site.yaml")
    with Network(tmp_path) as network:
        patrol = Patrol(network, tmp_path / "site.yaml", EXAMPLE_MAP, tmp_path / "script.yaml")
        witness = patrol.witness

        def sites_of_arrivals():
            sites = {revision.revision: revision.site for revision in patrol.sites}
            planned = {plan.plan_id: sites.get(plan.site_revision) for plan in patrol.plans}
            return filter(None, (planned.get(r.plan_id) for r in patrol.events(Event.ARRIVAL)))

        def has_adapted():
            """The robot has arrived under a plan that knows of the new cost and of the obstacle."""
            return any(
                site.waypoint("archive").cost == 150 and not site.is_open(*BLOCKED)
                for site in sites_of_arrivals()
            )

        def has_gone_round():
            return any(edge_of(r)[1] == "paintings" for r in patrol.events(Event.ARRIVAL))

        patrol.run(until=lambda: BARRIER in witness.removed and has_adapted() and has_gone_round())

    patrol.check_against_truth()
    assert {CRATE, BARRIER, "site-label-1-150"} <= {*witness.added}
    blocked = [r for r in patrol.events(Event.ABANDONED) if "blocked" in r.detail]
    assert {frozenset(edge_of(report)) for report in blocked} == {frozenset(BLOCKED)}
    for report in blocked:
        x = witness.at("robot", report.stamp).x
        assert 0.05 < min(abs(x - face) for face in CRATE_FACES) - RADIUS < 0.3
    sites = {revision.revision: revision.site for revision in patrol.sites}
    assert any(not site.is_open(*CLOSED) for site in sites.values())
    for departure in patrol.events(Event.DEPARTURE):
        assert sites[departure.site_revision].is_open(*edge_of(departure))
    picture = Image.open(max((tmp_path / "pictures").iterdir()))
    assert any(
        r > 180 and 120 < g < 190 and b < 90 for _, (r, g, b) in picture.getcolors(1 << 20)
    ), "no crate"
