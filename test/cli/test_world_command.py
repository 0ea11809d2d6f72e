import json
from xml.etree import ElementTree

import pytest
import yaml

from patrol_adapt.cli.main import main
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.robot_body import TOP_LIMITS


def write_world(folder, *flags):
    assert main(["world", str(EXAMPLE_SITE), "-o", str(folder), *flags]) == 0
    bridge = yaml.safe_load((folder / "bridge.yaml").read_text())
    return ElementTree.parse(folder / "world.sdf").find("world"), bridge


@pytest.mark.parametrize(
    ("robots", "prefixes"), [("1", {"robot": ""}), ("a,b", {"a": "a/", "b": "b/"})]
)
def test_the_bridge_joins_each_executor_to_its_model_and_true_pose(tmp_path, robots, prefixes):
    world, bridge = write_world(tmp_path / "new" / "folder", "--robots", robots)
    joined = {(row["gz_topic_name"], row["direction"]): row["ros_topic_name"] for row in bridge}
    assert joined[f"/world/{world.get('name')}/clock", "GZ_TO_ROS"] == "/clock"
    for name, prefix in prefixes.items():
        system = f"model[@name='{name}']/plugin[@name='gz::sim::systems::{{}}']/{{}}".format
        assert (
            joined[world.findtext(system("DiffDrive", "topic")), "ROS_TO_GZ"] == f"{prefix}cmd_vel"
        )
        pose = world.findtext(system("OdometryPublisher", "odom_topic"))
        assert joined[pose, "GZ_TO_ROS"] == f"{prefix}odom"
        assert pose != f"/model/{name}/odometry", "the wheels' odometry would be mixed in"


def test_a_lidar_comes_with_the_topics_and_frames_of_nav2(tmp_path):
    world, bridge = write_world(tmp_path, "--robots", "a,b", "--lidar")
    joined = {row["gz_topic_name"]: row["ros_topic_name"] for row in bridge}
    lidar = world.find("model[@name='b']//sensor[@type='gpu_lidar']")
    assert joined[lidar.findtext("topic")] == "b/scan"
    sources = world.findall("model[@name='b']/plugin[tf_topic]")
    assert {(joined[s.findtext("tf_topic")], s.findtext("odom_frame")) for s in sources} == {
        ("b/tf", "odom")
    }
    frames = {s.findtext("robot_base_frame"): joined.get(s.findtext("odom_topic")) for s in sources}
    scan_frame = lidar.findtext("gz_frame_id")
    assert frames == {"base_link": "b/odom", "base_footprint": None, scan_frame: None}


def test_each_target_has_a_label_and_each_robot_a_colour(tmp_path):
    world, _ = write_world(tmp_path, "--robots", "16")
    pictures = {picture.text for picture in world.iter("albedo_map")}
    assert len(pictures) == len(load_site(EXAMPLE_SITE).targets)
    assert all(not name.startswith("/") and (tmp_path / name).exists() for name in pictures)
    assert len({paint.text for paint in world.findall(".//visual[@name='body']//diffuse")}) == 16


def test_robots_start_on_different_waypoints(tmp_path):
    world, _ = write_world(tmp_path, "--robots", "3")
    poses = [model.findtext("pose") for model in world.findall("model[plugin]")]
    places = {tuple(map(float, pose.split()[:2])) for pose in poses}
    assert len(places) == 3
    assert places <= {waypoint.position for waypoint in load_site(EXAMPLE_SITE).waypoints}


def test_a_map_gives_walls(tmp_path, capsys):
    world, _ = write_world(tmp_path, "--map", str(EXAMPLE_MAP), "--json")
    result = json.loads(capsys.readouterr().out)
    assert len(world.findall("model[@name='site-walls']/link/collision")) == result["walls"] > 0
    assert result["obstructed_edges"] == result["warnings"] == []


def test_a_map_that_does_not_fit_the_site_gets_a_warning(tmp_path, capsys):
    office = EXAMPLE_SITE.with_name("office1.yaml")
    assert main(["world", str(office), "-o", str(tmp_path), "--map", str(EXAMPLE_MAP)]) == 0
    assert "too near a wall" in capsys.readouterr().out


def test_times_that_the_body_cannot_keep_get_a_warning(tmp_path, capsys):
    office = EXAMPLE_SITE.with_name("office1.yaml")
    assert main(["world", str(office), "-o", str(tmp_path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert "slower than" in result["warnings"][0]
    assert result["executor_parameters"]["max_acceleration"] == TOP_LIMITS.max_acceleration


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--robots", "17"], "at most 16"),
        (["--robots", "world"], "reserves"),
        (["--map", "absent.yaml"], "absent.yaml"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, flags, cause):
    assert main(["world", str(EXAMPLE_SITE), "-o", str(tmp_path / "out"), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
