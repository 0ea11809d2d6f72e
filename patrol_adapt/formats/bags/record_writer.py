"""Writes a patrol's records to a bag without ROS, as the recorder would have heard them."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from rosbags.interfaces import Nodetype

from patrol_adapt.formats import message_fields as fields
from patrol_adapt.formats.bags.definitions import PACKAGE, bundled_types
from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.formats.message_fields import MessageFields
from patrol_adapt.formats.messages import NANOSECONDS
from patrol_adapt.runtime.records import (
    CostUpdate,
    HoleRecord,
    MapUpdate,
    PlannerHeartbeat,
    PlanRecord,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)


class _Topic(NamedTuple):
    name: str
    message_type: str
    is_latched: bool


_SITE = _Topic("/patrol/site", f"{PACKAGE}/Site", True)
_PLAN = _Topic("/patrol/plan", f"{PACKAGE}/Plan", True)
_STATE = _Topic("/patrol/state", f"{PACKAGE}/RobotState", False)
_SITE_FACTS = _Topic("/patrol/site_facts", f"{PACKAGE}/Facts", True)
_PLAN_FACTS = _Topic("/patrol/plan_facts", f"{PACKAGE}/Facts", True)
_STATE_FACTS = _Topic("/patrol/state_facts", f"{PACKAGE}/Facts", True)
_HOLE = _Topic("/patrol/hole", f"{PACKAGE}/HoleEstimate", True)
_MAP_UPDATES = _Topic("/patrol/map_updates", f"{PACKAGE}/MapUpdate", False)
_COST_UPDATES = _Topic("/patrol/cost_updates", f"{PACKAGE}/CostUpdate", False)
_HEARTBEAT = _Topic("/patrol/planner_heartbeat", "std_msgs/msg/Header", False)


class RecordWriter:
    """Call `close` at the end, or the bag lacks its index."""

    def __init__(self, path: Path, frame: str) -> None:
        """`frame` is the site's, which the robots' poses are in."""
        self._bag = BagWriter(path)
        self._frame = frame
        self._topics: set[_Topic] = set()

    def write(self, record: object, log_time: float) -> None:
        """`log_time` is in seconds."""
        for topic, values in self._messages(record):
            if topic not in self._topics:
                self._topics.add(topic)
                self._bag.add_topic(topic.name, topic.message_type, latched=topic.is_latched)
            message = _message(topic.message_type, values)
            data = bundled_types().serialize_cdr(message, topic.message_type)
            self._bag.write(topic.name, round(log_time * NANOSECONDS), bytes(data))

    def close(self) -> None:
        self._bag.close()

    def _messages(self, record: object) -> Iterator[tuple[_Topic, MessageFields]]:
        match record:
            case RobotReport():
                yield _STATE, fields.report_fields(record, self._frame)
            case PlannerHeartbeat():
                yield _HEARTBEAT, fields.header_fields(record.stamp, record.patrol_id)
            case SiteRevision():
                yield _SITE, fields.site_fields(record)
            case PlanRecord():
                yield _PLAN_FACTS, fields.facts_fields(record)
                yield _PLAN, fields.plan_fields(record)
            case SiteFacts():
                yield _SITE_FACTS, fields.facts_fields(record)
            case RobotFacts():
                yield _STATE_FACTS, fields.facts_fields(record)
            case HoleRecord():
                yield _HOLE, fields.hole_fields(record)
            case MapUpdate():
                yield _MAP_UPDATES, fields.map_update_fields(*record)
            case CostUpdate():
                yield _COST_UPDATES, fields.cost_update_fields(*record)


def _message(message_type: str, values: MessageFields) -> SimpleNamespace:
    defaults, makers = _layout(message_type)
    made = {name: make(values[name]) for name, make in makers.items() if name in values}
    return SimpleNamespace(**{**defaults, **values, **made})


@cache
def _layout(message_type: str) -> tuple[dict[str, object], dict[str, Callable[[Any], object]]]:
    """Each field's empty value, and how to make those that are not plain values."""
    defaults: dict[str, object] = {}
    makers: dict[str, Callable[[Any], object]] = {}
    description: Any
    for name, (kind, description) in bundled_types().fielddefs[message_type][1]:
        if kind is Nodetype.BASE:
            defaults[name] = "" if description[0] == "string" else 0
        elif kind is Nodetype.NAME:
            makers[name] = partial(_message, description)
            defaults[name] = makers[name]({})
        else:
            makers[name] = _sequence_maker(*description[0])
            defaults[name] = makers[name]([])
    return defaults, makers


def _sequence_maker(kind: Nodetype, item: Any) -> Callable[[Any], object]:
    if kind is Nodetype.NAME:
        return lambda items: [_message(item, values) for values in items]
    return list if item[0] == "string" else partial(np.array, dtype=item[0])
