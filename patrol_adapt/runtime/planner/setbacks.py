"""Tells when robots that stand, give way or are out of their places call for a look at the plan."""

from collections.abc import Collection

from patrol_adapt.runtime.history.patrol_log import PatrolLog
from patrol_adapt.runtime.planner.issued_plans import IssuedPlan


class Setbacks:
    """Each calls once for a plan, and again for every `period` seconds that it costs."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._reviewed: dict[str, tuple[int, int, float]] = {}

    def call_for_review(
        self, log: PatrolLog, plan: IssuedPlan | None, stalled: Collection[str]
    ) -> bool:
        planned = plan.record.fleet if plan else {}
        tracks = {robot: track for robot, track in log.tracks.items() if robot in planned}
        if not plan or any(track.leg_start is None for track in tracks.values()):
            return False  # a robot is about to join, and its place matters to all
        before, self._reviewed = self._reviewed, {}
        # Two that are outside their patrols may be nearer to each other's, and unable to pass.
        outside = [
            robot
            for robot, track in tracks.items()
            if (at := track.report.origin) and at.waypoint not in planned[robot].patrolled
        ]
        set_back = {*stalled, *(outside if outside[1:] else ())}
        for robot, track in tracks.items():
            if robot in set_back or track.report.is_giving_way or not track.legs.is_in_place:
                periods = track.legs.lost_now(track.known_until) // self._period
                self._reviewed[robot] = plan.record.plan_id, track.legs.surprises, periods
        return not self._reviewed.items() <= before.items()
