import os
import shutil
import sqlite3
from contextlib import closing
from functools import cache

import pytest
from mcap.reader import make_reader
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter

from patrol_adapt.formats.bags.definitions import bundled_types
from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.records import RobotReport
from support.scene_bags import (
    as_humble_wrote_it,
    night,
    serialised,
    storage_file,
    write_bag,
    write_messages,
)

STATE_TYPE = "patrol_msgs/msg/RobotState"
LAYOUTS = [
    *[("mcap", mode) for mode in ("none", "storage", "file", "message")],
    *[("sqlite3", mode) for mode in ("none", "file", "message")],
]


@cache
def records(seconds=30):
    return night().run(seconds).records


@cache
def messages(seconds=30):
    return list(serialised(records(seconds)))


def outline(records):
    """Poses and the like change in their last digits on the way through a message."""
    return [(type(r), r.stamp, getattr(r, "sequence", None)) for r in records]


def expected(seconds=30):
    return outline(record for _, record in records(seconds))


def read(path, namespace=None):
    bag = BagReader(path, namespace)
    return outline(entry.record for entry in bag.entries()), bag.warnings


def write_with_mcap(path, messages, definitions=True, **options):
    """The `mcap` library is a second writer, with checksums and small chunks."""
    with path.open("wb") as stream:
        writer, channels = McapWriter(stream, **options), {}
        writer.start("ros2")
        for topic, kind, time, data in messages:
            if topic not in channels:
                text = bundled_types().generate_msgdef(kind, ros_version=2)[0] * definitions
                schema = writer.register_schema(kind, "ros2msg" * definitions, text.encode())
                channels[topic] = writer.register_channel(topic, "cdr", schema)
            writer.add_message(channels[topic], time, data, time)
        writer.finish()
    return path


def cut(file, share):
    os.truncate(file, int(file.stat().st_size * share))


@pytest.mark.parametrize(("storage", "compression"), LAYOUTS)
def test_every_layout_is_read_whole_with_or_without_its_metadata(tmp_path, storage, compression):
    bag = write_messages(tmp_path / "bag", messages(), storage, compression)
    assert read(bag) == read(bag / "metadata.yaml") == read(storage_file(bag)) == (expected(), [])
    (bag / "metadata.yaml").unlink()
    found, (warning,) = read(bag)
    assert found == expected()
    assert "metadata.yaml is missing" in warning


def test_the_site_and_the_plan_come_back_as_they_were(tmp_path):
    entries = BagReader(write_messages(tmp_path / "bag", messages())).entries()
    assert [entry.record for entry in entries][:2] == [record for _, record in records()[:2]]


def test_bags_without_definitions_use_the_packaged_ones(tmp_path):
    humble = as_humble_wrote_it(write_messages(tmp_path / "bag", messages(), "sqlite3"))
    bare = write_with_mcap(tmp_path / "bare.mcap", messages(), definitions=False)
    assert read(humble) == read(bare) == (expected(), [])


def test_a_later_version_with_another_field_is_read_by_its_own_definition(tmp_path):
    text = "uint64 added_later\n" + bundled_types().generate_msgdef(STATE_TYPE, ros_version=2)[0]
    data = next(data for _, kind, _, data in messages() if kind == STATE_TYPE)
    with (tmp_path / "later.mcap").open("wb") as stream:
        writer = McapWriter(stream)
        writer.start("ros2")
        schema = writer.register_schema(STATE_TYPE, "ros2msg", text.encode())
        channel = writer.register_channel("/patrol/state", "cdr", schema)
        writer.add_message(channel, 1, data[:4] + bytes(8) + data[4:], 1)
        writer.finish()
    (entry,) = BagReader(tmp_path / "later.mcap").entries()
    assert entry.record.robot == "robot"


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_split_bag_is_read_in_order_and_a_missing_part_is_named(tmp_path, storage):
    bag, names = tmp_path / "bag", []
    bag.mkdir()
    for number, start in enumerate(range(0, len(messages()), 3)):
        part = write_messages(tmp_path / f"bag_{number}", messages()[start : start + 3], storage)
        names.append(storage_file(part).name)
        shutil.move(storage_file(part), bag)
    listing = f"rosbag2_bagfile_information:\n  relative_file_paths: [{', '.join(names)}]\n"
    (bag / "metadata.yaml").write_text(listing)
    assert len(names) > 10
    assert read(bag) == (expected(), [])
    (bag / names[2]).unlink()
    assert read(bag) == (expected()[:6] + expected()[9:], [f"The part {names[2]} is missing."])


@pytest.mark.parametrize(("storage", "compression"), LAYOUTS)
def test_a_bag_cut_short_gives_its_beginning_with_a_warning(tmp_path, storage, compression):
    bag = write_messages(tmp_path / "bag", messages(1500), storage, compression)
    cut(storage_file(bag), 0.6 if compression != "storage" else 0.3)
    found, (warning,) = read(bag)
    assert len(found) > len(expected(1500)) / 5
    assert found == expected(1500)[: len(found)]
    assert "cut short or damaged" in warning


