"""The `patrol` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import json
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from importlib.metadata import version

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.cli.tick_warnings import tick_warnings
from patrol_adapt.model.errors import InputError

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

COMMANDS = {
    "import": "turn a map, a route graph or a list of waypoints into a site",
    "edit": "draw a site on its map, in a browser",
    "plan": "find a strategy for a site",
    "evaluate": "tell how well a strategy protects a site",
    "compare": "rank versions of a site, with and without a further robot",
    "adapt": "find a strategy for a changed site, and a safe way to switch to it",
    "hole": "measure the security hole of a switch",
    "simulate": "play the worst attack against the executor's own state machine",
    "rehearse": "run the nodes through a night on a fake clock, and judge it",
    "plot": "draw a site, a strategy or a switch",
    "world": "write a Gazebo world for a site",
    "keepout": "add the filter for closed corridors to Nav2's parameters",
    "analyze": "report on a recorded patrol",
    "view": "watch and steer a running patrol in a browser, or replay a bag",
    "demo": "run the ROS 2 nodes through a few changes on a simulated site",
}
_NARRATED = "demo", "view", "edit"  # these write their own progress


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Imports the chosen command alone, since some load torch or ROS."""
    parser = argparse.ArgumentParser(
        prog="patrol", description="Randomised patrols that adapt safely when the site changes."
    )
    parser.add_argument("--version", action="version", version=version("patrol_adapt"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if name == chosen:
            module = importlib.import_module(f"patrol_adapt.cli.{name}_command")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if "--columns" in words[:-1]:  # argparse would take a value such as -,x,y for a flag
        at = words.index("--columns")
        words[at : at + 2] = ["=".join(words[at : at + 2])]
    arguments = build_parser(words[0] if words else None).parse_args(words)
    try:
        with nullcontext() if arguments.command in _NARRATED else progress_bar("Working"):
            outcome = _with_tick_warnings(arguments.run(arguments))
    except InputError as error:
        return _refuse(arguments.command, str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _refuse(arguments.command, f"{place}{error.strerror or error}")
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    _print(json.dumps(outcome.data, allow_nan=False) if arguments.json else outcome.summary)
    return outcome.exit_code


def _with_tick_warnings(outcome: Outcome) -> Outcome:
    found = (warning for site, patrol in outcome.sites for warning in tick_warnings(site, patrol))
    warnings = list(dict.fromkeys(found))
    if not warnings:
        return outcome
    summary = "\n".join([outcome.summary, *(f"Warning: {warning}" for warning in warnings)])
    return replace(outcome, summary=summary, data={**outcome.data, "tick_warnings": warnings})


def _refuse(command: str, message: str) -> int:
    print(f"patrol {command}: {message}", file=sys.stderr)
    return EXIT_BAD_INPUT


def _print(text: str) -> None:
    """Names may hold letters that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # the reader has seen enough; this keeps the flush at exit quiet
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
