import pytest

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import EdgeAction
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.graphs import strong_components
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.demo_script import demo_script
from patrol_adapt.sim.example import EXAMPLE_SITE


def site_of(costs, edges):
    waypoints = [Waypoint(name, x, 0, cost, 50) for x, (name, cost) in enumerate(costs.items())]
    return Site("test", tuple(waypoints), tuple(Edge(a, b, 2) for a, b in edges.split()))


def states(site):
    sites = [site]
    for change in demo_script(site, 10):
        sites.append(change.applied_to(sites[-1]))
    return sites


@pytest.mark.parametrize("path", sorted(EXAMPLE_SITE.parent.glob("*.yaml")), ids=lambda p: p.stem)
def test_a_cost_rises_an_edge_slows_an_edge_closes_and_the_site_ends_whole(path):
    start, dearer, slower, closed, *reopened = states(load_site(path))
    assert sum(t.cost for t in dearer.targets) > sum(t.cost for t in start.targets)
    assert sum(slower.open_ticks.values()) > sum(dearer.open_ticks.values())
    assert len(closed.open_ticks) < len(slower.open_ticks)
    assert len(strong_components([closed, *reopened][-1].exits)) == 1


def test_a_corridor_on_a_loop_closes_rather_than_a_busier_bridge():
    site = site_of(dict.fromkeys("abcde", 1), "ab ba bc cb ca ac cd dc de ed")
    *_, closure = demo_script(site, 10)
    (edge,) = closure.edges
    assert edge.action is EdgeAction.CLOSE
    assert {edge.origin, edge.destination} < set("abc")


def test_a_tree_loses_its_cheapest_leaf_for_a_while():
    site = site_of({"a": 5, "b": 5, "c": 1, "d": 5}, "ab ba bc cb bd db")
    *_, before, closed, reopened = states(site)
    assert sorted(map(sorted, strong_components(closed.exits))) == [["a", "b", "d"], ["c"]]
    assert reopened == before


@pytest.mark.parametrize("edges", ["ab ba", "ab bc ca"])
def test_one_corridor_and_a_one_way_ring_are_reopened_too(edges):
    *_, before, closed, reopened = states(site_of(dict.fromkeys("abc", 0), edges))
    assert closed != before == reopened


def test_a_site_without_a_corridor_is_refused():
    with pytest.raises(InputError, match="none to close"):
        demo_script(site_of({"a": 1}, "aa"), 10)
