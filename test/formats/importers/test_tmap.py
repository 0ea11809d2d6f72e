import math

import pytest

from support.map_samples import TMAP, imported, positions, refusal, times


def test_reads_poses_directed_edges_and_speed_limits(tmp_path):
    site = imported(tmp_path, TMAP).site
    assert positions(site) == {"shed": (0, 0), "row 1": (6, 0)}
    assert site.waypoint("row 1").yaw == pytest.approx(math.pi)
    assert times(site) == {("shed", "row 1"): 6, ("row 1", "shed"): 12}


def test_nodes_in_the_maps_own_frame_move_to_its_parent(tmp_path):
    site = imported(tmp_path, TMAP.replace("parent_frame: map", "parent_frame: topo_map")).site
    assert (site.frame, positions(site)) == ("map", {"shed": (10, 20), "row 1": (4, 20)})


def test_refuses_an_edge_to_nowhere(tmp_path):
    text = TMAP.replace("node: shed", "node: barn")
    assert "an edge ends at 'barn'" in refusal(imported, tmp_path, text)
