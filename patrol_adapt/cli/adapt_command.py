"""`patrol adapt`: a strategy for a changed site, and a safe way to switch to it."""

import argparse
from collections.abc import Sequence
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
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.strategy import SOLE_ROBOT, as_fleet
from patrol_adapt.planning.foresight.settling import stage_time
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, DEFAULT_NOTICE_BUDGET
from patrol_adapt.planning.tuning import TUNING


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
    parser.add_argument(
        "--notice",
        type=float,
        metavar="S",
        help="the change is S seconds away: prepare for it, and write the further stages beside "
        f"-o. Planning then takes {DEFAULT_NOTICE_BUDGET:g} s by default",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    settings = replace(
        settings_from(arguments),
        kappa=arguments.kappa,
        max_switch_time=arguments.max_switch_time,
        bridge=arguments.bridge is not None or arguments.notice is not None,
    )
    notice = arguments.notice or 0.0
    require_non_negative(notice, "--notice")
    old_site = api.load_site(arguments.old_site, allow_dead_ends=True)
    old = api.load_patrol(arguments.old_strategy, old_site)
    new_site = api.load_site(arguments.new_site, allow_dead_ends=True)
    _check_outputs(arguments)
    with progress_bar("Adapting") as show, errors_in(arguments.new_site):
        stages = api.adapt(old_site, old, new_site, settings, api.Control(show), notice=notice)

    paths = [_path(arguments, stage, number) for number, stage in enumerate(stages, start=1)]
    lines = evaluation_lines(new_site, stages[-1].evaluation)
    lines += left_out_lines(as_fleet(old), stages[-1].fleet)
    for number, (stage, path) in enumerate(zip(stages, paths, strict=True), start=1):
        alone = isinstance(old, api.Strategy)
        api.save_patrol(stage.fleet[SOLE_ROBOT] if alone else stage.fleet, path)
        lines.append(f"Stage {number}: {_instruction(new_site, stages[:number])} {path}.")
        lines += [f"  {line}" for line in switch_lines(stage.switch)]
    # A stage's own hole is measured from the bridge's exposure, which hides most of the risk.
    peak = max(stage.switch.peak_exposure for stage in stages)
    hole = max(0.0, peak - max(stages[0].switch.old_exposure, stages[-1].switch.new_exposure))
    if len(stages) > 1:
        which = "both" if len(stages) == 2 else "all"
        lines.append(f"Over {which} stages the peak is {peak:.2f} and the hole {hole:.2f}.")
    if arguments.bridge and arguments.bridge not in paths:
        lines.append(f"A bridge would not lower the peak, so {arguments.bridge} was not written.")
    if arguments.notice is not None and not stages[0].before_change:
        lines.append(_why_unused(notice, stage_time(old_site, as_fleet(old))))
    return Outcome(
        "\n".join(lines),
        {
            **evaluation_data(stages[-1].evaluation),
            "peak_exposure": peak,
            "hole": hole,
            "floor": stages[0].switch.floor,
            "is_bound": any(stage.switch.is_bound for stage in stages),
            "stages": [
                {
                    "strategy": str(path),
                    "is_bridge": stage.is_bridge,
                    "before_change": stage.before_change,
                    "ahead": stage.ahead,
                    **switch_data(stage.switch),
                }
                for stage, path in zip(stages, paths, strict=True)
            ],
        },
        sites=[(new_site, stages[-1].fleet)],
    )


def _path(arguments: argparse.Namespace, stage: api.Stage, number: int) -> Path:
    output: Path = arguments.output
    if not stage.is_bridge:
        return output
    return (
        _beside(output, number)
        if stage.before_change
        else arguments.bridge or _beside(output, number)
    )


def _beside(output: Path, number: int) -> Path:
    return output.with_name(f"{output.stem}.stage{number}{output.suffix}")


def _check_outputs(arguments: argparse.Namespace) -> None:
    """The old strategy is an input too: the robot runs it until the coin falls."""
    inputs = arguments.old_site, arguments.old_strategy, arguments.new_site
    require_writable(arguments.output, inputs=inputs)
    others = [arguments.output]
    if arguments.notice is not None:
        others += (_beside(arguments.output, n + 1) for n in range(TUNING.early_stages + 1))
    for path in others[1:]:
        require_writable(path, inputs=inputs)
    if arguments.bridge:
        require_writable(arguments.bridge, inputs=inputs)
        if arguments.bridge.resolve() in [path.resolve() for path in others]:
            raise InputError(f"{arguments.bridge}: --bridge and -o must name different files")


def _instruction(site: api.Site, stages: Sequence[api.Stage]) -> str:
    """For the last of these stages."""
    *earlier, stage = stages
    if stage.before_change:
        return f"{stage.ahead:g} s before the change, switch to"
    if earlier and not earlier[-1].before_change:
        return f"{site.longest_attack_time:g} s after settling in the bridge, switch to"
    return "at the change, " * bool(earlier) + "switch to" + " the bridge" * stage.is_bridge


def _why_unused(notice: float, needed: float) -> str:
    if notice < needed:
        return f"The notice is too short to use: a stage before the change needs {needed:.0f} s."
    return "No switch before the change was found that lowers the peak."
