"""Peak memory of `patrol analyze` on long bags with a camera: python -m benchmarks.bag_memory"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer

from patrol_adapt.formats.bags.definitions import bundled_types
from patrol_adapt.formats.messages import NANOSECONDS, Message
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.model.changes import CostChange, apply_cost_changes
from patrol_adapt.model.strategy import SOLE_ROBOT, as_fleet
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.executor.move_chooser import MoveChooser, Orders
from patrol_adapt.runtime.records import Event, Mode, PlanRecord, RobotReport, SiteRevision

ROOT = Path(__file__).parents[1]
_EVENING = 1_800_000_000  # s since 1970
_MOVES_PER_CHANGE = 100
_TYPES = {
    topics.SITE.name: "patrol_msgs/msg/Site",
    topics.PLAN.name: "patrol_msgs/msg/Plan",
    topics.STATE.name: "patrol_msgs/msg/RobotState",
    "camera": "sensor_msgs/msg/Image",
}
# A child's peak as the kernel reports it starts from its parent's, so the child reads its own.
_ANALYZE = (
    "import sys; from patrol_adapt.cli.main import main; main(); "
    "print(*(l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l), file=sys.stderr)"
)


def patrol() -> Iterator[tuple[int, str, Message]]:
    """Downtown for ever, with a report each second and a new cost and plan now and then."""
    site = load_site(ROOT / "patrol_adapt/examples/downtown.yaml")
    fleet, rng = as_fleet(load_patrol(ROOT / "test/cases/downtown.json")), random.Random(1)
    chooser = MoveChooser(site, Orders(1, fleet[SOLE_ROBOT]), rng)
    state, now, sequence = min(fleet[SOLE_ROBOT].closed_classes[0]), _EVENING, count(1)
    for number in count(1):
        site = apply_cost_changes(site, [CostChange(site.targets[0].name, rng.uniform(80, 100))])
        revision = SiteRevision(site=site, patrol_id="p", revision=number, stamp=now)
        plan = PlanRecord(
            fleet=fleet, patrol_id="p", plan_id=number, site_revision=number, stamp=now
        )
        yield now, topics.SITE.name, conversion.record_message(revision)
        yield now, topics.PLAN.name, conversion.record_message(plan)
        base = RobotReport(robot=SOLE_ROBOT, mode=Mode.PATROLLING, patrol_id="p", settled=True)
        for _ in range(_MOVES_PER_CHANGE):
            move = chooser.decide(state)
            assert move is not None
            report = replace(base, site_revision=number, plan_id=number, **move._asdict())
            seconds = site.open_ticks[state.waypoint, move.destination.waypoint]
            events = [Event.DEPARTURE, *[Event.HEARTBEAT] * (seconds - 1), Event.ARRIVAL]
            for stamp, event in enumerate(events, now):
                report = replace(report, stamp=stamp, event=event, sequence=next(sequence))
                yield stamp, topics.STATE.name, conversion.record_message(report)
            state, now = move.destination, now + seconds


def write_bag(path: Path, storage: StoragePlugin, hours: float, image_bytes: int) -> None:
    image = os.urandom(image_bytes)  # never deserialised
    with Writer(path, version=9, storage_plugin=storage) as writer:
        connections = {
            topic: writer.add_connection(f"/{topic}", kind, typestore=bundled_types())
            for topic, kind in _TYPES.items()
        }
        filmed = _EVENING
        for number, (second, topic, message) in enumerate(patrol()):
            if second > _EVENING + hours * 3600:
                return
            log_time = second * NANOSECONDS + number
            writer.write(connections[topic], log_time, serialize_message(message))
            if second > filmed:
                filmed = second
                writer.write(connections["camera"], log_time, image)


def measure(label: str, bag: Path) -> None:
    size = sum(file.stat().st_size for file in bag.iterdir())
    page = bag.with_suffix(".html")
    began = time.monotonic()
    command = [sys.executable, "-c", _ANALYZE, "analyze", str(bag), "--json", "-o", str(page)]
    done = subprocess.run(command, capture_output=True, check=True, text=True)
    seconds, result = time.monotonic() - began, json.loads(done.stdout)
    print(
        f"| {label} | {size / 1e9:.1f} GB | {result['arrivals']:,} | {result['updates']} "
        f"| {int(done.stderr.split()[-1]) / 1024:.0f} MiB | {seconds:.0f} s |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--image-bytes", type=int, default=50_000, help="one image a second")
    arguments = parser.parse_args()
    print("| bag | size | arrivals | updates | peak memory | time |\n|---|---|---|---|---|---|")
    for storage, hours in (
        (StoragePlugin.MCAP, 1),
        (StoragePlugin.MCAP, arguments.hours),
        (StoragePlugin.SQLITE3, arguments.hours),
    ):
        with tempfile.TemporaryDirectory() as folder:
            bag, label = Path(folder) / "bag", f"{hours:g} h, {storage.name.lower()}"
            write_bag(bag, storage, hours, arguments.image_bytes)
            measure(label, bag)
            if storage is StoragePlugin.MCAP and hours > 1:
                file = bag / "bag.mcap"
                os.truncate(file, file.stat().st_size * 99 // 100)
                measure(f"{label}, cut short", bag)


if __name__ == "__main__":
    main()
