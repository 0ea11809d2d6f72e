"""The week's site, and the plain planner, executors and monitor that patrol it on a fake clock."""

import math
import random
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from concurrent.futures import Future
from datetime import timezone
from itertools import pairwise
from typing import Any

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.delays import Delay, drive_times
from patrol_adapt.model.schedule import Period, Schedule
from patrol_adapt.model.site import Edge, Point, Site, Waypoint
from patrol_adapt.report.analysis import Recording
from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.planner.optimiser import TorchOptimiser
from patrol_adapt.runtime.planner.planner import Planner, Surroundings
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import (
    ChargeOrder,
    Event,
    Mode,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)
from patrol_adapt.sim.battery import SimulatedBattery

HOUR = 3600
STEP = 20.0  # s; every drive takes a whole number of them
_A_MONDAY = 1_798_416_000  # 28 December 2026, 00:00 UTC
_ROBOTS = {"robot1": "a", "robot2": "c", "robot3": "e"}  # and where each starts
_CHARGE_SHARE = 0.25  # of the run time
_CLOSURE_GAP, _CLOSURE_TIME = 6 * HOUR, HOUR / 2  # s, on average
_CORRIDORS = *pairwise("abcdefa"), ("b", "e"), ("a", "x"), ("d", "y")


def _site() -> Site:
    """Six targets on a ring with one short cut, and a charger off each end."""
    places = {"a": (0, 0), "b": (20, 0), "c": (40, 0), "d": (40, 20), "e": (20, 20), "f": (0, 20)}
    costs = dict(zip(places, (100, 90, 90, 100, 90, 90), strict=True))
    targets = (Waypoint(name, *place, costs[name], 160.0) for name, place in places.items())
    chargers = Waypoint("x", -20, 0, charger=True), Waypoint("y", 60, 20, charger=True)
    edges = tuple(Edge(*key, 40.0) for pair in _CORRIDORS for key in (pair, pair[::-1]))
    delays = Delay(0.1, extra=20.0), Delay(0.03, factor=2.0)
    return Site("week", (*targets, *chargers), edges, tick=STEP, delays=delays)


SITE = _site()
_NIGHT = Period(
    "night",
    frozenset(range(7)),
    22 * HOUR,
    6 * HOUR,
    edges=(EdgeChange(EdgeAction.CLOSE, "b", "e"),),
    costs=tuple(CostChange(target.name, 2 * target.cost) for target in SITE.targets[1:]),
)


class _Driver:
    """Takes as long for each edge as a draw from the site's delays says."""

    needs_pose = True

    def __init__(self, place: Point, rng: random.Random) -> None:
        self.pose = Pose(*place)
        self.reached = ""  # the waypoint that the last update brought it to
        self._rng, self._now = rng, 0.0
        self._names = {waypoint.position: waypoint.name for waypoint in SITE.waypoints}
        self._drive: tuple[Point, Point, float, float] | None = None  # from, to, start, seconds

    def go_to(self, goal: Goal) -> None:
        here = self.pose[:2]
        seconds = math.dist(here, goal.position) / SITE.speed
        if edge := SITE.edge_by_key.get((self._name(here), self._name(goal.position))):
            times, chances = zip(*drive_times(edge.time, SITE.delays), strict=True)
            [seconds] = self._rng.choices(times, chances)
        self._drive = here, goal.position, self._now, seconds

    def stop(self) -> None:
        self._drive = None

    def update(self, now: float) -> DriveStatus:
        self._now, self.reached = now, ""
        if not self._drive:
            return DriveStatus(Progress.DRIVING)
        (x, y), goal, start, seconds = self._drive
        if now - start < seconds:
            share = (now - start) / seconds
            self.pose = Pose(x + share * (goal[0] - x), y + share * (goal[1] - y))
            return DriveStatus(Progress.DRIVING)
        self.pose, self._drive = Pose(*goal), None
        self.reached = self._name(goal) if seconds else ""
        return DriveStatus(Progress.ARRIVED)

    def _name(self, place: Point) -> str:
        return self._names.get(place, "")


