"""`patrol evaluate`: how well a strategy protects a site, and where it is weakest."""

import argparse
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import attack_moment, evaluation_data, evaluation_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.formats.text import errors_in

_WEAKEST_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    parser.add_argument("strategy", type=Path, metavar="STRATEGY", help="a robot's or a fleet's")


def run(arguments: argparse.Namespace) -> Outcome:
    site = api.load_site(arguments.site)
    patrol = api.load_patrol(arguments.strategy, site)
    with errors_in(arguments.strategy):
        evaluation = api.evaluate(site, patrol)
    lines = evaluation_lines(site, evaluation) + _weakest(site, evaluation)
    return Outcome("\n".join(lines), evaluation_data(evaluation), sites=[(site, patrol)])


def _weakest(site: api.Site, evaluation: api.Evaluation) -> list[str]:
    attacks = [
        attack
        for attack in sorted(evaluation.attacks.values(), key=lambda attack: -attack.steal)
        if attack.steal > 0 and attack.target not in evaluation.lost_targets
    ]
    lines = ["Weakest targets:"] if attacks else []
    for attack in attacks[:_WEAKEST_SHOWN]:
        target = site.waypoint(attack.target)
        moment = attack_moment(attack, name_robot=evaluation.is_bound)
        chance = f"{'at most ' * evaluation.is_bound}{attack.steal / target.cost:.1%}"
        lines.append(
            f"  {target.name}: exposure {attack.steal:.2f} of {target.cost:g}. An attack of "
            f"{target.attack_time:g} s, begun {moment}, goes unseen {chance} of the time."
        )
    return lines
