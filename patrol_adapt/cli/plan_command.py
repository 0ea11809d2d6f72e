"""`patrol plan`: find a strategy for a site."""

import argparse
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import evaluation_data, evaluation_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.planning_options import add_planning_options, settings_from
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import require_writable
from patrol_adapt.formats.text import errors_in
from patrol_adapt.planning.settings import DEFAULT_PLAN_BUDGET
from patrol_adapt.sim.robot_names import parse_robots


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    add_planning_options(parser, DEFAULT_PLAN_BUDGET)
    parser.add_argument(
        "--robots", default="1", metavar="N", help="a fleet's size, or its names with commas"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    settings, robots = settings_from(arguments), parse_robots(arguments.robots)
    site = api.load_site(arguments.site)
    require_writable(arguments.output, inputs=(arguments.site,))
    with progress_bar("Planning") as show, errors_in(arguments.site):
        fleet = api.plan_fleet(site, robots, settings, api.Control(show))
    patrol = fleet[robots[0]] if len(robots) == 1 else fleet
    api.save_patrol(patrol, arguments.output)
    evaluation = api.evaluate(site, patrol)
    lines = [*evaluation_lines(site, evaluation), f"Wrote {arguments.output}."]
    data = {**evaluation_data(evaluation), "strategy": str(arguments.output)}
    return Outcome("\n".join(lines), data, sites=[(site, patrol)])
