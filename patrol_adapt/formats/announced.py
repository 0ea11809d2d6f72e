"""Pending updates, the periods in force and the open orders in the state file."""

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
from patrol_adapt.model.orders import Order, OrderKind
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
            | {"is_off_duty": each.is_off_duty, **_changes(each)}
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
            is_off_duty=entry.optional("is_off_duty", as_flag, False),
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


def orders_to_document(orders: Sequence[Order]) -> list[dict[str, object]]:
    return [vars(order) | {"kind": order.kind.name.lower()} for order in orders]


def read_orders(fields: Fields) -> tuple[Order, ...]:
    return tuple(
        Order(
            entry.required("kind", _as_kind),
            yaw=entry.optional("yaw", as_number, None),
            robot=entry.required("robot", as_text),
            place=entry.required("place", as_text),
            name=entry.required("name", as_text),
            cause=entry.required("cause", as_text),
            leave_at=entry.required("leave_at", as_number),
            stay=entry.required("stay", as_number),
            arrives_in=entry.required("arrives_in", as_number),
        )
        for entry in fields.entries("orders")
    )


def _as_kind(value: object, what: str) -> OrderKind:
    if (word := as_text(value, what).upper()) not in OrderKind.__members__:
        raise InputError(f"{what} is no kind of order")
    return OrderKind[word]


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
