"""Hold-ups that the site foresees."""

from dataclasses import replace

import pytest

from patrol_adapt.model.delays import Delay
from patrol_adapt.runtime.records import Event, Mode
from support.executor_bench import Bench, Nav2Bench
from support.yard import PLACES, YARD, only

DOORS = replace(YARD, delays=(Delay(0.04, extra=30),))


@pytest.mark.parametrize("site", [DOORS, replace(YARD, turn_time=30)])
@pytest.mark.parametrize(("shut_for", "event"), [(29, Event.ARRIVAL), (40, Event.ABANDONED)])
def test_tries_for_as_long_as_the_site_foresees(site, shut_for, event):
    bench = Bench().brief(site)
    bench.until(Event.DEPARTURE)
    bench.driver.blocked = {PLACES["b"]}
    reports = bench.wait(shut_for)
    bench.driver.blocked = set()
    reports += bench.wait(4)
    first = next(r for r in reports if r.event in (Event.ARRIVAL, Event.ABANDONED))
    assert first.event is event
    assert first.travel_time >= shut_for or first.avoided


@pytest.mark.parametrize(("seconds", "is_foreseen"), [(30, True), (70, False)])
def test_standing_at_a_door_is_no_fault_of_the_robot(seconds, is_foreseen):
    bench = Nav2Bench().brief(DOORS)
    bench.until(Event.DEPARTURE)
    bench.wait(3)
    bench.nav2.held = True
    reports = bench.wait(seconds)
    bench.nav2.held = False
    (arrival,) = only(Event.ARRIVAL, bench.until(Event.ARRIVAL))
    assert ({report.mode for report in reports} == {Mode.PATROLLING}) == is_foreseen
    assert (arrival.travel_time > seconds) == is_foreseen
