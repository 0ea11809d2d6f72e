"""Changes that recur each week, by the local clock. Moments are seconds of Unix time."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise

from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, EdgeKey, Site

Aspect = tuple[str, ...]  # "cost" and a target, or "closed" or "time" and an edge's ends

DAY = 86_400  # s
WEEK = 7 * DAY
DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_A_MONDAY = 4 * DAY  # 5 January 1970, in UTC


@dataclass(frozen=True)
class Period:
    """Changes that hold from `begin` on each of `days` until the clock next shows `end`."""

    name: str
    days: frozenset[int]  # Monday is 0
    begin: int  # s after midnight
    end: int
    edges: tuple[EdgeChange, ...] = ()
    costs: tuple[CostChange, ...] = ()
    is_off_duty: bool = False

    def __post_init__(self) -> None:
        if not self.days:
            raise InputError("it names no day")
        if not (self.edges or self.costs or self.is_off_duty):
            raise InputError("nothing changes; give costs, close, open, retime or `duty: off`")


@dataclass(frozen=True)
class Stretch:
    """A part of the week in which the same periods hold."""

    begin: float  # s after Monday 00:00
    end: float  # past a week for the one that runs on into the next
    periods: tuple[Period, ...]


@dataclass(frozen=True)
class Schedule:
    periods: tuple[Period, ...] = ()
    zone: tzinfo | None = None  # None for the computer's own

    def in_force(self, moment: float) -> tuple[Period, ...]:
        """The periods that have begun and not ended."""
        return tuple(
            period
            for period in self.periods
            if any(begin <= moment < end for begin, end in self._spans(period, moment, moment))
        )

    def turns(self, after: float, until: float) -> Iterator[tuple[float, tuple[Period, ...]]]:
        """Each moment at which other periods come to hold, with those periods."""
        spans = [list(self._spans(period, after, until)) for period in self.periods]
        ends = {moment for own in spans for span in own for moment in span}
        before = self.in_force(after)
        for moment in sorted(moment for moment in ends if after < moment <= until):
            periods = tuple(
                period
                for period, own in zip(self.periods, spans, strict=True)
                if any(begin <= moment < end for begin, end in own)
            )
            if periods != before:
                yield moment, periods
            before = periods

    def off_duty(self, first: float, last: float) -> list[tuple[float, float]]:
        """The times off shift that touch this time. Periods that overlap or meet are one."""
        periods = (period for period in self.periods if period.is_off_duty)
        spans = sorted(span for each in periods for span in self._spans(each, first - WEEK, last))
        joined: list[tuple[float, float]] = []
        for begin, end in spans:
            if joined and begin <= joined[-1][1]:
                begin, end = joined[-1][0], max(end, joined.pop()[1])
            joined.append((begin, end))
        return [(begin, end) for begin, end in joined if end > first and begin <= last]

    def week(self) -> list[Stretch]:
        """A week in which the clocks do not change, from its first change on."""
        plain = replace(self, zone=timezone.utc)
        turns = list(plain.turns(_A_MONDAY - 1, _A_MONDAY + WEEK - 1))
        turns = turns or [(_A_MONDAY, plain.in_force(_A_MONDAY))]
        return [
            Stretch(begin - _A_MONDAY, end - _A_MONDAY, periods)
            for (begin, periods), (end, _) in pairwise([*turns, (turns[0][0] + WEEK, ())])
        ]

    def _spans(self, period: Period, first: float, last: float) -> Iterator[tuple[float, float]]:
        """At least those occurrences that touch the time from `first` to `last`."""
        day, final = (datetime.fromtimestamp(each, self.zone).date() for each in (first, last))
        day -= timedelta(days=2)  # a period from 24:00 to 24:00 ends two days after its own
        while day <= final:
            if day.weekday() in period.days:
                end = period.end if period.end > period.begin else period.end + DAY
                yield self._moment(day, period.begin), self._moment(day, end)
            day += timedelta(days=1)

    def _moment(self, day: date, seconds: int) -> float:
        """The first at which the clock shows that time or, if it skips it, a later one."""
        shown = datetime.combine(day, time()) + timedelta(seconds=seconds)
        early, late = sorted(
            int(shown.replace(tzinfo=self.zone, fold=fold).timestamp()) for fold in (0, 1)
        )

        def has_come(moment: int) -> bool:
            return datetime.fromtimestamp(moment, self.zone).replace(tzinfo=None) >= shown

        if has_come(early):
            return float(early)
        return float(early + bisect_left(range(early, late), True, key=has_come))


def with_periods(site: Site, periods: Sequence[Period], overruled: Collection[Aspect] = ()) -> Site:
    """Where periods disagree, an edge is closed, and otherwise the later in the file counts."""
    if not periods:
        return site
    edges = [change for period in periods for change in period.edges]
    edges.sort(key=lambda change: change.action is EdgeAction.CLOSE)
    costs = (c for period in periods for c in period.costs if ("cost", c.target) not in overruled)
    changed = apply_cost_changes(apply_edge_changes(site, edges), costs)
    if not overruled:
        return changed

    def kept(aspect: str, key: EdgeKey) -> Edge:
        return (site if (aspect, *key) in overruled else changed).edge_by_key[key]

    keys = changed.edge_by_key
    both = (replace(kept("time", key), closed=kept("closed", key).closed) for key in keys)
    return replace(changed, edges=tuple(both))


def aspects(edges: Sequence[EdgeChange], costs: Sequence[CostChange]) -> frozenset[Aspect]:
    """What these changes set."""
    found: set[Aspect] = {("cost", change.target) for change in costs}
    for change in edges:
        if change.action is not EdgeAction.RETIME:
            found.update(("closed", *key) for key in change.keys)
        if change.time is not None:
            found.update(("time", *key) for key in change.keys)
    return frozenset(found)


def aspects_of(periods: Sequence[Period]) -> frozenset[Aspect]:
    return frozenset[Aspect]().union(*(aspects(each.edges, each.costs) for each in periods))


def time_of_week(seconds: float) -> str:
    """Such as `Mon 22:00`, from the seconds after Monday 00:00."""
    day, rest = divmod(int(seconds) % WEEK, DAY)
    clock = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if rest % 60 else "")
    return f"{DAY_NAMES[day][:3].capitalize()} {clock}"
