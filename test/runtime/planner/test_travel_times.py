import random
from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt.formats.state_file import StateFile, load_state
from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.drive_estimate import Drive, Timing, estimate_timing
from patrol_adapt.runtime.planner.travel_times import TravelTimes, is_late
from patrol_adapt.runtime.records import Event, RobotReport
from support.planner_rig import EDGE_TIME, Rig, yard
from support.small_sites import example

DELAYS = Delay(0.3, 1.1), Delay(0.05, 1.5)


def after_drives(*times, rig=None):
    rig = rig or Rig().finish_all()
    for seconds in times:
        rig.drive("a", "b", seconds)
    return rig


def longest(rig, origin="a", destination="b"):
    return rig.site.longest_ticks[origin, destination]


class Learner:
    """A robot that walks at random, and the timing that a planner would use."""

    def __init__(self, site, seed=0):
        self.site, self.timing, self.changes = site, Timing(), 0
        self._times, self._rng, self._now = TravelTimes(), random.Random(seed), 0.0
        self._before, self._here = None, site.waypoints[0].name

    @property
    def learned(self):
        return self.timing.applied_to(self.site)

    def drive(self, count, seconds):
        for _ in range(count):
            there = self._rng.choice(self.site.exits[self._here])
            edge = self.site.edge_by_key[self._here, there]
            took = seconds(edge, there == self._before, self._rng)
            self._now += took
            ends = {"origin": State(self._here, 0), "destination": State(there, 0)}
            report = RobotReport(
                robot="r", stamp=self._now, event=Event.ARRIVAL, travel_time=took, **ends
            )
            self._times.observe(self.learned, report)
            if timing := self._times.better_timing(self.site, self.timing, self._now):
                self.timing, self.changes = timing, self.changes + 1
            self._before, self._here = self._here, there
        return self


def on_time(edge, turns, rng):
    return edge.time


def sometimes_late(edge, turns, rng):
    return edge.time * rng.choices([1, 1.1, 1.5], [0.65, 0.3, 0.05])[0]


def mean_ticks(site):
    return sum(ticks * p for key in site.open_ticks for ticks, p in site.outcomes(key))


def test_lateness_counts_whole_ticks_with_the_dwell():
    site = yard()
    site = replace(site, waypoints=(replace(site.waypoints[0], dwell=0.5), *site.waypoints[1:]))
    assert [is_late(site, ("a", "b"), seconds) for seconds in (5.5, 5.6)] == [False, True]


def test_one_hold_up_is_no_property_of_an_edge_but_three_are():
    rig = after_drives(5, 60, 5, 60, 5)
    assert (len(rig.sites), rig.health("travel times").level) == (1, Level.OK)
    assert longest(after_drives(60, rig=rig)) == 60
    assert longest(rig, "b", "c") == EDGE_TIME
    assert rig.health("travel times").level is Level.OK


def test_a_door_that_always_needs_a_second_try_becomes_the_edge_s_time():
    rig = after_drives(*[12] * 8).finish_all()
    assert rig.site.outcomes(("a", "b")) == ((12, 1.0),)
    assert rig.plans[-1].site_revision == len(rig.sites) <= 3
    assert after_drives(*[5] * 40, rig=rig).site == yard()


def test_robot_that_is_slow_everywhere_slows_the_untried_edges_too():
    rig = Rig().finish_all()
    for origin, destination in pairwise("abcdabcda"):
        rig.drive(origin, destination, 2 * EDGE_TIME)
    assert set(rig.site.open_ticks.values()) == {2 * EDGE_TIME}


def test_independent_delays_are_learned_a_little_on_the_slow_side_in_few_revisions():
    site = example("downtown")
    learner, truth = Learner(site).drive(1200, sometimes_late), replace(site, delays=DELAYS)
    assert learner.learned.longest_ticks == truth.longest_ticks
    assert 1 <= mean_ticks(learner.learned) / mean_ticks(truth) <= 1.03
    assert learner.changes <= 25


@pytest.mark.parametrize("delay", [Delay(0.05, factor=1.5), Delay(0.05, extra=30)])
def test_untried_edges_get_the_delay_in_the_scale_that_the_drives_show(delay):
    site = example("downtown")
    drives = [
        Drive(edge.key, delay.seconds(edge.time) if k == 0 else edge.time)
        for edge in site.edges[:30]
        for k in range(20)
    ]
    learned = estimate_timing(site, drives).applied_to(site)
    assert learned.longest_ticks == replace(site, delays=(delay,)).longest_ticks


def test_an_edge_that_was_merely_lucky_counts_with_the_others():
    site = example("downtown")
    lucky = site.edges[0]
    drives = [
        Drive(e.key, e.time * (1.5 if k == 0 else 1)) for k in range(20) for e in site.edges[1:]
    ]
    drives += [Drive(lucky.key, lucky.time)] * 150
    learned = estimate_timing(site, drives).applied_to(site)
    assert learned.outcomes(lucky.key)[-1].chance >= 0.045


def test_ten_slow_minutes_are_followed_at_once_and_then_forgotten():
    site = example("downtown")
    learner = Learner(site).drive(100, on_time).drive(30, lambda edge, *_: 1.5 * edge.time)
    assert mean_ticks(learner.learned) > 1.4 * mean_ticks(site)
    assert learner.drive(100, on_time).learned == site


def test_a_rare_door_stays_on_its_own_edge():
    site = example("downtown")
    door = site.edges[0].key
    drives = [Drive(edge.key, edge.time) for edge in site.edges] * 25
    drives += [Drive(door, site.edges[0].time + 30)] * 3
    assert estimate_timing(site, drives).delays.keys() == {door}


def test_turning_back_is_learned_as_a_turn_time():
    learner = Learner(yard()).drive(300, lambda edge, turns, rng: edge.time + 4 * turns)
    assert learner.timing == Timing(turn_time=4.0)


def test_delays_that_the_site_foresees_change_nothing():
    assert Learner(replace(yard(), delays=DELAYS)).drive(400, sometimes_late).changes == 0


def test_what_was_learned_outlasts_a_restart(tmp_path):
    rig = after_drives(20, 5, 20, 5, 20)
    file = StateFile(tmp_path / "state.json")
    file.save(rig.saved[-1])
    file.close()
    state = load_state(tmp_path / "state.json")
    assert (state.current.site, state.layers.drives) == (rig.site, rig.saved[-1].layers.drives)
    assert longest(after_drives(*[5] * 4, rig=Rig(state))) == 20


def test_operator_s_time_replaces_the_learned_one():
    rig = after_drives(9, 9, 9)
    rig.planner.update_map([EdgeChange(EdgeAction.RETIME, "b", "a", 6)])
    assert longest(after_drives(6, rig=rig)) == 6


def test_disturbed_drives_teach_nothing():
    assert longest(after_drives(9, 9, 9, *[0] * 30)) == 9


@pytest.mark.parametrize(("seconds", "level"), [(9, Level.WARN), (5, Level.OK)])
def test_with_learning_off_it_only_warns(seconds, level):
    rig = after_drives(9, 9, seconds, rig=Rig(learn_travel_times=False))
    assert (longest(rig), rig.health("travel times").level) == (EDGE_TIME, level)
