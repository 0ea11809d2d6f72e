from dataclasses import replace

import pytest
from rclpy.serialization import serialize_message

from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.conversion import site_message
from patrol_adapt.ros.launching.replay import REPLAY
from patrol_adapt.runtime.records import SiteRevision
from support.launches import AWKWARD, started
from support.small_sites import example


@pytest.fixture
def bag(tmp_path):
    writer = BagWriter(tmp_path / AWKWARD)
    writer.add_topic("/night/patrol/site", "patrol_msgs/msg/Site", latched=True)
    site = site_message(
        SiteRevision(site=replace(example("gallery"), delays=()), patrol_id="p", revision=1)
    )
    writer.write("/night/patrol/site", 1, serialize_message(site))
    writer.close()
    return tmp_path / AWKWARD


def test_it_plays_a_patrol_into_a_namespace_of_its_own(prefix, parameters_of, bag):
    prefix.add_package("ros2bag")
    prefix.add_package("rosbag2_storage_mcap")
    programs = started(REPLAY, bag=bag, rate=4)
    assert programs.keys() == {"monitor", "player"}
    words = programs["player"].words
    assert words[:5] == ["ros2", "bag", "play", str(bag), "--clock"]
    assert words[words.index("--rate") + 1] == "4.0"
    renamed = dict(word.split(":=") for word in words[words.index("--remap") + 1 :])
    assert list(renamed) == words[words.index("--topics") + 1 : words.index("--remap")]
    assert renamed["/night/patrol/plan"] == "/replay/patrol/plan"
    assert renamed["/night/patrol/hole"] == "/replay/patrol/recorded_hole"
    assert renamed["/night/patrol/state_facts"] == "/replay/patrol/state_facts"
    assert not [name for name in renamed if "updates" in name]
    assert programs["monitor"].namespace == "/replay"
    assert parameters_of(programs["monitor"], "patrol_monitor")["use_sim_time"] is True


def test_it_ends_after_the_bag_unless_rviz_is_open(prefix, bag):
    prefix.add_package("ros2bag")
    prefix.add_package("rosbag2_storage_mcap")
    prefix.add_package("rviz2")
    assert started(REPLAY, bag=bag)["player"].ends_launch_after > 0
    assert started(REPLAY, bag=bag, rviz="true")["player"].ends_launch_after is None


def test_it_names_a_folder_that_is_no_bag_and_a_missing_player(prefix, bag, tmp_path):
    with pytest.raises(InputError, match=r"holds no \.mcap"):
        started(REPLAY, bag=tmp_path / "prefix")
    with pytest.raises(InputError, match="ros2bag"):
        started(REPLAY, bag=bag)
    prefix.add_package("ros2bag")
    with pytest.raises(InputError, match="rosbag2-storage-mcap"):
        started(REPLAY, bag=bag)
