from dataclasses import replace

import pytest

from patrol_adapt.model.changes import with_closed
from patrol_adapt.runtime.executor.approaches import approaches
from support.yard import PLACES, YARD, closed, with_corners

ONE_WAY = replace(YARD, edges=tuple(edge for edge in YARD.edges if edge.key != ("b", "a")))


@pytest.mark.parametrize(
    ("site", "position", "waypoints"),
    [
        (YARD, (0.1, 0.1), "a"),
        (YARD, (1.0, 0.2), "ab"),
        (YARD, (3.0, -0.2), "ba"),
        (closed("ab"), (1.0, 0.0), "ab"),
        (ONE_WAY, (1.0, 0.0), "ba"),
        (closed("ab", site=ONE_WAY), (0.4, 0.0), "ab"),
        (with_closed(YARD, [("b", "a")]), (0.4, 0.0), "ab"),
        (YARD, (9.0, 8.0), "cbd"),
    ],
)
def test_order_of_the_ways(site, position, waypoints):
    assert "".join(way.waypoint for way in approaches(site, position)) == waypoints


def test_keeps_to_the_corridor_instead_of_cutting_through_a_wall():
    site = with_corners((0, -5), (3, -5), (3, -1), (9, -1), (9, 0))
    best = approaches(site, (3, -3))[0]
    assert best.path == ((3, -3), (3, -5), (0, -5), PLACES["a"])
