"""Finds a bag's storage files, and streams the messages of one."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from rosbags.interfaces import Connection, MessageDefinitionFormat
from rosbags.rosbag2 import Reader

from patrol_adapt.formats.bags import mcap_salvage, sqlite_salvage
from patrol_adapt.formats.bags.compression import ZSTD_MAGIC, zstd_pieces
from patrol_adapt.formats.bags.raw import Channel, RawMessage, Scan
from patrol_adapt.formats.fields import as_list, as_mapping
from patrol_adapt.formats.text import read_text
from patrol_adapt.formats.yaml_text import parse_yaml
from patrol_adapt.model.errors import InputError

METADATA = "metadata.yaml"
_STORAGE_NAME = re.compile(r"[^.].*\.(mcap|db3)(\.zstd?)?", re.IGNORECASE)
_ROS1_MAGIC = b"#ROSBAG"


def storage_files(path: Path, warnings: list[str]) -> list[Path]:
    """In the order of recording. `path` is a bag's folder, its metadata or one storage file."""
    if not path.exists():
        raise InputError("no such file or folder")
    if path.name == METADATA:
        path = path.parent
    if not path.is_dir():
        _require_storage(path)
        return [path]
    # Playing a compressed bag leaves each file's plain copy beside it.
    found = sorted(path.iterdir(), reverse=True)
    parts = {
        _plain_name(f.name): f for f in found if _STORAGE_NAME.fullmatch(f.name) and f.is_file()
    }
    if not parts:
        inner = ", ".join(sorted(each.parent.name for each in path.glob(f"*/{METADATA}"))[:5])
        hint = f"; name one of the bags in it: {inner}" if inner else ""
        raise InputError(f"the folder holds no .mcap or .db3 file{hint}")
    warnings += _missing_parts(path / METADATA, set(parts))
    return [parts[name] for name in sorted(parts, key=_in_number_order)]


def read_storage(path: Path, scan: Scan) -> Iterator[RawMessage]:
    """Gives what can be read, and sets `scan.is_damaged` if that is not all."""
    scan.is_damaged, scan.span = False, range(0)
    if not _head(path).startswith(ZSTD_MAGIC):
        yield from _read_plain(path, scan)
        return
    with TemporaryDirectory(prefix="patrol_bag_") as folder:
        plain = Path(folder) / _plain_name(path.name)
        with path.open("rb") as source, plain.open("wb") as target:
            target.writelines(zstd_pieces(source))
        yield from _read_plain(plain, scan)


def _read_plain(path: Path, scan: Scan) -> Iterator[RawMessage]:
    read_until = -1
    if not sqlite_salvage.has_open_log(path):
        try:
            for message in _read_indexed(path, scan):
                read_until = message.log_time
                yield message
            return
        except Exception:  # damage surfaces as errors of rosbags, struct, zstd, lz4 or sqlite
            scan.is_damaged = True
    is_mcap = _head(path).startswith(mcap_salvage.MAGIC)
    salvage = mcap_salvage.salvage_mcap if is_mcap else sqlite_salvage.salvage_sqlite
    for message in salvage(path, scan):
        if message.log_time > read_until:
            yield message


def _read_indexed(path: Path, scan: Scan) -> Iterator[RawMessage]:
    with Reader(path) as reader:
        channels = {each.id: _channel(each) for each in reader.connections}
        wanted = [each for each in reader.connections if scan.wants(channels[each.id])]
        scan.span = range(reader.start_time, reader.end_time)
        scan.reach(reader.end_time)
        if wanted:
            for connection, log_time, data in reader.messages(wanted):
                yield RawMessage(channels[connection.id], log_time, data)


def _channel(connection: Connection) -> Channel:
    is_msg = connection.msgdef.format is MessageDefinitionFormat.MSG
    return Channel(connection.topic, connection.msgtype, connection.msgdef.data if is_msg else "")


def _require_storage(path: Path) -> None:
    head = _head(path)
    if head.startswith(_ROS1_MAGIC):
        raise InputError("this is a ROS 1 bag, but the patrol runs on ROS 2")
    if not head.startswith((mcap_salvage.MAGIC, sqlite_salvage.MAGIC, ZSTD_MAGIC)):
        raise InputError("this is neither an MCAP nor a sqlite3 file" if head else "it is empty")


def _missing_parts(metadata: Path, present: set[str]) -> list[str]:
    """The metadata serves for nothing else, so a bag can be read without it."""
    if not metadata.exists():
        return [f"{METADATA} is missing, so the recorder may not have been stopped cleanly."]
    try:
        document = as_mapping(parse_yaml(read_text(metadata)), "the file")
        bag = as_mapping(document.get("rosbag2_bagfile_information"), "the bag's information")
        listed = as_list(bag.get("relative_file_paths"), "relative_file_paths")
    except InputError as error:
        return [f"{METADATA} cannot be read ({error}), so parts may be missing unnoticed."]
    names = [Path(str(name)).name for name in listed]
    return [f"The part {name} is missing." for name in names if _plain_name(name) not in present]


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(len(sqlite_salvage.MAGIC))


def _plain_name(name: str) -> str:
    return re.sub(r"(?<=.)\.zstd?$", "", name, flags=re.IGNORECASE)


def _in_number_order(name: str) -> str:
    """Part 10 comes after part 9."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)
