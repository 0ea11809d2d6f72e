"""200 drives under an installed Nav2, in real time, judged by the true pose: `make test-nav2`.

Half are driven with the keepout filter on and half with it off, each through the same mishaps.
"""

import math
import os
import statistics
import time
from bisect import bisect
from itertools import groupby

import numpy as np
import pytest
from lifecycle_msgs.msg import Transition
from std_srvs.srv import SetBool, Trigger

from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.ros import topics
from patrol_adapt.ros.executor_node import PAUSE, RESUME
from patrol_adapt.runtime.geometry import distance_to_segment
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, Event, Mode
from support.dds import Network
from support.floor import HALF_WIDTH, Floor
from support.patrol import Patrol
from support.planner_rig import close, reopen
from support.real_nav2 import CONTROLLERS, change_state, start_nav2
from support.yard import only

DRIVES = int(os.environ.get("PATROL_NAV2_DRIVES", "200"))
PLACES = {"a": (0, 0), "b": (3, 0), "c": (6, 0), "d": (0, 3), "e": (3, 3), "f": (6, 3)}
CORRIDORS = "ab", "bc", "de", "ef", "ad", "be", "cf"
CORNERS = tuple((0.1 * (-1) ** n, 0.9 + 0.4 * n) for n in range(4))  # between a and d
VIAS = {"ad": CORNERS, "da": CORNERS[::-1]}
LADDER = Site(
    "ladder",
    tuple(Waypoint(n, *at, 100, 60, dwell=float(n == "f")) for n, at in PLACES.items()),
    tuple(
        Edge(*key, 12, via=VIAS.get(key, ())) for ends in CORRIDORS for key in (ends, ends[::-1])
    ),
)
PATIENCE = 300  # s for any one step


def corridor(ends):
    return "".join(sorted(ends))


def corridor_at(position):
    """None within a junction."""
    if any(np.abs(np.subtract(position, at)).max() <= HALF_WIDTH for at in PLACES.values()):
        return None
    return min(CORRIDORS, key=lambda ends: distance_to_segment(position, *map(PLACES.get, ends)))


