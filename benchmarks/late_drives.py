"""Planning for late drives, and a day of patrol that starts without knowing of them."""

import argparse
import random
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from benchmarks.common import DELAYS
from patrol_adapt import api
from patrol_adapt.model.delays import drive_times
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.phases import Caveat
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.planner.diagnostics import planner_health
from patrol_adapt.runtime.planner.optimiser import TorchOptimiser
from patrol_adapt.runtime.planner.planner import Planner, Surroundings
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import fresh_state
from patrol_adapt.runtime.records import PlanRecord, Pose, RobotReport, SiteRevision
from patrol_adapt.sim.attacker import Scenario, play

_HOUR = 3600.0  # s
_ATTACKS = 4000


def compare_plans(site: Site, settings: api.Settings) -> str:
    """Each plan's protection by the true model."""
    truth = replace(site, delays=DELAYS)
    padded = replace(site, edges=tuple(replace(e, time=1.5 * e.time) for e in site.edges))
    figures = [
        f"{name} {api.evaluate(truth, api.plan(assumed, settings)).protection:.1f}"
        for name, assumed in (("ignoring", site), ("padded", padded), ("knowing", truth))
    ]
    return f"{site.name}: {', '.join(figures)}"


class _LateDriver:
    """Takes a drawn time for each edge, which must have no corners."""

    needs_pose = False

    def __init__(self, truth: Site, rng: random.Random) -> None:
        self.pose: Pose | None = Pose(*truth.waypoints[0].position)
        self.left = 0.0  # s of the drive
        self._edges = {(truth.path(e)[0], truth.path(e)[-1]): e for e in truth.edges}
        self._truth, self._rng = truth, rng
        self._goal: Goal | None = None

    def go_to(self, goal: Goal) -> None:
        self._goal = goal
        if self.pose and (edge := self._edges.get((self.pose[:2], goal.position))):
            times, chances = zip(*drive_times(edge.time, self._truth.delays_of(edge)), strict=True)
            self.left = self._rng.choices(times, chances)[0]

    def stop(self) -> None:
        self._goal = None

    def update(self, now: float) -> DriveStatus:
        if self._goal is None or self.left > 0:
            return DriveStatus(Progress.DRIVING)
        self.pose, self._goal = Pose(*self._goal.position), None
        return DriveStatus(Progress.ARRIVED)


class Day:
    """The three nodes' classes on a clock that jumps from one arrival to the next."""

    def __init__(self, site: Site, truth: Site, seed: int) -> None:
        self.now, self.last_alarm = 1.0, 0.0
        self.plans: list[PlanRecord] = []
        self._reports: list[RobotReport] = []
        self._driver = _LateDriver(truth, random.Random(seed))
        self._executor = Executor(self._driver, self._reports.append, rng=random.Random(seed + 1))
        self.monitor = Monitor(MonitorSettings(silence_timeout=_HOUR), self.now)
        settings = PlannerSettings(seed=seed, silence_timeout=_HOUR)
        outside = Surroundings(
            ros_time=lambda: self.now,
            wall_time=lambda: self.now,
            submit=_run_now,
            save=lambda state: None,
            publish_site=self._publish_site,
            publish_plan=self._publish_plan,
        )
        state = fresh_state(site, self.now)
        self.planner = Planner(state, settings, TorchOptimiser(settings), outside)

    def run(self, seconds: float) -> None:
        """Notes when an alarm about lateness last stood."""
        end = self.now + seconds
        while self.now < end:
            self.now, self._driver.left = self.now + (self._driver.left or 0.1), 0.0
            self._executor.step(self.now)
            while self._reports:
                report = self._reports.pop(0)
                self.monitor.on_report(report, self.now, self.now)
                self.planner.hear(report)
            self.planner.step()
            self.monitor.step(self.now, self.now)
            estimate = self.monitor.tracker.estimate
            if (estimate and Caveat.SLOW in estimate.caveats) or any(
                check.name == "travel times" and check.level is not Level.OK
                for check in planner_health(self.planner)
            ):
                self.last_alarm = self.now

    def _publish_site(self, revision: SiteRevision) -> None:
        self.monitor.on_site(revision, self.now, self.now)
        self._executor.receive_site(revision)

    def _publish_plan(self, plan: PlanRecord) -> None:
        self.plans.append(plan)
        self.monitor.on_plan(plan)
        self._executor.receive_plan(plan)


def _run_now(work: Callable[[], Any]) -> Future[Any]:
    done: Future[Any] = Future()
    done.set_result(work())
    return done


def run_day(site: Site, hours: int, seed: int) -> None:
    """Prints the published and the true exposure as the day goes on."""
    truth = replace(site, delays=DELAYS)
    day = Day(site, truth, seed)
    for hour in range(1, hours + 1):
        day.run(_HOUR)
        fleet = day.plans[-1].fleet
        evaluation = api.evaluate(truth, fleet)
        print(
            f"hour {hour}: published {day.monitor.tracker.exposure() or 0:.1f}, "
            f"true {evaluation.exposure:.1f}, revision {day.planner.keeper.current.revision}, "
            f"last alarm at {day.last_alarm / _HOUR:.1f} h",
            flush=True,
        )
    scenario = Scenario(truth, fleet, truth, fleet)
    measured = play(scenario, evaluation.worst_attack, _ATTACKS, random.Random(seed))
    print(
        "the attacker got {:.1f} (95%: {:.1f} to {:.1f})".format(
            measured.loss, *measured.interval()
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="+")
    parser.add_argument("--time-budget", type=float, default=10.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--hours", type=int, help="patrol for so long, instead of comparing plans")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    settings = api.Settings(time_budget=given.time_budget, seed=given.seed, threads=given.threads)
    for site in map(api.load_site, given.sites):
        if given.hours:
            run_day(site, given.hours, given.seed)
        else:
            print(compare_plans(site, settings), flush=True)


if __name__ == "__main__":
    main()
