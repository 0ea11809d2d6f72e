"""`patrol plot`: a picture of a site, a patrol on it, or a switch between two patrols."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

from patrol_adapt.cli.outcome import Outcome, Sites
from patrol_adapt.evaluation.steady import edge_frequencies, evaluate
from patrol_adapt.evaluation.switch import assess_switch, exposure_by_start
from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.importers.build import import_site
from patrol_adapt.formats.occupancy_map import image_path, is_occupancy_map, load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.formats.strategy_file import load_patrol
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError, require_chance
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, as_fleet
from patrol_adapt.report.edge_layer import Frequencies
from patrol_adapt.report.figures import PICTURE_FORMATS, house_style, render
from patrol_adapt.report.site_plot import SiteView, site_figure
from patrol_adapt.report.switch_plot import switch_figure

Drawn = tuple[Figure, dict[str, object], Sites]  # with the figures shown, and what they rest on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "site", type=Path, metavar="SITE", help="the site, before any change; or a bare map"
    )
    for name, purpose in (
        ("strategy", "a robot's or a fleet's strategy to draw on it"),
        ("new_site", "for a switch: the site after the change"),
        ("new_strategy", "for a switch: the strategy to switch to"),
    ):
        parser.add_argument(name, type=Path, nargs="?", metavar=name.upper(), help=purpose)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="a .png or .svg file"
    )
    parser.add_argument("--map", type=Path, metavar="MAP.yaml", help="an occupancy map to draw on")
    parser.add_argument(
        "--kappa", type=float, metavar="K", help="chance of switching at each arrival (default: 1)"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    output = arguments.output
    picture_format = output.suffix.lower().lstrip(".")
    if picture_format not in PICTURE_FORMATS:
        raise InputError(f"{output}: the output's name must end in .png or .svg")
    is_switch = arguments.new_site is not None or arguments.kappa is not None
    if is_switch and arguments.new_strategy is None:
        raise InputError("a switch needs four files: SITE STRATEGY NEW_SITE NEW_STRATEGY")
    arguments.map = arguments.site if is_occupancy_map(arguments.site) else arguments.map
    require_writable(output, inputs=[arguments.map and image_path(arguments.map)])
    occupancy = load_occupancy_map(arguments.map) if arguments.map else None
    with house_style():
        figure, shown, sites = (_draw_switch if is_switch else _draw_site)(arguments, occupancy)
        write_atomically(output, render(figure, picture_format))
    return Outcome(f"Wrote {output}.", {"output": str(output), **shown}, sites=sites)


def _draw_site(arguments: argparse.Namespace, occupancy: OccupancyMap | None) -> Drawn:
    if arguments.site == arguments.map:
        return site_figure(SiteView(import_site(arguments.map).site, occupancy=occupancy)), {}, []
    # Seeing a dead end is the quickest way to mend it.
    site = load_site(arguments.site, allow_dead_ends=True)
    if arguments.strategy is None:
        return site_figure(SiteView(site, occupancy=occupancy)), {}, []
    patrol = load_patrol(arguments.strategy, site)
    with errors_in(arguments.strategy):
        evaluation = evaluate(site, patrol)
    view = SiteView(site, evaluation, _traffic(site, patrol), occupancy)
    shown: dict[str, object] = {
        "protection": evaluation.protection,
        "exposure": evaluation.exposure,
    }
    return site_figure(view), shown, [(site, patrol)]


def _draw_switch(arguments: argparse.Namespace, occupancy: OccupancyMap | None) -> Drawn:
    kappa = 1.0 if arguments.kappa is None else arguments.kappa
    require_chance(kappa, "--kappa")
    old_site = load_site(arguments.site, allow_dead_ends=True)
    new_site = load_site(arguments.new_site, allow_dead_ends=True)
    old = load_patrol(arguments.strategy, old_site)
    new = load_patrol(arguments.new_strategy, new_site)
    report = assess_switch(old_site, old, new_site, new, kappa)
    curve = exposure_by_start(old_site, old, new_site, new, kappa)
    view = SiteView(new_site, evaluate(new_site, new), _traffic(new_site, new), occupancy)
    shown = {"hole": report.hole, "peak_exposure": report.peak_exposure, "floor": report.floor}
    figure = switch_figure(old_site, view, report, curve)
    return figure, {**shown, "exposure_by_start": curve}, [(old_site, old), (new_site, new)]


def _traffic(site: Site, patrol: Strategy | Fleet) -> dict[str, Frequencies]:
    return {robot: edge_frequencies(site, own) for robot, own in as_fleet(patrol).items()}
