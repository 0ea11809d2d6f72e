"""The flags of the commands that plan."""

import argparse
from pathlib import Path

from patrol_adapt.planning.settings import Settings


def add_planning_options(parser: argparse.ArgumentParser, default_budget: float) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="STRATEGY", help="the file to write"
    )
    add_search_options(parser, default_budget)


def add_search_options(parser: argparse.ArgumentParser, default_budget: float) -> None:
    for flag, kind, metavar, purpose in (
        ("--memory", int, "N", "most memory elements at a junction (default: chosen for you)"),
        ("--time-budget", float, "S", f"seconds to plan for (default: {default_budget:g})"),
        ("--steps", int, "N", "work, as steps for each run of the optimiser, in place of time"),
        ("--seed", int, "N", "with --steps and no time budget, the result repeats exactly"),
        ("--threads", int, "N", "most threads to use (default: all cores)"),
    ):
        parser.add_argument(flag, type=kind, metavar=metavar, help=purpose)


def settings_from(arguments: argparse.Namespace) -> Settings:
    """The settings that those flags ask for."""
    return Settings(
        memory=arguments.memory,
        time_budget=arguments.time_budget,
        steps=arguments.steps,
        seed=arguments.seed,
        threads=arguments.threads,
    )
