"""A long patrol on simulated time, with the planner node and its optimiser over DDS.

The executor's state machine runs in this process with a driver that needs no robot. A simulated
robot would take hours over as many arrivals.
"""

import math
import random
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from rosgraph_msgs.msg import Clock

from patrol_adapt.formats import messages
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.state_file import load_state
from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.records import Event
from support.dds import Network
from support.fake_driver import FakeDriver
from support.footprint import footprint
from support.planner_rig import close, reopen

DOWNTOWN = Path(__file__).parents[2] / "patrol_adapt/examples/downtown.yaml"
CLOCK = topics.Topic("/clock", Clock, topics.PLANNER_HEARTBEAT.qos)
BURSTS, UPDATES_PER_BURST, ARRIVALS_PER_BURST = 20, 25, 500
UPDATE_PERIOD = 0.01  # s on the wall clock
MOST_CLOSURES = 4
WARM_BURSTS = 5


class Operator:
    """Sends updates, and works out by itself what the site must be after the good ones."""

    def __init__(self, network, site):
        self.site = site
        self.good = self.bad = self.map_updates = 0
        self._network = network
        self._rng = random.Random(0)
        self._closed = []

    def send_good(self):
        self.good += 1
        if self._rng.random() < 0.3:
            changes = [
                CostChange(self._rng.choice(self.site.targets).name, self._rng.uniform(1, 99))
            ]
            self.site = apply_cost_changes(self.site, changes)
            self._send_costs(changes)
        else:
            changes = self._edge_changes()
            self.site = apply_edge_changes(self.site, changes)
            self._send_edges(changes)

    def send_bad(self):
        """Each begins with a valid change, which must not be applied."""
        self.bad += 1
        key = self._rng.choice(list(self.site.open_ticks))
        number = self._rng.choice([-1.0, math.nan, math.inf])
        if self.bad % 3 == 0:
            self._send_costs([CostChange(key[0], 1234), CostChange(key[1], number)])
        elif self.bad % 3 == 1:
            self._send_edges([*close(*key), EdgeChange(EdgeAction.RETIME, *key, number)])
        else:
            self._send_edges([*close(*key), *close(key[0], "nowhere")])

    def _edge_changes(self):
        key = self._rng.choice(list(self.site.open_ticks))
        if self._rng.random() < 0.3:
            return [EdgeChange(EdgeAction.RETIME, *key, self._rng.uniform(2, 12))]
        if len(self._closed) == MOST_CLOSURES:
            return reopen(*self._closed.pop(0))
        if min(len(self.site.exits[name]) for name in key) < 3:  # it might strand the robot
            return self._edge_changes()
        self._closed.append(key)
        return close(*key)

    def _send_costs(self, changes):
        self._network.publish(topics.COST_UPDATES, conversion.cost_update_message(changes))

    def _send_edges(self, changes):
        self.map_updates += 1
        self._network.publish(topics.MAP_UPDATES, conversion.map_update_message(changes), 2)


class Robot:
    def __init__(self, network, start):
        self.executor = Executor(FakeDriver(start), self._publish, rng=random.Random(0))
        self.events = Counter()
        self.closed_edge_entries = self.departures_on_a_stale_plan = self.map_updates = 0
        self.current = self.plan = None
        self._network = network
        self._time = 0
        self._state = network.publisher(topics.STATE)
        topics.SITE.subscribe(network.node, self._on_site, newest_only=True)
        topics.PLAN.subscribe(network.node, self._on_plan)
        topics.MAP_UPDATES.subscribe(network.node, self._on_map_update)

    def drive(self, seconds):
        """One move, which takes that much simulated time."""
        self._time += seconds
        if self.events[Event.ARRIVAL] % 10 == 0:
            self._network.publish(CLOCK, Clock(clock=conversion.stamp_message(self._time)))
        self._network.executor.spin_once(timeout_sec=0)
        self.executor.step(self._time)

    def _on_site(self, message):
        self.current = messages.site_from_message(message)
        self.executor.receive_site(self.current)

    def _on_plan(self, message):
        self.plan = messages.plan_from_message(message)
        self.executor.receive_plan(self.plan)

    def _on_map_update(self, message):
        self.map_updates += 1
        with suppress(InputError):
            self.executor.receive(topics.MAP_UPDATES.read(message))

    def _publish(self, report):
        self.events[report.event] += 1
        if report.event is Event.DEPARTURE:
            key = report.origin.waypoint, report.destination.waypoint
            self.closed_edge_entries += not self.current.site.is_open(*key)
            self.departures_on_a_stale_plan += self.plan.site_revision < self.current.revision
        self._state.publish(conversion.record_message(report))


def resident_megabytes(process):
    lines = Path(f"/proc/{process.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024


def run_burst(network, operator, robot):
    """The robot drives through the burst, on while its plan is out of date, and on the new one."""
    goal = robot.events[Event.ARRIVAL] + ARRIVALS_PER_BURST
    started = time.monotonic()
    for number in range(1, UPDATES_PER_BURST + 1):
        operator.send_good()
        if number % 5 == 0:
            operator.send_bad()
        robot.drive(UPDATE_PERIOD)
        while (rest := started + number * UPDATE_PERIOD - time.monotonic()) > 0:
            network.executor.spin_once(timeout_sec=rest)
    network.wait_for(lambda: robot.map_updates == operator.map_updates, "the updates")
    network.wait_for(lambda: robot.current.revision >= 1 + operator.good, "the burst's site")
    assert (robot.current.revision, robot.current.site) == (1 + operator.good, operator.site)
    for _ in range(ARRIVALS_PER_BURST // 2):
        robot.drive(1.0)
    network.wait_for(lambda: robot.plan.site_revision == robot.current.revision, "its plan")
    for _ in range(goal - robot.events[Event.ARRIVAL]):
        robot.drive(1.0)


def test_soak(tmp_path):
    site = load_site(DOWNTOWN)
    with Network(tmp_path) as network:
        budgets = {"plan_budget": 0.5, "improve_budget": 0.2, "use_idle_time": False, "memory": 4}
        planner = network.start(
            "planner", site=DOWNTOWN, state_file="state.json", use_sim_time=True, **budgets
        )
        operator, robot = Operator(network, site), Robot(network, site.waypoints[0].position)
        network.wait_for(lambda: robot.plan and robot.current, "the first plan")
        megabytes, references, sizes = [], [], []
        for _ in range(BURSTS):
            run_burst(network, operator, robot)
            megabytes.append(resident_megabytes(planner))
            references.append(footprint(robot.executor, without=[Strategy]))
            sizes.append(len(robot.plan.fleet["robot"].rows))
        network.wait_for(lambda: planner.log().count("Refused") == operator.bad, "the refusals")
        assert planner.stop() == 0

    print(f"{dict(robot.events)}; planner MB {megabytes}; executor references {references}")
    print(f"states in the plan {sizes}")
    assert (robot.events[Event.ARRIVAL], operator.good, operator.bad) == (10_000, 500, 100)
    assert robot.closed_edge_entries == 0
    assert robot.departures_on_a_stale_plan > 0
    assert robot.events[Event.SWITCH] >= BURSTS / 2
    saved = load_state(tmp_path / "state.json").current
    assert (saved.revision, saved.site) == (501, operator.site)
    assert "failed" not in planner.log()
    # Keeping the reports or the site revisions would break these limits.
    assert min(references[-WARM_BURSTS:]) < max(references[:WARM_BURSTS]) + 3000
    assert min(megabytes[-3:]) < megabytes[WARM_BURSTS] + 8
    assert max(sizes) < 8 * 4 * len(site.waypoints)  # bridges do not pile up
