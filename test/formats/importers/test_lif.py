import math

import pytest

from patrol_adapt.formats.importers.timing import Pace
from support.map_samples import LIF, imported, positions, refusal, times


def test_takes_the_commonest_vehicle_on_the_largest_map(tmp_path):
    result = imported(tmp_path, LIF)
    assert positions(result.site) == {"dock": (4, 0), "press": (0, 4), "n3": (0, 0)}
    assert [target.name for target in result.site.targets] == ["dock", "press"]
    assert result.site.waypoint("dock").yaw == 1.5
    assert times(result.site) == {
        ("dock", "press"): pytest.approx(2 * math.pi, abs=0.002),  # a quarter of a circle
        ("press", "n3"): 16,
        ("n3", "dock"): 4,
    }
    assert "Took vehicle type cart. The file also has truck (--select)." in result.notes


def test_a_curve_is_driven_through_corners_that_lie_on_it(tmp_path):
    corners = imported(tmp_path, LIF).site.edge_by_key["dock", "press"].via
    assert [math.hypot(*corner) for corner in corners] == pytest.approx([4] * 3, abs=1e-3)


def test_another_vehicle_has_its_own_edges(tmp_path):
    site = imported(tmp_path, LIF, select="truck").site
    assert times(site) == {("n3", "dock"): 8, ("dock", "n3"): 4}


def test_a_node_that_names_no_map_stays_with_its_layout(tmp_path):
    assert "dock" in imported(tmp_path, LIF.replace('"mapId": "hall", ', "", 1)).site.index


def test_a_lift_time_joins_the_maps(tmp_path):
    seconds = times(imported(tmp_path, LIF, pace=Pace(1, lift_time=45)).site)
    assert seconds["n3", "n4"] == seconds["n4", "n3"] == 45


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (LIF, {"select": "bus"}, "the file has cart, truck"),
        (LIF, {"level": "roof"}, "the file has hall, loft"),
        (LIF.replace('"endNodeId": "n4"', '"endNodeId": "n9"'), {}, "it ends at 'n9'"),
        (LIF.replace("0, 0, 0, 1, 1, 1", "0, 1"), {}, "knotVector"),
    ],
    ids=range(4),
)
def test_refusals(text, options, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, text, **options)
