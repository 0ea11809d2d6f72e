"""What a list's fields mean is the same in CSV and YAML, and is never guessed where in doubt."""

import json
from pathlib import Path

import pytest

from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.importers.lists.meanings import Columns
from patrol_adapt.formats.importers.timing import Pace
from support.map_samples import imported, positions, refusal, times

INPUTS = Path(__file__).parents[2] / "inputs"


def site_of(name, **options):
    return import_site(INPUTS / name, ImportOptions(**options)).site


def as_csv(rows):
    return "\n".join(",".join(map(str, each)) for each in [rows[0], *(r.values() for r in rows)])


@pytest.fixture(params=[as_csv, json.dumps])
def written_as(request):
    return request.param


def test_open_rmfs_charger_is_no_target():
    site = site_of("chargers-dropped.building.yaml")
    bay = site.waypoint("bay_1")
    assert (bay.charger, bay.parking, bay.is_target, len(site.targets)) == (True, True, False, 3)


@pytest.mark.parametrize(
    ("key", "yes", "no"),
    [("charger", "true", ""), ("Is charger", "x", "no"), ("type", "charger", "room")],
)
def test_a_list_marks_chargers(key, yes, no, written_as, tmp_path):
    rows = [
        {"x": x, "y": 0.5, key: mark, "parking": x == 8} for x, mark in ((0, yes), (4, no), (8, no))
    ]
    site = imported(tmp_path, written_as(rows)).site
    marks = [(each.charger, each.parking, each.is_target) for each in site.waypoints]
    assert marks == [(True, False, False), (False, False, True), (False, True, True)]


def test_floors_are_taken_one_at_a_time_or_joined_by_their_lift_alone():
    assert "(1F, 5F); take one with --level" in refusal(site_of, "floors-merged.json")
    assert list(site_of("floors-merged.json", level="5F").index) == ["lift_5", "board room", "safe"]
    site = site_of("floors-merged.json", pace=Pace(1, lift_time=60))
    rides = {key: s for key, s in times(site).items() if len({site.index[n] // 3 for n in key}) > 1}
    assert rides == {("lift_1", "lift_5"): 60, ("lift_5", "lift_1"): 60}


@pytest.mark.parametrize("key", ["floor", "Level", "map_name"])
def test_a_field_of_floors_can_be_skipped_but_is_never_passed_over(key, written_as, tmp_path):
    text = written_as([{"x": x, "y": 0, key: x // 5} for x in (0, 2, 6)])
    assert "several floors" in refusal(imported, tmp_path, text)
    assert "no lift joins" in refusal(imported, tmp_path, text, pace=Pace(1, lift_time=9))
    assert len(imported(tmp_path, text, level="0").site.waypoints) == 2
    assert len(imported(tmp_path, text, columns=Columns.parse("floor=-")).site.waypoints) == 3


def test_a_leading_code_is_not_taken_for_x():
    assert "--columns" in refusal(site_of, "leading-code-column-read-as-x.csv")
    site = site_of("leading-code-column-read-as-x.csv", columns=Columns.parse("-,x,y,yaw"))
    assert (site.waypoints[1].position, site.waypoints[1].yaw) == ((2.5, 7.3), 1.57)


@pytest.mark.parametrize("rest", ["", ",1.57", ",0,9"])
@pytest.mark.parametrize("row", ["{}\n", "- [{}]\n"])
def test_nor_is_it_in_rows_of_any_width(row, rest, tmp_path):
    text = "".join(row.format(each + rest) for each in ("1,2.4,-6.1", "1,2.5,7.3", "2,11.8,7.2"))
    assert "may be an id or x" in refusal(imported, tmp_path, text)
    order = "-,x,y" + ",-" * rest.count(",")
    assert positions(imported(tmp_path, text, columns=Columns.parse(order)).site)["3"] == (
        11.8,
        7.2,
    )


def test_columns_name_headings_that_are_not_known(written_as, tmp_path):
    text = written_as([{"Ost": 0, "Nord": 0}, {"Ost": 450, "Nord": 100}])
    assert "--columns" in refusal(imported, tmp_path, text)
    site = imported(tmp_path, text, columns=Columns.parse("ost=x_cm,Nord=y_cm")).site
    assert positions(site)["2"] == (4.5, 1)


def test_columns_in_order_overrule_a_header_and_cut_a_flat_list(tmp_path):
    swapped = Columns.parse("y,x")
    for text in "x;y\n0;0\n1,5;4", "points: [0, 0, 1.5, 4]":
        assert positions(imported(tmp_path, text, columns=swapped).site)["2"] == (4, 1.5)


@pytest.mark.parametrize(("text", "cause"), [("x,yy", "did you mean 'y'?"), ("x,yaw", "x and y")])
def test_bad_columns_are_refused(text, cause):
    assert cause in refusal(Columns.parse, text)


def test_parameters_are_read_under_any_nodes_name():
    site = site_of("ros-wildcard-node-name.yaml")
    assert {w.name: w.yaw for w in site.waypoints} == {"door": 0, "desk": 1.57, "shelf": 3.14}


def test_numbered_keys_may_stand_beside_a_named_one():
    assert list(site_of("numbered-keys-clash.json").index) == ["0", "1", "Store"]


def test_names_are_found_under_another_key():
    site = site_of("yaml-names-lost.yaml", targets=["study", "porch"])
    assert (list(site.index), len(site.targets)) == (["pantry", "study", "porch"], 2)


@pytest.mark.parametrize("indent", ["\t", "    "])
def test_strands_text_map(indent, tmp_path):
    text = (INPUTS / "strands-text-tmap.tmap").read_text().replace("\t", indent)
    site = imported(tmp_path, text).site
    assert (positions(site)["Ward"], len(site.waypoints), len(site.edges)) == ((5, 7), 3, 4)
    assert "node 3 needs" in refusal(imported, tmp_path, text.replace("5.000000,7.000000,", ""))
