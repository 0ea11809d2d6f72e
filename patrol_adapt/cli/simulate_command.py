"""`patrol simulate`: the reported worst attack, played against the executor's state machine."""

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import attack_data
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.evaluation.switch import paired
from patrol_adapt.model.errors import InputError, require_chance, require_positive
from patrol_adapt.model.strategy import as_fleet
from patrol_adapt.sim.attacker import CONFIDENCE, Measurement, Scenario, play
from patrol_adapt.sim.rivals import best_fixed_loops, random_walk


@dataclass(frozen=True)
class Case:
    """One row of the table: a patrol and the attack to play against it."""

    name: str
    scenario: Scenario
    attack: api.Attack
    is_bound: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    parser.add_argument("strategy", type=Path, metavar="STRATEGY")
    for name in ("new_site", "new_strategy"):
        parser.add_argument(name, type=Path, nargs="?", metavar=name.upper(), help="for a switch")
    parser.add_argument(
        "--bridge", type=Path, metavar="FILE", help="a strategy to go through first"
    )
    for flag, goal in (("--kappa", "NEW_STRATEGY"), ("--bridge-kappa", "the bridge")):
        parser.add_argument(
            flag, type=float, default=1.0, metavar="K", help=f"the coin for {goal} (default: 1)"
        )
    parser.add_argument(
        "--runs", type=int, default=5000, metavar="N", help="attacks for each row (default: 5000)"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="makes the result repeat")


def run(arguments: argparse.Namespace) -> Outcome:
    require_positive(arguments.runs, "--runs")
    require_chance(arguments.kappa, "--kappa")
    require_chance(arguments.bridge_kappa, "--bridge-kappa")
    is_switch = arguments.new_site or arguments.bridge or arguments.kappa != 1
    if is_switch and arguments.new_strategy is None:
        raise InputError("a switch needs four files: SITE STRATEGY NEW_SITE NEW_STRATEGY")
    cases, rng = list(_cases(arguments)), random.Random(arguments.seed)
    measured = []
    with progress_bar("Simulating") as show:
        for case in cases:
            measured.append(play(case.scenario, case.attack, arguments.runs, rng))
            show(len(measured) / len(cases))
    rows = list(zip(cases, measured, strict=True))
    header = f"{'patrol':<16}{'predicted':>10}{'measured':>10}  {CONFIDENCE:.0%} interval    target"
    lines = [f"Loss to the worst attack, over {arguments.runs} attacks each:", header]
    lines += [_line(*row) for row in rows]
    data = {"runs": arguments.runs, "rows": [_data(*row) for row in rows]}
    sites = [
        (case.scenario.new_site, case.scenario.new) for case in cases if case.name == "strategy"
    ]
    return Outcome("\n".join(lines), data, sites=sites)


def _cases(arguments: argparse.Namespace) -> Iterator[Case]:
    site = api.load_site(arguments.site, allow_dead_ends=True)
    fleet = as_fleet(api.load_patrol(arguments.strategy, site))
    if arguments.new_site:
        new_site = api.load_site(arguments.new_site, allow_dead_ends=True)
        for name, path, kappa in (
            ("to the bridge", arguments.bridge, arguments.bridge_kappa),
            ("switch", arguments.new_strategy, arguments.kappa),
        ):
            if path:
                old, new = paired(site, fleet, new_site, as_fleet(api.load_patrol(path, new_site)))
                report = api.assess_switch(site, old, new_site, new, kappa)
                scenario = Scenario(site, old, new_site, new, kappa)
                yield Case(name, scenario, report.worst_attack, report.is_bound)
                site, fleet = new_site, new
    for name, rival in (
        ("strategy", fleet),
        ("fixed tour", best_fixed_loops(site, fleet)),
        ("random walk", dict.fromkeys(fleet, random_walk(site))),
    ):
        evaluation = api.evaluate(site, rival)
        scenario = Scenario(site, rival, site, rival)
        yield Case(name, scenario, evaluation.worst_attack, evaluation.is_bound)


def _line(case: Case, measured: Measurement) -> str:
    predicted = f"{'<= ' * case.is_bound}{case.attack.steal:.2f}"
    interval = "{:.2f} to {:.2f}".format(*measured.interval())
    return (
        f"{case.name:<16}{predicted:>10}{measured.loss:>10.2f}  {interval:<15} {case.attack.target}"
    )


def _data(case: Case, measured: Measurement) -> dict[str, object]:
    return {
        "patrol": case.name,
        "predicted": case.attack.steal,
        "is_bound": case.is_bound,
        "measured": measured.loss,
        "interval": measured.interval(),
        "attack": attack_data(case.attack),
    }
