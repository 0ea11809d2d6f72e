"""`patrol plan`: find a strategy for a site."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli import fleet_sizes
from patrol_adapt.cli.figures import evaluation_data, evaluation_lines, patrol_notes
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.planning_options import add_planning_options, settings_from
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import require_writable
from patrol_adapt.formats.likely_file import load_likely
from patrol_adapt.formats.text import errors_in
from patrol_adapt.planning.foresight.outlook import check_likely
from patrol_adapt.planning.settings import DEFAULT_LIKELY_BUDGET, DEFAULT_PLAN_BUDGET
from patrol_adapt.sim.robot_names import parse_robots


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    add_planning_options(parser, DEFAULT_PLAN_BUDGET)
    parser.add_argument(
        "--robots",
        default="1",
        metavar="N",
        help="a fleet's size, its names with commas, or a range of sizes to compare",
    )
    parser.add_argument(
        "--likely",
        nargs=2,
        action="append",
        default=[],
        metavar=("CHANGED_SITE", "CHANCE"),
        help="prepare for a change that may come; repeat it for several. "
        f"Planning then takes {DEFAULT_LIKELY_BUDGET:g} s by default",
    )
    fleet_sizes.add_arguments(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    if sizes := fleet_sizes.sizes_from(arguments):
        return fleet_sizes.run(arguments, sizes)
    settings, robots = settings_from(arguments), parse_robots(arguments.robots)
    site = api.load_site(arguments.site)
    files = [Path(path) for path, _ in arguments.likely]
    likely = [load_likely(path, chance, site) for path, chance in arguments.likely]
    check_likely(site, likely)
    require_writable(arguments.output, inputs=(arguments.site, *files))
    outlook = None
    with progress_bar("Planning") as show, errors_in(arguments.site):
        control = api.Control(show)
        if likely:
            outlook = api.plan_for_likely(site, likely, robots, settings, control)
        fleet = outlook.fleet if outlook else api.plan_fleet(site, robots, settings, control)
        free = (
            api.plan_fleet(site.with_targets(site.targets), robots, settings)
            if site.demands
            else {}
        )
    patrol = fleet[robots[0]] if len(robots) == 1 else fleet
    api.save_patrol(patrol, arguments.output)
    evaluation = api.evaluate(site, patrol)
    notes, figures = patrol_notes(site, fleet)
    lines = evaluation_lines(site, evaluation) + notes
    data = {**evaluation_data(evaluation), **figures, "strategy": str(arguments.output)}
    data["more_time_would_help"] = control.wants_more_time
    if control.wants_more_time:
        lines.append("The search was still gaining when it ended; try a longer --time-budget.")
    if free:
        least = min(api.evaluate(site, free).exposure, evaluation.exposure)
        data["visit_price"] = evaluation.exposure - least
        lines.append(
            f"The demanded visits cost {data['visit_price']:.2f} in exposure: a plan that ignores "
            f"`visit_every` has {least:.2f}."
        )
    if outlook:
        lines += _outlook_lines(outlook, files, likely)
        data |= _outlook_data(outlook, files, likely)
    lines.append(f"Wrote {arguments.output}.")
    return Outcome("\n".join(lines), data, sites=[(site, patrol)])


def _outlook_lines(
    outlook: api.Outlook, files: Sequence[Path], likely: Sequence[api.Likely]
) -> list[str]:
    plain = outlook.unprepared or outlook
    return [
        f"Expected worst case {outlook.expected_worst_case:.2f}. A plan that ignores the changes "
        f"has {plain.expected_worst_case:.2f}, and an exposure of {plain.evaluation.exposure:.2f}.",
        *(
            f"  {file}, with chance {each.chance:g}: peak {peak:.2f} instead of {other:.2f}."
            for file, each, peak, other in zip(
                files, likely, outlook.peaks, plain.peaks, strict=True
            )
        ),
    ]


def _outlook_data(
    outlook: api.Outlook, files: Sequence[Path], likely: Sequence[api.Likely]
) -> dict[str, object]:
    plain = outlook.unprepared or outlook
    return {
        "expected_worst_case": outlook.expected_worst_case,
        "likely": [
            {"site": str(file), "chance": each.chance, "peak_exposure": peak}
            for file, each, peak in zip(files, likely, outlook.peaks, strict=True)
        ],
        "unprepared": {
            "exposure": plain.evaluation.exposure,
            "expected_worst_case": plain.expected_worst_case,
        },
    }
