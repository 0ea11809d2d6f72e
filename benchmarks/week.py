"""A simulated week of three robots with batteries, and an attacker who tests the report on it.

    python -m benchmarks.week [--hours 168] [--seed 1]

It exits with 1 if a battery ran flat, a charger was shared, memory grew or the attacker won.
"""

import argparse
import gc
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType

from benchmarks.common import print_table, save
from benchmarks.week_attacker import FALSE_ALARM_RATE, Score, play
from benchmarks.week_patrol import HOUR, WeekPatrol
from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.recorded.findings import find_faults

_MOST_GROWTH = 1.25  # from the first half's largest size to the second's
_NOT_DATA = type, ModuleType, FunctionType, BuiltinFunctionType, MethodType


@dataclass(frozen=True)
class Week:
    patrol: WeekPatrol
    analysis: Analysis
    scores: Sequence[Score]
    sizes: dict[str, list[int]]  # bytes that each class holds, hour by hour

    def faults(self) -> Iterator[str]:
        """All but growth, which only a long run can show."""
        if self.patrol.lowest_level <= 0:
            yield "a battery ran flat"
        if self.patrol.shared_steps:
            yield "two robots stood on one charger"
        if self.patrol.planner_failures:
            yield f"the planner failed: {min(self.patrol.planner_failures)}"
        for score in self.scores:
            if score.chance * len(self.scores) < FALSE_ALARM_RATE:
                yield f"the attacker beat the report: {score}"


def run(hours: int, seed: int, run_time: float = 8 * HOUR, start_hour: int = 0) -> Week:
    patrol = WeekPatrol(seed, run_time, start_hour)
    sizes: dict[str, list[int]] = {name: [] for name in patrol.nodes}
    for hour in range(1, hours + 1):
        patrol.run(HOUR)
        if hour % 12 == 0:
            print(f"{hour} h; lowest battery {patrol.lowest_level:.1%}", file=sys.stderr)
        for name, node in patrol.nodes.items():
            sizes[name].append(_bytes_held(node, patrol))
    facts = patrol.recording.facts("week")
    return Week(patrol, Analysis(facts, find_faults(facts)), play(patrol, facts), sizes)


def _bytes_held(root: object, outside: object) -> int:
    """Of all that it refers to. A callback leads to another node, and is not followed."""
    seen, waiting, total = {id(root), id(outside)}, [root], 0
    while waiting:
        each = waiting.pop()
        total += sys.getsizeof(each)
        for part in gc.get_referents(each):
            if id(part) not in seen and not isinstance(part, _NOT_DATA):
                seen.add(id(part))
                waiting.append(part)
    return total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=168)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.hours < 2:
        parser.error("--hours must be at least 2")
    week, half = run(arguments.hours, arguments.seed), arguments.hours // 2
    analysis, patrol, faults = week.analysis, week.patrol, list(week.faults())
    print(analysis.facts.overview, analysis.verdict, sep="\n")
    print(*(f"  - {finding.message}" for finding in analysis.findings), sep="\n")
    print(analysis.charging, analysis.time_at_levels, sep="\n")
    print(f"Lowest battery: {patrol.lowest_level:.1%}. Charges ordered: {len(patrol.orders)}.\n")
    steps = patrol.steps_with_away
    away = [{"robots away": n, "share": steps[n] / steps.total()} for n in sorted(steps)]
    memory = []
    for name, sizes in week.sizes.items():
        early, late = max(sizes[:half]), max(sizes[half:])
        memory.append({"class": name, "kB, first half": early // 1000, "second": late // 1000})
        if late > _MOST_GROWTH * early:
            faults.append(f"the memory of {name} grew")
    scores = [vars(score) for score in week.scores]
    for rows in away, memory, scores:
        print_table(rows)
    save("week", [*away, *memory, *scores, week.sizes])
    print(*(faults or ["The week passed."]), f"CPU time: {time.process_time():.0f} s", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
