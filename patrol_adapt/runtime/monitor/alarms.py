"""What the monitor warns of, and in which words."""

from collections.abc import Iterator, Mapping

from patrol_adapt.runtime.health import ALARM_TIME, Health, Level
from patrol_adapt.runtime.history.patrol_log import CLOCK_LEAD
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.history.timekeeping import Timing
from patrol_adapt.runtime.monitor.tracker import CHARGING, RiskTracker
from patrol_adapt.runtime.records import ClosedEntry, MissedVisit

_ORDINARY = {Caveat.MERGED, Caveat.ABSENT, Caveat.UNSETTLED}


def of_risk(tracker: RiskTracker, behind: float) -> Health:
    """Warns while the estimate is seconds `behind`, lacks a plan or a robot, or is in doubt."""
    estimate = tracker.estimate
    if estimate is None:
        return Health("risk", Level.WARN, "no estimate yet: the patrol has not begun")
    record = estimate.record
    doubts = estimate.caveats - _ORDINARY
    at_risk = estimate.is_provisional or record.missing_robots or doubts
    values = {
        "exposure now": tracker.exposure(),
        "hole": record.hole,
        "peak exposure": record.peak_exposure,
        "floor": record.floor,
        "worst target": record.worst_attack.target,
        "site revision": record.site_revision,
        "plan": record.plan_id,
    }
    message, missing = record.describe(), tracker.missing()
    if behind and (revision := tracker.published.revision):
        values["exposure now"], at_risk = revision.site.highest_cost, True
        message = f"the figures are {behind:.0f} s behind, so the exposure is unknown: {message}"
    if missing.keys() >= tracker.tracks.keys() and CHARGING in missing.values():
        message = f"nothing is protected while no robot patrols: {message}"
    return Health("risk", Level.WARN if at_risk else Level.OK, message, values)


def of_planner(tracker: RiskTracker, silence: float, timeout: float) -> Health:
    """`silence` is the seconds since the planner's last heartbeat."""
    if silence > timeout:
        message = f"silent for {silence:.0f} s: the robots keep their last plan"
        return Health("planner", Level.ERROR, message)
    if tracker.published.plan is None:
        return Health("planner", Level.WARN, "no plan yet")
    return Health("planner", Level.OK, "alive")


def of_targets(overdue: Mapping[str, float]) -> Health:
    """`overdue` has the seconds since each such target's last visit."""
    if not overdue:
        return Health("targets", Level.OK, "none overdue")
    values = {f"{name}: s since a visit": gap for name, gap in overdue.items()}
    return Health("targets", Level.WARN, "overdue: " + ", ".join(overdue), values)


def of_entries(last: Mapping[str, ClosedEntry], tracker: RiskTracker) -> Health:
    """`last` has each robot's latest entry into a closed corridor."""
    values = {f"{robot}: entries": entry.number for robot, entry in last.items()}
    recent = [
        f"{robot} entered the closed corridor {' - '.join(entry.edge)}"
        for robot, entry in last.items()
        if tracker.now - entry.stamp <= ALARM_TIME
    ]
    level = Level.ERROR if recent else Level.OK
    return Health("closed corridors", level, "; ".join(recent) or "none entered lately", values)


def of_tasks(last: Mapping[str, MissedVisit], tracker: RiskTracker) -> Iterator[Health]:
    """`last` has each robot's latest failed task. There is no status until one fails."""
    recent = [
        f"{robot} did not check {missed.waypoint}: {missed.reason}"
        for robot, missed in last.items()
        if tracker.now - missed.stamp <= ALARM_TIME
    ]
    if last:
        values = {f"{robot}: failed": missed.number for robot, missed in last.items()}
        level = Level.WARN if recent else Level.OK
        yield Health("tasks", level, "; ".join(recent) or "none failed lately", values)


def of_timing(robot: str, timing: Timing, clock_offset: float) -> Health | None:
    """For a robot that gets no credit for its timetable."""
    if timing not in (Timing.AWAY, Timing.BEHIND):
        return None
    off = f"its clock is {clock_offset:+.1f} s off, so it cannot keep its timetable"
    return Health(f"robot {robot}", Level.WARN, off if clock_offset else timing.value)


def of_robot(robot: str, silence: float | None, skew: float, why_missing: str) -> Health:
    """`silence` is None while the robot is heard. `skew` is how far its stamps run ahead, in s."""
    name = f"robot {robot}"
    if silence is not None:
        return Health(name, Level.ERROR, f"silent for {silence:.0f} s")
    if abs(skew) > CLOCK_LEAD:
        message = f"its stamps are {skew:+.0f} s off: check use_sim_time and the clocks"
        return Health(name, Level.WARN, message)
    if why_missing:
        return Health(name, Level.WARN, f"left out of the figures: {why_missing}")
    return Health(name, Level.OK, "patrolling")
