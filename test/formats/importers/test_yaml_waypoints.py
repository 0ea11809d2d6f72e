import json
import math

import pytest

from support.map_samples import WAYPOINT_YAML, imported, positions, refusal, times

PLACES = [(0.5, -1, 0.25), (8, 0, 1.5), (8, 6.5, -3)]  # x, y, yaw
NAMES = ["gate", "vault", "north_wall"]


def listed(entry, head="waypoints:\n"):
    """`entry` is filled in once for each place. s and c are the quaternion's z and w."""
    return head + "".join(
        entry.format(n=n, x=x, y=y, t=t, d=math.degrees(t), s=math.sin(t / 2), c=math.cos(t / 2))
        + "\n"
        for n, (x, y, t) in zip(NAMES, PLACES, strict=True)
    )


def poses(site):
    return [pytest.approx((w.x, w.y, w.yaw), abs=1e-5) for w in site.waypoints]


@pytest.mark.parametrize(
    "text",
    [
        listed("  - {{name: {n}, x: {x}, y: {y}, yaw: {t}}}"),
        listed("- {{name: {n}, X: '{x}', Y: '{y}', theta: {t}, z: 0, note: hi}}", head=""),
        listed("  {n}: {{x: {x}, y: {y}, yaw_deg: {d}}}"),
        listed("  {n}: {{x: {x}, y: {y}, heading: {d}}}"),
        listed("  {n}: [{x}, {y}, {t}]", head="night_route:\n  # coordinates: x, y, theta\n"),
        listed("{n}: [{x}, {y}, {t}]", head=""),
        listed("  {n}: [{x}, {y}, {s}, {c}]"),
        listed("  {n}: [{x}, {y}, 0, 0, 0, {s}, {c}]"),
        listed("  {n}: '{x}, {y}, {t}'"),
        listed("  - [{n}, {x}, {y}, {t}]"),
        listed("  - {n}: {{x: {x}, y: {y}, yaw: {t}}}"),
        listed("  - {n}:\n    x: {x}\n    y: {y}\n    yaw: {t}"),
        listed("  {n}:\n    - x: {x}\n    - y: {y}\n    - yaw: {t}"),
        listed("  - {{name: {n}, pose: {{x: {x}, y: {y}, yaw: {t}}}}}"),
        listed("  - {{name: {n}, pose: [{x}, {y}, {t}]}}"),
        listed("  - {{name: {n}, position: [{x}, {y}, 2], orientation: [0, 0, {s}, {c}]}}"),
        listed("  {n}: {{pose: [{x}, {y}, 0], orientation: [{c}, 0, 0, {s}]}}"),
        listed("  - {{name: {n}, x: {x}, y: {y}, z: {s}, w: {c}}}"),
        listed(
            "  - name: {n}\n    header: {{frame_id: map}}\n    pose:\n"
            "      position: {{x: {x}, y: {y}, z: 0}}\n"
            "      orientation: {{x: 0, y: 0, z: {s}, w: {c}}}"
        ),
        listed(
            "      {n}: [{x}, {y}, {t}]",
            head="/**:\n  ros__parameters:\n    footprint: [[1, 1], [1, 0], [0, 0], [0, 1]]\n"
            "    waypoints:\n",
        ),
        "names: [gate, vault, north_wall]\nx: [0.5, 8, 8]\ny: [-1, 0, 6.5]\nyaw: [0.25, 1.5, -3]",
        json.dumps([{"name": n, "pose": p} for n, p in zip(NAMES, PLACES, strict=True)]),
    ],
    ids=range(22),
)
def test_every_dialect_gives_the_same_named_poses(text, tmp_path):
    result = imported(tmp_path, text)
    assert list(result.site.index) == NAMES
    assert poses(result.site) == PLACES
    assert len(result.site.edges) == 6
    assert result.notes[0].startswith("Took 3 waypoints from ")


@pytest.mark.parametrize(
    "text",
    [
        listed("- [{x}, {y}, {t}]", head=""),
        listed("  - {{x: {x}, y: {y}, yaw: {t}}}", head="boundary_patrol:\n"),
        "node:\n  ros__parameters:\n    goals: [0.5, -1, 0.25, 8, 0, 1.5, 8, 6.5, -3]",
        "goals_x: [0.5, 8, 8]\ngoals_y: [-1, 0, 6.5]\ngoals_yaw: [0.25, 1.5, -3]",
    ],
    ids=range(4),
)
def test_waypoints_without_names_are_numbered(text, tmp_path):
    site = imported(tmp_path, text).site
    assert list(site.index) == ["1", "2", "3"]
    assert poses(site) == PLACES


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("points: [0, 0,\n  3, 1,\n  3, 2]", (3, 1)),
        ("points: [0, 0, 3,\n  1.5, 3, 2]", (1.5, 3)),
        ("points_xy: [0, 0, 3, 1, 3, 2]", (3, 1)),
        ("points: [0, 0, 31, 1, 3, 12]", (31, 1)),
    ],
)
def test_a_flat_list_is_cut_by_its_lines_its_key_or_its_values(text, second, tmp_path):
    assert positions(imported(tmp_path, text).site)["2"] == second


