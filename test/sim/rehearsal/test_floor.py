import pytest

from patrol_adapt.sim.rehearsal.clock import EventClock
from patrol_adapt.sim.rehearsal.floor import Body, Floor


def stops(*bodies):
    """For each body that stops: when, whether it arrived, and its x."""
    clock, found = EventClock(0.0), {}
    floor = Floor(clock)
    for number, body in enumerate(bodies):
        floor.bodies[number] = body
        body.on_stop = lambda arrived, n=number: found.update(
            {n: pytest.approx((clock.now, arrived, bodies[n].position[0]))}
        )
    floor.foresee()
    clock.run(100)
    return found


def test_two_that_meet_head_on_both_stop_short_of_each_other():
    one, other = Body((0, 0), 0.5, (10, 0), 10), Body((10, 0), 0.5, (0, 0), 10)
    assert stops(one, other) == {0: (4.425, False, 4.425), 1: (4.425, False, 5.575)}


def test_the_quicker_of_two_in_a_row_stops_and_the_other_drives_on():
    behind, ahead = Body((0, 0), 0.5, (20, 0), 10), Body((5, 0), 0.5, (15, 0), 10)
    assert stops(behind, ahead) == {0: (3.85, False, 7.7), 1: (10, True, 15)}


def test_one_can_drive_away_from_another_that_it_touches_and_past_one_beside_its_way():
    moving = Body((0, 0), 0.5, (10, 0), 10)
    assert stops(moving, Body((-1, 0), 0.5), Body((5, 1.01), 0.5)) == {0: (10, True, 10)}


def test_a_hold_makes_one_later_by_just_as_long():
    assert stops(Body((0, 0), 0.5, (10, 0), 10, held_until=3)) == {0: (13, True, 10)}
