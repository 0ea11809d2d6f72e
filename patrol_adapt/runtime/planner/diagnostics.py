"""The planner's diagnostics. What the monitor warns of is only told here."""

from collections.abc import Iterator
from dataclasses import replace

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.listings import edge_listing, listing
from patrol_adapt.runtime.liveness import NOT_READY
from patrol_adapt.runtime.planner.agenda import describe
from patrol_adapt.runtime.planner.planner import Planner

SLOW_ANSWER = 5.0  # s on the wall clock that a change may wait for its plan without a warning
_CHARGING = "charging"


def planner_health(planner: Planner) -> Iterator[Health]:
    """A status for each part of its work."""
    for check in _planning, _site, _announced, _closures, _robots, _travel_times:
        yield check(planner)
    yield planner.dispatcher.health()
    if planner.charging.batteries:
        yield _charging(planner)


def _planning(planner: Planner) -> Health:
    scheduler, latest = planner.scheduler, planner.issued.latest
    activity = scheduler.running.job.task.value if scheduler.running else "idle"
    values: dict[str, object] = {"activity": activity, "prepared": scheduler.known.prepared}
    if latest is None:
        level = Level.ERROR if scheduler.failure else Level.OK
        return Health("planning", level, scheduler.failure or activity, values)
    plan, since = latest.record, scheduler.waiting_since
    for name in "plan_id", "site_revision", "protection", "peak_exposure", "planning_time":
        values[name] = getattr(plan, name)
    waited = 0.0 if since is None else planner.outside.wall_time() - since
    is_robot_away = len(plan.fleet) < len(planner.robots_on_duty.names)
    lost = truly_lost(plan.lost_targets, is_robot_away=is_robot_away)
    if scheduler.failure:
        level, message = Level.ERROR, scheduler.failure
    elif waited > SLOW_ANSWER:
        level, message = Level.WARN, "a change is still waiting for its plan"
    elif lost and not planner.fleet_order:
        level = Level.WARN if planner.outside.ros_time() > plan.stamp + SLOW_ANSWER else Level.OK
        message = f"lost targets: {listing(list(lost))}; have them watched, or open a way"
    else:
        level, message = Level.OK, activity
    return Health("planning", level, message, values)


def _site(planner: Planner) -> Health:
    layers, current = planner.keeper.layers, planner.keeper.current
    values = {
        "revision": current.revision,
        "closed_edges": len(current.site.edges) - len(current.site.open_ticks),
        "blocked": edge_listing(layers.blocked),
        "obstructed": edge_listing(layers.obstructed),
    }
    if planner.save_failure:
        return Health("site", Level.ERROR, planner.save_failure, values)
    if blocked := edge_listing(layers.blocked):
        return Health("site", Level.WARN, f"blocked: {blocked}; clear the way", values)
    return Health("site", Level.OK, current.cause, values)


def _announced(planner: Planner) -> Health:
    updates, layers = planner.agenda.updates, planner.keeper.layers
    values = {
        "pending": ", ".join(update.name for update in layers.pending),
        "periods": ", ".join(period.name for period in layers.periods),
        "stages_left": planner.scheduler.preparation.stages_left,
    }
    message = "nothing"
    if updates:
        update, now = updates[0], planner.outside.ros_time()
        message = (
            f"in {update.at - now:.0f} s: {describe(update.edges, update.costs, update.source)}"
        )
    return Health("announced", Level.OK, message, values)


def _closures(planner: Planner) -> Health:
    fleet = planner.robots_on_duty
    health = planner.confirmations.health(fleet.names, fleet.liveness.latest)
    return replace(health, level=Level.OK)


def _robots(planner: Planner) -> Health:
    robots_on_duty = planner.robots_on_duty
    absent = robots_on_duty.liveness.absences(robots_on_duty.names, planner.outside.wall_time())
    for robot in planner.charging.away:
        if absent.get(robot, NOT_READY) == NOT_READY:  # as a robot on its dock is
            absent[robot] = _CHARGING
    troubles = [f"{robot} is {why}" for robot, why in absent.items() if why != _CHARGING]
    strangers = [
        f"{robot!r} is not in the parameter 'robots'" for robot in robots_on_duty.strangers
    ]
    values = {robot: absent.get(robot, "on duty") for robot in robots_on_duty.names}
    level = Level.WARN if strangers else Level.OK
    calm = "all on duty or charging" if absent else "all on duty"
    return Health("robots", level, listing([*strangers, *troubles]) or calm, values)


def _charging(planner: Planner) -> Health:
    charging, now = planner.charging, planner.outside.ros_time()
    plans = {}
    for robot, turn in charging.turns.items():
        if turn.has_left:
            charger = charging.batteries[robot].charger
            plans[robot] = f"charges at {charger}" if charger else "waits for a charger"
        else:
            plans[robot] = (
                f"is sent to {turn.order.place}" if turn.order else "hands its targets over"
            )
    for robot, leave_at in charging.planned.items():
        plans[robot] = f"leaves in {leave_at - now:.0f} s" if leave_at > now else "waits its turn"
    message = listing([f"{robot} {plan}" for robot, plan in plans.items()]) or "nothing planned"
    if charging.away >= set(planner.robots_on_duty.names):
        return Health("charging", Level.OK, f"nothing is protected: {message}", plans)
    return Health("charging", Level.OK, message, plans)


def _travel_times(planner: Planner) -> Health:
    keeper = planner.keeper
    late = keeper.travel_times.late_edges(keeper.current.site)
    values = {
        "late_edges": len(late),
        "learned_edges": len(keeper.layers.learned.keys() | keeper.layers.learned_delays),
    }
    if late:
        message = f"robots keep being late on {edge_listing(late)}; clear or re-time those edges"
        return Health("travel times", Level.WARN, message, values)
    return Health("travel times", Level.OK, "no slower than modelled", values)
