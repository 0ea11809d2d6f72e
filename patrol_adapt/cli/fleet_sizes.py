"""`patrol plan --robots 1-6`: protection against the size of the fleet."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import evaluation_data, table_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.planning_options import settings_from
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.fleet.sizes import Cycle, FleetSize, compare_sizes
from patrol_adapt.sim.robot_names import parse_robots

_RANGE = re.compile(r"\s*([0-9]{1,9})\s*-\s*([0-9]{1,9})\s*")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("with a range of sizes, such as --robots 1-6")
    group.add_argument("--plot", type=Path, metavar="FILE", help="draw it in a .png or .svg file")
    group.add_argument(
        "--patrol-time", type=float, metavar="S", help="seconds that a robot patrols on one charge"
    )
    group.add_argument(
        "--charge-time", type=float, metavar="S", help="seconds that it is then away to charge"
    )


def sizes_from(arguments: argparse.Namespace) -> range | None:
    """None unless --robots is a range."""
    if match := _RANGE.fullmatch(arguments.robots):
        first, last = (len(parse_robots(count)) for count in match.groups())
        if first > last:
            raise InputError(f"robots: a range goes upwards, as in {last}-{first}")
        return range(first, last + 1)
    for name in "plot", "patrol_time", "charge_time":
        if getattr(arguments, name) is not None:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} needs a range of sizes, such as --robots 1-6 or 3-3")
    return None


def run(arguments: argparse.Namespace, sizes: range) -> Outcome:
    if arguments.likely:
        raise InputError("--likely needs one size of fleet, and not a range")
    settings, cycle, output = settings_from(arguments), _cycle(arguments), arguments.output
    site = api.load_site(arguments.site)
    files = {size: output.parent / f"{output.stem}.{size}{output.suffix}" for size in sizes}
    for path in files.values():
        require_writable(path, inputs=(arguments.site,))
    draw = _plotter(arguments.plot, (arguments.site, *files.values())) if arguments.plot else None

    def plan(size: int) -> Fleet:
        with progress_bar(f"Planning for {size}") as show:
            return api.plan_fleet(site, parse_robots(str(size)), settings, api.Control(show))

    with errors_in(arguments.site):
        rows = compare_sizes(site, sizes, cycle, plan)
    for row in rows:
        patrol = next(iter(row.fleet.values())) if row.robots == 1 else row.fleet
        api.save_patrol(patrol, files[row.robots])
    data: dict[str, object] = {"sizes": [_data(row, files[row.robots]) for row in rows]}
    written = " to ".join(dict.fromkeys(str(files[size]) for size in (sizes[0], sizes[-1])))
    if draw:
        draw(site, rows)
        data["plot"], written = str(arguments.plot), f"{written}, and {arguments.plot}"
    lines = [*_table(rows), *_notes(site, rows), f"Wrote {written}."]
    return Outcome("\n".join(lines), data, sites=[(site, rows[0].fleet)])


def _cycle(arguments: argparse.Namespace) -> Cycle | None:
    times = arguments.patrol_time, arguments.charge_time
    if times.count(None) == 1:
        raise InputError("--patrol-time and --charge-time need each other")
    return None if None in times else Cycle(*times)


def _plotter(path: Path, others: Sequence[Path]) -> Callable[[api.Site, Sequence[FleetSize]], None]:
    """Checks the name now, before the time for planning is spent."""
    from patrol_adapt.report import figures  # matplotlib is slow to load
    from patrol_adapt.report.fleet_size_plot import fleet_size_figure

    picture_format = path.suffix.lower().lstrip(".")
    if picture_format not in figures.PICTURE_FORMATS:
        raise InputError(f"{path}: the plot's name must end in .png or .svg")
    require_writable(path, inputs=others)

    def draw(site: api.Site, rows: Sequence[FleetSize]) -> None:
        with figures.house_style():
            write_atomically(path, figures.render(fleet_size_figure(site, rows), picture_format))

    return draw


def _table(rows: Sequence[FleetSize]) -> list[str]:
    lines = [["robots", "exposure", "protection", "meetings/h"]]
    if rows[0].levels:
        lines[0] += ["while charging", "chargers", "share of the time"]
    for row in rows:
        figures = row.evaluation.exposure, row.evaluation.protection
        cells = [str(row.robots), *(f"{each:.2f}" for each in figures), f"{row.meetings:.1f}"]
        if row.levels:
            shares = ", ".join(f"{each.share:.1%} at {each.protection:.2f}" for each in row.levels)
            cells += [f"{row.while_charging:.2f}", str(row.chargers), shares]
        lines.append(cells)
    return table_lines(lines)


def _notes(site: api.Site, rows: Sequence[FleetSize]) -> list[str]:
    notes = [f"Protection is of {site.highest_cost:g}. A fleet's is a lower bound."]
    if rows[0].levels:
        notes.append(
            "An intruder can wait for a charge, so go by `while charging`. It holds if the robots "
            "take turns,\nand leaves out the hand-overs, during which protection can be lower."
        )
    if any(level.on_patrol == 0 for row in rows for level in row.levels):
        notes.append(
            "A lone robot on its dock protects nothing, nor does a fleet that is all away."
        )
    return notes


def _data(row: FleetSize, path: Path) -> dict[str, object]:
    data = {
        "robots": row.robots,
        **evaluation_data(row.evaluation),
        "protection_bound": row.bound,
        "meetings_per_hour": row.meetings,
        "strategy": str(path),
    }
    if row.levels:
        data["protection_while_charging"], data["chargers"] = row.while_charging, row.chargers
        data["levels"] = [level._asdict() for level in row.levels]
    return data