def test_the_third_number_of_a_position_is_a_height(tmp_path):
    site = imported(tmp_path, listed("  - position: [{x}, {y}, {t}]")).site
    assert {waypoint.yaw for waypoint in site.waypoints} == {None}


def test_keeps_targets_waits_units_and_the_frame(tmp_path):
    result = imported(tmp_path, WAYPOINT_YAML)
    vault = result.site.waypoint("vault")
    assert (vault.position, vault.cost, vault.attack_time, vault.dwell) == ((8, 0), 70, 90, 4)
    assert (result.site.frame, *result.site.target_index) == ("odom", "vault")
    assert "Ignored these fields: 'colour'." in result.notes


def test_says_which_list_it_took_and_takes_another_on_request(tmp_path):
    text = listed("  - [{x}, {y}]", head="day_route:\n") + "night_route: [[1, 2], [3, 4]]"
    assert "night_route (2). Choose with --select" in " ".join(imported(tmp_path, text).notes)
    night = imported(tmp_path, text, select="night_route").site
    assert positions(night) == {"1": (1, 2), "2": (3, 4)}
    assert "has day_route, night_route" in refusal(imported, tmp_path, text, select="dusk")


def test_tolerances_are_no_places(tmp_path):
    text = "waypoint_tolerance: {a: [1, 2], b: [2, 1]}\nwaypoints: {a: [0, 0], b: [4, 0]}\n"
    site = imported(tmp_path, text + "waypoint_frameid: odom").site
    assert (positions(site), site.frame) == ({"a": (0, 0), "b": (4, 0)}, "odom")


def test_a_route_may_return_to_its_start(tmp_path):
    text = listed("  - [{n}, {x}, {y}]") + "  - [gate, 0.5, -1]"
    assert list(imported(tmp_path, text).site.index) == NAMES


ROW = "nodes: {a: [0, 0], b: [3, 0], c: [3, 4]}\n"


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        (ROW + "edges: [[a, b], [b, c, 9]]", "ab ba bc cb"),
        (ROW + "links: [{source: a, target: b}, {source: b, target: c}]", "ab ba bc cb"),
        (ROW + "neighbors: {a: [b], b: [a, c], c: [a]}", "ab ba bc ca"),
        (ROW + "edges: [[a, b], [b, c], {from: c, to: a, one_way: true}]", "ab ba bc cb ca"),
        ("- {id: a, x: 0, y: 0, neighbours: [c]}\n- {id: c, x: 3, y: 4}", "ac ca"),
    ],
    ids=range(5),
)
def test_keeps_the_files_own_edges(text, arcs, tmp_path):
    assert {"".join(key) for key in times(imported(tmp_path, text).site)} == set(arcs.split())


def test_an_edges_time_can_only_slow_it(tmp_path):
    text = ROW + "edges: [{from: a, to: b, time: 20}, {from: b, to: c, time: 1}]"
    seconds = times(imported(tmp_path, text).site)
    assert (seconds["b", "a"], seconds["b", "c"]) == (20, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("speed: 1\nlimits: {low: 2}", "YAML or JSON of an unknown layout"),
        ("points: [0, 0, 3, 1, 3, 2]", "not clear how many of these 6 numbers"),
        ("points: [[1, 5, 5], [2, 7, 1], [3, 0, 4]]", "may be an id or x"),
        ("points: [[0, 0], [1, 2, 3, 4]]", "from 2 to 4 numbers"),
        ("x: [0, 1, 2]\ny: [0, 1]", "the lengths differ"),
        ("points:\n- {x: 0, y: 0}\n- {x: 4}\n- {x: 4, y: 4}", "line 3: waypoint 2: the waypoint"),
        ("points: {a: [0, 0], b: [4, oops], c: [4, 4]}", "waypoint 2: the waypoint lacks"),
        ("points:\n- {x: 0, y: 0}\n- {x: 4, y: far}", "y must be a number"),
        ("points: [[a, 0, 0], [a, 4, 0]]", "duplicate name 'a'"),
        ("units: pixels\n" + ROW, "convert them to metres"),
        ("- {x: 0, y: 0, frame: odom}\n- {x: 4, y: 0, frame: map}", "several frames"),
        (ROW + "edges: [[0, 1]]", "an edge ends at '0'"),
        (ROW + "edges: [a to b]", "edges entry 1: its two ends are not clear"),
    ],
    ids=range(13),
)
def test_refusals(text, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, text)
