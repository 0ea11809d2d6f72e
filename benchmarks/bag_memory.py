"""Peak memory of `patrol analyze` on long bags with a camera: python -m benchmarks.bag_memory"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

from rosbags.rosbag2 import Reader, StoragePlugin, Writer

from patrol_adapt.cli.main import main as patrol
from patrol_adapt.formats.bags.definitions import bundled_types
from patrol_adapt.formats.messages import NANOSECONDS

ROOT = Path(__file__).parents[1]
_PARAMETERS = "patrol_planner: {ros__parameters: {steps: 5, use_idle_time: false}}"
# A child's peak as the kernel reports it starts from its parent's, so the child reads its own.
_ANALYZE = (
    "import sys; from patrol_adapt.cli.main import main; main(); "
    "print(*(l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l), file=sys.stderr)"
)


def rehearsed(folder: Path, hours: float) -> Path:
    """The bag of a night on downtown, with mishaps and little planning."""
    (folder / "quick.yaml").write_text(_PARAMETERS)
    flags = "--hours", hours, "--mishaps", "--seed", 1, "--params-file", folder / "quick.yaml"
    words = "rehearse", ROOT / "patrol_adapt/examples/downtown.yaml", *flags, "-o", folder / "night"
    with redirect_stdout(sys.stderr):
        patrol([*map(str, words)])
    return folder / "night/bag"


def write_bag(
    path: Path, night: Path, storage: StoragePlugin, hours: float, image_bytes: int
) -> None:
    """The first hours of the night, with an image each second."""
    image = os.urandom(image_bytes)  # never deserialised
    with Reader(night) as reader, Writer(path, version=9, storage_plugin=storage) as writer:
        kinds = {each.topic: each.msgtype for each in reader.connections}
        connections = {
            topic: writer.add_connection(topic, kind, typestore=bundled_types())
            for topic, kind in (*kinds.items(), ("/camera", "sensor_msgs/msg/Image"))
        }
        filmed = reader.start_time
        for connection, log_time, data in reader.messages(
            stop=reader.start_time + round(hours * 3600) * NANOSECONDS
        ):
            writer.write(connections[connection.topic], log_time, data)
            if log_time >= filmed:
                filmed += NANOSECONDS
                writer.write(connections["/camera"], log_time, image)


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
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--image-bytes", type=int, default=50_000, help="one image a second")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure_all(rehearsed(Path(folder), arguments.hours), arguments)


def measure_all(night: Path, arguments: argparse.Namespace) -> None:
    print("| bag | size | arrivals | updates | peak memory | time |\n|---|---|---|---|---|---|")
    for storage, hours in (
        (StoragePlugin.MCAP, 1),
        (StoragePlugin.MCAP, arguments.hours),
        (StoragePlugin.SQLITE3, arguments.hours),
    ):
        with tempfile.TemporaryDirectory() as folder:
            bag, label = Path(folder) / "bag", f"{hours:g} h, {storage.name.lower()}"
            write_bag(bag, night, storage, hours, arguments.image_bytes)
            measure(label, bag)
            if storage is StoragePlugin.MCAP and hours > 1:
                file = bag / "bag.mcap"
                os.truncate(file, file.stat().st_size * 99 // 100)
                measure(f"{label}, cut short", bag)


if __name__ == "__main__":
    main()
