import io
import json
import zipfile
from pathlib import Path

import pytest

from support.map_samples import imported, positions, refusal

GPX = (Path(__file__).parents[2] / "inputs" / "gpx-and-kml.gpx").read_text()
MISSION = (Path(__file__).parents[2] / "inputs" / "mavlink-missions.waypoints").read_text()
PLACES = {"gate": (48.1, 11.2), "tank": (48.1004, 11.2), "shed": (48.1004, 11.2007)}
METRES = [pytest.approx(each, abs=0.05) for each in ((0, 0), (0, 44.5), (52.1, 44.5))]
RING = " ".join(f"{east},{north},0" for north, east in [*PLACES.values(), PLACES["gate"]])


def kml(*marks):
    inside = "".join(f"<Placemark><name>{name}</name>{shape}</Placemark>" for name, shape in marks)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder>{inside}</Folder></Document></kml>"
    )


def zipped(name, text):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, text)
    return data.getvalue()


POINTS = [(n, f"<Point><coordinates>{e},{y}</coordinates></Point>") for n, (y, e) in PLACES.items()]
FENCE = "fence", f"<LineString><coordinates>{RING}</coordinates></LineString>"


@pytest.mark.parametrize(
    "content",
    [GPX, GPX.encode("utf-16"), kml(FENCE, *POINTS), zipped("doc.kml", kml(*POINTS))],
    ids=["gpx", "utf-16", "kml", "kmz"],
)
def test_named_places_become_metres_from_the_first(content, tmp_path):
    site = imported(tmp_path, content).site
    assert (list(site.index), list(positions(site).values())) == (list(PLACES), METRES)


@pytest.mark.parametrize(
    ("content", "select"),
    [
        (GPX.replace("gate", "WP").replace("tank", "WP").replace("shed", "WP"), None),
        (
            GPX.replace("wpt", "rtept")
            .replace('1/1">', '1/1"><rte>')
            .replace("</gpx", "</rte></gpx"),
            None,
        ),
        (kml(FENCE), None),
        (kml(POINTS[0], POINTS[2], FENCE), "fence"),
    ],
    ids=["one name", "route", "path", "selected"],
)
def test_routes_and_repeated_names_keep_every_place(content, select, tmp_path):
    assert list(positions(imported(tmp_path, content, select=select).site).values()) == METRES


def test_a_mission_planner_mission_gives_the_places_it_goes_to(tmp_path):
    result = imported(tmp_path, MISSION)
    assert len(result.site.waypoints) == 4
    assert result.site.waypoints[2].position == pytest.approx((40.9, 33.4), abs=0.05)
    assert "Ignored 1 command other than to go to a place." in result.notes


def test_a_qgroundcontrol_plan_gives_its_waypoints_and_those_of_a_survey(tmp_path):
    gate, tank, shed = (
        {"command": 16, "frame": 3, "params": [5, 0, 0, None, *place, 0]}
        for place in PLACES.values()
    )
    speed = {"command": 178, "frame": 2, "params": [1, 2, -1, 0, 0, 0, 0]}
    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [tank, shed]}}
    plan = {"fileType": "Plan", "mission": {"items": [gate, speed, survey]}}
    site = imported(tmp_path, json.dumps(plan)).site
    assert (list(positions(site).values()), site.waypoints[0].dwell) == (METRES, 5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GPX[:-10], "not valid GPX"),
        (GPX.replace("48.1004", "north"), "not valid GPX"),
        (kml(POINTS[0]), "no two places"),
        (kml(*POINTS)[:-40], "not valid KML"),
        (MISSION.replace("2\t0\t3", "2\t0\t1"), "line 4: frame 1 is not one of latitude"),
        (MISSION + "5 0 3", "line 7: a mission's item needs"),
        (zipped("xl/workbook.xml", ""), "save the table as CSV"),
    ],
    ids=range(7),
)
def test_refusals(content, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, content)
