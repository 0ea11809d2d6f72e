import pytest

from patrol_adapt.formats.importers.recognise import read_source
from support import map_samples
from support.map_samples import V1, refusal


@pytest.mark.parametrize(("sample", "name"), map_samples.FORMATS.items())
def test_recognises_by_content(sample, name):
    assert read_source(getattr(map_samples, sample)).format == name


def test_rviz_waypoints_keep_their_names_and_places():
    nodes = read_source(map_samples.RVIZ).nodes.values()
    assert {node.name: node.position for node in nodes} == {
        "waypoint0": (0.5, 1),
        "waypoint1": (3.5, 5),
    }


def test_says_where_other_files_belong():
    assert "site file already" in refusal(read_source, (V1 / "site.yaml").read_text("utf-8"))
    assert "neither GPX nor KML" in refusal(read_source, "<svg/>")
    assert "not recognised" in refusal(read_source, (V1 / "fleet.json").read_text())
    assert "not recognised" in refusal(read_source, "Dear robot,\nplease patrol.")
    assert "--graph does not apply" in refusal(read_source, map_samples.CSV, graph=1)