@pytest.mark.parametrize("compression", list(CompressionType))
def test_a_damaged_chunk_costs_only_its_own_messages(tmp_path, compression):
    file = write_with_mcap(
        tmp_path / "a.mcap", messages(200), chunk_size=4000, compression=compression
    )
    assert read(file) == (expected(200), [])
    data = bytearray(file.read_bytes())
    with file.open("rb") as stream:
        chunk = make_reader(stream).get_summary().chunk_indexes[5]
    middle = chunk.chunk_start_offset + chunk.chunk_length // 2
    data[middle : middle + 8] = b"damaged!"
    file.write_bytes(data)
    found, (warning,) = read(file)
    assert len(expected(200)) - 30 < len(found) < len(expected(200))
    assert found == [each for each in expected(200) if each in found]
    assert "damaged" in warning


def test_any_cut_or_tail_of_zeros_gives_a_beginning_or_a_clear_error(tmp_path):
    whole = write_with_mcap(tmp_path / "a.mcap", messages(), chunk_size=2000).read_bytes()
    file, lengths = tmp_path / "cut.mcap", set()
    for size in range(0, len(whole), 97):
        for tail in (b"", bytes(4096)):
            file.write_bytes(whole[:size] + tail)
            try:
                found, _ = read(file)
            except InputError:
                found = []
            assert found == expected()[: len(found)]
            lengths.add(len(found))
    assert {0, len(expected())} < lengths


def test_messages_still_in_the_write_ahead_log_are_read(tmp_path):
    bag = write_messages(tmp_path / "bag", messages()[:20], "sqlite3")
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.execute("PRAGMA journal_mode = WAL")
        for topic, _, time, data in messages()[20:]:
            row = "NULL, (SELECT id FROM topics WHERE name = ?), ?, ?"
            database.execute(f"INSERT INTO messages VALUES ({row})", (topic, time, data))
        database.commit()
        crashed = shutil.copytree(bag, tmp_path / "crashed", ignore=shutil.ignore_patterns("*-shm"))
    assert read(crashed)[0] == expected()


@pytest.mark.parametrize("name", ["night #1?", "100%25 é"])
def test_a_folder_may_have_any_name(tmp_path, name):
    bag = write_messages(tmp_path / "bag", messages(), "sqlite3").rename(tmp_path / name)
    assert read(bag) == (expected(), [])


def test_a_namespace_is_found_and_must_be_named_only_among_several(tmp_path):
    north = list(serialised(records(), "/site/north"))
    assert read(write_messages(tmp_path / "one", north)) == (expected(), [])
    both = write_messages(tmp_path / "both", north + messages()[:5])
    with pytest.raises(InputError, match="patrols in /, /site/north; choose one with --namespace"):
        read(both)
    assert read(both, "site/north/")[0] == expected()
    assert read(both, "/")[0] == expected()[:5]
    with pytest.raises(InputError, match="no patrol in /south, only in /, /site/north"):
        read(both, "south")


def test_unreadable_messages_are_counted_and_left_out(tmp_path):
    junk = [(2000, ("/patrol/state", STATE_TYPE, data)) for data in (b"", b"\0\1\0\0\xff")]
    bag = BagReader(write_bag(tmp_path / "bag", [*records(), *junk]))
    reports = [entry for entry in bag.entries() if isinstance(entry.record, RobotReport)]
    assert len(reports) == sum(kind is RobotReport for kind, *_ in expected())
    assert bag.warnings[0].startswith("2 unreadable on /patrol/state")


def test_a_foreign_bag_says_what_it_lacks_and_what_it_has(tmp_path):
    bag = write_messages(tmp_path / "bag", [("/chatter", "std_msgs/msg/Header", 1, b"\0\1\0\0")])
    with pytest.raises(InputError, match=r"no message on patrol/site.* Its topics: /chatter"):
        read(bag)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"#ROSBAG V2.0\n", "ROS 1 bag"),
        (b"hello", "neither an MCAP nor a sqlite3 file"),
        (b"\x28\xb5\x2f\xfdjunk", "cut short or damaged"),
        (b"SQLite format 3\0" + bytes(200), "cut short or damaged"),
    ],
)
def test_other_files_are_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "a.mcap").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.mcap")


def test_a_folder_of_bags_names_them(tmp_path):
    write_messages(tmp_path / "monday", messages())
    with pytest.raises(InputError, match="name one of the bags in it: monday"):
        read(tmp_path)


def test_a_recording_of_silent_topics_asks_whether_the_patrol_ran(tmp_path):
    writer = BagWriter(tmp_path / "bag")
    writer.add_topic("/patrol/state", STATE_TYPE)
    writer.close()
    with pytest.raises(InputError, match="Was the patrol running"):
        read(tmp_path / "bag")
