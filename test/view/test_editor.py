"""The site editor, through the requests that its page makes."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest
import yaml
from matplotlib.path import Path as Outline

from patrol_adapt import api
from patrol_adapt.cli.main import main
from patrol_adapt.formats.drawing_rules import read_drawing_rules
from patrol_adapt.formats.importers.maps.sight import Sight
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.site import path_length
from patrol_adapt.sim.example import EXAMPLE_MAP
from patrol_adapt.view.commands import Answer
from patrol_adapt.view.editor.session import Session
from support.editing import Editor, RefusedError, editing, least_clearance, random_change, samples

GRID = load_occupancy_map(EXAMPLE_MAP)
BY_HAND = """\
# Ground floor
name: gallery
waypoints:
  # the south side
  - &room {name: lobby, x: 2.50, y: 2.5, cost: 1e2, attack_time: 90}  # the entrance
  - name: 01
    x: 7.5  # measured
    y: 2.5
  # the east side
  - {<<: *room, name: no, x: 12.5, seen_from: {01: 0.3}, dwell: 2, task: take_photo}

edges:
  - {from: lobby, to: 01}
  - {from: 01, to: no, time: 40}  # a slow door
# end
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "site.yaml"


@pytest.fixture
def editor(path):
    with editing(path, EXAMPLE_MAP) as editor:
        yield editor


@pytest.fixture
def by_hand(path):
    path.write_text(BY_HAND)
    with editing(path, EXAMPLE_MAP) as editor:
        yield editor


def test_a_bare_map_becomes_a_site_that_opens_again_as_it_was(editor, path):
    with pytest.raises(RefusedError, match="nothing to protect yet"):
        editor("save")
    editor("add", kind="valuable", at=[0.4, 5.6])
    editor("add", kind="dock", at=[14.5, 4.2])
    editor("describe", name="valuable1", values={"name": "safe", "cost": 70, "attack_time": 95})
    assert editor("save")["isSaved"]
    site = api.load_site(path)
    assert [(t.name, t.cost, t.attack_time, t.lookouts) for t in site.targets] == [
        ("safe", 70, 95, ["near_safe"])
    ]
    assert site.waypoint("dock1").charger
    assert editor.draft["problems"] == []
    with editing(path, None) as again:
        assert (again.points, again.draft["robot"]) == (editor.points, editor.draft["robot"])
        assert again.draft["isSaved"]


def test_the_estimate_follows_the_edits_and_names_the_weakest(editor):
    for place in [1, 1], [14, 9]:
        editor("add", kind="valuable", at=place)
    assert editor.ask("estimate", {"robots": 1})["exposure"] == 0
    editor("describe", name="valuable2", values={"attack_time": 1, "cost": 500})
    found = editor.ask("estimate", {"robots": 1})
    assert (found["exposure"], found["target"], found["caught"]) == (500, "valuable2", 0)
    assert found["routes"]


def test_a_valuable_that_is_dragged_about_leaves_nothing_behind(editor):
    before = editor.paths.keys(), editor.points.keys()
    editor("add", kind="valuable", at=[0.4, 5.6])
    for place in [7.6, 0.5], [14.6, 4.4], [9.5, 9.5]:
        editor("move", name="valuable1", at=place)
        assert editor.points["valuable1"]["seenFrom"]
    editor("remove", name="valuable1")
    assert ({*map(frozenset, editor.paths)}, editor.points.keys()) == (
        {*map(frozenset, before[0])},
        before[1],
    )


def test_a_narrow_camera_stops_and_turns_where_it_must(editor, path):
    editor("set_robot", values={"sensor_fov": 20, "sensor_range": 4})
    editor("add", kind="valuable", at=[4.5, 4.5])
    editor("save")
    assert api.load_site(path).targets[0].views


@pytest.mark.parametrize("seed", range(8))
def test_any_edits_keep_routes_off_walls_views_true_and_the_file_whole(seed, editor, path):
    rng, drafts = random.Random(seed), [editor("add", kind="valuable", at=[1, 1])]
    for _ in range(25):
        action, values = random_change(editor, rng)
        with suppress(RefusedError):
            if editor(action, **values)["version"] != drafts[-1]["version"]:
                drafts.append(editor.draft)
        if editor.paths:
            assert least_clearance(GRID, editor.paths.values()) >= 0.2
            for area in editor.draft["keepOut"]:
                assert not Outline(area).contains_points(samples(editor.paths.values())).any()
        try:
            editor("save")
        except RefusedError:
            assert editor.draft["problems"]
            continue
        site = api.load_site(path)
        assert site.positions == {n: (p["x"], p["y"]) for n, p in editor.points.items()}
        assert {*map(frozenset, site.edge_by_key)} == {*map(frozenset, editor.paths)}
        assert all(e.time >= path_length(site.path(e)) / site.speed for e in site.edges)
        sensor = read_drawing_rules(yaml.safe_load(path.read_text()), path).sensor
        sight = Sight(GRID, sensor, site.waypoints, site.edges)
        for target in site.other_targets:
            assert set(target.views) == set(sight.views(target.position))
    for draft in drafts[-2::-1]:
        assert editor("undo")["points"] == draft["points"]
    assert editor("redo")["corridors"] == drafts[1]["corridors"]


