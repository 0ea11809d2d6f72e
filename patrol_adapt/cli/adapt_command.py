"""`patrol adapt`: a strategy for a changed site, and a safe way to switch to it."""

import argparse
from dataclasses import replace
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import (
    evaluation_data,
    evaluation_lines,
    left_out_lines,
    switch_data,
    switch_lines,
)
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.planning_options import add_planning_options, settings_from
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.formats.atomic import require_writable
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import SOLE_ROBOT, as_fleet
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in ("old_site", "old_strategy", "new_site"):
        parser.add_argument(name, type=Path, metavar=name.upper())
    add_planning_options(parser, DEFAULT_ADAPT_BUDGET)
    parser.add_argument(
        "--bridge", type=Path, metavar="FILE", help="allow a bridge, and write it here if it helps"
    )
    parser.add_argument(
        "--kappa", type=float, metavar="K", help="a fixed coin (default: the safest)"
    )
    parser.add_argument(
        "--max-switch-time",
        type=float,
        metavar="S",
        help="limit on the expected seconds until the coin falls (default: 20 attack times)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    settings = replace(
        settings_from(arguments),
        kappa=arguments.kappa,
        max_switch_time=arguments.max_switch_time,
        bridge=arguments.bridge is not None,
    )
    old_site = api.load_site(arguments.old_site, allow_dead_ends=True)
    old = api.load_patrol(arguments.old_strategy, old_site)
    new_site = api.load_site(arguments.new_site, allow_dead_ends=True)
    _check_outputs(arguments)
    with progress_bar("Adapting") as show, errors_in(arguments.new_site):
        stages = api.adapt(old_site, old, new_site, settings, api.Control(show))

    paths = [arguments.bridge if stage.is_bridge else arguments.output for stage in stages]
    lines = evaluation_lines(new_site, stages[-1].evaluation)
    lines += left_out_lines(as_fleet(old), stages[-1].fleet)
    for number, (stage, path) in enumerate(zip(stages, paths, strict=True), start=1):
        alone = isinstance(old, api.Strategy)
        api.save_patrol(stage.fleet[SOLE_ROBOT] if alone else stage.fleet, path)
        lines.append(f"Stage {number}: {_instruction(new_site, stage, number)} {path}.")
        lines += [f"  {line}" for line in switch_lines(stage.switch)]
    # A stage's own hole is measured from the bridge's exposure, which hides most of the risk.
    peak = max(stage.switch.peak_exposure for stage in stages)
    hole = max(0.0, peak - max(stages[0].switch.old_exposure, stages[-1].switch.new_exposure))
    if len(stages) > 1:
        lines.append(f"Over both stages the peak is {peak:.2f} and the hole {hole:.2f}.")
    elif arguments.bridge:
        lines.append(f"A bridge would not lower the peak, so {arguments.bridge} was not written.")
    return Outcome(
        "\n".join(lines),
        {
            **evaluation_data(stages[-1].evaluation),
            "peak_exposure": peak,
            "hole": hole,
            "floor": stages[0].switch.floor,
            "is_bound": any(stage.switch.is_bound for stage in stages),
            "stages": [
                {"strategy": str(path), "is_bridge": stage.is_bridge, **switch_data(stage.switch)}
                for stage, path in zip(stages, paths, strict=True)
            ],
        },
        sites=[(new_site, stages[-1].fleet)],
    )


def _check_outputs(arguments: argparse.Namespace) -> None:
    """The old strategy is an input too: the robot runs it until the coin falls."""
    inputs = arguments.old_site, arguments.old_strategy, arguments.new_site
    require_writable(arguments.output, inputs=inputs)
    if arguments.bridge:
        require_writable(arguments.bridge, inputs=inputs)
        if arguments.bridge.resolve() == arguments.output.resolve():
            raise InputError(f"{arguments.bridge}: --bridge and -o must name different files")


def _instruction(site: api.Site, stage: api.Stage, number: int) -> str:
    if stage.is_bridge:
        return "switch to the bridge"
    if number == 1:
        return "switch to"
    return f"{site.longest_attack_time:g} s after settling in the bridge, switch to"
