"""Strategy files: JSON with one robot's moves, or a fleet's."""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.formats.fields import (
    Fields,
    as_integer,
    as_list,
    as_mapping,
    as_name,
    as_number,
    require_at_most,
)
from patrol_adapt.formats.json_text import parse_json
from patrol_adapt.formats.text import errors_in, read_text
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, State, Strategy, Timetable, check_move_fits

STRATEGY_VERSION = 1
MAX_MEMORY_ELEMENT = 2**31 - 1  # every element must fit the messages


def load_patrol(path: str | Path, site: Site | None = None) -> Strategy | Fleet:
    """With a site, also checks that every move follows one of its edges."""
    with errors_in(path):
        text = read_text(path)
        if "waypoints:" in text and not text.lstrip().startswith("{"):
            raise InputError("this is a site file, where a strategy file belongs")
        return patrol_from_document(parse_json(text), site)


def save_patrol(patrol: Strategy | Fleet, path: str | Path) -> None:
    """Writes one line for each move. Loading the file gives an equal patrol."""
    if isinstance(patrol, Strategy):
        body = _moves_text(patrol, "")
    else:
        robots = (f"\n  {_json(name)}: {{{_moves_text(patrol[name], '  ')}}}" for name in patrol)
        body = '"robots": {' + ",".join(robots) + "\n}"
    write_atomically(path, f'{{"version": {STRATEGY_VERSION}, {body}}}\n')


def patrol_from_document(document: object, site: Site | None = None) -> Strategy | Fleet:
    fields = Fields(document)
    fields.check_version(STRATEGY_VERSION)
    fields.allow_only(("version", "moves", "timetable", "robots"))
    if "robots" not in fields.mapping:
        return _read_strategy(fields.required("moves", as_list), _read_timetable(fields), site)
    for key in fields.mapping.keys() & {"moves", "timetable"}:
        raise InputError(f"give either {key!r} or 'robots', not both")
    fleet = {}
    for key, entry in fields.required("robots", as_mapping).items():
        name = as_name(key, "a robot's name")
        if not name or name in fleet:
            raise InputError(f"robot name {name!r} is empty or given twice")
        robot = Fields(entry, f"robot {name!r}")
        robot.allow_only(("moves", "timetable"))
        moves, timetable = robot.required("moves", as_list), _read_timetable(robot)
        with errors_in(robot.place):
            fleet[name] = _read_strategy(moves, timetable, site)
    return fleet


def _read_timetable(robot: Fields) -> Timetable | None:
    if robot.optional("timetable", as_mapping, None) is None:
        return None
    fields = robot.part("timetable")
    fields.allow_only(("from", "at", "lap", "slack", "ease", "catch_up"))
    start, at = fields.required("from", _as_state), fields.required("at", as_number)
    lap, slack = fields.optional("lap", as_number, None), fields.optional("slack", as_number, 0.0)
    ease, catch_up = (fields.optional(key, as_number, None) for key in ("ease", "catch_up"))
    with errors_in(robot.place) if robot.place else nullcontext():
        return Timetable(start, at, lap, slack, ease, catch_up)


def _read_strategy(
    entries: Sequence[object], timetable: Timetable | None, site: Site | None
) -> Strategy:
    require_at_most(len(entries), limits.MAX_MOVES, "moves")
    rows: dict[State, dict[State, float]] = {}
    for number, entry in enumerate(entries, start=1):
        fields = Fields(entry, f"moves entry {number}")
        fields.allow_only(("from", "to", "p"))
        origin, destination = fields.required("from", _as_state), fields.required("to", _as_state)
        row = rows.setdefault(origin, {})
        if destination in row:
            raise fields.error(f"duplicate move {origin} -> {destination}")
        row[destination] = fields.required("p", as_number)
        if site is not None and row[destination] > 0:  # before the sums, which a typo upsets
            check_move_fits(site, origin, destination)
    strategy = Strategy(rows, timetable)
    if not strategy.closed_classes:
        stuck = next(state for state in strategy.states if state not in rows)
        raise InputError(f"state {stuck} is a dead end: moves lead to it and none leaves it")
    return strategy


def _as_state(value: object, what: str) -> State:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'{what} must be a waypoint and a memory element, such as ["gate", 0]')
    name, memory = value
    if type(memory) is not int:
        memory = as_integer(memory, f"{what}: the memory element")
    if not 0 <= memory <= MAX_MEMORY_ELEMENT:
        raise InputError(f"{what}: the memory element must be in 0..{MAX_MEMORY_ELEMENT}")
    return State(as_name(name, f"{what}: the waypoint"), memory)


def strategy_members(strategy: Strategy) -> dict[str, object]:
    members: dict[str, object] = {"moves": _move_entries(strategy)}
    if table := strategy.timetable:
        keys = "lap", "slack", "ease", "catch_up"
        extras = {key: getattr(table, key) for key in keys if getattr(table, key)}
        members["timetable"] = {"from": list(table.start), "at": table.at, **extras}
    return members


def _move_entries(strategy: Strategy) -> list[dict[str, object]]:
    return [
        {
            "from": [origin.waypoint, int(origin.memory)],
            "to": [destination.waypoint, int(destination.memory)],
            "p": float(chance),
        }
        for origin, destination, chance in strategy.moves()
    ]


def _moves_text(strategy: Strategy, indent: str) -> str:
    lines = ",\n".join(f"{indent}  {_json(entry)}" for entry in _move_entries(strategy))
    timetable = (
        strategy.timetable and f', "timetable": {_json(strategy_members(strategy)["timetable"])}'
    )
    return f'"moves": [\n{lines}\n{indent}]{timetable or ""}'


_json = json.JSONEncoder(ensure_ascii=False).encode
