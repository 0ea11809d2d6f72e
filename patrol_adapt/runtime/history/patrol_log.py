"""Follows the sites, the plans and the robots' reports. Cheap enough for any callback."""

import math
from collections.abc import Mapping
from dataclasses import replace

from patrol_adapt.model.history import Trail
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.history.sites_and_plans import SitesAndPlans, plan_key
from patrol_adapt.runtime.history.track import Presence, Track
from patrol_adapt.runtime.records import Mode, PlanRecord, RobotReport, SiteRevision

CLOCK_JUMP = 1.0  # s; a smaller step back is the scatter of stamps
CLOCK_LEAD = 10.0  # s; a stamp further ahead comes from another clock
STARTING = Mode.WAITING, Mode.JOINING
_OVERDUE_REPORT = 1.5  # s on the wall clock, where a report comes every second


class PatrolLog:
    """Times are ROS time."""

    def __init__(self, timeout: float) -> None:
        """A robot that stands or is unheard for `timeout` seconds is no longer counted on."""
        self.published = SitesAndPlans()
        self.tracks: dict[str, Track] = {}
        self.now = -math.inf
        self.timeout, self._clock = timeout, -math.inf
        self._has_begun = False  # a robot has been on patrol
        self._past_is_lost = False
        self._newcomers: set[str] = set()  # robots that were on patrol when first heard
        # The earliest change that has yet to be looked at; its past is kept.
        self._unasked = math.inf
        self._is_routine = True  # no more has changed since then than the time that robots lost

    def on_site(self, revision: SiteRevision) -> None:
        before = self.published.revision
        if not self.published.add_revision(revision):
            return
        self._keep_stamps_in_the_past()
        for track in () if before else self.tracks.values():
            track.note_first_site(self.published)
        is_anew = before and before.patrol_id != revision.patrol_id
        if before and is_anew and not _is_same_layout(before.site, revision.site):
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
        self._begin_if_ready()
        self._mark(changed)

    def _begin_if_ready(self) -> None:
        """The patrol begins once all robots have joined, but does not wait long for one."""
        if self._has_begun:
            return
        ready = {robot: track for robot, track in self.tracks.items() if track.on_patrol}
        first = min((track.mode_since for track in ready.values()), default=math.inf)
        others = (track.report.mode for track in self.tracks.values() if not track.doubt)
        if not ready or (set(others) & set(STARTING) and self.now < first + self.timeout):
            return
        self._has_begun = True
        self._start_over(self.now)
        for robot in ready.keys() - self._newcomers if not self._past_is_lost else ():
            ready[robot].begin_figures(self.now)

    def discount_visit(self, robot: str, stamp: float) -> None:
        """The robot's arrival at that time detected nothing."""
        if robot in self.tracks:
            self.tracks[robot].discount_visit(stamp)
            self._mark(stamp)

    def advance(self, clock: float, silences: Mapping[str, float] | None = None) -> None:
        """Call often, with the time and the seconds of wall time since each robot was heard."""
        if clock < self._clock - CLOCK_JUMP:
            self._rewind(clock)
        self._clock, self.now = clock, max(self.now, clock)
        self._keep_stamps_in_the_past()
        for robot, track in self.tracks.items() if self.published.revisions else ():
            self._follow(track, (silences or {}).get(robot, 0.0))
        self._begin_if_ready()
        self._forget()

    def _follow(self, track: Track, silence: float) -> None:
        """A robot loses time by its own stamps while it is heard, and else by the clock."""
        report = track.report
        now = self._clock if self._clock > 0 else max(self.now, report.stamp + silence)
        is_unheard = silence > _OVERDUE_REPORT or now - report.stamp > self.timeout
        known_until = max(now, report.stamp) if is_unheard else report.stamp
        lost, since = track.legs.lost_now(known_until), self.now - self._longest_move
        changed = min(track.known_until, known_until, self.now)
        # A robot that is losing time may go on so, and its next report would tell too late.
        if track.follow_setbacks(known_until + _OVERDUE_REPORT * bool(lost), since, self._horizon):
            self._mark(changed, is_routine=True)
        doubt, patience = "", max(self.timeout, self._horizon * report.is_giving_way)
        if silence > self.timeout:
            doubt = "silent"
        elif lost > patience:
            doubt = "its move does not end" if report.is_patrolling else report.mode.name.lower()
        if bool(doubt) != bool(track.doubt) and track.leg_start is not None:
            self._mark(track.leg_start)
        track.doubt = doubt

    def trails(
        self, since: float, zero: float = 0.0, *, has_moves: bool = False
    ) -> dict[str, Trail]:
        """For the attacks that end from `since` on. Their times count from `zero`.

        Without the moves, figures hold wherever the robots happened to be, as forecasts do.
        """
        trails = {
            robot: replace(
                track.legs.trail(since - self._horizon, track.known_until, zero=zero),
                now=self.now - zero,
                first_start=track.first_start - zero,
            )
            for robot, track in self.tracks.items()
        }
        return trails if has_moves else {r: replace(t, made=None) for r, t in trails.items()}

    def take_news(self) -> float:
        """The earliest change since the last call. The past before it may then be forgotten."""
        earliest, self._unasked, self._is_routine = self._unasked, math.inf, True
        return earliest

    @property
    def _horizon(self) -> float:
        return self.published.revisions[-1].site.longest_attack_time

    @property
    def _longest_move(self) -> float:
        """An attack that begins during a move ends up to so much after the one that bounds it."""
        return self.published.revisions[-1].site.longest_move_time

    def _keep_stamps_in_the_past(self) -> None:
        """A planner's saved stamp may be from an earlier run of a simulated clock."""
        revision = self.published.revision
        if revision and self.now > 0 and revision.stamp > self.now + CLOCK_LEAD:
            self.published.limit_stamps(self.now)
            self._unasked = min(self._unasked, self.now)

    def _mark(self, time: float, *, is_routine: bool = False) -> None:
        """A change counts from `time` on, as far back as the past is kept."""
        if self.published.revisions:
            time = max(time, self.now - self._horizon)
        self._unasked = min(self._unasked, time)
        self._is_routine &= is_routine or time == math.inf

    def trust_newcomers(self) -> None:
        """A robot's past before it was heard can be taken as steady, unless something changed."""
        plan, revision = self.published.plan, self.published.revision
        if plan is None or revision is None:
            return
        never_changed = plan.plan_id == 1 and plan.site_revision == revision.revision
        for robot in self._newcomers:
            track = self.tracks[robot]
            heard = next(
                (s.start for s in track.periods if s.presence is not Presence.UNSEEN), self.now
            )
            if never_changed or self.published.last_change(heard) < heard - self._horizon:
                track.begin_figures(heard)
        self._newcomers.clear()

    def _rewind(self, clock: float) -> None:
        """The clock jumped back: a simulator was reset, or a bag plays again."""
        self._clock = self.now = clock
        self._lose_past()
        self.published.rewind(clock)

    def skip_to(self, clock: float) -> None:
        """Nothing is known of the time until then."""
        self._clock = self.now = max(self.now, clock)
        self._lose_past()

    def _lose_past(self) -> None:
        self.published.revisions = self.published.revisions[-1:]
        self.tracks.clear()
        self._newcomers.clear()
        self._past_is_lost = self._has_begun
        self._start_over(self.now)

    def _start_over(self, unasked: float) -> None:
        self._unasked, self._is_routine = unasked, False

    def _forget(self) -> None:
        if not self.published.revisions:
            return
        before = min(self._unasked, self.now - self._horizon) - self._horizon - self._longest_move
        if not self._has_begun:
            before = self.now - 2 * self._horizon
        for track in self.tracks.values():
            track.forget(before)
        periods = [period for track in self.tracks.values() for period in track.periods]
        plans = {key for period in periods for key in (period.running, period.newest)}
        in_use = [track.period.running for track in self.tracks.values()]
        self.published.forget(before, {period.revision for period in periods}, plans, in_use)


def _is_same_layout(one: Site, other: Site) -> bool:
    """Whether updates could have turned one site into the other."""
    if one.tick != other.tick or len(one.waypoints) != len(other.waypoints):
        return False
    pairs = zip(one.waypoints, other.waypoints, strict=True)
    # Copying every waypoint is slow on a large site, and most are unchanged.
    return all(a == b or replace(a, cost=0) == replace(b, cost=0) for a, b in pairs)
