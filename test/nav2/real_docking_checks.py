"""A robot boots on its dock and charges twice, under real AMCL and judged by the true pose."""

import math
import time
from bisect import bisect
from dataclasses import replace

import pytest
from geometry_msgs.msg import TwistStamped
from std_srvs.srv import Trigger

from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, Event, Mode, Pose
from support.dds import Network
from support.docked_robot import Contacts, CreateStandIn
from support.floor import HALF_WIDTH, Floor
from support.patrol import Patrol
from support.planner_rig import close, reopen
from support.real_nav2 import NAVIGATION, start_nav2, stock_parameters
from support.yard import only

PLACES = {"a": (0, 0), "b": (3, 0), "c": (3, 3), "d": (0, 3)}
CORRIDORS = "ab", "bc", "cd", "da", ("b", "dock")
CLOSED = {("c", "d"), ("d", "c")}
DOCK = Pose(6.4, 0.0)
PATIENCE = 600  # s for any one step
LOCALISER_ERROR = 0.15  # m that AMCL may add to the distance of a visit


def site_with_dock_at(x):
    targets = [Waypoint(name, *at, 100, 80) for name, at in PLACES.items()]
    targets[0] = replace(targets[0], dwell=8, yaw=math.pi, task="look")
    edges = (Edge(*key, 14) for ends in CORRIDORS for key in (ends, ends[::-1]))
    return Site("square", (*targets, Waypoint("dock", x, 0, yaw=0.0, charger=True)), tuple(edges))


class Night(Patrol):
    def __init__(self, network, **robot):
        super().__init__(network)
        network.avoid_shared_memory()
        save_site(site_with_dock_at(DOCK.x - 0.7), self.site_file)
        self.floor = Floor(network.node, site_with_dock_at(6), start=DOCK, **robot)
        self.contacts = Contacts(
            network.node, self.floor, DOCK, level=0.62, run_time=700, charge_time=120
        )
        self.looks = []
        network.node.create_service(Trigger, "look", self._look)
        self.start_planner(improve_budget=0.0, learn_travel_times=False)
        start = {"x": DOCK.x, "y": DOCK.y}
        self.amcl = {"base_frame_id": "base_link", "set_initial_pose": True, "initial_pose": start}

    def _look(self, _, response):
        self.looks.append(self.floor.pose)
        response.success = True
        return response

    def arrivals(self, count):
        wanted = len(only(Event.ARRIVAL, self.reports)) + count
        self.until(lambda: len(only(Event.ARRIVAL, self.reports)) >= wanted, "arrivals")

    def until(self, condition, what):
        self.network.wait_for(condition, what, PATIENCE)

    def run(self):
        self.arrivals(2)
        self.update_map(close("c", "d"))
        self.arrivals(1)
        closed_from = time.time()
        self.arrivals(4)
        self.closed = closed_from, time.time()
        self.update_map(reopen("c", "d"))
        for stays in 2, 3:  # the first was at the boot
            self.until(lambda stays=stays: len(self.contacts.stays) == stays, "a charge")
            self.until(lambda: not self.contacts.is_on, "its end")
        self.arrivals(1)

    def stops_short_of_a_box(self):
        seen = len(self.reports)
        self.until(lambda: only(Event.DEPARTURE, self.reports[seen:]), "a departure")
        x, y = PLACES[only(Event.DEPARTURE, self.reports)[-1].destination.waypoint]
        self.floor.obstacle = (x - 0.3, y - 0.3), (x + 0.3, y + 0.3)
        self.until(lambda: only(Event.ABANDONED, self.reports[seen:]), "the robot to turn back")
        return "the lidar sees an obstacle" in only(Event.ABANDONED, self.reports)[-1].detail

    def judge(self):
        times, positions = zip(*self.floor.track, strict=True)
        misses = [
            min(
                math.dist(at, PLACES.get(each.destination.waypoint, (DOCK.x - 0.7, 0)))
                for at in positions[bisect(times, each.stamp - 1) - 1 : bisect(times, each.stamp)]
            )
            for each in only(Event.ARRIVAL, self.reports)
        ]
        contacts = self.contacts
        print(f"{len(misses)} visits, the widest miss {max(misses):.2f} m; {len(self.looks)} looks")
        print(f"charges: {contacts.stays[1:]}; turned on the contacts: {contacts.turned_on_them}")
        assert max(misses) <= DEFAULT_VISIT_DISTANCE + LOCALISER_ERROR
        assert all(start > 0.1 and end > 0.85 for start, end in contacts.stays[1:])
        assert contacts.turned_on_them < 0.6
        assert self.looks
        assert all(math.hypot(*at[:2]) < 0.65 and math.cos(at.yaw) < -0.8 for at in self.looks)
        during = positions[bisect(times, self.closed[0]) : bisect(times, self.closed[1])]
        assert not [(x, y) for x, y in during if y > 2 and HALF_WIDTH < x < 3 - HALF_WIDTH]
        assert not [
            each for each in self.reports if each.mode is Mode.STUCK or each.avoided - CLOSED
        ]


@pytest.mark.timeout(3600)
def test_nav2_with_its_docking_server(tmp_path):
    """Nav2 comes up after the executor. It has two kinds of dock, and ignores the battery."""
    kind = stock_parameters()["docking_server"]["ros__parameters"]["simple_charging_dock"]
    kind |= {
        name: 0.0 for name in kind if name.startswith("external_detection_") and "time" not in name
    }
    docking = {
        "dock_plugins": ["near", "far"],
        "near": kind,
        "far": kind | {"staging_x_offset": -2.0},
        "docks": ["dock"],
        "dock": {"type": "near", "frame": "map", "pose": list(DOCK)},
    }
    with Network(tmp_path) as network:
        night = Night(network)
        network.start("executor", driver="nav2")
        night.until(lambda: night.plans and night.reports, "the patrol's nodes")
        servers = "amcl", *NAVIGATION, "docking_server"
        start_nav2(network, servers=servers, amcl=night.amcl, docking_server=docking)
        night.run()
        night.judge()


@pytest.mark.timeout(3600)
def test_a_create_3_by_velocity_commands(tmp_path):
    """The base takes only TwistStamped. The pose and the lidar's place come from TF."""
    pytest.importorskip("irobot_create_msgs")
    with Network(tmp_path) as network:
        night = Night(network, command_type=TwistStamped, lidar=Pose(0.1, 0.0, math.pi / 2))
        create = CreateStandIn(network, night.contacts)
        start_nav2(network, servers=["amcl"], amcl=night.amcl)
        network.start("executor", scan_topic="scan")
        night.run()
        night.judge()
        assert night.stops_short_of_a_box()
        for server in create.servers:
            server.destroy()
