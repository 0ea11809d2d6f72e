"""Gazebo's topics and services from Python, through a small program that is compiled once."""

import hashlib
import json
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from patrol_adapt.model.errors import InputError

_SOURCE = Path(__file__).with_suffix(".cpp")
_LIBRARIES = "transport13", "msgs10", "utils2", "math7"  # Harmonic's


class Message(dict[str, Any]):
    """A Gazebo message. Protobuf leaves out what is zero or empty, so that reads as such."""

    def __missing__(self, key: str) -> "Message":
        return Message()

    def __float__(self) -> float:
        return 0.0

    @property
    def seconds(self) -> float:
        """Of a `gz.msgs.Time`."""
        return float(self["sec"]) + float(self["nsec"]) / 1e9


def keep_gazebo_private(name: object) -> None:
    """This process and those it starts meet only programs on this computer with the same name."""
    os.environ.pop("GZ_RELAY", None)
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"patrol_adapt_{os.getuid()}_{name}")


class Transport:
    """Callbacks all run on one thread of its own."""

    def __init__(self) -> None:
        # In a session of its own it misses Ctrl-C, and passes on a last stop command.
        self._process = subprocess.Popen(
            [compiled()], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self._callbacks: dict[str, Callable[[Any], object]] = {}
        self._types: dict[str, str] = {}
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def subscribe(self, topic: str, callback: Callable[[Message], object]) -> None:
        """One callback to a topic."""
        self._callbacks[topic] = callback
        self._send("subscribe", topic)

    def advertise(self, topic: str, message_type: str) -> None:
        """Comes before `publish`. Subscribers take a moment to find the topic."""
        self._types[topic] = message_type
        self._send("advertise", topic, message_type)

    def publish(self, topic: str, message: Mapping[str, object]) -> None:
        """The message has the fields of the advertised type."""
        self._send("publish", topic, self._types[topic], json.dumps(message))

    def request(
        self,
        service: str,
        message_type: str,
        message: Mapping[str, object],
        on_answer: Callable[[bool], object],
    ) -> None:
        """`on_answer` learns whether the service took the request."""
        self._callbacks[service] = on_answer
        self._send("request", service, message_type, json.dumps(message))

    @property
    def is_alive(self) -> bool:
        return self._reader.is_alive()

    def close(self) -> None:
        """No callback runs after this."""
        self._process.terminate()
        self._reader.join()
        self._process.communicate()

    def _send(self, verb: str, name: str, message_type: str = "", text: str = "") -> None:
        assert self._process.stdin
        os.write(self._process.stdin.fileno(), f"{verb}\t{name}\t{message_type}\t{text}\n".encode())

    def _read(self) -> None:
        assert self._process.stdout
        for line in self._process.stdout:
            name, _, text = line.decode(errors="replace").partition("\t")
            if name in self._callbacks and text.endswith("\n"):
                self._callbacks[name](json.loads(text, object_hook=Message))


def compiled() -> Path:
    """The program, in the user's cache. Raises InputError if it cannot be built."""
    flags = _compiler_flags()
    key = hashlib.sha256(_SOURCE.read_bytes() + repr(flags).encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "patrol_adapt")
    program = cache / f"gazebo_transport_{key}"
    if not program.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as folder:
            built = Path(folder, program.name)
            command = ["c++", "-std=c++17", str(_SOURCE), "-o", str(built), *flags]
            if (result := subprocess.run(command, capture_output=True, text=True)).returncode:
                raise InputError(f"cannot compile against Gazebo:\n{result.stderr[-2000:]}")
            built.replace(program)
    return program


def _compiler_flags() -> list[str]:
    """ROS installs each of Gazebo's libraries under a prefix of its own."""
    if not (gz := shutil.which("gz")):
        raise InputError("the command `gz` is missing; install Gazebo Harmonic")
    listed = os.environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep)
    prefixes = [Path(gz).parents[1], *map(Path, filter(None, listed))]
    flags = ["-Wl,--copy-dt-needed-entries"]
    for library in _LIBRARIES:
        prefix = next((p for p in prefixes if (p / "include" / "gz" / library).is_dir()), None)
        if not prefix:
            raise InputError(f"the headers of gz-{library}, a part of Gazebo Harmonic, are missing")
        flags += [f"-I{prefix}/include/gz/{library}", f"-I{prefix}/include"]
        flags += [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", f"-lgz-{library}"]
    return [*dict.fromkeys(flags), "-lprotobuf"]
