"""`patrol evaluate`: how well a strategy protects a site, and where it is weakest."""

import argparse
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import attack_moment, evaluation_data, evaluation_lines, patrol_notes
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.week import week_data, week_lines, week_rows
from patrol_adapt.formats.schedule_file import load_schedule
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError, require_positive
from patrol_adapt.model.strategy import as_fleet

_WEAKEST_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    parser.add_argument("strategy", type=Path, metavar="STRATEGY", help="a robot's or a fleet's")
    parser.add_argument(
        "--schedule", type=Path, metavar="FILE", help="also show protection over this file's week"
    )
    parser.add_argument(
        "--adapt",
        type=float,
        metavar="S",
        help="with --schedule: also adapt to each kind of change, planning for S seconds",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    site = api.load_site(arguments.site)
    patrol = api.load_patrol(arguments.strategy, site)
    schedule = arguments.schedule and load_schedule(arguments.schedule, site)
    if arguments.adapt is not None:
        require_positive(arguments.adapt, "--adapt")
        if not schedule:
            raise InputError("--adapt needs --schedule")
    with errors_in(arguments.strategy):
        evaluation = api.evaluate(site, patrol)
        notes, figures = patrol_notes(site, as_fleet(patrol))
    lines = evaluation_lines(site, evaluation) + notes + _weakest(site, evaluation)
    data = evaluation_data(evaluation) | figures
    if schedule:
        with errors_in(arguments.schedule):
            rows = week_rows(site, patrol, schedule, arguments.adapt)
        lines += week_lines(rows)
        data["week"] = week_data(rows)
    return Outcome("\n".join(lines), data, sites=[(site, patrol)])


def _weakest(site: api.Site, evaluation: api.Evaluation) -> list[str]:
    attacks = [
        attack
        for attack in sorted(evaluation.attacks.values(), key=lambda attack: -attack.steal)
        if attack.steal > 0 and attack.target not in evaluation.lost_targets
    ]
    lines = ["Weakest targets:"] if attacks else []
    for attack in attacks[:_WEAKEST_SHOWN]:
        target = site.target(attack.target)
        moment = attack_moment(attack, name_robot=evaluation.is_bound)
        chance = f"{'at most ' * evaluation.is_bound}{attack.steal / target.cost:.1%}"
        lines.append(
            f"  {target.name}: exposure {attack.steal:.2f} of {target.cost:g}. An attack of "
            f"{target.attack_time:g} s, begun {moment}, goes unseen {chance} of the time."
        )
    return lines
