"""Pending updates and the periods in force in the state file."""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_integer,
    as_list,
    as_name,
    as_number,
    as_text,
)
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import Period
from patrol_adapt.runtime.planner.agenda import with_pending
from patrol_adapt.runtime.planner.state import SiteLayers

_ACTIONS = {action.value: action for action in EdgeAction}


def announced_to_document(layers: SiteLayers) -> dict[str, object]:
    return {
        "pending": [
            {"name": each.name, "at": each.at, "source": each.source, **_changes(each)}
            for each in layers.pending
        ],
        "periods": [
            {"name": each.name, "days": sorted(each.days), "begin": each.begin, "end": each.end}
            | _changes(each)
            for each in layers.periods
        ],
        "overruled": sorted(layers.overruled),
    }


def with_announced(layers: SiteLayers, fields: Fields) -> SiteLayers:
    """A file of an earlier release has none of these keys."""
    periods = (
        Period(
            entry.required("name", as_text),
            frozenset(as_integer(day, "a day") for day in entry.required("days", as_list)),
            entry.required("begin", as_integer),
            entry.required("end", as_integer),
            *_read_changes(entry),
        )
        for entry in fields.entries("periods")
    )
    overruled = (
        tuple(as_name(word, "overruled") for word in as_list(aspect, "overruled"))
        for aspect in fields.listed("overruled")
    )
    layers = replace(layers, periods=tuple(periods), overruled=frozenset(overruled))
    for entry in fields.entries("pending"):
        name, at = entry.required("name", as_text), entry.required("at", as_number)
        update = PendingUpdate(name, at, *_read_changes(entry), entry.required("source", as_text))
        layers = with_pending(layers, update)
    return layers


def _changes(update: PendingUpdate | Period) -> dict[str, Sequence[object]]:
    return {
        "edges": [vars(change) | {"action": change.action.value} for change in update.edges],
        "costs": [vars(change) for change in update.costs],
    }


def _read_changes(entry: Fields) -> tuple[tuple[EdgeChange, ...], tuple[CostChange, ...]]:
    edges = (
        EdgeChange(
            edge.required("action", _as_action),
            edge.required("origin", as_name),
            edge.required("destination", as_name),
            edge.optional("time", as_number, None),
            edge.required("one_way", as_flag),
        )
        for edge in entry.entries("edges")
    )
    costs = (
        CostChange(cost.required("target", as_name), cost.required("cost", as_number))
        for cost in entry.entries("costs")
    )
    return tuple(edges), tuple(costs)


def _as_action(value: object, what: str) -> EdgeAction:
    if (word := as_text(value, what)) not in _ACTIONS:
        raise InputError(f"{what} must be one of {', '.join(_ACTIONS)}")
    return _ACTIONS[word]
