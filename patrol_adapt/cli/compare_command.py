"""`patrol compare`: which version of a site, or a further robot, would help most."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.cli.figures import evaluation_data, table_lines
from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.planning_options import add_search_options, settings_from
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.evaluation.reports import caught_percent
from patrol_adapt.formats.text import errors_in
from patrol_adapt.planning.comparison import FRESH_RUNS, Option, ranked
from patrol_adapt.planning.problem.problem import require_plannable
from patrol_adapt.sim.robot_names import parse_robots

_BUDGET = 5.0  # s for each run, so that two sites take a minute


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sites", type=Path, nargs="+", metavar="SITE")
    parser.add_argument(
        "--robots", type=int, default=1, metavar="N", help="the fleet's size today (default: 1)"
    )
    add_search_options(parser, _BUDGET)


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.time_budget is None and arguments.steps is None:
        arguments.time_budget = _BUDGET
    settings, options = settings_from(arguments), list[Option]()
    fleets = [tuple(parse_robots(str(arguments.robots + more))) for more in (0, 1)]
    for path in dict.fromkeys(arguments.sites):
        site = api.load_site(path)
        with errors_in(path):
            require_plannable(site)
        options += [Option(str(path), site, robots) for robots in fleets]
    with progress_bar("Planning") as show:
        rows = ranked(options, settings, show)
    lines = [*table_lines(list(_cells(rows))), *_notes(rows)]
    return Outcome("\n".join(lines), {"rows": [_data(row) for row in rows]})


def _cells(rows: Sequence[Option]) -> Iterator[list[str]]:
    yield ["site", "robots", "exposure", "spread", "worst attack on", "caught"]
    for row in rows:
        attack = row.best[1].worst_attack
        figures = (f"{figure:.2f}" for figure in (row.exposure, row.spread))
        caught = f"{caught_percent(row.site, attack)}%"
        yield [
            row.name,
            str(len(row.robots)),
            *figures,
            attack.target if attack.steal else "-",
            caught,
        ]


def _notes(rows: Sequence[Option]) -> Iterator[str]:
    yield (
        f"Exposure is the lowest of {FRESH_RUNS + 1} runs, and the spread is how far the worst lay "
        "above it.\nRows that differ by less than their spread may be equally good."
    )
    for row in rows:
        if unmet := row.best[1].unmet_visits:
            names = ", ".join(unmet)
            yield f"{row.name} with {len(row.robots)}: `visit_every` is not met for {names}."


def _data(row: Option) -> dict[str, object]:
    evaluation = row.best[1]
    return {
        "site": row.name,
        "robots": len(row.robots),
        "spread": row.spread,
        "caught_percent": caught_percent(row.site, evaluation.worst_attack),
        **evaluation_data(evaluation),
    }
