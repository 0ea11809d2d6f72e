"""`patrol keepout`: a copy of Nav2's parameters that keeps it out of closed corridors."""

import argparse
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.formats.atomic import require_writable, write_atomically
from patrol_adapt.formats.nav2_parameters import with_keepout
from patrol_adapt.formats.text import errors_in, read_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parameters", type=Path, metavar="PARAMS", help="Nav2's parameter file")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    parser.add_argument("--namespace", default="", metavar="NS", help="the robot's")


def run(arguments: argparse.Namespace) -> Outcome:
    source, output = arguments.parameters, arguments.output
    require_writable(output, inputs=[source])
    with errors_in(source):
        text = with_keepout(read_text(source), arguments.namespace)
    write_atomically(output, text)
    return Outcome(f"Wrote {output}. Give it to Nav2 as its params_file.", {"output": str(output)})
