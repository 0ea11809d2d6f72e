"""The robots' past as planning needs it, from the same log that the monitor keeps."""

from collections.abc import Callable
from dataclasses import replace

from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.planning.past import Past
from patrol_adapt.runtime.history.patrol_log import PatrolLog
from patrol_adapt.runtime.history.phases import History
from patrol_adapt.runtime.history.sites_and_plans import plan_key
from patrol_adapt.runtime.planner.situation import Situation

DELIVERY_TIME = 0.5  # s on the wall clock that a plan is allowed from the planner to a robot


def past_of(
    log: PatrolLog,
    situation: Situation,
    since: float,
    ros_time: Callable[[], float],
    latency: float,
) -> Past:
    """For attacks that end from `since` on. Plans take `latency` to arrive. Both are ROS time."""
    now, horizon, newest = situation.stamp, situation.site.longest_attack_time, log.published.plan
    since = min(max(since, now - horizon), now)
    log.trust_newcomers()
    published, histories = log.published.for_attacks_that_end_from(since), {}
    for robot, track in log.tracks.items():
        phases = History(robot, track.past(), published, since - horizon).phases
        histories[robot] = own = [replace(each, start=min(each.start - now, 0)) for each in phases]
        if newest and robot in newest.fleet and track.period.newest != plan_key(newest):
            strategy = own[-1].strategy and newest.fleet[robot]
            own.append(Phase(latency, situation.site, strategy, newest.kappa, earliness=latency))
    trails = log.trails(since, zero=now)
    lost = {r: trails[r].lost for r in situation.stalled if r in trails and trails[r].place}
    return Past(
        fleet=situation.in_use,
        histories=histories,
        trails=trails,
        stalled={robot: seconds for robot, seconds in lost.items() if seconds < horizon},
        since=since - now,
        clock=lambda: ros_time() - now,
        latency=latency,
    )


def settled_past(situation: Situation, changed: Site, latency: float) -> Past:
    """For an answer that is prepared now, and goes out with its change."""
    fleet = situation.in_use
    histories = {
        robot: [Phase(0.0, situation.site, own, settled=True), Phase(0.0, changed, own)]
        for robot, own in fleet.items()
    }
    return Past(fleet=fleet, histories=histories, latency=latency)
