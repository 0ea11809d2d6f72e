"""The topic and the message that carry each kind of record."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from patrol_adapt.formats import messages
from patrol_adapt.formats.messages import Message
from patrol_adapt.model.orders import Incident
from patrol_adapt.runtime.records import (
    AgendaRecord,
    CostUpdate,
    HoleRecord,
    MapUpdate,
    PlannerHeartbeat,
    PlanRecord,
    RobotReport,
    SiteRevision,
)


class Carrier(NamedTuple):
    topic: str  # in the patrol's namespace
    message_type: str
    is_latched: bool
    read: Callable[[Message], Any]  # raises InputError


def _ours(topic: str, name: str, read: Callable[[Message], Any], *, is_latched: bool) -> Carrier:
    return Carrier(f"patrol/{topic}", f"patrol_msgs/msg/{name}", is_latched, read)


CARRIERS: Mapping[type, Carrier] = {
    SiteRevision: _ours("site", "Site", messages.site_from_message, is_latched=True),
    AgendaRecord: _ours("agenda", "Agenda", messages.agenda_from_message, is_latched=True),
    PlanRecord: _ours("plan", "Plan", messages.plan_from_message, is_latched=True),
    HoleRecord: _ours("hole", "HoleEstimate", messages.hole_from_message, is_latched=True),
    RobotReport: _ours("state", "RobotState", messages.report_from_message, is_latched=False),
    MapUpdate: _ours(
        "map_updates", "MapUpdate", messages.map_update_from_message, is_latched=False
    ),
    CostUpdate: _ours(
        "cost_updates", "CostUpdate", messages.cost_update_from_message, is_latched=False
    ),
    Incident: _ours("incidents", "Incident", messages.incident_from_message, is_latched=False),
    PlannerHeartbeat: Carrier(
        "patrol/planner_heartbeat", "std_msgs/msg/Header", False, messages.heartbeat_from_message
    ),
}
