"""The recorder's process over DDS, with the `mcap` library as a second reader."""

import signal
from collections import Counter

import yaml
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.ros import topics
from support.dds import Network
from support.scene import Scene, square, walk
from support.scene_bags import night, storage_file
from support.scene_messages import Relay, as_message


def messages_on_disk(bag):
    try:
        return len(list(BagReader(bag).entries()))
    except InputError:
        return 0


def test_its_bag_holds_every_message_and_opens_in_another_reader(tmp_path):
    bag, scene = tmp_path / "bag", night().run(40)
    sent = [as_message(record) for _, record in scene.records]
    with Network(tmp_path) as network:
        for topic, message in sent[:2]:  # latched before the recorder starts
            network.publish(topic, message, subscribers=0)
        recorder = network.start("recorder", bag=bag, flush_period=0.2)
        network.wait_for(lambda: messages_on_disk(bag) == 2, "the latched messages")
        for topic, message in sent[2:]:
            network.publish(topic, message)
        network.wait_for(lambda: messages_on_disk(bag) == len(sent), "the other messages")
        assert recorder.stop(signal.SIGTERM) == 0

    with storage_file(bag).open("rb") as stream:
        reader = make_reader(stream, validate_crcs=True, decoder_factories=[DecoderFactory()])
        decoded = [(c.topic, message) for _, c, _, message in reader.iter_decoded_messages()]
    assert Counter(topic for topic, _ in decoded) == Counter(f"/{topic.name}" for topic, _ in sent)
    assert dict(decoded)["/patrol/site"].waypoints[2].name == "c"
    analysis = analyze_bag(bag)
    assert (analysis.as_promised, analysis.facts.warnings) == (True, [])

    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    listed = [each["topic_metadata"] for each in metadata["topics_with_message_count"]]
    qos = {each["name"]: yaml.safe_load(each["offered_qos_profiles"])[0] for each in listed}
    assert qos["/patrol/plan"]["durability"] == topics.PLAN.qos.durability.value


def test_a_killed_recorder_leaves_a_bag_that_opens_and_is_never_overwritten(tmp_path):
    bag = tmp_path / "bag"
    with Network(tmp_path) as network:
        network.avoid_shared_memory()
        recorder = network.start("recorder", bag=bag, flush_period=0.2)
        scene = Scene(square(), walk())
        Relay(network, scene)
        scene.begin().run(42)
        network.wait_for(lambda: messages_on_disk(bag) == len(scene.records), "the messages")
        recorder.kill()
        second = network.start("recorder", bag=bag)
        assert second.wait() == 2
        assert "exists already" in second.log()
    analysis = analyze_bag(bag)
    assert analysis.counts.arrivals == 10
    assert "cut short" in " ".join(analysis.facts.warnings)
