from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.travel_times import MARGIN, WINDOW, is_late
from support.planner_rig import EDGE_TIME, Rig, yard


def after_drives(*times, rig=None):
    rig = rig or Rig().finish_all()
    for seconds in times:
        rig.drive("a", "b", seconds)
    return rig


def modelled(rig, origin="a", destination="b"):
    return rig.site.edge_by_key[origin, destination].time


def test_lateness_counts_whole_ticks_with_the_dwell():
    site = yard()
    site = replace(site, waypoints=(replace(site.waypoints[0], dwell=0.5), *site.waypoints[1:]))
    assert [is_late(site, ("a", "b"), seconds) for seconds in (5.5, 5.6)] == [False, True]


def test_one_late_drive_warns_but_changes_nothing():
    rig = after_drives(5, 60)
    health = rig.health("travel times")
    assert (health.level, modelled(rig)) == (Level.WARN, EDGE_TIME)
    assert "guarantee is at risk" in health.message
    assert after_drives(5, rig=rig).health("travel times").level is Level.OK


def test_lasting_drift_is_learned_once_and_planned_for():
    rig = after_drives(60, 5, 8, 5, 7.5, 8.2, 7.9).finish_all()
    assert (modelled(rig), modelled(rig, "b", "a")) == (8 * MARGIN, EDGE_TIME)
    assert (len(rig.sites), rig.plans[-1].site_revision) == (2, 2)
    assert rig.health("travel times").level is Level.OK


def test_learned_time_comes_down_again_but_not_below_the_declared_one():
    rig = after_drives(*[20] * 3, *[10] * WINDOW)
    assert modelled(rig) == 10 * MARGIN
    after_drives(*[1] * 2 * WINDOW, rig=rig)
    assert (modelled(rig), rig.planner.keeper.layers.learned) == (EDGE_TIME, {})


def test_robot_that_is_slow_everywhere_slows_the_untried_edges_too():
    rig = Rig().finish_all()
    rig.drive("c", "e", EDGE_TIME)
    for origin, destination in pairwise("abcdabcda"):
        rig.drive(origin, destination, 2 * EDGE_TIME)
    assert modelled(rig) == modelled(rig, "b", "a") == pytest.approx(2 * EDGE_TIME * MARGIN)
    assert (modelled(rig, "c", "e"), len(rig.sites)) == (EDGE_TIME, 2)


def test_operator_s_time_replaces_the_learned_one():
    rig = after_drives(9, 9, 9)
    rig.planner.update_map([EdgeChange(EdgeAction.RETIME, "b", "a", 6)])
    assert modelled(after_drives(6, rig=rig)) == 6


def test_disturbed_drives_teach_nothing():
    rig = after_drives(9, 9, 9, *[0] * WINDOW)
    assert modelled(rig) == 9 * MARGIN


def test_with_learning_off_it_only_warns():
    rig = after_drives(*[9] * WINDOW, rig=Rig(learn_travel_times=False))
    assert (modelled(rig), rig.health("travel times").level) == (EDGE_TIME, Level.WARN)
