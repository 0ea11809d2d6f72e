"""A rehearsed week of three robots with batteries: python -m benchmarks.week [--hours 168]

It exits with 1 if a battery ran flat, a closed edge was entered, the planner failed, a node's
memory grew or an intruder beat the published figure. `--faults` makes the batteries misreport.
"""

import argparse
import gc
import sys
import time
from datetime import timezone
from itertools import pairwise
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType

from benchmarks.battery_faults import FAULTS, FaultyBattery
from benchmarks.common import print_table
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.schedule import Period, Schedule
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.report.rehearsed import judgement_rows
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import HOUR, Night
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.settings import SimulatorSettings

_MOST_GROWTH = 1.25  # from the first half's largest size to the second's
_NOT_DATA = type, ModuleType, FunctionType, BuiltinFunctionType, MethodType


def _site() -> Site:
    """Six targets on a ring with one short cut, and a charger off each end."""
    places = {"a": (0, 0), "b": (20, 0), "c": (40, 0), "d": (40, 20), "e": (20, 20), "f": (0, 20)}
    costs = dict(zip(places, (100, 90, 90, 100, 90, 90), strict=True))
    targets = (Waypoint(name, *place, costs[name], 160.0) for name, place in places.items())
    chargers = Waypoint("x", -20, 0, charger=True), Waypoint("y", 60, 20, charger=True)
    corridors = *pairwise("abcdefa"), ("b", "e"), ("a", "x"), ("d", "y")
    edges = tuple(Edge(*key, 40.0) for pair in corridors for key in (pair, pair[::-1]))
    delays = Delay(0.1, extra=20.0), Delay(0.03, factor=2.0)
    return Site("week", (*targets, *chargers), edges, tick=2.0, delays=delays)


def _week(hours: int, seed: int) -> Night:
    """Each night the short cut closes and most costs double. The planner takes few steps."""
    site = _site()
    dearer = tuple(CostChange(target.name, 2 * target.cost) for target in site.targets[1:])
    closure = EdgeChange(EdgeAction.CLOSE, "b", "e")
    nights = Period("night", frozenset(range(7)), 22 * 3600, 6 * 3600, (closure,), dearer)
    return Night(
        site=site,
        robots=("robot1", "robot2", "robot3"),
        seconds=hours * HOUR,
        seed=seed,
        mishaps=Mishaps(closures=max(1, hours // 6)),
        schedule=Schedule((nights,), timezone.utc),
        planner=PlannerSettings(steps=10, memory=2, use_idle_time=False),
        simulator=SimulatorSettings(battery_run_time=8 * HOUR, battery_charge_time=2 * HOUR),
    )


def _bytes_held(root: object, outside: list[object]) -> int:
    """Of all that it refers to. A callback leads to another node, and is not followed."""
    seen, waiting, total = {id(root), *map(id, outside)}, [root], 0
    while waiting:
        each = waiting.pop()
        total += sys.getsizeof(each)
        for part in gc.get_referents(each):
            if id(part) not in seen and not isinstance(part, _NOT_DATA):
                seen.add(id(part))
                waiting.append(part)
    return total


def _fit_faults(rehearsal: Rehearsal, faults: list[str]) -> None:
    night, simulator = rehearsal.night, rehearsal.night.simulator
    for robot, fault in zip(rehearsal.robots.values(), faults, strict=False):
        robot.battery = battery = FaultyBattery(
            night.site,
            run_time=simulator.battery_run_time,
            charge_time=simulator.battery_charge_time,
        )
        battery.fault = FAULTS[fault]


def _battery_row(rehearsal: Rehearsal, name: str, fault: str) -> dict[str, object]:
    robot = rehearsal.robots[name]
    return {
        "robot": name,
        "fault": fault,
        "dockings": robot.battery.dockings if isinstance(robot.battery, FaultyBattery) else "",
        "lowest true level": f"{robot.log.lowest_battery:.0%}",
        "hours of battery alarm": round(rehearsal.alarms[f"{name}: battery"] / HOUR, 1),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=168)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", nargs=3, choices=FAULTS, default=[], help="one for each robot")
    given = parser.parse_args()
    if given.hours < 2:
        parser.error("--hours must be at least 2")
    rehearsal = Rehearsal(_week(given.hours, given.seed))
    _fit_faults(rehearsal, given.faults)
    robots = rehearsal.robots.values()
    nodes = {"planner": rehearsal.planner.planner, "monitor": rehearsal.monitor.monitor}
    nodes |= {robot.name: robot.executor for robot in robots}
    outside = [rehearsal.planner, *(robot.driver for robot in robots)]
    sizes: dict[str, list[int]] = {name: [] for name in nodes}
    for _ in range(given.hours):
        rehearsal.clock.run(HOUR)
        for name, node in nodes.items():
            sizes[name].append(_bytes_held(node, outside))
    found, half = judge(rehearsal), given.hours // 2
    print_table([{"what": what, "figure": figure} for what, figure in judgement_rows(found)])
    if given.faults:
        fitted = zip(rehearsal.robots, given.faults, strict=True)
        print_table([_battery_row(rehearsal, name, fault) for name, fault in fitted])
    peaks = {name: (max(own[:half]), max(own[half:])) for name, own in sizes.items()}
    print_table(
        [
            {"node": n, "kB, first half": a // 1000, "second": b // 1000}
            for n, (a, b) in peaks.items()
        ]
    )
    has_grown = any(late > _MOST_GROWTH * early for early, late in peaks.values())
    has_failed = found.is_beaten or found.closed_edge_entries or found.planner_failures
    is_bad = bool(has_grown or has_failed or not found.lowest_battery)
    print(
        f"The week {'failed' if is_bad else 'passed'}, in {time.process_time():.0f} s of CPU time."
    )
    return int(is_bad)


if __name__ == "__main__":
    sys.exit(main())
