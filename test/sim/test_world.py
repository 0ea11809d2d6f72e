"""Worlds against the real sdformat library. PATROL_REQUIRE_SDFORMAT=1 forbids skipping."""

import os
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.gazebo import props
from patrol_adapt.sim.gazebo.labels import label
from patrol_adapt.sim.robot_body import MAX_ROBOTS, GazeboRobot
from patrol_adapt.sim.walls import walls_of
from patrol_adapt.sim.world import world_sdf

ROBOT = GazeboRobot("robot", Pose(1, 2))
AWKWARD_NAMES = [
    *("</visual><include><uri>x</uri></include>", "a&b \"c\" 'd'", "]]><!--", "a::b", "a%3A%3Ab"),
    *("world", "__model__", "Kühlraum 倉庫", "bell\a", "two\nlines", " padded ", "$(whoami)"),
]


def sdformat_flags():
    for version in range(16, 11, -1):
        query = ["pkg-config", "--cflags", "--libs", f"sdformat{version}"]
        if (found := subprocess.run(query, capture_output=True, text=True)).returncode == 0:
            return found.stdout.split()
    return None


@pytest.fixture(scope="module")
def sdformat(tmp_path_factory):
    """Loads a world's text with the library, and returns the finished process."""
    flags = shutil.which("pkg-config") and sdformat_flags()
    if not flags:
        give_up = pytest.fail if os.environ.get("PATROL_REQUIRE_SDFORMAT") else pytest.skip
        give_up("needs the Debian packages libsdformat-dev and pkg-config")
    folder = tmp_path_factory.mktemp("sdformat")
    source = Path(__file__).with_name("sdf_check.cpp")
    subprocess.run(["c++", "-std=c++17", source, "-o", folder / "check", *flags], check=True)

    def load(text):
        (folder / "world.sdf").write_text(text, encoding="utf-8")
        return subprocess.run(
            [folder / "check", folder / "world.sdf"],
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, "HOME": str(folder)},  # the library keeps a log there
        )

    return load


def names(result, kind):
    assert (result.returncode, result.stderr) == (0, "")
    rows = [line.split("\t") for line in result.stdout.splitlines()]
    return [name for row_kind, name in rows if row_kind == kind]


def gallery_world(robots=(ROBOT,)):
    return world_sdf(load_site(EXAMPLE_SITE), robots, walls_of(load_occupancy_map(EXAMPLE_MAP)))


@pytest.mark.parametrize("path", sorted(EXAMPLE_SITE.parent.glob("*.yaml")), ids=lambda p: p.stem)
def test_every_example_is_valid_and_marks_each_waypoint(sdformat, path):
    site = load_site(path)
    visuals = names(sdformat(world_sdf(site, [ROBOT])), "visual")
    marks = {f"{'target' if w.is_target else 'waypoint'}[{w.name}]" for w in site.waypoints}
    assert marks <= set(visuals)


def test_walls_and_the_largest_fleet_are_valid(sdformat):
    robots = [GazeboRobot(f"r{number}", Pose(number, 0)) for number in range(MAX_ROBOTS)]
    models = names(sdformat(gallery_world(robots)), "model")
    assert models == ["site-floor", "site-walls", "site-marks", *(r.name for r in robots)]


def test_labels_props_and_the_camera_are_valid(sdformat, tmp_path):
    waypoints = [Waypoint(name, 4 * x, 0, 1e9, 10) for x, name in enumerate(AWKWARD_NAMES)]
    site = Site("row", tuple(waypoints), (Edge(*AWKWARD_NAMES[:2], 1),))
    models = [label(site, target, tmp_path) for target in site.targets]
    models += [make(site, site.edges[0]).model for make in (props.barrier, props.obstacle)]
    loaded = names(sdformat(world_sdf(site, [ROBOT], labels=models, camera=True)), "model")
    assert {"site-camera", *(model.get("name") for model in models)} <= {*loaded}


def test_names_stay_text(sdformat):
    waypoints = [Waypoint(name, x, 0, 1, 10) for x, name in enumerate(AWKWARD_NAMES)]
    edge = Edge(*AWKWARD_NAMES[:2], 1)
    text = world_sdf(Site("<site>", tuple(waypoints), (edge,), frame="<a&b>"), [ROBOT])
    visuals = [name for name in names(sdformat(text), "visual") if name.startswith("target")]
    assert [unquote(name) for name in visuals] == [f"target[{name}]" for name in AWKWARD_NAMES]
    assert ElementTree.fromstring(text).findtext(".//odom_frame") == "<a&b>"


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("<mass>6<", "<mass>-6<"),
        ("<ixy>0<", "<ixy>5<"),
        ("<child>left_wheel<", "<child>no_wheel<"),
        ("<static>true</static>", "<statik>true</statik>"),
    ],
)
def test_the_library_would_notice_a_fault(sdformat, good, bad):
    text = gallery_world()
    assert good in text
    assert sdformat(text.replace(good, bad)).returncode == 1


def test_nothing_is_downloaded():
    tags = {element.tag for element in ElementTree.fromstring(gallery_world()).iter()}
    assert "model" in tags
    assert not tags & {"include", "uri", "mesh", "script"}


def test_the_drive_system_is_told_the_body_as_it_is_built():
    model = ElementTree.fromstring(gallery_world()).find(".//model[@name='robot']")
    drive = model.find("plugin[@name='gz::sim::systems::DiffDrive']")
    sideways = []
    for side in ("left_joint", "right_joint"):
        child = model.findtext(f"joint[@name='{drive.findtext(side)}']/child")
        wheel = model.find(f"link[@name='{child}']")
        _, y, z, *_ = map(float, wheel.findtext("pose").split())
        assert (
            z == float(wheel.findtext("collision//radius")) == float(drive.findtext("wheel_radius"))
        )
        sideways.append(y)
    assert sideways[0] - sideways[1] == pytest.approx(float(drive.findtext("wheel_separation")))
