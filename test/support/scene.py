"""A patrol on a fake clock: real executors, with the test in the planner's place."""

import random
from dataclasses import replace
from pathlib import Path

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import SOLE_ROBOT, State, Strategy, as_fleet
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import Event, PlanRecord, RobotReport, SiteRevision
from support.fake_driver import FakeDriver

CASES = Path(__file__).parents[1] / "cases"
EXAMPLES = Path(__file__).parents[2] / "patrol_adapt" / "examples"
STEP = 0.5  # s, of ROS time and of wall time
START = 1000.0


def case(name):
    """A site and its strategy from test/cases."""
    folder = EXAMPLES if (EXAMPLES / f"{name}.yaml").exists() else CASES
    return load_site(folder / f"{name}.yaml"), load_patrol(CASES / f"{name}.json")


def square(attack_time=40.0, names="abcd"):
    """Four targets, each 4 s from every other."""
    places = dict(zip(names, [(0, 0), (4, 0), (4, 4), (0, 4)], strict=True))
    waypoints = [Waypoint(name, *place, 100.0, attack_time) for name, place in places.items()]
    edges = [Edge(one, other, 4.0) for one in names for other in names if one != other]
    return Site("square", tuple(waypoints), tuple(edges))


def walk(names="abcd", starts=None):
    """From each start, goes to any other of the names with equal chance."""
    rows = {}
    for start in starts or names:
        others = [State(name, 0) for name in names if name != start]
        rows[State(start, 0)] = dict.fromkeys(others, 1 / len(others))
    return Strategy(rows)


def loop(names):
    """Drives round the names for ever; one that comes again gets the next memory element."""
    states = [State(name, names[:place].count(name)) for place, name in enumerate(names)]
    return Strategy({state: {states[(n + 1) % len(states)]: 1.0} for n, state in enumerate(states)})


class TimedDriver(FakeDriver):
    def __init__(self, position):
        super().__init__(position)
        self.due = 0.0
        self.now = 0.0

    def update(self, now):
        self.now, self.held = now, now < self.due
        return super().update(now)


class Scene:
    """Every record goes to `listeners` unless `is_lost` says so, and is kept in `records`."""

    def __init__(self, site, patrol, seed=1):
        self.now = self.wall = START
        self.records, self.listeners = [], []
        self.is_lost = lambda record: False
        self.tamper = lambda report: report  # as a faulty executor would
        self.slowdown = {}  # by edge
        self.executors, self.drivers = {}, {}
        self.revision = self.plan = None
        self._rng = random.Random(seed)
        self._patrol_id, self._first = "night", (site, patrol)

    def begin(self):
        site, patrol = self._first
        self.change(site, "start")
        self.offer(patrol)
        for robot in as_fleet(patrol):
            self.start_robot(robot)
        return self

    def start_robot(self, robot=SOLE_ROBOT):
        home = min(self.plan.fleet[robot].closed_classes[0]).waypoint
        driver = self.drivers[robot] = self.driver_at(self.revision.site.waypoint(home).position)
        settings = ExecutorSettings(robot=robot)
        executor = self.executors[robot] = Executor(driver, self._on_report, settings, self._rng)
        executor.step(self.now)
        executor.receive_site(self.revision)
        executor.receive_plan(self.plan)

    def driver_at(self, position):
        return TimedDriver(position)

    def restart_planner(self, site, patrol, kappa=1.0):
        self._patrol_id, self.revision, self.plan = f"{self._patrol_id}+", None, None
        self.change(site, "start")
        self.offer(patrol, kappa)

    def change(self, site, cause="a change"):
        number = self.revision.revision + 1 if self.revision else 1
        self.revision = SiteRevision(
            site=site, patrol_id=self._patrol_id, revision=number, stamp=self.now, cause=cause
        )
        self.send(self.revision)
        for executor in self.executors.values():
            executor.receive_site(self.revision)

    def offer(self, patrol, kappa=1.0, **fields):
        self.plan = PlanRecord(
            fleet=as_fleet(patrol),
            patrol_id=self._patrol_id,
            plan_id=self.plan.plan_id + 1 if self.plan else 1,
            site_revision=self.revision.revision,
            kappa=kappa,
            stamp=self.now,
            **fields,
        )
        self.send(self.plan)
        for executor in self.executors.values():
            executor.receive_plan(self.plan)

    def misbehave(self, strategy):
        """The robots run this strategy, and go on naming the published plan."""
        for executor in self.executors.values():
            chooser = executor._order_keeper.chooser
            chooser.active = replace(chooser.active, strategy=strategy)
            chooser.update_site(chooser.site)

    def send(self, record):
        if not self.is_lost(record):
            self.records.append((self.wall, record))
            for listener in self.listeners:
                listener.hear(record)

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.now, self.wall = self.now + STEP, self.wall + STEP
            for executor in self.executors.values():
                executor.step(self.now)
            for listener in self.listeners:
                listener.step(self.now, self.wall)
        return self

    def run_until(self, event):
        """Stops one step after the event, so that what comes next is not at the same time."""
        seen = len(self.reports(event))
        while len(self.reports(event)) == seen:
            self.run(STEP)
        return self.run(STEP)

    def reports(self, event):
        return [r for _, r in self.records if isinstance(r, RobotReport) and r.event is event]

    def _on_report(self, report):
        if report.event is Event.DEPARTURE:
            driver, edge = self.drivers[report.robot], edge_of(report)
            time = self.revision.site.edge_by_key[edge].time
            driver.due = driver.now + time * self.slowdown.get(edge, 1)
        self.send(self.tamper(report))


class SceneMonitor(Monitor):
    """Listens to a scene, starting with its latched site and plan, and keeps its estimates."""

    def __init__(self, scene, **settings):
        super().__init__(MonitorSettings(**settings), scene.wall, self._keep)
        self.scene, self.estimates = scene, []
        scene.listeners.append(self)
        for record in filter(None, [scene.revision, scene.plan]):
            self.hear(record)

    @property
    def latest(self):
        return self.estimates[-1].record

    def alarm(self, name):
        return next(health for health in self.health() if health.name == name)

    def hear(self, record):
        self.receive(record, self.scene.now, self.scene.wall)

    def _keep(self, _, estimate):
        self.estimates.append(estimate)
        self.scene.send(estimate.record)
