"""`patrol analyze`: whether a recorded patrol protected the site as promised."""

import argparse
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import require_writable
from patrol_adapt.formats.occupancy_map import image_path, load_occupancy_map
from patrol_adapt.formats.photographs import photographs_in
from patrol_adapt.formats.site_file import save_site
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.printable import printable
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, Settings
from patrol_adapt.report.analysis import Analysis, analyze_bag
from patrol_adapt.report.recorded.comparison import Comparison, compare
from patrol_adapt.report.recorded.document import analysis_document, replan_document
from patrol_adapt.report.recorded.guard_tables import photograph_table
from patrol_adapt.report.recorded.times import read_time

_MOST_LISTED = 10
_SETTINGS = {
    "kappa": (float, "K", "a fixed coin (default: the safest)"),
    "memory": (int, "N", "plan the start anew too, with this much memory"),
    "time_budget": (float, "S", f"seconds for each change (default: {DEFAULT_ADAPT_BUDGET:g})"),
    "steps": (int, "N", "optimiser steps, in place of a time budget"),
    "seed": (int, "N", "with --steps, the result repeats exactly"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "bag", type=Path, metavar="BAG", help="a rosbag2 folder, or one of its files"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="PAGE", help="write an HTML report")
    parser.add_argument("--map", type=Path, metavar="MAP.yaml", help="the report's floor plan")
    parser.add_argument(
        "--write-site", type=Path, metavar="SITE", help="write it with the measured times"
    )
    parser.add_argument(
        "--namespace", metavar="NS", help="the patrol to take, if there are several"
    )
    parser.add_argument(
        "--photographs", type=Path, metavar="DIR", help="link each visit to its picture in there"
    )
    for flag, name in ("--from", "start"), ("--to", "end"):
        parser.add_argument(
            flag,
            dest=name,
            metavar="T",
            help=f"the {name} of the part to take, as '2027-01-31 22:00'",
        )
    group = parser.add_argument_group("would other settings have done better?")
    group.add_argument("--replan", action="store_true", help="plan for the recorded changes again")
    for name, (kind, metavar, purpose) in _SETTINGS.items():
        group.add_argument(_flag(name), type=kind, metavar=metavar, help=purpose)
    group.add_argument("--no-bridge", action="store_true", help="switch in one stage")


def run(arguments: argparse.Namespace) -> Outcome:
    settings = _settings(arguments)
    floor_plan = load_occupancy_map(arguments.map) if arguments.map else None
    maps = [arguments.map, image_path(arguments.map)] if arguments.map else []
    for output in filter(None, (arguments.output, arguments.write_site)):
        bag = arguments.bag
        require_writable(output, inputs=[*_files(bag if bag.is_dir() else bag.parent), *maps])
    for name in "photographs", "map":
        if getattr(arguments, name) and not arguments.output:
            raise InputError(f"--{name} needs -o, the report to put it in")
    photographs = photographs_in(arguments.photographs) if arguments.photographs else None
    with progress_bar("Reading") as show:
        analysis = analyze_bag(
            arguments.bag,
            namespace=arguments.namespace,
            on_progress=show,
            start=read_time(arguments.start, "--from") if arguments.start else -math.inf,
            end=read_time(arguments.end, "--to") if arguments.end else math.inf,
        )
    comparisons = _replan(arguments, settings) if arguments.replan else []
    lines, data = list(analysis_lines(analysis, comparisons)), analysis_document(analysis)
    if comparisons:
        data["replan"] = replan_document(comparisons)
    if arguments.output:
        from patrol_adapt.report.page import write_report  # matplotlib is slow to load

        folder = arguments.output.resolve().parent
        near = [
            p._replace(path=Path(os.path.relpath(p.path.resolve(), folder)))
            for p in photographs or ()
        ]
        more = [] if photographs is None else [photograph_table(analysis.facts, near)]
        write_report(analysis, arguments.output, comparisons, more, floor_plan)
        lines.append(f"Report: {arguments.output}")
        data["report"] = str(arguments.output)
    if arguments.write_site and analysis.facts.calibrated:
        save_site(analysis.facts.calibrated, arguments.write_site)
        lines.append(f"Site with the measured times: {arguments.write_site}")
        data["calibrated_site"] = str(arguments.write_site)
    sites = [(analysis.facts.site, analysis.facts.fleet)]
    return Outcome("\n".join(map(printable, lines)), data, sites=sites)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _settings(arguments: argparse.Namespace) -> Settings:
    given = {name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None}
    if not arguments.replan and (given or arguments.no_bridge):
        raise InputError(f"{_flag(next(iter(given), 'no_bridge'))} needs --replan")
    if arguments.replan and (arguments.start or arguments.end):
        raise InputError("--replan takes the whole bag; leave out --from and --to")
    return Settings(**given, bridge=not arguments.no_bridge)


def _files(folder: Path) -> list[Path]:
    patterns = "*.mcap*", "*.db3*", "metadata.yaml"
    return [file for pattern in patterns for file in folder.glob(pattern)]


def _replan(arguments: argparse.Namespace, settings: Settings) -> list[Comparison]:
    from patrol_adapt.report.recorded.replan import replan  # loads torch

    with progress_bar("Replanning") as show:
        return replan(arguments.bag, settings, namespace=arguments.namespace, on_progress=show)


def analysis_lines(analysis: Analysis, comparisons: Sequence[Comparison] = ()) -> Iterator[str]:
    """What the command prints."""
    facts = analysis.facts
    yield analysis.verdict
    yield from (f"  - {finding.message}" for finding in analysis.findings[:_MOST_LISTED])
    if rest := analysis.findings[_MOST_LISTED:]:
        yield f"  - and {len(rest)} more, which -o and --json list."
    yield from filter(
        None,
        [
            analysis.promise,
            analysis.weakest_moment,
            analysis.never_visited,
            analysis.charging,
            analysis.orders,
            analysis.time_at_levels,
        ],
    )
    yield facts.overview
    yield from (f"Warning: {warning}" for warning in facts.warnings)
    if comparisons:
        yield compare(comparisons)
