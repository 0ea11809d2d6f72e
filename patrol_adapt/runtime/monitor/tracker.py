"""Follows the patrol and tells when a new estimate is due. Cheap enough for any callback."""

import math
from collections.abc import Collection
from dataclasses import replace

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.monitor.estimates import Estimate, Question
from patrol_adapt.runtime.monitor.phases import Caveat
from patrol_adapt.runtime.monitor.sites_and_plans import Key, SitesAndPlans, plan_key, revision_key
from patrol_adapt.runtime.monitor.timekeeping import Timing
from patrol_adapt.runtime.monitor.track import Presence, Track
from patrol_adapt.runtime.records import (
    Duty,
    HoleRecord,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)

DEFAULT_PATIENCE = 1.0  # s on the wall clock
CLOCK_JUMP = 1.0  # s; a smaller step back is the scatter of stamps
CLOCK_LEAD = 10.0  # s; a stamp further ahead comes from another clock
CHARGING = "charging"  # why a robot is missing
_TO_CHARGE = Mode.RETURNING, Mode.WAITING, Mode.JOINING
_ROUNDING = 1e-6
_STARTING = Mode.WAITING, Mode.JOINING


class RiskTracker:
    """Times are ROS time, apart from those named `wall`."""

    def __init__(self, patience: float = DEFAULT_PATIENCE) -> None:
        """`patience` is how long a change may wait for its plan before it is assessed without."""
        self.published = SitesAndPlans()
        self.tracks: dict[str, Track] = {}
        self.now = -math.inf
        self.estimate: Estimate | None = None  # the caller stores each question's answer here
        self._patience = patience
        self._clock = -math.inf
        self._has_begun = False  # a robot has been on patrol
        self._past_is_lost = False
        self._newcomers: set[str] = set()  # robots that were on patrol when first heard
        self._unasked = math.inf  # the earliest change that no question covers
        self._waiting_since: float | None = None  # wall
        self._asked: Question | None = None
        self._is_renewed = False  # the last question was asked again when its change was over

    def on_site(self, revision: SiteRevision) -> None:
        before = self.published.revision
        if not self.published.add_revision(revision):
            return
        self._keep_stamps_in_the_past()
        if before and not _is_same_layout(before.site, revision.site):
            self._lose_past()
        self._mark(self.published.revisions[-1].stamp if before else self.now)

    def on_plan(self, plan: PlanRecord) -> None:
        is_first = self.published.plan is None
        if self.published.add_plan(plan):
            key = plan_key(plan)
            named = [
                t.period for t in self.tracks.values() if key in (t.period.running, t.period.newest)
            ]
            if named or is_first:
                self._mark(min((period.start for period in named), default=self.now))

    def on_report(self, report: RobotReport, trusts_clock: bool = True) -> None:
        track = self.tracks.get(report.robot)
        if track and not track.has_seen(report) and report.stamp < track.report.stamp - CLOCK_JUMP:
            if len(self.tracks) > 1 and self._clock > 0:  # the fault of this robot's clock alone
                self.tracks[report.robot] = Track(report)
                self._mark(report.stamp)
            else:
                self._rewind(report.stamp)
        self.now = max(self.now, report.stamp)
        if report.robot not in self.tracks:
            self.tracks[report.robot] = Track(report)
            if report.mode is Mode.PATROLLING and not self._past_is_lost:
                self._newcomers.add(report.robot)
        track = self.tracks[report.robot]
        changed = track.observe(report, self.published, trusts_clock)
        if track.on_patrol and not self._has_begun:
            self._has_begun, self._unasked, self._asked = True, math.inf, None
            if report.robot not in self._newcomers and not self._past_is_lost:
                track.begin_figures()
        self._mark(changed)

    def discount_visit(self, robot: str, stamp: float) -> None:
        """The robot's arrival at that time detected nothing."""
        if robot in self.tracks:
            self.tracks[robot].discount_visit(stamp)
            self._mark(stamp)

    def advance(self, clock: float, silent: Collection[str] = ()) -> None:
        """Call often, with the time and the robots that are not being heard."""
        if clock < self._clock - CLOCK_JUMP:
            self._rewind(clock)
        self._clock, self.now = clock, max(self.now, clock)
        self._keep_stamps_in_the_past()
        for robot, track in self.tracks.items():
            stalled = track.is_stalled(clock if clock > 0 else self.now, self.published)
            has_timetable = track.period.timing is not Timing.NONE
            overdue = "off its timetable" if has_timetable else "its move does not end"
            doubt = "silent" if robot in silent else overdue if stalled else ""
            if bool(doubt) != bool(track.doubt) and track.leg_start is not None:
                self._mark(track.leg_start)
            track.doubt = doubt
        self._forget()

    @property
    def has_news(self) -> bool:
        """Whether something has changed that no question covers."""
        return self._unasked < math.inf

    def exposure(self) -> float | None:
        """The most that an attack under way now can expect to steal."""
        if self.estimate is None:
            return None
        record = self.estimate.record
        return record.new_exposure if self.is_calm() else record.peak_exposure

    def question(self, wall: float) -> Question | None:
        """What to assess next, if anything. Call only when the last question is answered."""
        revision = self.published.revision
        if self.estimate and self._asked and self.is_calm():
            if Caveat.UNSEEN in self.estimate.caveats:
                self._asked, self._unasked = None, self.now  # what was not seen is over by now
            elif not self._is_renewed and _overstates(self.estimate.record):
                return self._renewal(self._asked)
        if self._unasked == math.inf or revision is None or self._is_starting():
            return None
        awaited, missing = self._awaited(revision), self.missing()
        if self._waiting_since is None:
            self._waiting_since = wall
        left_out = self._asked.missing if self._asked else missing
        is_urgent = any(robot not in left_out and robot in self.tracks for robot in missing)
        if awaited and not is_urgent and wall - self._waiting_since < self._patience:
            return None
        self._trust_newcomers(revision)
        changed_at = self._unasked if self._unasked > -math.inf else self.now
        since = self._since(changed_at)
        self._asked = Question(
            stamp=self.now,
            since=since,
            changed_at=changed_at,
            published=self.published.for_attacks_that_end_from(since),
            pasts={robot: track.past() for robot, track in self.tracks.items()},
            plan=self._newest_plan_taken(revision),
            missing=missing,
            awaited=awaited,
        )
        self._unasked, self._waiting_since, self._is_renewed = math.inf, None, False
        return self._asked

    def missing(self) -> dict[str, str]:
        """Why, for each robot that the figures leave out."""
        plan = self.published.plan
        missing = dict.fromkeys(plan.fleet if plan else (), "not heard from")
        for robot, track in self.tracks.items():
            missing.pop(robot, None)
            if not track.on_patrol:
                is_charging = track.report.duty is Duty.CHARGING and track.report.mode in _TO_CHARGE
                reason = CHARGING if is_charging else track.report.mode.name.lower()
                missing[robot] = track.doubt or reason
        return missing

    def is_calm(self) -> bool:
        """Whether the robots have settled and every attack begun before that is over."""
        revision = self.published.revision
        if revision is None or self._asked is None or self._unasked < math.inf:
            return False
        periods = [track.period for track in self.tracks.values() if track.on_patrol]
        latest = max([revision.stamp, self._asked.since, *(period.start for period in periods)])
        return all(period.settled for period in periods) and self.now > latest + self._horizon

    @property
    def _horizon(self) -> float:
        return self.published.revisions[-1].site.longest_attack_time

    def _keep_stamps_in_the_past(self) -> None:
        """A planner's saved stamp may be from an earlier run of a simulated clock."""
        revision = self.published.revision
        if revision and self.now > 0 and revision.stamp > self.now + CLOCK_LEAD:
            self.published.limit_stamps(self.now)
            self._unasked = min(self._unasked, self.now)

    def _mark(self, time: float) -> None:
        """A change counts from `time` on, as far back as the past is kept."""
        if self.published.revisions:
            time = max(time, self.now - self._horizon)
        self._unasked = min(self._unasked, time)

    def _renewal(self, asked: Question) -> Question:
        """The same question, for the attacks that end from now on."""
        self._is_renewed = True
        return replace(
            asked,
            stamp=self.now,
            since=self.now,
            changed_at=self.now,
            published=self.published.for_attacks_that_end_from(self.now),
            pasts={robot: track.past() for robot, track in self.tracks.items()},
            missing=self.missing(),
            is_renewal=True,
        )

    def _since(self, changed_at: float) -> float:
        """A question goes on from the last one while that one's change is still being answered."""
        asked = self._asked
        if asked is None:
            return changed_at
        pasts = [track.past() for track in self.tracks.values() if track.on_patrol]
        is_answered_again = (
            asked.published.revision is self.published.revision
            and asked.since <= asked.published.revisions[-1].stamp + CLOCK_JUMP
            and changed_at < asked.since + self._horizon
            and asked.plan != self._newest_plan_taken(asked.published.revisions[-1])
        )
        is_idle = not all(past.decided(asked.since, changed_at) for past in pasts)
        if asked.awaited or is_answered_again or is_idle:
            return min(changed_at, max(asked.since, self.now - self._horizon))
        return changed_at

    def _is_starting(self) -> bool:
        modes = [track.report.mode for track in self.tracks.values() if not track.doubt]
        starting = self.published.plan is None or any(mode in _STARTING for mode in modes)
        return starting and not self._has_begun

    def _awaited(self, revision: SiteRevision) -> str:
        """Why the robots' strategies are not yet the planner's answer to things as they are."""
        plan, key = self.published.plan, revision_key(revision)
        if plan is None or Key(plan.patrol_id, plan.site_revision) != key:
            return f"no plan yet for revision {revision.revision}"
        for robot in plan.fleet:
            track = self.tracks.get(robot)
            if track is None or not track.on_patrol:
                return f"the plan still counts on {robot}"
            if track.period.revision != key or track.period.newest != plan_key(plan):
                return f"{robot} has not taken in plan {plan.plan_id}"
            if any(revision.site.is_open(*edge) for edge in track.period.avoided):
                return f"no plan yet without the edges that {robot} avoids"
        return ""

    def _newest_plan_taken(self, revision: SiteRevision) -> Key:
        keys = [track.period.newest for track in self.tracks.values()]
        none = Key(revision.patrol_id, 0)
        return max(
            keys, key=lambda key: (key.patrol_id == none.patrol_id, key.number), default=none
        )

    def _trust_newcomers(self, revision: SiteRevision) -> None:
        """A robot's past before it was heard can be taken as steady, unless something changed."""
        plan = self.published.plan
        if plan is None:
            return
        never_changed = plan.plan_id == 1 and plan.site_revision == revision.revision
        for robot in self._newcomers:
            track = self.tracks[robot]
            heard = next(
                (s.start for s in track.periods if s.presence is not Presence.UNSEEN), self.now
            )
            if never_changed or self.published.last_change(heard) < heard - self._horizon:
                track.begin_figures()
        self._newcomers.clear()

    def _rewind(self, clock: float) -> None:
        """The clock jumped back: a simulator was reset, or a bag plays again."""
        self._clock = self.now = clock
        self._lose_past()
        self.published.rewind(clock)

    def _lose_past(self) -> None:
        self.published.revisions = self.published.revisions[-1:]
        self.tracks.clear()
        self._newcomers.clear()
        self._past_is_lost, self._asked, self._unasked = self._has_begun, None, self.now

    def _forget(self) -> None:
        if not self.published.revisions:
            return
        before = min(self._unasked, self.now - self._horizon) - self._horizon
        if not self._has_begun:
            before = self.now - 2 * self._horizon
        for track in self.tracks.values():
            track.forget(before)
        periods = [period for track in self.tracks.values() for period in track.periods]
        plans = {key for period in periods for key in (period.running, period.newest)}
        in_use = [track.period.running for track in self.tracks.values()]
        self.published.forget(before, {period.revision for period in periods}, plans, in_use)


def _overstates(record: HoleRecord) -> bool:
    """Whether the figures say more than is left once the change is over."""
    return record.hole > _ROUNDING or record.peak_exposure > record.new_exposure + _ROUNDING


def _is_same_layout(one: Site, other: Site) -> bool:
    """Whether updates could have turned one site into the other."""
    if one.tick != other.tick or len(one.waypoints) != len(other.waypoints):
        return False
    pairs = zip(one.waypoints, other.waypoints, strict=True)
    # Copying every waypoint is slow on a large site, and most are unchanged.
    return all(a == b or replace(a, cost=0) == replace(b, cost=0) for a, b in pairs)
