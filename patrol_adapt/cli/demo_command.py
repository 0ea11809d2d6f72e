"""`patrol demo`: the real nodes on a simulated site, through three changes, one announced."""

import argparse
import importlib
import json
import shlex
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.stakes import stakes_lines
from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.script_file import save_script
from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Site
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.commentary import Commentary
from patrol_adapt.report.page import write_report
from patrol_adapt.report.recorded.episodes import episodes
from patrol_adapt.sim.demo_batteries import DemoBatteries, with_chargers
from patrol_adapt.sim.demo_script import demo_script
from patrol_adapt.sim.example import EXAMPLE_SITE, map_for
from patrol_adapt.sim.robot_names import parse_robots

_SCRIPT, _BAG, _LOGS, _GAZEBO = "demo_changes.yaml", "bag", "logs", "demo_gazebo"
_SITE, _SUMMARY, _REPORT = "demo_site.yaml", "summary.json", "report.html"
_SPACING = 1.2  # longest attack times between changes; the holes of changes that overlap are bounds
_SPACING_RANGE = 60.0, 200.0  # s; the upper end keeps the run to a minute on two cores
_STEERED_RUN_TIME = 3600.0  # s until a battery first runs low, so that orders can be tried before
_MOST_FINDINGS = 5  # the report has them all
_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_WITHOUT_ROS = (
    "{missing} cannot be imported. In a checkout of patrol_adapt, run `make demo`: it uses a "
    "sourced ROS 2, or else installs one into .venv. In a ROS 2 workspace, build patrol_msgs and "
    "patrol_adapt with colcon and run `source install/setup.bash`."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", type=Path, default=EXAMPLE_SITE, help="default: a small gallery")
    parser.add_argument("--robots", default="1", help="a count, or names with commas (default: 1)")
    parser.add_argument(
        "-o", "--output", type=Path, default="out/demo", metavar="DIR", help="default: out/demo"
    )
    parser.add_argument("--gazebo", action="store_true", help="simulate in Gazebo Harmonic")
    parser.add_argument(
        "--steer", action="store_true", help="no script: steer it from the page, until Ctrl-C"
    )
    parser.add_argument("--map", type=Path, help="with --gazebo: map_server YAML file of the walls")


def run(arguments: argparse.Namespace) -> Outcome:
    site, robots, folder = (
        load_site(arguments.site),
        parse_robots(arguments.robots),
        arguments.output,
    )
    spacing = _spacing(site)
    with errors_in(arguments.site):
        script = () if arguments.steer else demo_script(site, spacing)
    _require_ros()
    from patrol_adapt.cli import demo_in_gazebo
    from patrol_adapt.ros import demo

    grid, map_file = demo_in_gazebo.check(arguments), map_for(arguments.site, arguments.map)
    _clear_earlier_run(folder)
    save_script(script, folder / _SCRIPT)
    site_file, batteries = arguments.site, None
    if (len(robots) > 1 or arguments.steer) and not arguments.gazebo:
        batteries = DemoBatteries.after(script[-1].at if script else _STEERED_RUN_TIME, spacing)
        if (equipped := with_chargers(site)) is not site:
            site, site_file = equipped, folder / _SITE
            require_writable(site_file, inputs=(arguments.site,))
            save_site(site, site_file)
    setup = demo.DemoSetup(
        site=site,
        site_file=site_file,
        batteries=batteries,
        script_file=folder / _SCRIPT,
        robots=robots,
        spacing=spacing,
        is_steered=arguments.steer,
        bag=folder / _BAG,
        logs=folder / _LOGS,
        grid=grid or (load_occupancy_map(map_file) if map_file else None),
        gazebo=demo_in_gazebo.set_up(folder / _GAZEBO, site, robots, grid, _say)
        if arguments.gazebo
        else None,
    )
    _say(_introduction(site, len(robots), in_gazebo=arguments.gazebo))
    if arguments.steer:
        _say("Give your orders on the page. Ctrl-C ends the patrol, and writes its report.")
    commentary = Commentary(script, _say)
    with _caught_signals() as caught:
        try:
            demo.run_demo(setup, commentary, lambda: bool(caught))
        except demo.DemoStopped as reason:
            status = 128 + caught[0] if caught else 1
            return Outcome(f"The demo stopped: {reason}.", {"error": str(reason)}, status)
    return replace(_conclude(folder, commentary, setup.grid), sites=[(site, None)])


def _spacing(site: Site) -> float:
    shortest, longest = _SPACING_RANGE
    return round(min(max(_SPACING * site.longest_attack_time, shortest), longest))


def _require_ros() -> None:
    for module in ("rclpy", "patrol_msgs.msg"):
        try:
            # Unbuilt, a checkout's patrol_msgs/msg folder imports as an empty namespace package.
            found = importlib.import_module(module).__file__
        except ImportError:
            found = None
        if not found:
            raise InputError(_WITHOUT_ROS.format(missing=module))


def _clear_earlier_run(folder: Path) -> None:
    """Removes nothing from a folder that no demo has written."""
    earlier = [
        path
        for name in (_BAG, _LOGS, _GAZEBO, _SUMMARY, _REPORT)
        if (path := folder / name).exists()
    ]
    if earlier and not (folder / _SCRIPT).exists():
        raise InputError(f"{earlier[0]} is not from an earlier demo; choose another folder with -o")
    for path in earlier:
        (shutil.rmtree if path.is_dir() else Path.unlink)(path)
    folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    caught: list[int] = []
    before = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in _STOP_SIGNALS}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _say(line: str) -> None:
    with suppress(OSError):  # a closed terminal must not keep the nodes from stopping in order
        print(line, file=sys.stderr, flush=True)


