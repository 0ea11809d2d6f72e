"""`patrol hole`: the security hole of a switch."""

import argparse
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import switch_data, switch_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.model.errors import require_chance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in ("old_site", "old_strategy", "new_site", "new_strategy"):
        parser.add_argument(name, type=Path, metavar=name.upper())
    parser.add_argument(
        "--kappa",
        type=float,
        default=1.0,
        metavar="K",
        help="chance of switching at each arrival (default: 1, at once)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    require_chance(arguments.kappa, "--kappa")
    old_site = api.load_site(arguments.old_site, allow_dead_ends=True)
    old = api.load_patrol(arguments.old_strategy, old_site)
    new_site = api.load_site(arguments.new_site, allow_dead_ends=True)
    new = api.load_patrol(arguments.new_strategy, new_site)
    report = api.assess_switch(old_site, old, new_site, new, arguments.kappa)
    sites = [(old_site, old), (new_site, new)]
    return Outcome("\n".join(switch_lines(report)), switch_data(report), sites=sites)
