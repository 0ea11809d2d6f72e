"""Whether a robot's reports show that it keeps its timetable."""

import enum
import math

from patrol_adapt.model.strategy import State
from patrol_adapt.model.timetables import DueTimes, due_times
from patrol_adapt.runtime.history.sites_and_plans import Key, SitesAndPlans
from patrol_adapt.runtime.lateness import STAMP_NOISE, driven_ticks, modelled_ticks
from patrol_adapt.runtime.records import Event, Mode, RobotReport


class Timing(enum.Enum):
    """How a robot stands to its timetable."""

    NONE = "it has no timetable"
    ON_TIME = "on time"
    BEHIND = "behind its timetable"  # it drives on at the model's pace, as a robot without one
    AWAY = "not yet at its place in the timetable"  # it may wait for as long as a lap


class Timekeeper:
    """A robot is on time while it comes no later than the slack, and leaves no earlier than due."""

    def __init__(self) -> None:
        self.timing = Timing.NONE
        self.deadline = math.inf  # s; for its next arrival, while it is on time
        self._due: DueTimes | None = None
        self._arrived = math.inf
        self._next: tuple[State, float] | None = None  # the state that it is due at next, and when
        self._holds_until = -math.inf

    def observe(self, report: RobotReport, published: SitesAndPlans, trusts_clock: bool) -> bool:
        """Returns whether the time since its last arrival was worse than assumed."""
        revision = published.find_revision(Key(report.patrol_id, report.site_revision))
        plan = published.plans.get(Key(report.patrol_id, report.plan_id))
        strategy = plan.fleet.get(report.robot) if plan else None
        due = None
        if revision and strategy and strategy.timetable:
            due = due_times(revision.site, strategy)
        before, arrived = self.timing, self._arrived
        if report.event in (Event.ARRIVAL, Event.JOINED):
            self._arrived = report.stamp
        if due != self._due or report.mode is not Mode.PATROLLING or not trusts_clock:
            self._due, self.timing = due, Timing.AWAY if due else Timing.NONE
        if not (due and revision and trusts_clock and (move := report.move)):
            return before is Timing.ON_TIME and not trusts_clock
        if report.mode is Mode.PATROLLING and report.event is Event.DEPARTURE:
            self._depart(due, move.origin, report.stamp)
        elif report.mode is Mode.PATROLLING and report.event is Event.ARRIVAL:
            key, site = (move.origin.waypoint, move.destination.waypoint), revision.site
            is_brisk = key in site.edge_by_key and arrived <= report.stamp
            is_brisk = is_brisk and (
                driven_ticks(site, report.stamp - arrived) <= modelled_ticks(site, key, key[1])
            )
            self._arrive(due, move.destination, report.stamp, is_brisk)
        else:
            return False
        return (
            self.timing is not before
            and Timing.AWAY is not before
            and (self.timing is not Timing.ON_TIME)
        )

    def _depart(self, due: DueTimes, state: State, now: float) -> None:
        if self.timing is Timing.ON_TIME:
            if now < self._holds_until - STAMP_NOISE:
                self.timing = Timing.AWAY
        elif state in due.times and self._arrived <= now:
            time = due.next_due(state, self._arrived - due.slack - STAMP_NOISE)
            self._expect_after(due, state, time)
            if time - STAMP_NOISE <= now < self.deadline:
                self.timing = Timing.ON_TIME

    def _arrive(self, due: DueTimes, state: State, now: float, is_brisk: bool) -> None:
        expected = self._next if self.timing is Timing.ON_TIME else None
        if expected and expected[0] == state and now <= self.deadline + STAMP_NOISE:
            self._expect_after(due, *expected)
        else:
            self.timing = Timing.BEHIND if is_brisk else Timing.AWAY

    def _expect_after(self, due: DueTimes, state: State, time: float) -> None:
        states = list(due.times)
        after = states[(states.index(state) + 1) % len(states)]
        self._holds_until, self._next = time, (after, due.next_due(after, time + STAMP_NOISE))
        self.deadline = self._next[1] + due.slack
