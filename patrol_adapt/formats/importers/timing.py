"""From a file's links to edges with travel times, always rounded up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from patrol_adapt.formats.importers.source import Link, SourceGraph, counted
from patrol_adapt.model.errors import require_non_negative, require_positive
from patrol_adapt.model.site import Edge, EdgeKey
from patrol_adapt.runtime.executor.settings import MotionLimits

_SLOWEST = 1e-6  # m/s; keeps times finite whatever limit a file gives
_STANDING_TIME = 1.0  # s for an edge that goes nowhere
_RMF_DOOR_TIME = 8.0  # s; Open-RMF's planner allows 4 to open a door and 4 to close it


@dataclass(frozen=True)
class Pace:
    speed: float  # m/s
    stop_time: float = 0.0  # s added to each straight leg, to turn, speed up and brake
    door_time: float = 0.0  # s added for each door
    lift_time: float | None = None  # s for a ride, the wait included; None keeps to one level
    turn_time: float = 0.0  # s more for a move that turns back

    def __post_init__(self) -> None:
        require_positive(self.speed, "--speed")
        require_non_negative(self.stop_time, "--stop-time")
        require_non_negative(self.door_time, "--door-time")
        require_non_negative(self.turn_time, "--turn-time")
        if self.lift_time is not None:
            require_positive(self.lift_time, "--lift-time")


def default_pace() -> Pace:
    """The executor's robot at its default limits, with a U-turn before every leg."""
    robot = MotionLimits()
    turning = math.pi / robot.max_turn_rate + robot.max_turn_rate / robot.max_turn_acceleration
    starting_and_braking = robot.max_speed / robot.max_acceleration
    return Pace(robot.max_speed, math.ceil(turning + starting_and_braking), _RMF_DOOR_TIME)


def timed_edges(graph: SourceGraph, names: Mapping[str, str], pace: Pace) -> list[Edge]:
    """Distinct edges between the nodes' names, each followed by its opposite if it has one."""
    slowest: dict[EdgeKey, Edge] = {}
    for link in graph.links:
        key = names[link.origin], names[link.destination]
        edge = Edge(*key, _seconds(graph, link, pace), link.via, source_id=link.id)
        first = slowest.setdefault(key, edge)
        slowest[key] = replace(first, time=max(first.time, edge.time))
    _add_notes(graph, pace, len(graph.links) - len(slowest))
    paired = {key: slowest[key] for way in slowest for key in (way, way[::-1]) if key in slowest}
    return list(paired.values())


def _seconds(graph: SourceGraph, link: Link, pace: Pace) -> float:
    if pace.lift_time and graph.is_ride(link):
        return pace.lift_time
    length = max(graph.drawn_length(link), link.least_length)
    speed = max(min(pace.speed * link.speed_share, link.speed_limit or math.inf), _SLOWEST)
    moving = length / speed + pace.stop_time * (1 + len(link.via)) if length else _STANDING_TIME
    seconds = max(moving + pace.door_time * link.doors, link.least_time)
    return max(math.ceil(round(seconds * 1000, 6)), 1) / 1000


def _add_notes(graph: SourceGraph, pace: Pace, repeats: int) -> None:
    if pace.stop_time:
        graph.notes.append(
            f"Travel times assume {pace.speed:g} m/s, plus {pace.stop_time:g} s on each straight "
            "leg to turn, start and stop (--speed, --stop-time)."
        )
    else:
        graph.notes.append(
            f"Travel times assume an average of {pace.speed:g} m/s, stops and turns included. If "
            "that is the robot's top speed, add --stop-time."
        )
    if doors := sum(link.doors > 0 for link in graph.links):
        graph.notes.append(
            f"Added {pace.door_time:g} s a door to {counted(doors, 'edge')} (--door-time). The "
            "executor does not open doors."
        )
    drives = [link for link in graph.links if not graph.is_ride(link)]
    if rides := len(graph.links) - len(drives):
        graph.notes.append(
            f"Gave {pace.lift_time:g} s to {counted(rides, 'ride')} between levels (--lift-time). "
            "The executor does not call lifts or change maps."
        )
    if repeats:
        graph.notes.append(f"Merged {counted(repeats, 'repeated edge')}, keeping the slower time.")
    if idle := sum(not graph.drawn_length(k) and not k.least_length for k in drives):
        graph.notes.append(f"Gave {_STANDING_TIME:g} s to {counted(idle, 'edge')} of no length.")