def _introduction(site: Site, robots: int, *, in_gazebo: bool) -> str:
    pace = "runs fast, but slows to real time while the planner answers a change"
    who = "One simulated robot patrols" if robots == 1 else f"{robots} simulated robots patrol"
    return (
        f"{who} {site.name}: {len(site.waypoints)} waypoints, {len(site.targets)} targets, "
        f"highest cost {site.highest_cost:g}.\n"
        "Exposure is what an attacker who watches the patrol can expect to steal, and protection\n"
        "is the highest cost less that. The hole is the extra exposure while plans change over;\n"
        "a robot changes over with chance κ at each arrival. Times on the left are simulated;\n"
        f"the clock {'runs as fast as Gazebo can' if in_gazebo else pace}.\n\n"
        "Starting the nodes..."
    )


def _conclude(folder: Path, commentary: Commentary, floor_plan: OccupancyMap | None) -> Outcome:
    counts = commentary.counter.counts
    worst = max(commentary.holes, key=lambda hole: hole.hole)
    summary = {
        **asdict(counts),
        "robots": sorted(commentary.reports),
        "largest_hole": worst.hole,
        "largest_hole_is_bound": worst.is_upper_bound,
        "bag": str(folder / _BAG),
        "report": str(folder / _REPORT),
    }
    _say("\nThe nodes have stopped. Analysing the bag...")
    analysis = analyze_bag(folder / _BAG)
    write_report(analysis, folder / _REPORT, floor_plan=floor_plan)
    scripted = [c for c in analysis.facts.changes if c.time <= commentary.script_over_at]
    answered = episodes(scripted)
    summary["charges"] = len(analysis.facts.charges)
    summary["avoidable_holes"] = [episode.avoidable_hole for episode in answered]
    write_atomically(folder / _SUMMARY, json.dumps(summary, indent=2) + "\n")
    lines = [
        *stakes_lines(scripted, commentary.moments),
        f"{counts.arrivals} arrivals, {counts.updates} updates, {counts.switches} switches, "
        f"{counts.hole_estimates} hole estimates, "
        f"{counts.closed_edge_entries} closed edges entered.",
        analysis.verdict,
        *(f"  - {finding.message}" for finding in analysis.findings[:_MOST_FINDINGS]),
        analysis.weakest_moment,
        analysis.charging,
        analysis.orders,
        f"Summary: {folder / _SUMMARY}",
        f"Bag:     {folder / _BAG}",
        f"Replay:  patrol view {shlex.quote(str(folder / _BAG))}",
        f"Report:  {folder / _REPORT}",
        f"Gazebo:  {folder / _GAZEBO}" if (folder / _GAZEBO).exists() else "",
    ]
    return Outcome("\n".join(filter(None, lines)), summary, 1 if counts.closed_edge_entries else 0)
