import random
from dataclasses import replace

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.health import Level
from support.yard import YARD, closed, plan, revision, tour


@pytest.fixture
def order_keeper():
    order_keeper = OrderKeeper("robot", random.Random(0))
    order_keeper.take_site(revision(number=5))
    order_keeper.take_plan(plan(plan_id=5, site_revision=4))
    return order_keeper


def plan_ids(order_keeper):
    pending = order_keeper.chooser.pending
    return order_keeper.chooser.active.plan_id, pending and pending.plan_id


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (plan(plan_id=4, site_revision=5), "stale"),
        (plan(plan_id=6, site_revision=3), "stale"),
        (plan(plan_id=0, site_revision=5), "no id"),
        (plan(tour("ax"), 6, site_revision=5), "no waypoint 'x'"),
        (plan(tour("ac"), 6, site_revision=5), "no such edge"),
        (plan(Strategy({State("a", 0): {State("b", 0): 1}}), 6, site_revision=5), "no moves"),
    ],
)
def test_a_refused_plan_leaves_the_old_one_and_uses_up_no_id(order_keeper, bad, reason):
    with pytest.raises(InputError, match=reason):
        order_keeper.take_plan(bad)
    assert plan_ids(order_keeper) == (5, None)
    order_keeper.take_plan(plan(plan_id=6, site_revision=4))
    assert plan_ids(order_keeper) == (5, 6)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (revision(closed("ab"), 4), "older"),
        (revision(replace(YARD, name="depot"), 9, "second"), "another site"),
        (revision(replace(YARD, frame="utm"), 9), "another site"),
    ],
)
def test_a_refused_site_leaves_the_old_one(order_keeper, bad, reason):
    with pytest.raises(InputError, match=reason):
        order_keeper.take_site(bad)
    assert (order_keeper.site, order_keeper.revision.revision) == (YARD, 5)


def test_what_a_restarted_planner_repeats_changes_nothing(order_keeper):
    assert not order_keeper.take_site(revision(number=5))
    assert not order_keeper.take_plan(plan(plan_id=5, site_revision=4))
    assert order_keeper.health().level is Level.OK


def test_a_plan_that_overtook_its_site_waits_for_it(order_keeper):
    order_keeper.take_plan(plan(plan_id=6, site_revision=7))
    order_keeper.take_site(revision(number=6))
    assert plan_ids(order_keeper) == (5, None)
    order_keeper.take_site(revision(number=7))
    assert plan_ids(order_keeper) == (5, 6)


def test_a_bad_early_plan_does_not_take_its_site_down_with_it(order_keeper):
    order_keeper.take_plan(plan(tour("ac"), 6, site_revision=6))
    assert order_keeper.take_site(revision(closed("ab"), 6))
    assert not order_keeper.site.is_open("a", "b")
    assert "no such edge" in order_keeper.health().message


def test_another_patrols_plan_is_not_used(order_keeper):
    order_keeper.take_plan(plan(plan_id=99, patrol_id="other"))
    assert plan_ids(order_keeper) == (5, None)
    assert "another site" in order_keeper.health().message
    order_keeper.take_plan(plan(plan_id=6, site_revision=5))
    assert order_keeper.health().level is Level.OK


def test_left_out_of_a_plan_it_keeps_its_orders(order_keeper):
    order_keeper.take_plan(plan(plan_id=6, robot="other", site_revision=5))
    assert plan_ids(order_keeper) == (5, None)
    assert order_keeper.health().message == "plan 6 has no strategy for robot 'robot'"


def test_a_planner_that_begins_anew_takes_over_at_the_next_arrival(order_keeper):
    order_keeper.take_site(revision(patrol_id="second"))
    assert (plan_ids(order_keeper), order_keeper.chooser.active.strategy) == (
        (0, None),
        tour("abcd"),
    )
    order_keeper.take_plan(plan(tour("ad"), patrol_id="second", kappa=1e-9))
    assert order_keeper.chooser.decide(State("a", 0)).destination.waypoint == "d"


@pytest.mark.parametrize("stamp", [0.0, 0.5, 100.0])
def test_the_first_site_is_no_change_to_wait_out(stamp):
    order_keeper = OrderKeeper("robot", random.Random(0))
    order_keeper.advance(0.0, stamp)
    order_keeper.take_site(revision())
    order_keeper.take_plan(plan())
    assert not order_keeper.expects_plan
    order_keeper.take_site(revision(closed("cd"), 2))
    assert order_keeper.expects_plan