class Trial(Patrol):
    def __init__(self, network, controller):
        super().__init__(network)
        save_site(LADDER, self.site_file)
        self.floor = Floor(network.node, LADDER)
        self.states = network.record(topics.STATE, topics.STATE.read)
        self.obstructed = []  # corridors, with the times from and until which they were
        self.faults = []
        self.unmasked_from = math.inf
        start_nav2(network, controller)
        frugal = {"improve_budget": 0.0, "use_idle_time": False, "learn_travel_times": False}
        self.start_planner(blocked_retry_time=45.0, **frugal)
        network.start("executor", driver="nav2")

    def wait(self, seconds):
        end = time.time() + seconds
        self.network.wait_for(lambda: time.time() > end, timeout=PATIENCE)

    def next(self, *events, condition=lambda report: True):
        seen = len(self.reports)

        def found():
            return [r for r in self.reports[seen:] if r.event in events and condition(r)]

        return self.network.wait_for(found, str(events), PATIENCE)[0]

    def drive_until(self, count):
        while len(only(Event.ARRIVAL, self.reports)) < count:
            self.next(Event.ARRIVAL)

    def obstruct(self, ends, centre, half_size):
        """Until the robot has given the move up."""
        began = time.time()
        self.floor.obstacle = np.subtract(centre, half_size), np.add(centre, half_size)
        outcome = self.next(Event.ABANDONED, Event.ARRIVAL)
        print(f"obstacle at {centre}: {outcome.detail!r} after {time.time() - began:.0f} s")
        if corridor(ends) not in map(corridor, outcome.avoided):
            self.faults.append(f"an obstacle closed nothing: {outcome}")
        self.floor.obstacle = None
        self.obstructed.append((corridor(ends), began, time.time()))

    def wall_beside_a_closure(self):
        """The shortest way round the wall begins with the closed corridor."""
        self.update_map(close("b", "e"))
        self.wait(1)
        ends = edge_of(self.next(Event.DEPARTURE, condition=lambda r: edge_of(r)[0] in "be"))
        self.obstruct(ends, np.mean([PLACES[name] for name in ends], axis=0), (0.05, HALF_WIDTH))
        self.next(Event.ARRIVAL)
        self.update_map(reopen("b", "e"))

    def box_on_a_waypoint(self):
        ends = edge_of(self.next(Event.DEPARTURE))
        self.obstruct(ends, PLACES[ends[1]], 0.3)

    def closure_over_the_robot(self):
        ends = edge_of(self.next(Event.DEPARTURE))
        self.network.wait_for(lambda: corridor_at(self.floor.pose[:2]) == corridor(ends))
        self.update_map(close(*ends))
        self.next(Event.ARRIVAL, Event.JOINED)
        self.wait(10)
        self.update_map(reopen(*ends))

    def pause(self):
        self.next(Event.DEPARTURE)
        self.wait(3)
        self.network.call(Trigger, PAUSE)
        self.wait(10)
        self.network.call(Trigger, RESUME)

    def emergency_stop(self):
        self.next(Event.DEPARTURE)
        self.floor.held = True
        self.wait(45)
        self.floor.held = False

    def controller_down(self):
        self.next(Event.DEPARTURE)
        seen = len(self.reports)
        change_state(self.network, "controller_server", Transition.TRANSITION_DEACTIVATE)
        self.wait(20)
        modes = [mode for mode, _ in groupby(report.mode for report in self.reports[seen:])]
        change_state(self.network, "controller_server", Transition.TRANSITION_ACTIVATE)
        if (modes[-1], modes.count(Mode.WAITING)) != (Mode.WAITING, 1):
            self.faults.append(f"the status flapped: {modes}")

    def switch_the_filter_off(self):
        self.network.call(SetBool, "global_costmap/patrol_keepout/toggle_filter")
        self.unmasked_from = time.time()

    def judge(self):
        misses, entries = list(self.misses()), list(self.entries())
        counted = [(corridor(edge), stamp) for edge, _, stamp in self.states[-1].closed_entries]
        self.faults += [f"a visit from {m:.2f} m" for m in misses if m > DEFAULT_VISIT_DISTANCE]
        self.faults += [f"a false closure: {report}" for report in self.false_closures()]
        for ends, when in entries:
            if when < self.unmasked_from:
                self.faults.append(f"an entry into {ends} through the mask at {when:.0f}")
            if not any(each == ends and abs(stamp - when) < 3 for each, stamp in counted):
                self.faults.append(f"an uncounted entry into {ends} at {when:.0f}")
        times = [each.travel_time for each in self.reports if each.travel_time]
        print(f"{len(misses)} visits, the widest miss {max(misses, default=0):.3f} m")
        print(f"the median drive took {statistics.median(times or [0]):.1f} s")
        print(f"entries: {entries}; counted: {counted}; faults: {self.faults}", flush=True)

    def misses(self):
        """For each visit, the nearest that the robot truly came in the second before."""
        times, positions = zip(*self.floor.track, strict=True)
        for arrival in only(Event.ARRIVAL, self.reports):
            near = positions[bisect(times, arrival.stamp - 1) - 1 : bisect(times, arrival.stamp)]
            yield min(math.dist(at, PLACES[arrival.destination.waypoint]) for at in near)

    def entries(self):
        """When the robot truly entered a closed corridor, other than to end a move begun before."""
        departures = only(Event.DEPARTURE, self.reports)
        for ends, stay in groupby(self.floor.track, key=lambda each: corridor_at(each[1])):
            when = next(stay)[0]
            if ends and not self._site_at(when).is_open(*ends):
                last = [each for each in departures if each.stamp < when][-1]
                if corridor(edge_of(last)) != ends or not self._site_at(last.stamp).is_open(*ends):
                    yield ends, when

    def false_closures(self):
        for report in only(Event.ABANDONED, self.reports):
            ends = corridor(edge_of(report))
            spans = [span for each, *span in self.obstructed if each == ends]
            if edge_of(report) in report.avoided and not any(
                began < report.stamp < ended for began, ended in spans
            ):
                yield report

    def _site_at(self, when):
        return [each.site for each in self.sites if each.stamp <= when][-1]


MISHAPS = (
    Trial.wall_beside_a_closure,
    Trial.pause,
    Trial.closure_over_the_robot,
    Trial.emergency_stop,
    Trial.controller_down,
    Trial.box_on_a_waypoint,
)


@pytest.mark.timeout(4 * 3600)
@pytest.mark.parametrize("controller", CONTROLLERS)
def test_no_false_visit_uncounted_entry_or_false_closure(tmp_path, controller):
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        trial = Trial(network, controller)
        try:
            for number, mishap in enumerate(MISHAPS * 2):
                trial.drive_until(1 + number * DRIVES // (2 * len(MISHAPS)))
                if number == len(MISHAPS):
                    trial.switch_the_filter_off()
                print(f"{time.time():.0f} {mishap.__name__}", flush=True)
                mishap(trial)
            trial.drive_until(DRIVES)
        finally:
            trial.judge()
    assert not trial.faults
