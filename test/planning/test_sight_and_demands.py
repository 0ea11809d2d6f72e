import json
from dataclasses import replace

import pytest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from patrol_adapt.planning.past import Past
from support.answers import answered
from support.small_sites import closing, grid, site_of, tour

QUICK = api.Settings(steps=60, seed=0)


def rooms(count=4, attack_time=26):
    """A corridor with a deep room off each hall. A hall sees its room."""
    halls = [(f"hall{k}", f"hall{k + 1}", 4) for k in range(count - 1)]
    doors = [(f"hall{k}", f"room{k}", 10) for k in range(count)]
    site = site_of(halls + doors, {f"room{k}": (100, attack_time) for k in range(count)})
    waypoints = (
        replace(w, seen_from=(api.View(w.name.replace("room", "hall")),)) if w.is_target else w
        for w in site.waypoints
    )
    return replace(site, waypoints=tuple(waypoints))


def with_shed(**keys):
    """The shed is cheap and far."""
    corridors = [("a", "b", 2), ("b", "c", 2), ("c", "a", 2), ("c", "shed", 4)]
    site = site_of(corridors, {"a": (100, 14), "b": (100, 14, 0.7), "shed": (1, 14)})
    return replace(site, waypoints=(*site.waypoints[:3], replace(site.waypoints[3], **keys)))


def test_the_planner_looks_from_the_corridor():
    strategy = api.plan(rooms(), QUICK)
    assert api.evaluate(rooms(), strategy).exposure == 0
    assert all(name.startswith("hall") for name in strategy.patrolled)


@pytest.mark.parametrize("robots", ["rs", "rst"])
def test_a_fleet_shares_out_the_lookouts(robots):
    site = rooms(6, attack_time=17)
    assert api.evaluate(site, api.plan_fleet(site, robots, QUICK)).exposure == 0


def test_it_goes_in_where_the_view_is_poor():
    site = rooms(2, attack_time=50)
    poor = (
        replace(w, seen_from=tuple(v._replace(detection=0.1) for v in w.seen_from))
        for w in site.waypoints
    )
    site = replace(site, waypoints=tuple(poor))
    assert api.evaluate(site, api.plan(site, QUICK)).exposure == 0


def test_a_target_is_never_visited_until_that_is_demanded():
    free = api.evaluate(with_shed(), api.plan(with_shed(), QUICK))
    site = with_shed(visit_every=120)
    bound = api.evaluate(site, api.plan(site, QUICK))
    assert (free.never_visited, bound.never_visited, bound.unmet_visits) == (("shed",), (), {})
    assert free.exposure < bound.exposure < 35


def test_a_demand_that_cannot_be_met_costs_nothing_and_is_named():
    site = with_shed(visit_every=7)
    evaluation = api.evaluate(site, api.plan(site, QUICK))
    free = api.evaluate(with_shed(), api.plan(with_shed(), QUICK))
    assert list(evaluation.unmet_visits) == ["shed"]
    assert evaluation.exposure == pytest.approx(free.exposure, abs=1)


def test_a_waypoint_that_is_no_target_can_be_demanded_of_a_fleet():
    site = with_shed(cost=0, attack_time=None, visit_every=30)
    assert api.evaluate(site, api.plan_fleet(site, "rs", QUICK)).unmet_visits == {}


def test_a_plan_that_breaks_a_demand_is_replaced_though_the_exposure_rises():
    site = with_shed(visit_every=120)
    past = Past.settled(site, {"r": api.plan(with_shed(), QUICK)})
    *_, last = answered(past, site, 0.5)
    assert (last.evaluation.unmet_visits, last.evaluation.exposure > past.exposure) == ({}, True)


def test_demands_hold_through_a_closure_and_beside_likely_changes():
    site = replace(grid(3, 3, 12), visit_every=60)
    site = api.apply_cost_changes(site, [api.CostChange("2_2", 1), api.CostChange("2_1", 1)])
    old = api.plan(site, QUICK)
    changed = closing(site, min(old.settled.edges))
    *_, last = answered(Past.settled(site, {"r": old}), changed, 0.5)
    outlook = api.plan_for_likely(site, [api.Likely(changed, 0.5)], settings=QUICK)
    assert last.evaluation.unmet_visits == outlook.evaluation.unmet_visits == {}


def test_a_cheap_target_is_not_called_lost_whatever_keeps_the_robot_from_it():
    evaluation = api.evaluate(closing(with_shed(), ("c", "shed")), tour("abc"))
    assert "on purpose" in evaluation.lost_targets["shed"]


def test_plan_says_what_is_never_visited_and_what_a_demand_costs(tmp_path, capsys):
    def planned(site, *flags):
        api.save_site(site, path := tmp_path / "site.yaml")
        main(
            ["plan", str(path), "-o", str(tmp_path / "plan.json"), "--steps=60", "--seed=0", *flags]
        )
        return capsys.readouterr().out

    assert "Never visited: shed. To demand a visit" in planned(with_shed())
    assert "Not met: shed gets its visit within 7 s" in planned(with_shed(visit_every=7))
    assert json.loads(planned(with_shed(visit_every=120), "--json"))["visit_price"] > 1
