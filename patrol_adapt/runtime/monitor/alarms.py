"""What the monitor warns of, and in which words. An alarm means that a person should act."""

from collections.abc import Iterator, Mapping

from patrol_adapt.runtime.health import ALARM_TIME, NO_PLAN, Health, Level
from patrol_adapt.runtime.history.track import Track
from patrol_adapt.runtime.listings import listing
from patrol_adapt.runtime.monitor.tracker import CHARGING, RiskTracker
from patrol_adapt.runtime.records import ClosedEntry, MissedVisit, Mode, RobotReport

UNPROTECTED_ATTACKS = 3.0  # attack times; a change and the answer to it take up to two
_START_TIME = 30.0  # s; beside eight robots on two cores, the planner is first heard after 10


def of_risk(tracker: RiskTracker, behind: float, unprotected: float) -> Health:
    """The estimate is seconds `behind`, and was inexplicably the highest cost for `unprotected`."""
    estimate = tracker.estimate
    if estimate is None:
        return Health("risk", Level.WARN, "no estimate yet: the patrol has not begun")
    record = estimate.record
    values = {
        "exposure now": tracker.exposure(),
        "hole": record.hole,
        "peak exposure": record.peak_exposure,
        "floor": record.floor,
        "worst target": record.worst_attack.target,
        "site revision": record.site_revision,
        "plan": record.plan_id,
    }
    level, message, missing = Level.OK, record.describe(), tracker.missing()
    site = tracker.published.revisions[-1].site
    if behind:
        values["exposure now"], level = site.highest_cost, Level.WARN
        message = (
            f"the figures are {behind:.0f} s behind, so the exposure is unknown; "
            f"find what keeps changing the site or loading this computer: {message}"
        )
    elif unprotected > UNPROTECTED_ATTACKS * site.longest_attack_time:
        level = Level.WARN
        message = (
            f"no protection has been certain for {unprotected:.0f} s; "
            f"have {record.worst_attack.target} watched, and look at the robots: {message}"
        )
    if missing.keys() >= tracker.tracks.keys() and CHARGING in missing.values():
        message = f"nothing is protected while no robot patrols: {message}"
    return Health("risk", level, message, values)


def of_planner(tracker: RiskTracker, silence: float, timeout: float) -> Health:
    """`silence` is the seconds since the planner's last heartbeat."""
    if tracker.published.plan is None:
        if silence > max(timeout, _START_TIME):
            message = f"silent for {silence:.0f} s, and there is no plan; see its log, and start it"
            return Health("planner", Level.ERROR, message)
        return Health("planner", Level.WARN, NO_PLAN)
    if silence > timeout:
        message = f"silent for {silence:.0f} s: the robots keep their last plan; restart it"
        return Health("planner", Level.ERROR, message)
    return Health("planner", Level.OK, "alive")


def of_targets(overdue: Mapping[str, float], demanded: Mapping[str, float]) -> Health:
    """Each has the seconds since the last visit: longer than the plan explains, or than asked."""
    causes = []
    if overdue:
        causes.append(f"overdue: {listing(list(overdue))}; the plan cannot explain it")
    if late := [name for name in demanded if name not in overdue]:
        causes.append(f"not visited within visit_every: {listing(late)}")
    if not causes:
        return Health("targets", Level.OK, "none overdue")
    values = {f"{name}: s since a visit": gap for name, gap in {**demanded, **overdue}.items()}
    return Health("targets", Level.WARN, "; ".join(causes) + ", so send someone", values)


def of_entries(last: Mapping[str, ClosedEntry], tracker: RiskTracker) -> Health:
    """`last` has each robot's latest entry into a closed corridor."""
    values = {f"{robot}: entries": entry.number for robot, entry in last.items()}
    recent = [
        f"{robot} entered the closed corridor {' - '.join(entry.edge)}; check it is safe"
        for robot, entry in last.items()
        if tracker.now - entry.stamp <= ALARM_TIME
    ]
    level = Level.ERROR if recent else Level.OK
    return Health("closed corridors", level, "; ".join(recent) or "none entered lately", values)


def of_tasks(last: Mapping[str, MissedVisit], tracker: RiskTracker) -> Iterator[Health]:
    """`last` has each robot's latest failed task. There is no status until one fails."""
    recent = [
        f"{robot} did not check {missed.waypoint}: {missed.reason}; send someone"
        for robot, missed in last.items()
        if tracker.now - missed.stamp <= ALARM_TIME
    ]
    if last:
        values = {f"{robot}: failed": missed.number for robot, missed in last.items()}
        level = Level.WARN if recent else Level.OK
        yield Health("tasks", level, "; ".join(recent) or "none failed lately", values)


def of_silence(robot: str, seconds: float, last: RobotReport | None) -> Health:
    place = f", last heard{_where(last)}" if last and _where(last) else ""
    message = f"silent for {seconds:.0f} s{place}; check its power and its network"
    return Health(f"robot {robot}", Level.ERROR, message)


def of_clock(robot: str, ahead: float) -> Health:
    message = f"its clock is {ahead:+.1f} s off; check use_sim_time, and synchronise the clocks"
    return Health(f"robot {robot}", Level.WARN, message)


def of_false_visit(robot: str, doubt: str) -> Health:
    message = f"left out of the figures: {doubt}; check its localisation"
    return Health(f"robot {robot}", Level.WARN, message)


def of_progress(robot: str, track: Track | None, timeout: float, why_missing: str) -> Health:
    """A robot that knows why it stands raises that alarm itself."""
    level, message = Level.OK, f"not counted on: {why_missing}" if why_missing else "patrolling"
    if track and track.report.mode is Mode.PAUSED:
        seconds = track.report.stamp - track.mode_since
        message = f"paused for {seconds:.0f} s{_where(track.report)}"
        if seconds > timeout:
            level, message = Level.WARN, f"{message}; resume it when it is safe"
    elif track and track.doubt and track.report.is_patrolling:
        seconds = track.legs.lost_now(track.known_until)
        level = Level.WARN
        message = f"{seconds:.0f} s overdue{_where(track.report)}; see what holds it up"
    return Health(f"robot {robot}", level, message)


def _where(report: RobotReport) -> str:
    if move := report.move:
        return f" between {move.origin.waypoint} and {move.destination.waypoint}"
    return f" at {report.origin.waypoint}" if report.origin else ""
