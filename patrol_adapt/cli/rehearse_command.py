"""`patrol rehearse`: the real nodes through a night, on a fake clock and without ROS."""

import argparse
import json
import secrets
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, replace
from datetime import datetime, tzinfo
from pathlib import Path

from patrol_adapt.cli.analyze_command import analysis_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.bags.record_writer import RecordWriter
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.parameter_file import ParameterFile
from patrol_adapt.formats.script_file import load_script
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.report.page import write_report
from patrol_adapt.report.recorded.document import analysis_document
from patrol_adapt.report.recorded.table import Row, Table
from patrol_adapt.report.rehearsed import judgement_rows
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.ros.planner.start import read_start
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.sim.rehearsal.judgement import judge, last_attack_start
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import HOUR, Night, RobotSettings
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.robot_names import parse_robots
from patrol_adapt.sim.settings import SimulatorSettings

_MOST_HOURS = 31 * 24
_START = "2024-01-01 22:00"
_TRUTH = "Judged from the robots' true positions"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="for the bag and the report"
    )
    parser.add_argument("--map", type=Path, metavar="MAP.yaml", help="the report's floor plan")
    parser.add_argument("--robots", help="a count, or names with commas (default: 1)")
    parser.add_argument("--hours", type=float, default=8.0, metavar="H", help="(default: 8)")
    parser.add_argument("--mishaps", action="store_true", help="let small things go wrong")
    parser.add_argument("--seed", type=int, metavar="N", help="with it, the night repeats exactly")
    parser.add_argument(
        "--start", default=_START, metavar="TIME", help=f"local (default: {_START}, a Monday)"
    )
    group = parser.add_argument_group("as for the launch files")
    for flag, purpose in (
        ("--strategy", "a patrol to start from"),
        ("--script", "changes at set times"),
        ("--schedule", "changes that recur each week"),
        ("--params-file", "the nodes' parameters"),
    ):
        group.add_argument(flag, type=Path, metavar="FILE", help=purpose)
    group.add_argument("--namespace", default="", metavar="NS", help="of the nodes in that file")


def run(arguments: argparse.Namespace) -> Outcome:
    night, folder = _night(arguments), arguments.output
    bag, page, summary = folder / "bag", folder / "report.html", folder / "summary.json"
    if taken := [path for path in (bag, page, summary) if path.exists()]:
        raise InputError(f"{taken[0]}: it exists already; name a new folder")
    floor_plan = load_occupancy_map(arguments.map) if arguments.map else None
    last_attack_start(night.site, night.seconds, night.planner.plan_budget)
    rehearsal = Rehearsal(night, lambda record, stamp: writer.write(record, stamp))
    folder.mkdir(parents=True, exist_ok=True)
    with closing(RecordWriter(bag, night.site.frame)) as writer, progress_bar("Rehearsing") as show:
        rehearsal.run(show)
    with progress_bar("Judging"):
        judgement = judge(rehearsal)
    with progress_bar("Reading the bag") as show:
        analysis = analyze_bag(bag, on_progress=show)
    rows = list(judgement_rows(judgement))
    note = "This night was rehearsed. All else in this report is worked out from its bag alone."
    truth = Table(_TRUTH, note, ["what", "figure"], list(map(Row, rows)), text_columns=2)
    write_report(analysis, page, more_tables=[truth], floor_plan=floor_plan)
    data = {
        **analysis_document(analysis),
        "rehearsal": {"seed": night.seed, **asdict(judgement)},
        "bag": str(bag),
        "report": str(page),
    }
    write_atomically(summary, json.dumps(data, indent=1) + "\n")
    lines = [*analysis_lines(analysis), f"{_TRUTH}, with the seed {night.seed}:", *_columns(rows)]
    return Outcome("\n".join([*lines, f"Report: {page}"]), data, sites=[(night.site, None)])


def _night(arguments: argparse.Namespace) -> Night:
    if not 0 < arguments.hours <= _MOST_HOURS:
        raise InputError(f"--hours must be above 0 and at most {_MOST_HOURS}")
    require_non_negative(arguments.seed or 0, "--seed")
    file = ParameterFile(arguments.params_file)

    def node(*names: str) -> str:
        return "".join(f"/{part}" for part in (arguments.namespace.strip("/"), *names) if part)

    parameters = file.read(PlannerParameters, node("patrol_planner"))
    parameters = replace(
        parameters,
        site=str(arguments.site),
        strategy=str(arguments.strategy or parameters.strategy),
        schedule=str(arguments.schedule or parameters.schedule),
        robots=parse_robots(arguments.robots) if arguments.robots else parameters.robots,
        state_file="",  # a real patrol's state is never touched
        default_state_file="",
    )
    start = read_start(parameters, 0.0)
    site, robots = start.state.original, start.parameters.robots or (SOLE_ROBOT,)
    return Night(
        site=site,
        robots=robots,
        seconds=arguments.hours * HOUR,
        start=_moment(arguments.start, start.schedule.zone if start.schedule else None),
        seed=secrets.randbelow(10**6) if arguments.seed is None else arguments.seed,
        mishaps=Mishaps() if arguments.mishaps else None,
        script=load_script(arguments.script, site) if arguments.script else (),
        schedule=start.schedule,
        patrol=start.patrol,
        likely=start.likely,
        planner=start.parameters,
        monitor=file.read(MonitorSettings, node("patrol_monitor")),
        simulator=file.read(SimulatorSettings, node("sim_robot")),
        executors={
            name: file.read(RobotSettings, node(name * (name != SOLE_ROBOT), "patrol_executor"))
            for name in robots
        },
    )


def _moment(text: str, zone: tzinfo | None) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"--start must be such as {_START!r}, not {text!r}") from None
    if not 2002 <= moment.year <= 2037:  # earlier stamps pass for simulated time; ROS ends in 2038
        raise InputError("--start must lie in the years 2002 to 2037")
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()


def _columns(rows: list[tuple[str, str]]) -> Iterator[str]:
    width = max(len(label) for label, _ in rows)
    return (f"  {label:<{width}}  {figure}" for label, figure in rows)
