import itertools
import random

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.routes import Routes, loop_ticks
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.tours import shortest_loop


def site_of(times, seed=0, dwell=0):
    names = sorted({str(name) for key in times for name in key})
    random.Random(seed).shuffle(names)
    waypoints = tuple(Waypoint(name, 0, 0, 1, 10, dwell=dwell) for name in names)
    return Site("s", waypoints, tuple(Edge(str(a), str(b), t) for (a, b), t in times.items()))


def grid(width, height):
    cells = set(itertools.product(range(width), range(height)))
    steps = ((0, 1), (1, 0), (0, -1), (-1, 0))
    pairs = (((x, y), (x + dx, y + dy)) for x, y in sorted(cells) for dx, dy in steps)
    return {pair: 1 for pair in pairs if pair[1] in cells}


def lap(site, stops=None, **options):
    stops = stops or list(site.index)
    loop = shortest_loop(site, stops, **options)
    assert loop[0] == stops[0]
    assert set(stops) <= set(loop)
    return loop_ticks(site, loop)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("width", "height"), [(3, 4), (5, 5), (2, 20), (9, 9), (10, 10)])
def test_grids_get_their_shortest_loop(width, height, seed):
    cells = width * height
    assert lap(site_of(grid(width, height), seed)) == cells + cells % 2


@pytest.mark.parametrize("seed", range(5))
def test_trees_drive_each_needed_edge_once_each_way(seed):
    rng = random.Random(seed)
    parents = {child: rng.randrange(child) for child in range(1, 80)}
    times = {way: rng.randint(1, 9) for arc in parents.items() for way in (arc, arc[::-1])}
    stops = [0, *rng.sample(range(1, 80), 25)]
    needed = set()
    for node in stops:
        while node:
            needed |= {(node, parents[node]), (parents[node], node)}
            node = parents[node]
    assert lap(site_of(times), list(map(str, stops))) == sum(times[key] for key in needed)


@pytest.mark.parametrize("seed", range(8))
def test_few_stops_match_trying_every_order(seed):
    rng = random.Random(seed)
    arcs = [(n, (n + 1) % 12) for n in range(12)] + [rng.sample(range(12), 2) for _ in range(20)]
    site = site_of({tuple(arc): rng.randint(1, 20) for arc in arcs}, seed, dwell=2)
    stops = list(site.index)[:7]
    ticks = Routes(site, stops).ticks_to(stops)
    orders = ((0, *rest, 0) for rest in itertools.permutations(range(1, 7)))
    assert lap(site, stops) == min(sum(ticks[leg] for leg in itertools.pairwise(o)) for o in orders)


def test_finds_the_quick_direction_among_one_way_shortcuts():
    rng = random.Random(1)
    times = {tuple(rng.sample(range(40), 2)): rng.randint(4, 9) for _ in range(150)}
    times |= {(n, (n + 1) % 40): 5 for n in range(40)}
    site = site_of(times)
    assert lap(site) <= 200
    assert shortest_loop(site, list(site.index)) == shortest_loop(site, list(site.index))


def test_stops_early_with_a_whole_loop():
    site = site_of(grid(10, 10))
    assert 100 < lap(site, good_enough=1000) <= 1000
    assert lap(site, should_stop=lambda: True) == lap(site, effort=0)


def test_thousands_of_stops_still_get_a_short_loop():
    assert lap(site_of(grid(40, 40))) < 1.3 * 1600


def test_one_stop_takes_the_quickest_way_back():
    times = {(0, 1): 1, (1, 0): 1, (0, 0): 3}
    assert shortest_loop(site_of(times), ["0"]) == ["0", "1"]
    assert shortest_loop(site_of(times | {(0, 0): 1}), ["0"]) == ["0"]


@pytest.mark.parametrize("stops", [["0", "2"], ["2", "0"], ["2"]])
def test_refuses_stops_that_no_loop_joins(stops):
    with pytest.raises(InputError, match="no open route leads from '2'"):
        shortest_loop(site_of({(0, 1): 1, (1, 0): 1, (1, 2): 1}), stops)
