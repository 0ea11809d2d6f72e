"""Tells when a new estimate is due, and what it must cover."""

import math
from collections.abc import Mapping
from dataclasses import replace

from patrol_adapt.runtime.history.patrol_log import CLOCK_JUMP, STARTING, PatrolLog
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.history.sites_and_plans import Key, plan_key, revision_key
from patrol_adapt.runtime.history.track import Presence
from patrol_adapt.runtime.monitor.estimates import Estimate, Question
from patrol_adapt.runtime.records import (
    Duty,
    HoleRecord,
    Mode,
    SiteRevision,
)

DEFAULT_PATIENCE = 1.0  # s on the wall clock
DEFAULT_TIMEOUT = 20.0  # s; pauses, dead spots and giving way take less in an ordinary night
CHARGING, ON_CALL = "charging", "on a call"
# Why a robot is missing, if that is by order.
DUTY_WORDS = {
    Duty.CHARGING: CHARGING,
    Duty.PARKED: "parked",
    Duty.OFF_SHIFT: "off shift",
    Duty.ON_CALL: ON_CALL,
}
_AS_ORDERED = Mode.RETURNING, Mode.WAITING, Mode.JOINING
_ROUNDING = 1e-6
_LOOKS_PER_ATTACK = 8  # at a raised figure
_LEAST_RISE = 0.02  # of the highest cost, that is worth such a look


class RiskTracker(PatrolLog):
    """Times are ROS time, apart from those named `wall`."""

    def __init__(
        self, patience: float = DEFAULT_PATIENCE, timeout: float = DEFAULT_TIMEOUT
    ) -> None:
        """`patience` is how long a change may wait for its plan before it is assessed without."""
        super().__init__(timeout)
        self.estimate: Estimate | None = None  # the caller stores each question's answer here
        self._patience = patience
        self._waiting_since: float | None = None  # wall
        self._asked: Question | None = None
        self._changed_at = -math.inf  # `since` of the last question that was no routine
        self._is_renewed = False  # the last question was asked again when its change was over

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

    def misses(self) -> Mapping[str, float]:
        """By target, the most chance that an attack under way now has of going unseen."""
        if self.estimate is None:
            return {}
        return self.estimate.lasting_misses if self.is_calm() else self.estimate.passing_misses

    def question(self, wall: float) -> Question | None:
        """What to assess next, if anything. Call only when the last question is answered."""
        revision = self.published.revision
        if self.estimate and self._asked and self.is_calm():
            if Caveat.UNSEEN in self.estimate.caveats:
                self._start_over(self.now)  # what was not seen is over by now
            elif not self._is_renewed and _overstates(self.estimate.record):
                return self._renewal(self._asked)
        elif self.estimate and self._asked and self._may_have_fallen(self.estimate.record):
            self._mark(self.now, is_routine=True)
        if self._unasked == math.inf or revision is None or self._is_starting():
            return None
        awaited, missing = self._awaited(revision), self.missing()
        if self._waiting_since is None:
            self._waiting_since = wall
        left_out = self._asked.missing if self._asked else missing
        is_urgent = any(robot not in left_out and robot in self.tracks for robot in missing)
        is_urgent |= self._is_routine
        if awaited and not is_urgent and wall - self._waiting_since < self._patience:
            return None
        self.trust_newcomers()
        is_routine, news = self._is_routine and self._asked is not None, self.take_news()
        changed_at = news if news > -math.inf else self.now
        since = changed_at - self._longest_move if is_routine else self._since(changed_at)
        if not is_routine:
            self._changed_at = since
        self._asked = Question(
            stamp=self.now,
            since=since,
            changed_at=changed_at,
            published=self.published.for_attacks_that_end_from(since),
            pasts={robot: track.past() for robot, track in self.tracks.items()},
            trails=self.trails(since, has_moves=is_routine),
            known_trails={} if is_routine else self.trails(since, has_moves=True),
            plan=self._newest_plan_taken(revision),
            missing=missing,
            awaited=awaited,
            is_routine=is_routine,
        )
        self._waiting_since, self._is_renewed = None, False
        return self._asked

    def missing(self) -> dict[str, str]:
        """Why, for each robot that is off patrol, or has stood or been unheard for long."""
        plan = self.published.plan
        missing = dict.fromkeys(plan.fleet if plan else (), "not heard from")
        for robot, track in self.tracks.items():
            missing.pop(robot, None)
            if not track.on_patrol:
                duty, mode = track.report.duty, track.report.mode
                reason = DUTY_WORDS[duty] if duty and mode in _AS_ORDERED else mode.name.lower()
                missing[robot] = track.doubt or reason
        return missing

    def is_calm(self) -> bool:
        """Whether the robots have settled and every attack begun before that is over."""
        revision = self.published.revision
        if revision is None or self._asked is None or self._unasked < math.inf:
            return False
        late = (self._asked.pasts[r] for r, trail in self._asked.trails.items() if trail.lost)
        if any(past.periods[-1].presence is Presence.ON for past in late):
            return False
        periods = [track.period for track in self.tracks.values() if track.on_patrol]
        latest = max([revision.stamp, self._changed_at, *(period.start for period in periods)])
        return all(period.settled for period in periods) and self.now > latest + self._horizon

    def _may_have_fallen(self, record: HoleRecord) -> bool:
        """The attacks that a change helps most are often over long before it is calm."""
        rise = record.peak_exposure - record.new_exposure
        is_due = self.now >= record.stamp + self._horizon / _LOOKS_PER_ATTACK
        return is_due and rise > _LEAST_RISE * self.published.revisions[-1].site.highest_cost

    def _start_over(self, unasked: float) -> None:
        super()._start_over(unasked)
        self._asked = None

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
            trails=self.trails(self.now),
            known_trails=self.trails(self.now, has_moves=True),
            missing=self.missing(),
            is_renewal=True,
            is_routine=False,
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
        starting = self.published.plan is None or any(mode in STARTING for mode in modes)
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


def _overstates(record: HoleRecord) -> bool:
    """Whether the figures say more than is left once the change is over."""
    return record.hole > _ROUNDING or record.peak_exposure > record.new_exposure + _ROUNDING