def test_saving_keeps_all_that_was_not_edited(by_hand, path):
    by_hand("add", kind="parking", at=[2.5, 0.7])
    by_hand("save")
    lines = path.read_text().splitlines()
    assert [line for line in lines if line in BY_HAND.splitlines()] == BY_HAND.splitlines()
    assert api.load_site(path).waypoint("parking1").parking


def test_an_edited_entry_keeps_its_comments_and_changes_no_other(by_hand, path):
    before = api.load_site(path)
    by_hand("describe", name="lobby", values={"cost": 7, "name": "hall"})
    by_hand("move", name="01", at=[7.5, 2.0])
    by_hand("save")
    site = api.load_site(path)
    for comment in (
        "the south side",
        "the entrance",
        "measured",
        "the east side",
        "slow door",
        "end",
    ):
        assert comment in path.read_text()
    assert site.waypoint("no") == replace(before.waypoint("no"), seen_from=())
    assert site.waypoint("hall").cost == 7
    assert site.edge_by_key["01", "no"].time >= 40


@pytest.mark.parametrize("form", [json.dumps, yaml.safe_dump, lambda d: yaml.dump(d, indent=6)])
def test_a_file_in_any_form_is_saved_whole(form, path):
    api.save_site(api.load_site(EXAMPLE_MAP.parent.with_suffix(".yaml")), path)
    before = api.load_site(path)
    path.write_text(form(yaml.safe_load(path.read_text())))
    with editing(path, EXAMPLE_MAP) as editor:
        editor("describe", name=before.targets[0].name, values={"cost": 3})
        editor("save")
    assert api.load_site(path) == before.with_costs({before.targets[0].name: 3})


def test_a_file_that_has_changed_meanwhile_is_never_overwritten(by_hand, path):
    by_hand("add", kind="valuable", at=[1, 1])
    path.write_text(theirs := BY_HAND + "# theirs\n")
    for name, words in (
        ("", "changed by something else"),
        ("site.yaml", "exists"),
        ("../x", "folder"),
    ):
        with pytest.raises(RefusedError, match=words):
            by_hand("save", name=name)
    assert by_hand("save", name="mine.yaml")["file"] == "mine.yaml"
    assert path.read_text() == theirs
    assert "valuable1" in api.load_site(path.with_name("mine.yaml")).target_index


def test_a_window_cannot_edit_what_it_has_not_seen(editor):
    other = Editor(editor.address)
    editor("add", kind="valuable", at=[1, 1])
    with pytest.raises(RefusedError, match="another window"):
        other("undo")


@pytest.mark.parametrize(
    ("action", "values", "words"),
    [
        ("add", {"kind": "dock", "at": [500, 0]}, "off the map"),
        ("add", {"kind": "dock", "at": ["nan", 0]}, "number"),
        ("describe", {"name": "lobby", "values": {"name": "no"}}, "is taken"),
        ("describe", {"name": "lobby", "values": {"cost": -1}}, "cost"),
        ("join", {"ends": ["lobby", "01"]}, "joined already"),
        ("keep_out", {"corners": [[0, 0], [5, 0], [5, 5], [0, 5]]}, "no room for lobby"),
        ("keep_out", {"corners": [[0, 0], [5, 0]]}, "three corners"),
        ("set_robot", {"values": {"speed": 0}}, "the speed"),
        ("send", {}, "no action"),
    ],
)
def test_a_bad_change_is_refused_and_changes_nothing(by_hand, action, values, words):
    with pytest.raises(RefusedError, match=words):
        by_hand(action, **values)
    assert by_hand.ask("draft") == by_hand.draft


def test_sending_saves_first(path):
    def send(site):
        assert api.load_site(path) == site
        return Answer(True, "")

    with editing(path, EXAMPLE_MAP, send) as editor:
        editor("add", kind="valuable", at=[1, 1])
        assert editor("send")["answer"]["accepted"]


def test_an_imported_site_is_edited_with_its_own_map_and_sensor(path):
    points = EXAMPLE_MAP.with_name("waypoints.csv")
    main([*map(str, ["import", points, "--map", EXAMPLE_MAP, "--sensor-range", 6, "-o", path])])
    text = path.read_text()
    with editing(path, None) as editor:
        assert editor.draft["robot"]["sensor_range"] == 6
        editor("save")
    assert path.read_text() == text


def test_a_site_with_no_map_needs_one(path):
    path.write_text(BY_HAND)
    with pytest.raises(api.InputError, match="give --map"):
        Session(path, None)