class WeekPatrol:
    """Records reach every other class within the step. A plan takes one step to make."""

    def __init__(self, seed: int, run_time: float, start_hour: int) -> None:
        """`run_time` is the seconds of driving that a full battery gives."""
        self.now = float(_A_MONDAY + start_hour * HOUR)
        self.visits = defaultdict[str, list[float]](list)  # by target, as the drivers tell them
        self.departures: list[RobotReport] = []
        self.revisions: list[SiteRevision] = []
        self.orders: set[ChargeOrder] = set()
        self.lowest_level, self.shared_steps = 1.0, 0
        self.steps_with_away = Counter[int]()  # by the number of robots off patrol
        self.planner_failures: set[str] = set()
        self.recording = Recording()  # it holds the monitor
        self._mail: deque[Any] = deque()
        self._jobs: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._closure_rng = random.Random(f"{seed} closures")
        self._reopenings: dict[tuple[str, str], float] = {}
        self._robots: dict[str, tuple[Executor, _Driver, SimulatedBattery]] = {}
        for robot, home in _ROBOTS.items():
            rng = random.Random(f"{seed} {robot}")
            driver = _Driver(SITE.waypoint(home).position, rng)
            own = ExecutorSettings(robot=robot)
            executor = Executor(driver, self._send, own, rng, self._send)
            battery = SimulatedBattery(
                SITE, run_time=run_time, charge_time=_CHARGE_SHARE * run_time, level=0.9
            )
            self._robots[robot] = executor, driver, battery
        settings = PlannerSettings(
            robots=tuple(_ROBOTS),
            steps=3,
            memory=1,
            improve_budget=0.0,
            seed=seed,
            silence_timeout=3 * STEP,
        )
        outside = Surroundings(
            ros_time=self._time,
            wall_time=self._time,
            submit=self._submit,
            save=lambda state: None,
            publish_site=self._send,
            publish_plan=self._send,
            publish_facts=self._send,
        )
        state, schedule = fresh_state(SITE, self.now), Schedule((_NIGHT,), timezone.utc)
        self.planner = Planner(state, settings, TorchOptimiser(settings), outside, schedule)

    @property
    def nodes(self) -> dict[str, object]:
        executors = {robot: parts[0] for robot, parts in self._robots.items()}
        return {"planner": self.planner, "monitor": self.recording.monitor, **executors}

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            for parts in self._robots.values():
                self._step_robot(*parts)
            self._deliver()
            self._close_and_open()
            self._step_planner()
            self._deliver()
            self._measure()

    def _step_robot(self, executor: Executor, driver: _Driver, battery: SimulatedBattery) -> None:
        was_on_patrol = executor.mode is Mode.PATROLLING
        executor.receive_battery(battery.reading())
        executor.step(self.now)
        battery.step(STEP, driver.pose[:2])
        if was_on_patrol and driver.reached:
            self.visits[driver.reached].append(self.now)

    def _step_planner(self) -> None:
        if self._jobs:
            work, future = self._jobs.popleft()
            try:
                future.set_result(work())
            except Exception as error:  # as a thread pool hands it on
                future.set_exception(error)
        self.planner.step()
        if failure := self.planner.scheduler.failure:
            self.planner_failures.add(failure)

    def _close_and_open(self) -> None:
        """Any corridor may close without notice, the way to a charger too."""
        rng = self._closure_rng
        if rng.random() < STEP / _CLOSURE_GAP:
            corridor = rng.choice(_CORRIDORS)
            self._reopenings[corridor] = self.now + rng.uniform(0, 2 * _CLOSURE_TIME)
            self.planner.update_map([EdgeChange(EdgeAction.CLOSE, *corridor)])
        for corridor in [each for each, at in self._reopenings.items() if at <= self.now]:
            del self._reopenings[corridor]
            self.planner.update_map([EdgeChange(EdgeAction.OPEN, *corridor)])

    def _measure(self) -> None:
        executors, drivers, batteries = zip(*self._robots.values(), strict=True)
        self.lowest_level = min(self.lowest_level, *(battery.level for battery in batteries))
        places = Counter(driver.pose[:2] for driver in drivers)
        self.shared_steps += any(places[w.position] > 1 for w in SITE.waypoints if w.charger)
        self.steps_with_away[sum(each.mode is not Mode.PATROLLING for each in executors)] += 1

    def _deliver(self) -> None:
        while self._mail:
            record = self._mail.popleft()
            if isinstance(record, SiteFacts):
                self.orders.update(record.charge_orders.values())
            else:
                self.recording.take(record)
            if isinstance(record, RobotReport):
                self.planner.hear(record)
                if record.event is Event.DEPARTURE:
                    self.departures.append(record)
            elif isinstance(record, RobotFacts):
                self.planner.hear_facts(record)
            elif isinstance(record, SiteRevision):
                self.revisions.append(record)
            for executor, _, _ in self._robots.values():
                _RECEIVERS[type(record)](executor, record)

    def _send(self, record: object) -> None:
        self._mail.append(record)

    def _time(self) -> float:
        return self.now

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        self._jobs.append((work, Future()))
        return self._jobs[-1][1]


_RECEIVERS: dict[type, Callable[[Executor, Any], None]] = {
    RobotReport: Executor.receive_report,
    RobotFacts: Executor.receive_robot_facts,
    SiteRevision: Executor.receive_site,
    SiteFacts: Executor.receive_facts,
    PlanRecord: Executor.receive_plan,
}
