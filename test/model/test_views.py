"""Targets that are seen from afar, from the file to the figures."""

import pytest

from patrol_adapt import api
from support.map_samples import refusal, written
from support.small_sites import closing, tour

SITE = """\
tick: 1
visit_every: 100
waypoints:
  - {name: hall, x: 0, y: 0}
  - {name: vault, x: 6, y: 0, cost: 100, attack_time: 20, seen_from: {hall: 0.8}}
  - {name: yard, x: 0, y: 6, visit_every: 30}
targets:
  - {name: copper, x: 1, y: 8, cost: 40, attack_time: 20, seen_from: [yard], visit_every: 60}
edges:
  - {from: hall, to: vault, time: 5}
  - {from: hall, to: yard, time: 5}
"""


@pytest.fixture
def site(tmp_path):
    return api.load_site(written(tmp_path, SITE))


def test_a_view_counts_at_each_arrival_with_its_own_chance(site):
    evaluation = api.evaluate(site, tour(["hall", "yard"]))
    assert evaluation.targets == pytest.approx({"vault": 100 * 0.2**2, "copper": 0})
    assert (evaluation.never_visited, evaluation.unmet_visits) == ((), {})


def test_a_view_across_a_closed_corridor_is_lost_and_the_others_stay(site):
    closed = closing(site, ("hall", "vault"))
    assert [target.lookouts for target in closed.targets] == [["vault"], ["yard"]]
    patrol = tour(["hall", "yard"])
    assert api.evaluate(closed, patrol).never_visited == ("vault",)
    report = api.assess_switch(site, patrol, closed, patrol)
    assert (report.old_exposure, report.peak_exposure) == pytest.approx((4, 100))
    opened = api.apply_edge_changes(closed, [api.EdgeChange(api.EdgeAction.OPEN, "hall", "vault")])
    assert opened.targets == site.targets


def test_each_demand_is_its_own_or_the_sites_and_is_checked(site):
    seconds = {name: each.attack_time for name, each in site.demands.items()}
    assert seconds == {"vault": 100, "copper": 60, "yard": 30}
    assert api.evaluate(site, tour(["hall", "vault"])).unmet_visits == {"copper": 1, "yard": 1}


def test_any_targets_cost_can_change(site):
    changed = api.apply_cost_changes(site, [api.CostChange("copper", 500)])
    assert (changed.highest_cost, changed.demands.keys()) == (500, site.demands.keys())


def test_the_file_comes_back_whole(site, tmp_path):
    api.save_site(site, tmp_path / "again.yaml")
    assert api.load_site(tmp_path / "again.yaml") == site


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[yard]", "[yrd]", "unknown waypoint 'yrd'; did you mean 'yard'?"),
        ("hall: 0.8", "hall: 80", "the detection from 'hall' must be above 0 and at most 1"),
        ("hall: 0.8", "vault: 1", "seen from one waypoint twice"),
        ("name: copper", "name: hall", "'hall' is a waypoint"),
        ("seen_from: [yard], ", "", "'seen_from' is missing"),
        ("visit_every: 30", "visit_every: 0", "visit_every must be above 0"),
    ],
)
def test_refusals(old, new, cause, tmp_path):
    assert cause in refusal(api.load_site, written(tmp_path, SITE.replace(old, new)))
