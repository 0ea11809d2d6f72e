"""Writes a scene's records into bags, serialised by ROS itself."""

import sqlite3
from contextlib import closing

from rclpy.serialization import serialize_message
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from patrol_adapt.formats.bags.definitions import bundled_types
from support.scene import Scene, SceneMonitor, square, walk
from support.scene_messages import as_message


def night(site=None, patrol=None, seed=1):
    """A patrol that has begun, with a monitor."""
    scene = Scene(site or square(), patrol or walk(), seed)
    SceneMonitor(scene)
    return scene.begin()


def serialised(records, namespace=""):
    """The topic, type, log time in ns and bytes of each record. Other entries pass as they are."""
    for number, (wall, record) in enumerate(records):
        time = round(wall * 1e9) + number
        if isinstance(record, tuple):
            yield *record[:2], time, record[2]
        else:
            topic, message = as_message(record)
            kind = f"{type(message).__module__.partition('.')[0]}/msg/{type(message).__name__}"
            yield f"{namespace}/{topic.name}", kind, time, serialize_message(message)


def write_bag(path, records, storage="mcap", compression="none", namespace=""):
    return write_messages(path, serialised(records, namespace), storage, compression)


def write_messages(path, messages, storage="mcap", compression="none"):
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, kind, time, data in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=bundled_types())
            writer.write(connections[topic], time, data)
    return path


def as_humble_wrote_it(bag):
    """Takes a sqlite3 bag back to the layout that has no message definitions."""
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
            "ALTER TABLE topics DROP COLUMN type_description_hash;"
        )
    return bag


def storage_file(bag):
    (file,) = (each for each in bag.iterdir() if each.name != "metadata.yaml")
    return file
