import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.schedule import DAY, WEEK, Period, Schedule, time_of_week, with_periods
from support.planner_rig import yard

PRAGUE = ZoneInfo("Europe/Prague")
HOUR = 3600


def period(days, begin, end, name="p", **changes):
    changes = changes or {"costs": (CostChange("a", 0),)}
    return Period(name, frozenset(days), int(begin * HOUR), int(end * HOUR), **changes)


def at(text):
    return datetime.fromisoformat(text).timestamp()


def turns(schedule, first, last):
    return [(moment, bool(periods)) for moment, periods in schedule.turns(at(first), at(last))]


def test_a_night_belongs_to_the_day_on_which_it_begins():
    schedule = Schedule((period(range(5), 22, 6),), PRAGUE)
    holds = {
        "2026-01-05T03:00+01:00": False,  # Monday
        "2026-01-05T21:59:59+01:00": False,
        "2026-01-05T22:00+01:00": True,
        "2026-01-10T05:59:59+01:00": True,  # Saturday
        "2026-01-10T06:00+01:00": False,
        "2026-01-10T23:00+01:00": False,
    }
    assert {moment: bool(schedule.in_force(at(moment))) for moment in holds} == holds


@pytest.mark.parametrize(("day", "hours"), [("2026-03-28", 7), ("2026-10-24", 9)])
def test_a_night_follows_the_clock_when_it_changes(day, hours):
    schedule = Schedule((period([5], 22, 6),), PRAGUE)
    (begin, _), (end, _) = schedule.turns(
        at(f"{day}T00:00+00:00"), at(f"{day}T00:00+00:00") + 2 * DAY
    )
    assert end - begin == hours * HOUR


@pytest.mark.parametrize("zone", [PRAGUE, None])
def test_a_time_that_is_skipped_or_repeated_counts_when_the_clock_first_reaches_it(
    zone, monkeypatch, request
):
    request.addfinalizer(time.tzset)
    monkeypatch.setenv("TZ", "Europe/Prague")
    time.tzset()
    schedule = Schedule((period([6], 2.5, 4),), zone)
    spring = turns(schedule, "2026-03-28T12:00+00:00", "2026-03-29T12:00+00:00")
    autumn = turns(schedule, "2026-10-24T12:00+00:00", "2026-10-25T12:00+00:00")
    monkeypatch.undo()
    assert spring == [(at("2026-03-29T03:00+02:00"), True), (at("2026-03-29T04:00+02:00"), False)]
    assert autumn == [(at("2026-10-25T02:30+02:00"), True), (at("2026-10-25T04:00+01:00"), False)]


def test_whole_days_in_a_row_are_one_stretch():
    (weekend, rest) = Schedule((period([5, 6], 0, 24),)).week()[::-1]
    assert (time_of_week(weekend.begin), time_of_week(weekend.end)) == ("Sat 00:00", "Mon 00:00")
    assert (len(weekend.periods), rest.periods, weekend.end - rest.begin) == (1, (), WEEK)
    (always,) = Schedule((period(range(7), 8, 8),)).week()
    assert (len(always.periods), always.end - always.begin) == (1, WEEK)


def test_where_periods_disagree_an_edge_is_closed_and_the_later_cost_counts():
    closing, opening = (
        EdgeChange(action, "a", "b") for action in (EdgeAction.CLOSE, EdgeAction.OPEN)
    )
    first = period([0], 1, 2, edges=(closing,), costs=(CostChange("a", 1),))
    second = period([0], 1, 2, edges=(opening,), costs=(CostChange("a", 2),))
    site = with_periods(yard(), [first, second])
    assert (site.is_open("b", "a"), site.waypoint("a").cost) == (False, 2)
