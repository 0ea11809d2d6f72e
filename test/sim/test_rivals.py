from itertools import permutations

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.rivals import best_fixed_loops
from support.scene import walk


def test_the_fixed_loop_gives_up_a_cheap_target_to_keep_the_dear_ones_safe():
    costs = {"a": 25000, "b": 25000, "c": 15000}
    waypoints = tuple(
        Waypoint(name, x, 0, cost, 100 if name == "c" else 20)
        for x, (name, cost) in enumerate(costs.items())
    )
    edges = tuple(Edge(*key, 30 if "c" in key else 10) for key in permutations(costs, 2))
    site = Site("depot", waypoints, edges)
    assert evaluate(site, best_fixed_loops(site, {"robot": walk("abc")})).exposure == 15000
