import json
from dataclasses import replace

import pytest
from rclpy.serialization import serialize_message

from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.conversion import record_message
from patrol_adapt.ros.launching.replay import REPLAY
from patrol_adapt.runtime.records import SiteRevision
from support.launches import AWKWARD, started
from support.small_sites import example


@pytest.fixture
def bag(tmp_path):
    writer = BagWriter(tmp_path / AWKWARD)
    writer.add_topic("/night/patrol/site", "patrol_msgs/msg/Site", latched=True)
    site = record_message(
        SiteRevision(site=replace(example("gallery"), delays=()), patrol_id="p", revision=1)
    )
    writer.write("/night/patrol/site", 1, serialize_message(site))
    writer.close()
    return tmp_path / AWKWARD


def test_it_plays_a_patrol_into_a_namespace_of_its_own(prefix, parameters_of, bag):
    programs = started(REPLAY, bag=bag, rate=4)
    assert programs.keys() == {"monitor", "player"}
    assert {
        "__ns:=/replay",
        "rate:=4.0",
        f"bag:={json.dumps(str(bag), ensure_ascii=False)}",
    } <= set(programs["player"].words)
    assert programs["monitor"].namespace == "/replay"
    assert parameters_of(programs["monitor"], "patrol_monitor")["use_sim_time"] is True


def test_it_ends_after_the_bag_unless_rviz_is_open(prefix, bag):
    prefix.add_package("rviz2")
    assert started(REPLAY, bag=bag)["player"].ends_launch_after > 0
    assert started(REPLAY, bag=bag, rviz="true")["player"].ends_launch_after is None


def test_it_names_a_folder_that_is_no_bag(prefix, tmp_path):
    with pytest.raises(InputError, match=r"holds no \.mcap"):
        started(REPLAY, bag=tmp_path / "prefix")
