"""What an operator can ask for on the page, read from the page's JSON."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import NamedTuple

from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_list,
    as_name,
    as_number,
    as_point,
    as_text,
)
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.orders import FLEET_COMMANDS, CallRequest

SOURCE = "the operator's page"

_END_OF_TIME = 2**31 - 1  # s; the last that a ROS stamp can hold


@dataclass(frozen=True)
class Update:
    """A change to the site."""

    edges: tuple[EdgeChange, ...] = ()
    costs: tuple[CostChange, ...] = ()
    at: float | None = None  # s of ROS time; None is now
    source: str = SOURCE
    until: float | None = None  # for a closure: when it ends

    @property
    def ending(self) -> "Update | None":
        edges = tuple(replace(change, action=EdgeAction.OPEN) for change in self.edges)
        return None if self.until is None else Update(edges, at=self.until, source=self.source)


@dataclass(frozen=True)
class Withdrawal:
    """Calls a coming change off."""

    name: str


@dataclass(frozen=True)
class Pause:
    robot: str
    paused: bool  # or else it resumes


@dataclass(frozen=True)
class FleetOrder:
    word: str  # one of FLEET_COMMANDS


@dataclass(frozen=True)
class Call:
    request: CallRequest
    is_preview: bool


@dataclass(frozen=True)
class CallOff:
    name: str


Change = Update | Withdrawal | Pause  # these have a preview of their own
Command = Change | FleetOrder | Call | CallOff


class Answer(NamedTuple):
    """What the planner or the robot said."""

    accepted: bool | None  # None when no answer came, so that it may or may not have been done
    reason: str = ""
    robot: str = ""  # the rest is for a call
    arrives_in: float = 0.0  # s
    peak_exposure: float = 0.0


Steer = Callable[[Command], Future[Answer]]  # called on the server's thread


def read_command(document: object) -> Command:
    """Whether it fits the site is for the planner to say."""
    fields = Fields(document)
    action = fields.required("action", as_text)
    if action in ("pause", "resume"):
        return Pause(fields.required("robot", as_text), action == "pause")
    if action == "withdraw":
        return Withdrawal(fields.required("name", as_text))
    if action == "cancel_call":
        return CallOff(fields.required("name", as_name))
    if action == "call":
        return Call(_call_request(fields), fields.optional("preview", as_flag, False))
    if action == "order":
        if (word := fields.required("order", as_text)) not in FLEET_COMMANDS:
            raise InputError(f"unknown order {word!r}")
        return FleetOrder(word)
    return _update(action, fields)


def _update(action: str, fields: Fields) -> Update:
    at, until = (fields.optional(key, as_number, None) for key in ("at", "until"))
    require_non_negative(at or 0.0, "at")
    if max(at or 0.0, until or 0.0) >= _END_OF_TIME:
        raise InputError("that time is too far ahead")
    if until is not None and (action != "close" or until <= (at or 0.0)):
        raise InputError("only a closure has an end, which must come after it")
    note = fields.optional("note", as_text, "").strip()
    source = f"{SOURCE}: {note}" if note else SOURCE
    if action == "cost":
        change = CostChange(fields.required("target", as_text), fields.required("cost", as_number))
        return Update(costs=(change,), at=at, source=source)
    if action not in ("close", "open"):
        raise InputError(f"unknown action {action!r}")
    ends = [as_text(end, "ends") for end in fields.required("ends", as_list)]
    if len(ends) != 2:
        raise InputError("ends must name two waypoints")
    edges = (EdgeChange(EdgeAction(action), ends[0], ends[1]),)
    return Update(edges=edges, at=at, source=source, until=until)


def _call_request(fields: Fields) -> CallRequest:
    return CallRequest(
        place=fields.optional("place", as_text, ""),
        position=fields.optional("position", as_point, None),
        stay=fields.optional("stay", as_number, 0.0),
        robot=fields.optional("robot", as_text, ""),
        source=SOURCE,
    )
